"""Leads a singer through the exercises at the terminal."""

from dataclasses import dataclass

import numpy as np

from voxscore.cli.console import counted, forget_keys, say
from voxscore.presets import guided
from voxscore.presets.guided import Course
from voxscore_bridge.call_and_response import Booth
from voxscore_bridge.routing import Routing
from voxscore_presets.exercises import Exercise, exercises
from voxscore_scoring.errors import VoxscoreError
from voxscore_scoring.intent.voice import Voice
from voxscore_scoring.units import note_name

_TRIES = 3  # of an exercise, when nobody is asked


@dataclass(frozen=True, slots=True)
class Plan:
    """`voice` gives the range, where it is known. Without `ask`, every take that fits is kept."""

    voice: Voice | None
    count: int | None
    tempo_bpm: float
    ask: bool


def piano_roll(exercise: Exercise) -> str:
    def row(number: int) -> str:
        bars = (("=" if midi == number else " ") * (round(6 * beats) - 1) for midi, beats in exercise.notes)
        return f"  {note_name(number):>4} | {' '.join(bars)}".rstrip()

    return "\n".join(map(row, sorted({midi for midi, _ in exercise.notes}, reverse=True)))


def _choose(question: str, choices: str) -> str:
    """Enter gives the first choice. q, or the end of the input, interrupts."""
    forget_keys()
    while True:
        try:
            answer = input(f"{question} ").strip().lower()[:1] or choices[0]
        except EOFError:
            answer = "q"
        if answer == "q":
            raise KeyboardInterrupt
        if answer in choices:
            return answer


def _find_range(booth: Booth, course: Course, plan: Plan) -> tuple[int, int]:
    if plan.voice:
        return guided.range_for(plan.voice)
    if not course.slide.exists():
        say('First your range. On "ah", slide from your lowest easy note to your highest, and back.')
        if plan.ask:
            _choose("Enter starts.", "k")
        say(f"Slide now, for {guided.RANGE_S} seconds.")
        audio = booth.exchange(np.zeros(guided.RANGE_S * booth.sample_rate, np.float32))
        try:
            guided.range_of(audio, booth.sample_rate)
        except VoxscoreError as error:
            raise VoxscoreError(f"{error}, or name your voice, as in --voice alto.") from None
        course.keep_slide(audio, booth.sample_rate)
    return guided.range_of(course.slide)


def _practise(booth: Booth, course: Course, number: int, exercise: Exercise, plan: Plan) -> None:
    tries = 0
    while plan.ask or tries < _TRIES:
        tries += 1
        say("Listen.")
        guided.play(booth, exercise, plan.tempo_bpm)
        say("Sing it back, after the four clicks.")
        audio = guided.record(booth, exercise, plan.tempo_bpm)
        try:
            lesson = guided.judge(audio, booth.sample_rate, exercise)
        except VoxscoreError as error:
            say(f"That take cannot be used: {error}.")
            if plan.ask and _choose("Enter repeats, s skips, q stops.", "rs") == "s":
                return
            continue
        answer = _choose("Enter keeps it, r repeats, s skips, q stops.", "krs") if plan.ask else "k"
        if answer == "k":
            course.keep(number, exercise, audio, booth.sample_rate)
            say(guided.feedback(lesson, exercise))  # only now, so that it does not sway what is kept
        if answer != "r":
            return


def lead(course: Course, routing: Routing, plan: Plan) -> None:
    with Booth(routing) as booth:
        say(f"Audio from {booth.source}. Headphones help. Ctrl-C stops, and what you have kept stays.")
        lowest, highest = _find_range(booth, course, plan)
        chosen = exercises(lowest, highest)[: plan.count]
        left = [(number, exercise) for number, exercise in enumerate(chosen, 1) if not course.has(number)]
        if len(left) < len(chosen):
            say(f"Going on from last time, with {counted(len(left), 'exercise')} to go.")
        say(f'The melodies lie from {note_name(lowest)} to {note_name(highest)}. Sing on "doo".')
        if plan.ask and left:
            _choose("Enter starts.", "k")
        for number, exercise in left:
            say(f"\n{number} of {len(chosen)}: {exercise.title}\n{piano_roll(exercise)}")
            _practise(booth, course, number, exercise, plan)
