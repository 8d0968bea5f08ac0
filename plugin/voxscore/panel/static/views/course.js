// Guided training: each melody is played, and after a count-in sung back.

import { at, post } from "../api.js";
import { button, empty, slider, toggle, waiting } from "../controls.js";
import { eachFrame, fill, guarded, h, icon } from "../dom.js";
import { Roll, legend } from "../roll.js";
import { cues } from "./cue.js";

export async function course(page, name, preset) {
  const call = (action, more) => post(at`/courses/${name}/${action}`, { preset, ...more });
  let plan = await call("show");
  const unsung = () => plan.exercises.findIndex((exercise) => !exercise.kept);
  let [index, tempo, result] = [Math.max(unsung(), 0), 100, null];
  const roll = new Roll("Piano roll of the exercise", page.signal);
  const [cover, count, steps] = [h(".cover"), h(".count-in", { "aria-hidden": "true" }), h(".steps")];
  const [heading, words] = [h("h3"), h("span.about", { role: "status" })];
  const cue = cues(page, show);

  const slide = () => cue.during(async () => (plan = await call("slide")));
  const sing = () =>
    cue.during(async () => {
      result = null;
      plan = await call("sing", { number: index + 1, tempo, listen: first.input.checked });
      result = { ...plan, tempo };
    });

  function go(to) {
    [index, result] = [to % plan.exercises.length, null];
    show();
  }

  function advance() {
    if (!plan.exercises.length) return slide();
    if (result) go(index + 1);
    return sing();
  }

  const main = button("", () => void guarded(cue.now ? cue.stop : advance)(), {
    kind: "primary",
    key: "Space",
  });
  const again = button("Again", sing, { glyph: "undo" });
  const first = toggle("Hear it first", null, true);
  const pace = slider(
    "Tempo",
    [50, 200],
    5,
    (value) => value,
    (value) => (tempo = value),
  );
  const finish = button(
    "Finish and train",
    async () => {
      location.hash = at`presets/${(await call("train")).name}`;
    },
    { glyph: "learn" },
  );

  function show() {
    const [exercise, part] = [plan.exercises[index], cue.now?.part];
    const kept = plan.exercises.filter((one) => one.kept).length;
    fill(
      steps,
      plan.exercises.map(({ title, kept: done }, i) =>
        h(
          done ? "button.done" : "button",
          {
            title,
            "aria-label": `Exercise ${i + 1}${done ? ", kept" : ""}`,
            "aria-current": i === index && "step",
            disabled: Boolean(part),
            onclick: () => go(i),
          },
          done ? icon("check") : i + 1,
        ),
      ),
    );
    heading.textContent = exercise ? `${index + 1}. ${exercise.title}` : "Your range";
    main.set(part ? "Stop" : result ? "Next" : "Start", part ? "stop" : "play");
    [main.hidden, again.hidden, pace.input.disabled] = [
      !exercise && !part,
      !result || Boolean(part),
      Boolean(part),
    ];
    finish.disabled = kept < plan.fewest || Boolean(part);
    finish.title = kept < plan.fewest ? `Sing ${plan.fewest} exercises or more first` : "";
    finish.classList.toggle("primary", kept > 0 && unsung() < 0);
    words.textContent =
      {
        opening: "Opening the microphone…",
        listen: "Listen.",
        sing: "Sing it back, after the four clicks.",
        over: "Listening to your take…",
      }[part] ??
      result?.feedback ??
      (exercise ? "Sing on “doo”. Headphones help." : "");
    cover.hidden = Boolean(exercise);
    const how = "On “ah”, slide from your lowest easy note to your highest, and back.";
    fill(
      cover,
      !part
        ? empty("live", "First, your range", how, button("Start the slide", slide, { kind: "primary" }))
        : part === "slide"
          ? empty("live", "Slide now", how)
          : waiting("Opening the microphone…"),
    );
    roll.stale = true;
  }

  eachFrame(() => {
    const [exercise, now] = [plan.exercises[index], cue.now];
    if (!roll.stale && !now) return;
    if (!exercise) return roll.draw({ marks: [] });
    const { lead_beats: lead, root_beats: root } = plan;
    let end = 0;
    const notes = exercise.notes.map(([midi, beats], i) => ({
      midi,
      name: exercise.names[i],
      onset_s: end,
      offset_s: (end += beats),
    }));
    const beat = ["listen", "sing"].includes(now?.part) ? (now.time * tempo) / 60 - lead : null;
    const sung =
      result?.sung.flatMap(({ onset_s, contour }) => [
        ...contour.map((pitch, i) => [((onset_s + i / 100) * result.tempo) / 60, pitch]),
        [0, null],
      ]) ?? [];
    const middle = (values) => values.toSorted((a, b) => a - b)[values.length >> 1];
    const octaves =
      sung.length &&
      12 *
        Math.round((middle(notes.map((n) => n.midi)) - middle(sung.map((p) => p[1]).filter(Boolean))) / 12);
    const counting = beat !== null && beat >= root - lead && beat < 0;
    const prompt =
      now?.part === "listen"
        ? "Listen"
        : beat === null
          ? ""
          : counting
            ? String(Math.floor(beat + lead - root) + 1)
            : beat < 0
              ? "Your turn"
              : "Sing";
    if (count.textContent !== prompt) count.textContent = prompt;
    count.classList.toggle("singing", now?.part === "sing");
    Object.assign(
      roll,
      { from: -lead - 0.2, span: end + lead + 1 },
      Roll.rangeOf([exercise.root, ...notes.map((n) => n.midi)], 16),
    );
    roll.draw({
      notes: [
        {
          midi: exercise.root,
          name: notes.find((n) => n.midi === exercise.root)?.name,
          onset_s: -lead,
          offset_s: root - lead,
          faint: true,
        },
        ...notes,
      ],
      curve: sung.map(([time, pitch]) => [time, pitch && pitch + octaves]),
      marks: [
        [-lead, "Key note"],
        ...Array.from({ length: end + lead - root + 1 }, (_, i) => [
          i + root - lead,
          i < lead - root ? String(i + 1) : i === lead - root ? "Sing" : "",
        ]),
      ],
      cursor: beat,
      lit: notes.find((note) => beat !== null && note.onset_s <= beat && beat < note.offset_s)?.midi,
    });
  }, page.signal);

  page.keys.push(["Space", "Start, or go on to the next exercise", () => main.click()]);
  pace.set(tempo);
  roll.element.append(count, cover);
  show();
  return [
    h(
      "header.row",
      h(
        ".heading",
        h("h2", `Training ${name}`),
        h("p.dim", "Each take is kept as you go, so you can stop, and go on later under the same name."),
      ),
      finish,
    ),
    steps,
    h(
      "section.card.grow",
      h(".toolbar", heading, h(".row.end", pace, first, again, main)),
      roll.element,
      h("footer", legend(["note", "Melody"], ["voice", "Your voice"]), words),
    ),
  ];
}
