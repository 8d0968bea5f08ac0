// Practise: sing a melody, and see each note marked.

import { get, known, post } from "../api.js";
import { askName, button, card, entry, picker, segments, select, toggle, waiting } from "../controls.js";
import { counted, eachFrame, fill, guarded, h, signed, when } from "../dom.js";
import { TONICS, pretty } from "../music.js";
import { legend } from "../roll.js";
import { Sheet } from "../sheet.js";
import { cues, takeChooser } from "./cue.js";
import { showTrained } from "./habits.js";

const RECENT = 12;
const REACH_CENTS = 130;
const choice = { melody: "1", part: null, bars: null, tempo: null, key: null, tuning: "fixed" };

/** A bar for each written note: up for sharp, and down for flat. The band is what counts as right. */
function intonation(marks, tolerance) {
  const bars = marks
    .filter((mark) => mark.pitch !== "extra")
    .map(({ name, cents, pitch, bar }) => {
      const text = `${pretty(name)} in bar ${Math.max(bar, 1)}: ${cents === null ? "missed" : `${signed(Math.round(cents))} cents`}`;
      const size = (50 * Math.min(Math.abs(cents ?? 0), REACH_CENTS)) / REACH_CENTS;
      const mark = h(`i.${pitch}`);
      Object.assign(mark.style, { height: `${size}%`, [cents > 0 ? "bottom" : "top"]: "50%" });
      return h("span", { role: "img", title: text, "aria-label": text }, mark);
    });
  const chart = h(".intonation", bars);
  chart.style.setProperty("--band", `${50 - (50 * tolerance) / REACH_CENTS}%`);
  return h(
    ".chart",
    h(
      ".axis",
      { "aria-hidden": "true" },
      ["sharp", "in tune", "flat"].map((text) => h("span", text)),
    ),
    chart,
  );
}

function verdict({ right, notes, distance, sung_tempo_bpm, advice, marks, tolerance_cents }) {
  const share = Math.round((100 * right) / notes);
  const ring = h(".ring", h("b", `${share}%`));
  ring.style.setProperty("--share", `${share}%`);
  const facts = `Distance ${distance.toFixed(2)} · sung at ${Math.round(sung_tempo_bpm)} a minute`;
  return h(
    ".verdict",
    ring,
    h(
      "div",
      h("h3", `${right} of ${notes} notes right`),
      h("p.dim.small", facts),
      h(
        "ul.report",
        advice.map((line) => h("li", line)),
      ),
    ),
    intonation(marks, tolerance_cents),
  );
}

function progress(history) {
  if (!history.length) return h("p.dim", "Your attempts at this passage will be shown here.");
  return [
    h(
      ".bars",
      history.slice(-RECENT).map(({ right, notes, made, tuning }) => {
        const share = Math.round((100 * right) / notes);
        const text = `${when(made)}: ${share}% right at ${tuning} tuning`;
        const bar = h("i", { role: "img", title: text, "aria-label": text }, h("span", share));
        bar.style.height = `${Math.max(share, 2)}%`;
        return bar;
      }),
    ),
    h("p.dim.small", `Share of notes right, in ${counted(history.length, "attempt")}`),
  ];
}

