"""Synthesised singing that tests share."""

from functools import cache

import numpy as np

from benchmarks.metrics import note_scores
from voxscore_scoring.synth import Singer, sing, tune

MELODY = (
    (0, 1),
    (2, 0.5),
    (4, 0.5),
    (4, 1),
    (7, 1),
    (None, 1),
    (9, 0.5),
    (7, 0.5),
    (5, 1),
    (4, 1),
    (2, 1),
    (0, 2),
)


def numbers(low=60):
    return [low + step for step, _ in MELODY if step is not None]


@cache
def performance(low=60, sample_rate=16_000, seed=0, **singer):
    notes = tune((None if step is None else low + step, beats) for step, beats in MELODY)
    return sing(notes, Singer(**singer), sample_rate=sample_rate, seed=seed)


def scores(truth, notes):
    """COn, COnP and COnPOff of transcribed notes against the synthesiser's labels."""
    found = np.reshape([(note.onset_s, note.offset_s, note.sung_pitch) for note in notes], (-1, 3))
    return note_scores(np.array([(note.onset_s, note.offset_s, note.pitch) for note in truth]), found)
