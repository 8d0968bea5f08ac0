"""Lets a first whole-take network label real legato singing, for the shipped ones to learn from.

The teacher hears each clean recording at three speeds. Where it stays in doubt, the frames do not
count. Where the melody that was asked for is known, that settles the doubt instead.
"""

from dataclasses import replace
from pathlib import Path

import mido
import numpy as np

from training.clip import Clip
from training.corpus import Corpus
from training.validation import frames_of, rows
from training.warp import warp
from voxscore_scoring.network import Weights
from voxscore_scoring.notes.whole import INSIDE, ONSET, WholeTakeTracker, notes_from, peaks
from voxscore_scoring.pitch.frames import Frames
from voxscore_scoring.units import Floats, Ints

_DOUBT = (0.17, 0.42)
_FAINTEST, _CERTAIN = 0.04, 0.75
_SCOOP = 25  # frames after an onset in which even a clear second one may be only the end of a scoop


def _listen(clip: Clip, teacher: Weights) -> tuple[Floats, Frames]:
    heard, marks = frames_of(clip.audio), []
    for semitones in (0, -2, 2.5):
        tracker = WholeTakeTracker(teacher)
        tracker.push(frames_of(warp(clip, semitones, np.random.default_rng(0)).audio) if semitones else heard)
        columns, places = tracker.marks().T, np.arange(len(heard)) * 2 ** (-semitones / 12)
        marks.append(
            np.column_stack([np.interp(places, np.arange(len(column)), column) for column in columns])
        )
    return np.mean(marks, axis=0), heard


def _melody(path: Path) -> tuple[Floats, Floats]:
    """Each note's number, and the seconds from its onset to the next."""
    now, notes = 0.0, []
    for message in mido.MidiFile(path):
        now += message.time
        if message.type == "note_on" and message.velocity:
            notes.append((message.note, now))
    numbers, times = np.transpose(notes)
    return numbers[:-1], np.maximum(np.diff(times), 0.01)


def _fit_melody(
    onsets: Ints, marks: Floats, pitch: Floats, numbers: Floats, lengths: Floats
) -> list[int] | None:
    """Choose the onsets that give the start of this melody, in any key and tempo. None if none do."""
    ends, strength = np.append(onsets, len(marks)), marks[onsets, ONSET].clip(0, 0.95)
    worth = np.log(strength / (1 - strength)) + 1
    voiced = np.where(marks[:, INSIDE] > 0.3, pitch, np.nan)
    if np.isnan(voiced).all():
        return None
    keys, tempi = np.meshgrid(
        np.nanmedian(voiced) - np.median(numbers[:16]) + np.arange(-3, 3.1, 0.5), np.geomspace(50, 200, 13)
    )
    keys, tempi = keys.ravel(), tempi.ravel()
    count = min(len(numbers), len(onsets))
    cost = np.full((len(ends), count + 1, len(keys)), np.inf)  # by next onset, notes done, key and tempo
    came_from = np.zeros(cost.shape, int)
    cost[:3, 0] = 0
    for last in range(1, len(ends)):
        for first in range(max(last - 6, 0), last):
            sung = voiced[ends[first] : ends[last]]
            if np.count_nonzero(~np.isnan(sung)) < 4:
                continue
            off_pitch = np.minimum(np.abs(np.nanmedian(sung) - keys - numbers[:count, None]), 3)
            off_time = np.log(len(sung) / (tempi * lengths[:count, None])) ** 2 * (last < len(onsets))
            total = cost[first, :-1] + off_pitch + np.minimum(8 * off_time, 4) - worth[first] - 0.8
            came_from[last, 1:][total < cost[last, 1:]] = first
            cost[last, 1:] = np.minimum(cost[last, 1:], total)
    done, grid = np.unravel_index(cost[-1].argmin(), cost[-1].shape)
    chosen = [len(onsets)]
    for notes in range(done, 0, -1):
        chosen.append(came_from[chosen[-1], notes, grid])
    chosen = chosen[1:]
    misfit = (cost[-1, done, grid] + worth[chosen].sum()) / max(done, 1) + 0.8
    since_chosen = onsets[:, None] - onsets[chosen]
    accounted_for = ((since_chosen >= 0) & (since_chosen < _SCOOP)).any(axis=1)
    drops_a_certain_one = strength[~accounted_for].max(initial=0) > _CERTAIN
    return None if done < 6 or misfit > 1.1 or drops_a_certain_one else onsets[chosen].tolist()


def _label(clip: Clip, teacher: Weights, melody: Path | None) -> Clip:
    marks, heard = _listen(clip, teacher)
    onsets, trust = peaks(marks[:, ONSET], _FAINTEST), np.ones(len(clip.pitch))
    chosen = (
        _fit_melody(onsets, marks, heard.voiced_pitch, *_melody(melody)) if melody and len(onsets) else None
    )
    for onset in onsets:
        strength, near = marks[onset, ONSET], slice(max(onset - 3, 0), onset + 4)
        if chosen is None:
            trust[max(onset - 8, 0) : onset + 25] *= not _DOUBT[0] < strength < _DOUBT[1]
        else:
            marks[near, ONSET] *= (onset in chosen) / strength
    notes = notes_from(marks, heard.voiced_pitch, heard.level_db, _CERTAIN if chosen else sum(_DOUBT) / 2)
    return replace(clip, notes=rows(notes), trust=trust)


def amateurs(corpus: Corpus, teacher: Weights) -> list[Clip]:
    melodies = [
        corpus.root / "melodies" / f"{path.stem}.mid" for path in corpus.amateur_paths(validation=False)
    ]
    return [_label(clip, teacher, melody) for clip, melody in zip(corpus.amateurs, melodies, strict=True)]


def karaoke(corpus: Corpus, teacher: Weights, *, every: int = 1) -> list[Clip]:
    return [_label(clip, teacher, None) for clip in corpus.karaoke[::every]]
