// Follows a call and response, which the server plays and records.

import { ask, hear } from "../api.js";

/** `now` is null, or the part that is under way with the seconds since it began. Leaving the view stops it. */
export function cues({ signal, keys }, changed) {
  let [cue, began] = [null, 0];
  const set = (news) => changed(([cue, began] = [news, performance.now()])[0]);
  const stop = () => cue && ask("DELETE", "/cue");
  const onLeaving = () => stop()?.catch(() => {});
  hear("cue", (news) => cue && set(news), signal);
  signal.addEventListener("abort", onLeaving);
  keys.push(["Escape", "Stop", stop]);
  return {
    stop,
    get now() {
      return cue && { ...cue, time: (performance.now() - began) / 1000 };
    },
    async during(work, part = "opening") {
      if (cue) return;
      set({ part });
      try {
        await work();
      } finally {
        set(null);
      }
    },
  };
}
