"""Sings a tune."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

import numpy as np

from voxscore_scoring.notes.types import SungNote
from voxscore_scoring.pitch.frames import HOP_S
from voxscore_scoring.synth.articulation import articulate, syllables
from voxscore_scoring.synth.intonation import intone
from voxscore_scoring.synth.tract import voice
from voxscore_scoring.synth.types import CONTROL_RATE, Singer, TuneNote
from voxscore_scoring.units import Floats

_TAIL_S = 0.4
_AUDIBLE = 0.04


@dataclass(frozen=True, slots=True)
class Performance:
    """Audio with its labels. `pitch` has a value for each frame, and 0 where there is no voice."""

    audio: Floats
    sample_rate: int
    notes: list[SungNote]
    pitch: Floats


def tune(
    notes: Iterable[tuple[float | None, float]], *, tempo_bpm: float = 100, start_s: float = 0.3
) -> list[TuneNote]:
    """Lay out (MIDI number, beats) pairs in time. `None` is a rest."""
    laid, now = [], start_s
    for midi, beats in notes:
        onset, now = now, now + beats * 60 / tempo_bpm
        if midi is not None:
            laid.append(TuneNote(onset, now, midi))
    return laid


def sing(
    notes: Sequence[TuneNote], singer: Singer | None = None, *, sample_rate: int = 48_000, seed: int = 0
) -> Performance:
    singer, rng = singer or Singer(), np.random.default_rng(seed)
    length = round((max((note.offset_s for note in notes), default=0) + _TAIL_S) * CONTROL_RATE)
    sung = syllables(notes, singer, rng)
    pitch, aims = intone(sung, length, singer, rng)
    controls = articulate(sung, length, singer, rng)
    labels = [
        SungNote(note.start / CONTROL_RATE, note.end / CONTROL_RATE, aim, singer.level_db)
        for note, aim in zip(sung, aims, strict=True)
    ]
    audio = voice(controls, pitch, singer, sample_rate, rng).astype(np.float32)
    voiced = np.where(controls.voice > _AUDIBLE, pitch, 0)
    return Performance(audio, sample_rate, labels, voiced[:: round(HOP_S * CONTROL_RATE)])
