// One take: its roll and its score, which follow each edit and setting.

import { ask, at, download, file, known, post } from "../api.js";
import { askName, button, empty, toggle } from "../controls.js";
import { clamp, clock, counted, eachFrame, fill, guarded, h, signed, toast } from "../dom.js";
import { pretty } from "../music.js";
import { Player } from "../player.js";
import { legend } from "../roll.js";
import { Sheet } from "../sheet.js";
import { showTrained } from "./habits.js";
import { noteRoll } from "./note-roll.js";
import { settingsBar } from "./take-settings.js";

const NUDGE_S = 0.02;

export function removeButton(name, options) {
  return button(
    "Remove take",
    async () => {
      const { kept } = await ask("DELETE", at`/takes/${name}`);
      toast(`Removed. Its files are kept in ${kept}`);
      history.replaceState(null, "", "#takes");
      dispatchEvent(new Event("hashchange"));
    },
    { glyph: "remove", ...options },
  );
}

function learn(take, presets, learned) {
  const own = presets.filter((preset) => preset.own).map((preset) => preset.name);
  const name = [take.settings.preset, known.live.settings.preset, ...own].find((n) => own.includes(n));
  const text =
    `These ${counted(take.notes.length, "note")} are taken as what you meant, so fix any wrong ones first. ` +
    "They join all that the preset has learned from before. A new name makes a new preset.";
  askName("Learn from this take", text, "Learn", name, async (chosen) => {
    const trained = await post(at`/takes/${take.name}/learn`, { name: chosen });
    if (!own.includes(trained.name)) presets.unshift(trained);
    learned();
    showTrained(trained);
  });
}

