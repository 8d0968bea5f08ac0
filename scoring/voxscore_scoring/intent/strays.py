"""Tells the notes that a singer meant from scoops, wobbles and breaths that were heard as notes.

With a trained preset the note finder is set to over-hear, and a logistic model of that singer
decides which of its notes stay.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from voxscore_scoring.intent.predictors import vector
from voxscore_scoring.intent.voice import Voice
from voxscore_scoring.notes.types import SungNote
from voxscore_scoring.units import Floats

EAGER = 0.08  # the onset threshold at which notes are offered
NAMES = (
    *("weak_onset", "very_weak_onset", "weak_onset_same_pitch", "weak_next_onset", "weaker_than_usual"),
    *("short", "very_short", "quick", "very_quick", "quick_last", "off_beat", "joined", "joined_to_next"),
    *("same_as_last", "same_as_next", "faint", "fainter_than_last", "unsteady", "unvoiced", "out_of_range"),
    "bias",
)
_JOINED_S = 0.04
_CLEAR, _HELD = 0.8, 9  # a note with an onset this strong and this many voiced frames always stays
_WARY = 0.6  # in log odds: a doubtful note tends to have the wrong pitch too, so it goes sooner
_NEARBY = 8  # notes to either side, which say what is usual


def _usual(values: Floats) -> Floats:
    if len(values) <= 4 * _NEARBY:
        return np.full(len(values), np.median(values))
    padded = np.pad(values, _NEARBY, mode="reflect")
    return np.median(np.lib.stride_tricks.sliding_window_view(padded, 2 * _NEARBY + 1), axis=1)


def describe(notes: Sequence[SungNote], voice: Voice) -> Floats:
    """A row for each note, and a column for each of NAMES."""
    onset, offset, pitch, level, strength, voiced, swing = np.array(
        [
            (
                *(n.onset_s, n.offset_s, n.pitch, n.level_db, n.onset_strength, len(n.contour)),
                sum(abs(p - n.pitch) for p in n.contour) / max(len(n.contour), 1),
            )
            for n in notes
        ]
    ).T
    length = np.maximum(offset - onset, 0.02)
    until = np.maximum(np.diff(onset, append=offset[-1] + 0.1), 0.02)
    pace = np.log(until / _usual(until))
    last_pace = np.r_[0, pace[:-1]]
    joined = np.r_[0, onset[1:] - offset[:-1] < _JOINED_S]
    same = np.r_[0, np.exp(-(np.diff(pitch) ** 2))]
    weak = -np.log(np.clip(strength, 0.05, 1))
    return np.column_stack(
        [
            *(weak, np.maximum(weak - 1, 0), weak * same, np.r_[weak[1:], 0], weak - _usual(weak)),
            *(-np.log(length / 0.3).clip(-2, 1), -np.log(length / 0.15).clip(-2, 0)),
            *(-pace.clip(-2, 1), -(pace + 0.7).clip(-2, 0), -(last_pace + 0.3).clip(-2, 0)),
            np.abs((last_pace / np.log(2) + 0.5) % 1 - 0.5) * 2,
            *(joined, np.r_[joined[1:], 0], same, np.r_[same[1:], 0]),
            (_usual(level) - level).clip(-5, 25) / 10,
            np.r_[0, -np.diff(level)].clip(-15, 15) / 10,
            *(swing.clip(0, 1.5), (1 - voiced * 0.01 / length).clip(0, 1)),
            (np.maximum(voice.lowest - pitch, pitch - voice.highest) - 2).clip(0, 6) / 3,
            np.ones(len(notes)),
        ]
    )


def _without(notes: Sequence[SungNote], stray: Sequence[bool]) -> list[SungNote]:
    """A stray that touches a neighbour was part of it: of the nearer in pitch, if it touches both."""
    kept: list[SungNote] = []
    lead_in = None
    for i, note in enumerate(notes):
        if not stray[i]:
            kept.append(note if lead_in is None else replace(note, onset_s=lead_in))
            lead_in = None
            continue
        last = kept[-1] if kept and note.onset_s - kept[-1].offset_s < _JOINED_S else None
        after = next((n for n in notes[i + 1 : i + 2] if n.onset_s - note.offset_s < _JOINED_S), None)
        if after and (not last or note.onset_strength > after.onset_strength):
            lead_in = note.onset_s
        elif last:
            pitch, contour = last.pitch, last.contour + note.contour
            if contour and abs(note.pitch - last.pitch) < 1:
                pitch += (note.pitch - last.pitch) * len(note.contour) / len(contour)
            kept[-1] = replace(last, offset_s=note.offset_s, pitch=pitch, contour=contour)
    return kept


def drop_strays(notes: Sequence[SungNote], voice: Voice, weights: Mapping[str, float]) -> list[SungNote]:
    """Of two doubtful neighbours the worse goes first, and the other is judged again."""
    kept = list(notes)
    for _ in range(3):
        if len(kept) < 2:
            break
        clear = [n.onset_strength > _CLEAR and len(n.contour) >= _HELD for n in kept]
        doubt = np.pad(np.where(clear, -1, describe(kept, voice) @ vector(weights, NAMES) + _WARY), 1)
        stray = (doubt[1:-1] > 0) & (doubt[1:-1] > doubt[:-2]) & (doubt[1:-1] >= doubt[2:])
        if not stray.any():
            break
        kept = _without(kept, stray.tolist())
    return kept
