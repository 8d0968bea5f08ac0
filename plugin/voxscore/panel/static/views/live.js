// Live: the voice over the notes that were sent, and all that steers them.

import { get, hear, known, post, steer } from "../api.js";
import {
  button,
  card,
  empty,
  presetOptions,
  select,
  slider,
  sourceControls,
  toggle,
  waiting,
} from "../controls.js";
import { clock, eachFrame, fill, h, sentence, signed } from "../dom.js";
import { KEYS, noteName } from "../music.js";
import { Roll, legend } from "../roll.js";
import { tuner } from "./tuner.js";

const SPAN_S = 12;
const AHEAD_S = 0.6;

// What was sung lately. It is kept while another view is open.
const past = { notes: [], curve: [], time: 0, at: 0, recordedFrom: null, take: null };

hear("meter", ({ time_s, pitch, midi }) => {
  if (time_s < past.time) Object.assign(past, { notes: [], curve: [] }); // the audio has started again
  const last = past.notes.at(-1);
  if (last && midi === null) last.sounding = false;
  if (time_s - past.time > 0.5) past.curve.push([time_s, null]);
  past.curve.push([time_s, pitch]);
  while (past.curve[0][0] < time_s - SPAN_S) past.curve.shift();
  while (past.notes[0]?.offset_s < time_s - SPAN_S && !past.notes[0].sounding) past.notes.shift();
  if (last?.sounding) last.offset_s = time_s;
  Object.assign(past, { time: time_s, at: performance.now() / 1000 });
});
hear("on", ({ time_s, midi }) => {
  if (past.notes.length) past.notes.at(-1).sounding = false;
  past.notes.push({ midi, onset_s: time_s, offset_s: time_s, sounding: true });
});
hear("off", ({ time_s }) => Object.assign(past.notes.at(-1) ?? {}, { offset_s: time_s, sounding: false }));
hear("take", ({ name }) => (past.take = name));
hear("live", ({ recording }) => (past.recordedFrom = recording ? (past.recordedFrom ?? Date.now()) : null));

function scrollingRoll(signal) {
  const roll = new Roll("Piano roll of the notes sent, and the sung pitch", signal);
  const said = h("p.unseen", { role: "log", "aria-live": "off", "aria-label": "Notes sent" });
  const say = () => (said.textContent = past.notes.map((note) => noteName(note.midi)).join(" "));
  hear("on", say, signal);
  say();
  let [wanted, before] = [{ low: 52, high: 74 }, 0];
  roll.span = SPAN_S;
  eachFrame((now) => {
    const time = past.time + Math.min(now - past.at, 0.1);
    const pitches = past.notes.map((note) => note.midi);
    if (pitches.length) {
      const tight = Roll.rangeOf(pitches, 0);
      const loose = wanted.high - wanted.low > Math.max(tight.high - tight.low + 8, 20);
      if (loose || tight.low < wanted.low || tight.high > wanted.high) wanted = Roll.rangeOf(pitches, 18);
    }
    const moving = Math.abs(wanted.low - roll.low) + Math.abs(wanted.high - roll.high) > 0.01;
    if (!moving && !roll.stale && roll.from === time + AHEAD_S - SPAN_S) return;
    for (const edge of ["low", "high"])
      roll[edge] += (wanted[edge] - roll[edge]) * Math.min(8 * (now - before), 1);
    [roll.from, before] = [time + AHEAD_S - SPAN_S, now];
    const last = past.notes.at(-1);
    const on = known.live.status === "listening";
    roll.draw({
      notes: past.notes,
      curve: past.curve,
      marks: past.time ? undefined : [],
      cursor: on ? time : null,
      lit: last?.sounding ? last.midi : null,
    });
  }, signal);
  roll.element.append(said);
  return roll.element;
}

function inputName({ backend, input, channel }) {
  const usual = { auto: "Default input", jack: "Default JACK input", portaudio: "Default device" };
  return (input ?? usual[backend] ?? "DAW plugin") + (channel > 1 ? `, channel ${channel}` : "");
}

function connections(signal) {
  const input = select("Input", [], (routing) => steer({ routing }));
  const port = select("MIDI output", [], (midi_port) => steer({ routing: { midi_port } }));
  const monitor = toggle("Hear the notes (use headphones)", (on) => steer({ routing: { monitor: on } }));
  const facts = h("p.dim.small.lines");
  let devices = { inputs: [], midi_ports: [] };

  function show({ routing, audio, recording }) {
    const inputs = [{ backend: "auto", input: null, channel: 1 }, ...devices.inputs];
    const chosen = { backend: routing.backend, input: routing.input, channel: routing.channel };
    const same = (d) =>
      d.input === chosen.input && d.channel === chosen.channel && (d.input || d.backend === chosen.backend);
    if (!inputs.some(same)) inputs.push(chosen);
    input.offer(inputs.map((device) => [device, inputName(device)]));
    input.set(inputs.find(same));
    port.offer([[null, "A port of its own"], ...devices.midi_ports.map((name) => [name, name])]);
    port.set(routing.midi_port);
    monitor.set(routing.monitor);
    for (const control of [input, port, monitor])
      control.input.disabled = Boolean(recording) || routing.backend === "plugin";
    facts.textContent = audio
      ? `${audio.backend}, ${audio.sample_rate / 1000} kHz, ${audio.block_size} frames\nMIDI: ${audio.midi_port}`
      : "";
  }
  async function look() {
    devices = await get("/devices");
    show(known.live);
  }
  const again = button("Look for devices", look, { glyph: "refresh", kind: "bare", compact: true });
  hear("live", show, signal);
  show(known.live);
  again.click();
  return card(["Connections", again], input, port, monitor, facts);
}

