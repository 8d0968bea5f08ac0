// Find: sing any part of a tune, and see which it is.

import { at, file, get, post } from "../api.js";
import { button, card, empty, picker, select, toggle, waiting } from "../controls.js";
import { clock, counted, eachFrame, fill, guarded, h, toast } from "../dom.js";
import { Sheet } from "../sheet.js";
import { cues, takeChooser } from "./cue.js";

const MODES = [
  ["approximate", "Close is enough"],
  ["interval", "Exact intervals"],
  ["contour", "Exact ups and downs"],
];
const search = { libraries: null, mode: "approximate", found: null };

function place({ recording, start_s, end_s, first_bar, last_bar }) {
  if (recording) return `${clock(start_s)} to ${clock(end_s)}`;
  const [first, last] = [first_bar, last_bar].map((bar) => Math.max(bar, 1));
  return first === last ? `bar ${first}` : `bars ${first}–${last}`;
}

function results({ matches, heard, tunes }) {
  if (!matches.length) {
    return h(
      "section.card.grow",
      empty("find", "No tune matches", "Sing fewer notes, search more libraries, or let close be enough."),
    );
  }
  const [sheet, caption] = [new Sheet(), h(".toolbar")];
  const rows = matches.map((match, index) => {
    const fit = h("progress", { value: match.score, "aria-label": "Fit" });
    const about = [match.part, place(match), match.source.split(/[\\/]/).at(-1)].filter(Boolean).join(" · ");
    return h(
      "button.match",
      { onclick: () => pick(index) },
      h("span.rank", index + 1),
      h("b", match.title),
      h("span.dim", about),
      fit,
      h("span.time", match.score.toFixed(2)),
    );
  });
  async function pick(index) {
    const match = matches[index];
    rows.forEach((row, i) => (row.ariaCurrent = i === index ? "true" : null));
    fill(
      caption,
      h("h3", match.title),
      h("span.dim", place(match)),
      match.take && h(".row.end", h("a", { href: at`#takes/${match.take}` }, "Open this take →")),
    );
    sheet.element.ariaBusy = "true";
    const svg = await (await file(at`/find/${index + 1}/svg`)).text();
    if (!rows[index].ariaCurrent) return;
    sheet.show(svg);
    sheet.element.ariaBusy = null;
  }
  guarded(pick)(0);
  return [
    h("section.card.passage", caption, sheet.element),
    h(
      "section.card.grow",
      h(".matches", rows),
      h("footer", h("span.about", `${counted(heard, "note")}, sought in ${counted(tunes, "tune")}`)),
    ),
  ];
}

export async function find(page) {
  const libraries = await get("/libraries");
  const kept = await takeChooser("Search by a take", (take) => look({ take }, "over"));
  search.libraries ??= new Set(libraries.map(({ name }) => name));
  const [body, left] = [h(".stage"), h("progress", { "aria-label": "Time to sing" })];
  const cue = cues(page, show);
  const look = (more, from) =>
    cue.during(async () => {
      search.found = await post("/find", { libraries: [...search.libraries], mode: search.mode, ...more });
      search.found.warnings.slice(0, 3).forEach((warning) => toast(warning));
    }, from);
  const sing = button("Sing", () => void guarded(cue.now ? cue.stop : look)(), {
    kind: "primary",
    key: "Space",
  });

  function show() {
    const part = cue.now?.part;
    sing.set(part && part !== "over" ? "Stop" : "Sing to search", part && part !== "over" ? "stop" : "live");
    sing.disabled = part === "over";
    const notice =
      part === "sing"
        ? empty("live", "Sing now", "A dozen notes are plenty.", left)
        : part
          ? waiting(
              part === "over"
                ? "Searching… A library is indexed the first time, which can take a few minutes."
                : "Opening the microphone…",
            )
          : !search.found &&
            empty(
              "find",
              "What is that tune?",
              "Sing for ten seconds, or drop a recording on this page. It finds folk songs, your melodies, and the take in which you had that idea.",
            );
    fill(body, notice ? h("section.card.grow", notice) : results(search.found));
  }

  const mode = select("Matching", MODES, (value) => (search.mode = value));
  const switches = libraries.map(({ name, title }) =>
    toggle(title, (on) => search.libraries[on ? "add" : "delete"](name), search.libraries.has(name)),
  );
  page.drops.take = (take) => look({ take }, "over");
  page.keys.push(["Space", "Sing to search, or stop", () => sing.click()]);
  eachFrame(() => cue.now?.length_s && (left.value = cue.now.time / cue.now.length_s), page.signal);
  mode.set(search.mode);
  show();
  fill(
    page.root,
    h(
      ".stage",
      h(
        "header.row",
        h(".heading", h("h2", "Find a tune"), h("p.dim", "From any part of it, in any key and tempo")),
        picker("Search by a recording", page.receive),
        sing,
      ),
      body,
    ),
    h(
      "aside.rack",
      card(
        "Look in",
        switches,
        h("p.dim.small", "To add a folder: ", h("code", "voxscore panel --library DIR")),
      ),
      card("How", mode, kept),
    ),
  );
}
