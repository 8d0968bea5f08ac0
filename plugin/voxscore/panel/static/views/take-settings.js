// How a take is heard and written down. Each choice shows what was found until it is given.

import { entry, presetOptions, select, sourceControls } from "../controls.js";
import { h } from "../dom.js";
import { KEYS, keyName } from "../music.js";

const METERS = ["2/2", "2/4", "3/4", "4/4", "5/4", "6/4", "3/8", "6/8", "7/8", "9/8", "12/8"];

export function settingsBar(presets, change) {
  const [score, settings] = ["score", "settings"].map(
    (group) => (name) => (value) => change({ [group]: { [name]: value } }),
  );
  const tempo = entry("Tempo", { type: "number", min: 20, max: 400, step: "any" }, score("tempo"));
  const [meter, pickup] = [select("Meter", [], score("meter")), select("Pickup", [], score("pickup"))];
  const [key, preset] = [select("Key", [], settings("key")), select("Preset", [], settings("preset"))];
  const source = sourceControls((chosen) => change({ settings: chosen }));
  const element = h(".settings", tempo, meter, pickup, key, preset, source);
  element.set = (take) => {
    const { found } = take;
    const auto = (given, text) => [null, given == null && text ? `Auto: ${text}` : "Auto"];
    const [count, unit] = found.meter.split("/");
    const quarters = (n) =>
      n ? `${Math.floor(n) || ""}${["", "¼", "½", "¾"][(4 * n) % 4] ?? "+"} ♩` : "None";
    const pickups = Array.from({ length: (8 * count) / unit }, (_, i) => [i / 2, quarters(i / 2)]);
    tempo.input.placeholder = `Auto: ${Math.round(found.tempo)}`;
    meter.offer([auto(take.score.meter, found.meter), ...METERS.map((text) => [text, text])]);
    pickup.offer([auto(take.score.pickup, quarters(found.pickup).toLowerCase()), ...pickups]);
    preset.offer(presetOptions(presets));
    key.offer([auto(take.settings.key, found.key && keyName(found.key)), ...KEYS]);
    for (const [name, control] of Object.entries({ tempo, meter, pickup })) control.set(take.score[name]);
    for (const [name, control] of Object.entries({ key, preset })) control.set(take.settings[name]);
    source.set(take.settings);
  };
  return element;
}
