// Follows a call and response, which the server plays and records.

import { ask, get, hear } from "../api.js";
import { select } from "../controls.js";

/** Offers the kept takes in place of singing. With none, it is hidden. */
export async function takeChooser(label, use) {
  const takes = await get("/takes");
  const options = [[null, "Choose a take…"], ...takes.map(({ name, title }) => [name, title])];
  const chooser = select(label, options, (name) => {
    chooser.set(null);
    return name && use(name);
  });
  chooser.hidden = !takes.length;
  return chooser;
}

/** `now` is null, or the part that is under way with the seconds since it began. Leaving the view stops it. */
export function cues({ signal, keys }, changed) {
  let [cue, began] = [null, 0];
  function set(news) {
    [cue, began] = [news, performance.now()];
    changed();
  }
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
