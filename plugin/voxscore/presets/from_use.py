"""Learns from use: a corrected take becomes lessons, which join all the others that the singer has."""

import hashlib
import shutil
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path

import numpy as np

from voxscore.presets import guided, keeping, lessons, training
from voxscore.takes import open_audio
from voxscore.tutor import attempts
from voxscore_bridge.atomic import write_atomically
from voxscore_presets import store
from voxscore_presets.home import home
from voxscore_presets.preset import Preset, to_bytes
from voxscore_scoring.errors import VoxscoreError
from voxscore_scoring.intent.lessons import Lesson
from voxscore_scoring.intent.types import IntendedNote
from voxscore_scoring.intent.voice import Voice

FEWEST_NOTES = 10
_LONGEST_PASSAGE = 24
_MARGIN_S = 0.3


def passages(notes: Sequence[IntendedNote], first: int, end: int) -> Iterator[tuple[int, int]]:
    """Two or more spans, cut at the longest breaths, so that each can be tested on the others."""
    margin = max((end - first) // 3, FEWEST_NOTES // 2)
    cuts = range(first + margin, end - margin + 1)
    cut = max(cuts, key=lambda i: notes[i].sung.onset_s - notes[i - 1].sung.offset_s)
    for span in ((first, cut), (cut, end)):
        yield from passages(notes, *span) if span[1] - span[0] > _LONGEST_PASSAGE else [span]


def learn_from(
    name: str, audio: Path, notes: Sequence[IntendedNote], left_out: Callable[[str], None]
) -> training.Trained:
    """Learning from the same take again replaces what it taught before."""
    path = store.place(name)
    if len(notes) < FEWEST_NOTES:
        raise VoxscoreError(f"this take has {len(notes)} notes. Learn from one with {FEWEST_NOTES} or more.")
    start = _origin(name)
    recording = open_audio(audio)
    samples, rate = np.concatenate(list(recording.mono())), recording.sample_rate
    folder = home() / "takes" / f"{path.stem}.corrected-{hashlib.sha256(samples.data).hexdigest()[:8]}"
    shutil.rmtree(folder, ignore_errors=True)
    for number, (first, end) in enumerate(passages(notes, 0, len(notes)), 1):
        start_s = max(notes[first].sung.onset_s - _MARGIN_S, notes[first - 1].sung.offset_s if first else 0)
        end_s = min([notes[end - 1].sung.offset_s + _MARGIN_S, *(n.sung.onset_s for n in notes[end:][:1])])
        melody = [(n.midi, 2 * (n.sung.onset_s - start_s), 2 * (n.sung.offset_s - start_s)) for n in notes]
        sound = samples[round(start_s * rate) : round(end_s * rate)]
        guided.keep_take(folder / f"passage-{number:02}.wav", sound, rate, melody[first:end])
    return retrain(name, left_out, start=start)


def retrain(
    name: str, left_out: Callable[[str], None], *, also: Sequence[Path] = (), start: Voice | None = None
) -> training.Trained:
    """On this singer's courses, corrected takes and practice attempts, and the takes in `also`."""
    found: list[Lesson] = []
    start, practised = start or _origin(name), attempts.history(left_out, singer=name)
    for folder in [*_kept(name), *(attempt.folder for attempt in practised), *also]:
        try:
            found += lessons.lessons_in(folder, left_out)
        except VoxscoreError as error:
            left_out(str(error))
    trained = training.train(name, found, start)
    write_atomically(keeping.origin_path(name), to_bytes(Preset(start)))
    return trained


def _origin(name: str) -> Voice:
    """The preset as it was before any kept lesson. One that has seen them would flatter its own test."""
    if keeping.origin_path(name).exists():
        return store.load(keeping.origin_path(name)).voice
    return store.load(name).voice if store.place(name).exists() and not _kept(name) else Voice()


def _kept(name: str) -> list[Path]:
    return sorted((home() / "takes").glob(f"{store.place(name).stem}.*"))
