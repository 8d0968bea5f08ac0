// What a training found: the picture of a singer's habits, and the same in words.

import { at, hear, known, steer } from "../api.js";
import { button } from "../controls.js";
import { dialog, h } from "../dom.js";
import { picture } from "../sheet.js";

export function habits({ plot, report, warnings = [] }) {
  return [
    plot &&
      h(".plot", picture(plot, "How far each note was from the one meant, and the share of wrong pitches")),
    h(
      "ul.report",
      report.map((line) => h("li", line)),
      warnings.map((line) => h("li.dim", line)),
    ),
  ];
}

export function useButton(name, signal) {
  const use = button("", () => steer({ settings: { preset: name } }), { kind: "primary.use" });
  function show({ settings }) {
    use.disabled = settings.preset === name;
    use.set(use.disabled ? "In use" : "Use this preset", use.disabled ? "check" : "live");
  }
  hear("live", show, signal);
  show(known.live);
  return use;
}

export function showTrained(preset) {
  const closed = new AbortController();
  const link = h(
    "a.button",
    { href: at`#presets/${preset.name}`, onclick: () => box.close() },
    "Show in Presets",
  );
  const box = dialog(
    `What ${preset.name} learned`,
    habits(preset),
    h(".row.end", link, useButton(preset.name, closed.signal)),
  );
  box.classList.add("wide");
  box.addEventListener("close", () => closed.abort());
}
