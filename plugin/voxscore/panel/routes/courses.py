"""Guided training. Each request names the preset that gives the range, or none for the singer's slide."""

from collections.abc import Callable
from dataclasses import asdict
from typing import Any

import numpy as np

from voxscore.panel.asking import Ask, route
from voxscore.panel.routes.presets import trained
from voxscore.panel.routes.takes import spelled
from voxscore.presets import guided
from voxscore.presets.from_use import retrain
from voxscore.presets.guided import Course
from voxscore.presets.training import Trained
from voxscore_presets import store
from voxscore_presets.exercises import Exercise, exercises
from voxscore_scoring.errors import VoxscoreError
from voxscore_scoring.intent.learning import FEWEST_LESSONS
from voxscore_scoring.intent.types import Key
from voxscore_scoring.intent.voice import Voice
from voxscore_scoring.synth.cues import LEAD_BEATS, ROOT_BEATS


def _plan(ask: Ask) -> tuple[Course, Voice | None, list[Exercise]]:
    preset = ask.fields(preset=str | None, number=int, tempo=int | float, listen=bool).get("preset")
    course, voice = Course(ask.path["name"]), store.load(preset).voice if preset else None
    if voice:
        return course, voice, exercises(*guided.range_for(voice))
    return course, None, exercises(*guided.range_of(course.slide)) if course.slide.exists() else []


def _show(ask: Ask) -> dict[str, Any]:
    course, _, planned = _plan(ask)
    rows = [
        asdict(one)
        | {"names": spelled([midi for midi, _ in one.notes], Key(one.root % 12)), "kept": course.has(n)}
        for n, one in enumerate(planned, 1)
    ]
    return {"exercises": rows, "fewest": FEWEST_LESSONS, "root_beats": ROOT_BEATS, "lead_beats": LEAD_BEATS}


def _slide(ask: Ask) -> dict[str, Any]:
    course, _, _ = _plan(ask)
    with ask.panel.microphone.booth() as booth:
        ask.panel.feed.tell("cue", part="slide", length_s=guided.RANGE_S)
        audio = booth.exchange(np.zeros(guided.RANGE_S * booth.sample_rate, np.float32))
    guided.range_of(audio, booth.sample_rate)
    course.keep_slide(audio, booth.sample_rate)
    return _show(ask)


def _sing(ask: Ask) -> dict[str, Any]:
    """A take that fits is kept, in place of any earlier one of that exercise."""
    course, _, planned = _plan(ask)
    number, tempo = ask.body.get("number", 0), ask.body.get("tempo", 100)
    if not (1 <= number <= len(planned) and 50 <= tempo <= 200):
        raise VoxscoreError(f"give an exercise from 1 to {len(planned)}, and a tempo from 50 to 200.")
    exercise = planned[number - 1]
    with ask.panel.microphone.booth() as booth:
        if ask.body.get("listen", True):
            ask.panel.feed.tell("cue", part="listen")
            guided.play(booth, exercise, tempo)
        ask.panel.feed.tell("cue", part="sing")
        audio = guided.record(booth, exercise, tempo)
    ask.panel.feed.tell("cue", part="over")
    try:
        lesson = guided.judge(audio, booth.sample_rate, exercise)
    except VoxscoreError as error:
        raise VoxscoreError(f"that take cannot be used: {error}. Try it again.") from None
    course.keep(number, exercise, audio, booth.sample_rate)
    sung = [{"onset_s": note.onset_s - guided.EARLY_S, "contour": note.contour} for note in lesson.notes]
    return _show(ask) | {"feedback": guided.feedback(lesson, exercise), "sung": sung}


def _train(ask: Ask) -> dict[str, Any]:
    course, voice, _ = _plan(ask)

    def train(warn: Callable[[str], None]) -> Trained:
        result = retrain(ask.path["name"], warn, also=[course.folder], start=voice)
        course.close()
        return result

    return trained(ask, train)


ROUTES = [
    route("POST", "/courses/{name}/show", _show),
    route("POST", "/courses/{name}/slide", _slide),
    route("POST", "/courses/{name}/sing", _sing),
    route("POST", "/courses/{name}/train", _train),
]