export function editor({ signal, keys }, take, presets, changed) {
  const path = at`/takes/${take.name}`;
  const player = new Player(() => file(`${path}/wav`), take.duration_s);
  const desk = { take, index: -1, player, select: choose, edit };
  const [roll, sheet] = [noteRoll(desk, signal), new Sheet()];
  const chosen = () => desk.take.notes[desk.index];
  let [queue, engraving] = [Promise.resolve(), Promise.resolve()];
  signal.addEventListener("abort", () => player.pause());

  /** One at a time, so that each starts from the result of the last. */
  function inTurn(work) {
    const turn = queue.then(work);
    queue = turn.catch(() => show(desk.take));
    return turn;
  }

  function edit(plan) {
    return inTurn(async () => {
      const [body, before] = [plan(chosen()), chosen()];
      if (!body) return;
      const after = await post(`${path}/edit`, body);
      const time = body.onset_s ?? body.note_s ?? before?.onset_s ?? Infinity;
      desk.index = after.notes.findIndex((note) => note.offset_s > time + 1e-3);
      show(after);
    });
  }

  const change = (body) =>
    inTurn(async () => {
      stage.ariaBusy = "true";
      const after = await ask("PATCH", path, body).finally(() => (stage.ariaBusy = null));
      if (after.notes.length !== desk.take.notes.length) desk.index = -1;
      show(after, true);
    });
  const onNote = (action, more) => edit((note) => note && { action, note_s: note.onset_s, ...more?.(note) });
  const shift = (by) =>
    onNote("move", (note) => {
      player.audition(note.midi + by);
      return { midi: note.midi + by };
    });
  const nudge = (by) =>
    onNote("move", (note) => ({ onset_s: Math.max(note.onset_s + by, 0), offset_s: note.offset_s + by }));
  const split = () =>
    onNote("split", (n) =>
      n.onset_s < player.time && player.time < n.offset_s ? { at_s: player.time } : {},
    );
  const step = (by) => choose(clamp(desk.index < 0 ? 0 : desk.index + by, 0, desk.take.notes.length - 1));
  const playOrPause = () => (player.playing ? player.pause() : player.play());

  function toStart() {
    player.seek(0);
    roll.reveal(0);
  }

  function nextDoubt() {
    const doubts = desk.take.notes.flatMap((note, index) => (note.doubtful ? [index] : []));
    if (doubts.length) choose(doubts.find((index) => index > desk.index) ?? doubts[0]);
  }

  function choose(index) {
    desk.index = index;
    showChoice();
    if (!chosen()) return;
    roll.reveal(chosen().onset_s);
    player.audition(chosen().midi);
  }

  function showChoice() {
    const note = chosen();
    for (const tool of noteTools) tool.disabled = !note;
    const cents = note && signed(Math.round(100 * (note.sung_pitch - note.midi)));
    fill(
      about,
      note
        ? [
            h("b", pretty(note.name)),
            ` sung ${cents} cents · note ${desk.index + 1} of ${desk.take.notes.length}`,
          ]
        : "Drag a note to move it. Double-click to split or add.",
    );
    sheet.mark("selected", desk.index);
    roll.redraw();
  }

  /** A score that is out of date before its turn comes is never asked for. */
  function engrave(shown) {
    sheet.element.ariaBusy = "true";
    engraving = engraving.then(
      guarded(async () => {
        if (shown !== desk.take || signal.aborted) return;
        const svg = shown.notes.length && (await (await file(`${path}/svg`)).text());
        if (shown !== desk.take) return;
        if (svg) sheet.show(svg);
        else
          fill(
            sheet.element,
            empty("takes", "No notes were heard", "If there are instruments in it, set Source to Mix."),
          );
        shown.notes.forEach((note, index) => {
          if (note.doubtful || note.edited)
            sheet.heads(index).forEach((head) => head.classList.add(note.edited ? "edited" : "doubt"));
        });
        sheet.mark("selected", desk.index);
        sheet.element.ariaBusy = null;
      }),
    );
  }

  function show(shown, afresh) {
    [desk.take, player.notes, title.value] = [shown, shown.notes, shown.title];
    const doubtful = shown.notes.filter((note) => note.doubtful).length;
    [undo.disabled, redo.disabled, doubts.hidden, mix.hidden] = [
      !shown.undo,
      !shown.redo,
      !doubtful,
      !shown.sounds_accompanied,
    ];
    for (const output of outputs) output.disabled = !shown.notes.length;
    doubts.set(`${doubtful} to check`);
    settings.set(shown);
    roll.refresh(afresh);
    showChoice();
    engrave(shown);
    changed(shown);
  }

  const tool = (label, glyph, key, action) =>
    button(label, () => void guarded(action)(), { glyph, key, compact: true });
  const noteTools = [
    tool("Semitone up", "up", "↑", () => shift(1)),
    tool("Semitone down", "down", "↓", () => shift(-1)),
    tool("Split", "split", "S", split),
    tool("Merge with next", "merge", "M", () => onNote("merge")),
    tool("This note is right", "check", "Enter", () => onNote("move")),
    tool("Delete note", "remove", "Delete", () => onNote("delete")),
  ];
  const [undo, redo] = [
    ["Undo", "Ctrl+Z"],
    ["Redo", "Ctrl+Shift+Z"],
  ].map(([label, key]) =>
    tool(label, label.toLowerCase(), key, () => edit(() => ({ action: label.toLowerCase() }))),
  );
  const saver = (label, kind) =>
    button(label, () => inTurn(() => download(`${path}/${kind}`, `${desk.take.title}.${kind}`)), {
      glyph: "download",
    });
  const outputs = [
    saver("MIDI", "mid"),
    saver("MusicXML", "musicxml"),
    saver("PDF", "pdf"),
    button("MuseScore", () => inTurn(async () => toast(`Opening ${(await post(`${path}/open`)).path}`)), {
      glyph: "open",
    }),
    button("Learn from this take", () => learn(desk.take, presets, () => settings.set(desk.take)), {
      glyph: "learn",
      kind: "primary",
    }),
  ];
  const play = button("Play", playOrPause, { glyph: "play", kind: "primary", key: "Space", compact: true });
  const title = h("input.title", {
    "aria-label": "Title",
    maxlength: 200,
    onchange: () => change({ score: { title: title.value.trim() || null } }),
  });
  const [time, about] = [h("span.time"), h("span.about", { role: "status" })];
  const doubts = button("", nextDoubt, { kind: "doubts" });
  const mix = h(
    ".banner",
    h("span", "This sounds like singing with instruments, but was heard as a voice alone."),
    button("Hear it as a mix", () => change({ settings: { source: "mix" } })),
  );
  const settings = settingsBar(presets, change);
  const stage = h(
    ".editor",
    h(
      "header.row",
      title,
      h(".group", outputs.slice(0, 4)),
      outputs[4],
      removeButton(take.name, { kind: "bare", compact: true }),
    ),
    mix,
    h(
      "section.card.grow",
      h(
        ".toolbar",
        tool("To the start", "start", "Home", toStart),
        play,
        time,
        toggle("Voice", (on) => player.hear("voice", on), true),
        toggle("Notes", (on) => player.hear("notes", on), true),
        h(
          ".row.end",
          doubts,
          h(".group", noteTools),
          h(".group", undo, redo),
          h(
            ".group",
            tool("Zoom out", "minus", "−", () => roll.zoom(1.5)),
            tool("Zoom in", "plus", "+", () => roll.zoom(1 / 1.5)),
          ),
        ),
      ),
      roll.element,
      h(
        "footer",
        legend(["voice", "Sung"], ["note", "Meant"], ["doubt", "Doubtful"], ["edited", "Edited"]),
        about,
      ),
    ),
    h("section.card.score", settings, sheet.element),
  );

  sheet.element.onclick = ({ target }) => choose(Sheet.indexOf(target) ?? -1);
  eachFrame(() => {
    const text = `${clock(player.time)} / ${clock(take.duration_s)}`;
    if (time.textContent !== text) time.textContent = text;
    play.set(player.playing ? "Pause" : "Play", player.playing ? "pause" : "play");
    sheet.mark(
      "sounding",
      player.playing ? desk.take.notes.findLastIndex((note) => note.onset_s <= player.time) : -1,
    );
  }, signal);
  const sign = (key) => (/Up|Right/.test(key) ? 1 : -1);
  keys.push(
    ["Space", "Play or pause", playOrPause],
    ["Home", "Go to the start", toStart],
    ["ArrowLeft ArrowRight", "Choose a note", (key) => step(sign(key))],
    ["n", "Choose the next doubtful note", nextDoubt],
    ["ArrowUp ArrowDown", "Move it by a semitone", (key) => shift(sign(key))],
    ["Shift+ArrowUp Shift+ArrowDown", "Move it by an octave", (key) => shift(12 * sign(key))],
    ["Shift+ArrowLeft Shift+ArrowRight", "Move it in time", (key) => nudge(NUDGE_S * sign(key))],
    ["s", "Split it, at the cursor or in half", split],
    ["m", "Merge it with the next", () => onNote("merge")],
    ["Enter", "Say that it is right", () => onNote("move")],
    ["Delete Backspace", "Delete it", () => onNote("delete")],
    ["Ctrl+z", "Undo", () => edit(() => ({ action: "undo" }))],
    ["Ctrl+Shift+z Ctrl+y", "Redo", () => edit(() => ({ action: "redo" }))],
    ["+ = -", "Zoom", (key) => roll.zoom(key === "-" ? 1.5 : 1 / 1.5)],
  );
  show(take, true);
  return stage;
}
