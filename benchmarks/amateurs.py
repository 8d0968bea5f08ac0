"""Amateurs singing known tunes: the recordings, the pitch tracks, and how a result is marked."""

import csv
import gzip
from collections.abc import Sequence
from functools import cache
from itertools import groupby
from pathlib import Path
from typing import NamedTuple

import numpy as np

from voxscore_bridge.melody_files import Tune, read_tune
from voxscore_scoring.compiled import compiled
from voxscore_scoring.intent.lessons import Lesson
from voxscore_scoring.notes.measure import central_pitch
from voxscore_scoring.notes.types import SungNote
from voxscore_scoring.units import Floats, Ints

_FRAME_S = 0.032
_WORST_FIT = 0.75  # semitones from the melody, on average over the frames


class Take(NamedTuple):
    path: Path
    tune: Tune
    length: int  # how many of the tune's notes were sung


@cache
def _tune(corpus: Path, name: str) -> Tune:
    return read_tune(corpus / "melodies" / f"{name}.mid")


def recordings(corpus: Path, part: str) -> dict[str, list[Take]]:
    """By singer. `part` is "train" or "test"."""
    found: dict[str, list[Take]] = {}
    for row in csv.DictReader((corpus / "singers/sung-lengths.csv").read_text().splitlines()):
        path = corpus / "singers" / part / row["singer"] / f"{row['melody']}.flac"
        if path.exists():
            take = Take(path, _tune(corpus, row["melody"]), int(row["notes"]))
            found.setdefault(row["singer"], []).append(take)
    return found


@compiled
def _follow(pitch: Floats, steps: Floats) -> tuple[float, Ints]:
    """Give each frame a step of the melody, in order from the first. Each lasts three frames or more."""
    cost, moved = np.full(3 * len(steps), 1e9), np.zeros((len(pitch), 3 * len(steps)), np.bool_)
    cost[0] = 0
    for t in range(len(pitch)):
        for s in range(min(len(cost) - 1, t), -1, -1):
            if s and cost[s - 1] < cost[s]:
                cost[s], moved[t, s] = cost[s - 1], True
            cost[s] += min(abs(pitch[t] - steps[s // 3]), 3.0)
    state, path = int(cost.argmin()), np.empty(len(pitch), np.int64)
    total = float(cost[state])
    for t in range(len(pitch) - 1, -1, -1):
        path[t] = state // 3
        state -= moved[t, state]
    return total / len(pitch), path


def _cut(track: Floats, tune: Tune) -> Lesson | None:
    """Cut a pitch track into its melody's notes. Repeated notes share their frames as they are written."""
    frames = np.flatnonzero(track > 0)
    if len(frames) < 60:
        return None
    pitch, runs = track[frames], [list(run) for _, run in groupby(tune.notes[:40], lambda note: note.midi)]
    steps = np.array([run[0].midi for run in runs], float)
    middle = np.median(pitch) - np.median(steps[:12])
    cost, path = min((_follow(pitch, steps + middle + k / 2) for k in range(-7, 8)), key=lambda r: r[0])
    notes, written = [], []
    for step, run in enumerate(runs[: path[-1]]):  # the last is cut short by the recording's end
        inside, ends = np.flatnonzero(path == step), np.cumsum([n.offset_s - n.onset_s for n in run])
        for part in np.split(inside, np.round(len(inside) * ends[:-1] / ends[-1]).astype(int)):
            if len(part) >= 2:
                centre = central_pitch(pitch[part], np.ones(len(part)))
                times = float(frames[part[0]] * _FRAME_S), float((frames[part[-1]] + 1) * _FRAME_S)
                notes.append(SungNote(*times, centre, contour=tuple(pitch[part].tolist())))
                written.append(run[0].midi)
    if cost > _WORST_FIT or len(notes) < 8:
        return None
    key = round(np.median(np.array([note.pitch for note in notes]) - written))
    return Lesson(tuple(notes), tuple(midi + key for midi in written))


def pitch_tracks(corpus: Path) -> dict[str, list[Lesson]]:
    """By singer, for those with ten takes or more that follow their melodies."""
    found: dict[str, list[Lesson]] = {}
    with gzip.open(corpus / "singers/pitch-tracks.csv.gz", "rt") as file:
        for row in csv.DictReader(file):
            if lesson := _cut(np.array(row["pitches"].split(), float), _tune(corpus, row["melody"])):
                found.setdefault(row["singer"], []).append(lesson)
    return {singer: lessons for singer, lessons in found.items() if len(lessons) >= 10}


def percentages(marks: Sequence[Sequence[int]]) -> tuple[float, float]:
    """Wrong pitches and edits, from the marks of many takes."""
    notes, edits, pairs, wrong = np.sum(marks, axis=0)
    return 100 * wrong / pairs, 100 * edits / notes
