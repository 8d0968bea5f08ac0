// The note that sounds, how far the voice is from it, and the input's level.

import { clamp, fill, h, signed } from "../dom.js";
import { hz, letter, octave } from "../music.js";

const FLOOR_DB = -60;
const CLIP_HOLD_S = 1.5;

export function tuner() {
  const [name, cents, frequency, needle] = [h(".note-name"), h("b"), h("span"), h(".needle")];
  const ticks = h(
    ".ticks",
    Array.from({ length: 21 }, () => h("i")),
    needle,
  );
  const scale = (...texts) =>
    h(
      ".scale",
      { "aria-hidden": "true" },
      texts.map((text) => h("span", text)),
    );
  const [bar, decibels] = [h("i"), h("b")];
  const level = h(
    ".level",
    { role: "meter", "aria-label": "Input level", "aria-valuemin": FLOOR_DB, "aria-valuemax": 0 },
    bar,
  );
  const element = h(
    ".tuner",
    { role: "group", "aria-label": "Tuner" },
    name,
    h(".dial", h(".caption", cents, frequency), ticks, scale("−50", "0", "+50")),
    h(".dial.loudness", h(".caption", h("span", "Input"), decibels), level, scale("−60", "−40", "−20", "0")),
  );
  let [clipped, steady] = [-Infinity, null];

  element.show = ({ pitch = null, midi = null, level_db = FLOOR_DB, peak = 0 } = {}) => {
    // The needle shows the middle of a vibrato, as an ear hears it.
    pitch = steady =
      pitch && steady && Math.abs(pitch - steady) < 0.8 ? steady + 0.25 * (pitch - steady) : pitch;
    const note = midi ?? (pitch && Math.round(pitch));
    const off = pitch ? Math.round(100 * (pitch - note)) : 0;
    fill(name, note ? [letter(note), h("small", octave(note))] : "–");
    element.dataset.tune = !pitch ? "silent" : Math.abs(off) <= 15 ? "good" : "off";
    needle.style.left = `${50 + clamp(off, -50, 50)}%`;
    cents.textContent = pitch ? `${signed(off)} cents` : "Tuner";
    frequency.textContent = pitch ? `${hz(pitch).toFixed(1)} Hz` : "";
    if (peak >= 0.99) clipped = performance.now() / 1000;
    const [loud, db] = [
      performance.now() / 1000 - clipped < CLIP_HOLD_S,
      Math.round(clamp(level_db, FLOOR_DB, 0)),
    ];
    level.ariaValueNow = db;
    bar.style.clipPath = `inset(0 ${(100 * db) / FLOOR_DB}% 0 0)`;
    decibels.textContent = loud ? "Too loud" : db > FLOOR_DB ? `${signed(db)} dB` : "Silent";
    decibels.classList.toggle("problem", loud);
  };
  element.show();
  return element;
}