function listening(presets, signal) {
  const change = (name) => (value) => steer({ settings: { [name]: value } });
  const scales = known.choices.scales.map((name) => [name, sentence(`${name.replaceAll("-", " ")} `).trim()]);
  const controls = {
    preset: select("Preset", presetOptions(presets), change("preset")),
    key: select("Key", [[null, "Follow me"], ...KEYS], change("key")),
    scale: select("Scale", [[null, "Any note"], ...scales], change("scale")),
    look_ahead_ms: slider(
      "Look-ahead",
      known.choices.look_ahead_ms,
      5,
      (ms) => `${ms} ms`,
      change("look_ahead_ms"),
    ),
  };
  controls.look_ahead_ms.title = "The longest that a note waits. Shorter is quicker, and longer is surer";
  const source = sourceControls((settings) => steer({ settings }));
  function show({ settings }) {
    for (const [name, control] of Object.entries(controls)) control.set(settings[name]);
    source.set(settings);
  }
  hear("live", show, signal);
  show(known.live);
  return card(
    "Voice",
    controls.preset,
    h(".pair", controls.key, controls.scale),
    source,
    controls.look_ahead_ms,
  );
}

function playing(signal) {
  const change = (name) => (value) => steer({ expression: { [name]: value } });
  const targets = [
    [null, "Off"],
    [11, "Expression"],
    [2, "Breath"],
    [1, "Mod wheel"],
    [74, "Cutoff"],
    [128, "Pressure"],
  ];
  const chords = known.choices.chords.map((name) => [name, name[0].toUpperCase() + name.slice(1)]);
  const octaves = [3, 2, 1, 0, -1, -2, -3].map((n) => [n, n ? signed(n) : "As sung"]);
  const controls = {
    bend: toggle("Bend", change("bend")),
    legato: toggle("Legato", change("legato")),
    mpe: toggle("MPE", change("mpe")),
    loudness: select("Loudness to", targets, change("loudness")),
    brightness: select("Brightness to", targets, change("brightness")),
    chord: select("Chord", chords, change("chord")),
    octave: select("Octave", octaves, change("octave")),
  };
  const show = ({ expression }) =>
    Object.entries(controls).forEach(([name, control]) => control.set(expression[name]));
  hear("live", show, signal);
  show(known.live);
  const { bend, legato, mpe, loudness, brightness, chord, octave } = controls;
  return card(
    "Expression",
    h(".row.spread", bend, legato, mpe),
    h(".pair", loudness, brightness),
    h(".pair", chord, octave),
  );
}

export async function live({ root, signal }) {
  const presets = await get("/presets");
  const power = button("Listen", () => steer({ on: known.live.status === "off" }), {
    glyph: "power",
    kind: "large.power",
    key: "L",
  });
  const record = button("Record", () => steer({ recording: !known.live.recording }), {
    glyph: "record",
    kind: "large.record",
    key: "R",
  });
  const panic = button("Panic", () => post("/live/panic"), { glyph: "panic", kind: "large", key: "P" });
  const [dial, cover, news, roll] = [tuner(), h(".cover"), h("span.row"), scrollingRoll(signal)];
  const start = (text) => button(text, () => steer({ on: true }), { glyph: "power", kind: "primary" });

  function show({ status, error, recording }) {
    power.ariaPressed = String(status !== "off");
    record.ariaPressed = String(Boolean(recording));
    record.set(recording ? "Stop" : "Record", recording ? "stop" : "record");
    panic.disabled = status !== "listening";
    if (status !== "listening") dial.show();
    const toFiles = h("a.button", { href: "#takes" }, "Work with files");
    cover.hidden = status === "listening" || (status === "off" && !error && past.notes.length > 0);
    fill(
      cover,
      status === "starting"
        ? waiting("Starting the audio…")
        : error
          ? empty("panic", "No audio is coming in", sentence(error), start("Try again"), toFiles)
          : empty(
              "live",
              "Sing, and see what you meant",
              "Your pitch is drawn over the notes that go out as MIDI.",
              start("Start listening"),
            ),
    );
    tick();
  }
  function tick() {
    const text = past.recordedFrom
      ? `Recording ${clock((Date.now() - past.recordedFrom) / 1000)}`
      : past.take;
    if (news.shown === (news.shown = text) || !text) return;
    fill(
      news,
      past.recordedFrom
        ? h("b.problem", text)
        : h("a", { href: `#takes/${encodeURIComponent(text)}` }, `Open ${text} →`),
    );
  }
  hear("live", show, signal);
  hear("take", tick, signal);
  hear("meter", dial.show, signal);
  hear("meter", tick, signal);
  show(known.live);
  roll.append(cover);
  fill(
    root,
    h(
      ".stage",
      h("section.card.deck", h(".row", power, record, panic), dial),
      h(
        "section.card.grow",
        roll,
        h("footer", legend(["voice", "Your voice"], ["note", "Notes sent"]), news),
      ),
    ),
    h("aside.rack", listening(presets, signal), playing(signal), connections(signal)),
  );
}