export async function practise(page, name) {
  const { root, signal } = page;
  fill(root, waiting("Opening the melodies…"));
  const { own, chorales } = await get("/melodies");
  const kept = await takeChooser("Mark a take", (take) => attempt({ take }, "over"));
  if (signal.aborted) return;
  const afresh = { part: null, bars: null, tempo: null, key: null };
  if (name && name !== choice.melody) Object.assign(choice, afresh, { melody: name });
  const [sheet, heading, words, marks, history] = [
    new Sheet(),
    h(".heading"),
    h("span.about", { role: "status" }),
    h("div"),
    h(".stack"),
  ];
  const cue = cues(page, showCue);
  let [piece, asked] = [null, 0];

  function show(shown) {
    piece = shown;
    fill(
      heading,
      h("h2", piece.title),
      h("p.dim", `${piece.passage} · ${pretty(piece.key)} · ${piece.tempo} a minute`),
    );
    sheet.show(piece.picture);
    part.offer(piece.parts.map((text, i) => [String(i + 1), text]));
    part.set(choice.part ?? String(Math.max(piece.parts.indexOf(piece.part), 0) + 1));
    [bars.input.placeholder, tempo.input.placeholder] = [piece.bars.join("-"), piece.tempo];
    fill(
      marks,
      piece.verdict
        ? verdict(piece.verdict)
        : h(
            "p.dim",
            "Sing it, or drop a recording on this page. Each note is then marked, with advice on what to work on.",
          ),
    );
    fill(history, progress(piece.history));
    teach.hidden = !piece.history.length;
    showCue();
  }

  async function choose(change = {}) {
    const turn = ++asked;
    sheet.element.ariaBusy = "true";
    try {
      const shown = await post("/practice/show", { ...choice, ...change });
      if (turn !== asked) return;
      Object.assign(choice, change);
      show(shown);
    } finally {
      sheet.element.ariaBusy = null;
      for (const [field, control] of Object.entries({ melody, bars, tempo, key, tuning }))
        control.set(choice[field]);
    }
  }

  function showCue() {
    const now = cue.now?.part;
    sing.set(now ? "Stop" : "Sing it", now ? "stop" : "live");
    listen.disabled = choices.disabled = Boolean(now);
    words.textContent =
      {
        opening: "Opening the microphone…",
        listen: "Listen.",
        sing: "Sing after the count-in, in any octave.",
        over: "Marking…",
      }[now] ?? (piece ? `You will hear your first note, ${pretty(piece.first_note)}, and a count-in.` : "");
  }

  const attempt = (more, from) =>
    cue.during(async () => show(await post("/practice/sing", { ...choice, ...more })), from);
  const field = (fieldName) => (value) => choose({ [fieldName]: value });
  const titles = [
    ...own.map((m) => [m.name, m.title]),
    ...chorales.map((c) => [c.name, `${c.name}. ${c.title}`]),
  ];
  const melody = select("Melody", titles, (value) => choose({ ...afresh, melody: value }));
  const [part, key] = [
    select("Part", [], field("part")),
    select("Key", [[null, "As written"], ...TONICS], field("key")),
  ];
  const [bars, tempo] = [
    entry("Bars", {}, field("bars")),
    entry("Tempo", { type: "number", min: 20, max: 300 }, field("tempo")),
  ];
  const tuning = segments(
    "Tuning",
    [
      ["fixed", "A440"],
      ["adaptive", "Follow me"],
    ],
    (value) => (choice.tuning = value),
  );
  const click = toggle("Keep the beat going");
  const sing = button(
    "Sing it",
    () => void guarded(cue.now ? cue.stop : () => attempt({ click: click.input.checked }))(),
    { kind: "primary", key: "Space" },
  );
  const listen = button("Hear it", () => void guarded(cue.during)(() => post("/practice/listen", choice)), {
    glyph: "play",
  });
  const teach = button(
    "Train a preset on these",
    () =>
      askName(
        "Learn from your attempts",
        "The preset learns from every attempt that was sung with it, or else from those sung with none.",
        "Learn",
        "",
        async (chosen) => showTrained(await post("/practice/train", { name: chosen })),
      ),
    { glyph: "learn" },
  );
  const choices = h(
    "fieldset.stack",
    melody,
    h(".pair", part, bars),
    h(".pair", tempo, key),
    picker("Add a melody", page.receive, {}, known.choices.melody_suffixes.join()),
  );

  page.drops.take = (take) => attempt({ take }, "over");
  page.keys.push(["Space", "Sing it, or stop", () => sing.click()], ["h", "Hear it", () => listen.click()]);
  eachFrame(() => {
    const now = cue.now;
    const beat = now?.entry_s ? ((now.time - now.entry_s) * piece.tempo) / 60 : -1;
    sheet.mark("sounding", piece?.beats.findLastIndex((start) => start <= beat) ?? -1);
  }, signal);
  fill(sheet.element, waiting("Engraving…"));
  fill(
    root,
    h(
      ".stage",
      h("header.row", heading, picker("Mark a recording", page.receive), listen, sing),
      h(
        "section.card.grow",
        sheet.element,
        h(
          "footer",
          legend(
            ["right", "Right"],
            ["sharp", "Sharp"],
            ["flat", "Flat"],
            ["timing", "Early, late or extra"],
            ["missed", "Missed"],
          ),
          words,
        ),
      ),
      card("This attempt", marks),
    ),
    h(
      "aside.rack",
      card("What to sing", choices),
      card("How to mark", tuning, click, kept),
      card("Progress", history, teach),
    ),
  );
  await guarded(choose)();
}
