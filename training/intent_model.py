"""Fits the pooled weights of the intent stage, on the training singers. No order of notes is learned here."""

import json
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any, Protocol

from benchmarks import guillory
from benchmarks.amateurs import pitch_tracks, recordings
from training import melody_prior
from voxscore.presets.lessons import lesson_from
from voxscore.takes import open_audio
from voxscore_scoring.errors import VoxscoreError
from voxscore_scoring.intent import corrections, fitting, landing, predictors
from voxscore_scoring.intent.lessons import Lesson
from voxscore_scoring.intent.pooled import PATH
from voxscore_scoring.intent.voice import Voice

_PERSONAL = ("high_notes", "low_notes")  # these need a singer's range


class _Corpus(Protocol):
    root: Path


def recorded_lessons(root: Path) -> list[list[Lesson]]:
    singers: list[list[Lesson]] = []
    for takes in recordings(root, "train").values():
        singers.append([])
        for take in takes:
            with suppress(VoxscoreError):
                singers[-1].append(lesson_from(open_audio(take.path), take.tune))
    return [lessons for lessons in singers if lessons]


def from_recordings(singers: Sequence[Sequence[Lesson]]) -> dict[str, dict[str, float]]:
    habits, offered = [], []
    for lessons in singers:
        measured: dict[str, Any] = fitting.measure(lessons)
        voice = replace(Voice(), **measured)
        habits += [fitting.correction_rows(lesson, voice) for lesson in lessons]
        offered += [fitting.stray_rows(lesson, voice) for lesson in lessons]
    shared = {name: 0.0 for name in corrections.NAMES if name not in (*_PERSONAL, "bias")}
    weights = fitting.fit_ridge(habits, corrections.NAMES, shared, 10.0) | dict.fromkeys(_PERSONAL, 0.0)
    landings = [fitting.landing_rows(lesson) for lessons in singers for lesson in lessons]
    mending = fitting.fit_ridge(landings, landing.NAMES, dict.fromkeys(landing.NAMES, 0.0), 3.0)
    return {"corrections": weights, "landing": mending, "segmentation": fitting.fit_strays(offered, {}, 1.0)}


def from_pitch_tracks(singers: Sequence[Sequence[Lesson]]) -> dict[str, dict[str, float]]:
    """Guillory's features, chosen greedily, with the weights of all singers together."""
    found = {}
    for name, look_ahead_s, among in (
        ("ridge", None, guillory.EVERY),
        ("ridge_live", 0.1, guillory.NO_SCALES),
    ):
        takes = guillory.Takes.of(singers, look_ahead_s)
        if look_ahead_s:  # live, a note's contour is not yet known
            among = among[len(predictors.CONTOUR) :]
        chosen = guillory.choose(takes, among)
        weights = guillory.solve(takes.all, chosen).round(3).tolist()
        found[name] = {predictors.NAMES[i]: weight for i, weight in zip(chosen, weights, strict=True)}
    return found


def train(corpus: _Corpus) -> None:
    melody_prior.train()
    weights = from_recordings(recorded_lessons(corpus.root))
    weights |= from_pitch_tracks(list(pitch_tracks(corpus.root).values()))
    PATH.write_text(json.dumps(weights, indent=2) + "\n")
