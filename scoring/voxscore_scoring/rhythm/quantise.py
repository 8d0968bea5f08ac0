"""Write a take down: one written note for each that was sung."""

from collections.abc import Sequence
from fractions import Fraction

import numpy as np

from voxscore_scoring.intent.types import IntendedNote
from voxscore_scoring.rhythm.decode import decode
from voxscore_scoring.rhythm.lengths import find_ends, is_fermata
from voxscore_scoring.rhythm.published import by_grid, by_template
from voxscore_scoring.rhythm.types import TICKS, Hints, Melody, Meter, Reading, WrittenNote

_METHODS = {"auto": decode, "template": by_template, "grid": by_grid}
_MOST_EMPTY_BARS = 4


def quantise(notes: Sequence[IntendedNote], hints: Hints | None = None, *, method: str = "auto") -> Melody:
    hints = hints or Hints()
    if not notes:
        return Melody(tempo=hints.tempo or 120.0, meter=hints.meter or Meter())
    sung = [note.sung for note in notes]
    reading = _METHODS[method](sung, hints)
    origin, starts, ends = _origin(reading, hints), reading.ticks, find_ends(sung, reading)
    if hints.tempo is None:
        starts, ends = _without_long_silences(starts, ends, int(reading.meter.bar * TICKS))
    free = hints.downbeat_s is None and method != "grid"
    written = tuple(
        WrittenNote(
            note.midi,
            Fraction(start - origin, TICKS),
            Fraction(end - start, TICKS),
            note.confidence,
            fermata=free
            and end - start >= TICKS
            and is_fermata(note.sung, (end - start) / TICKS * quarter_s),
            key=note.key,
        )
        for note, start, end, quarter_s in zip(notes, starts, ends, reading.quarter_s, strict=True)
    )
    tempo = float(hints.tempo or _marked_tempo(reading))
    return Melody(
        written,
        tempo,
        reading.meter,
        pickup=-Fraction(origin, TICKS) % reading.meter.bar,
        swing=hints.values.swing > 0.55 and not reading.meter.compound,
        start_s=sung[0].onset_s - float(written[0].beat) * 60 / tempo,
    )


def _without_long_silences(starts: list[int], ends: list[int], bar: int) -> tuple[list[int], list[int]]:
    """Nobody counts the bars of a break in free singing."""
    empty = [0, *(start // bar + -end // bar for start, end in zip(starts[1:], ends, strict=False))]
    cuts = bar * np.maximum(np.array(empty) - _MOST_EMPTY_BARS, 0).cumsum()
    return (starts - cuts).tolist(), (ends - cuts).tolist()


def _origin(reading: Reading, hints: Hints) -> int:
    """The tick at which the score starts. An early entry follows rests, and a late one is a pickup."""
    first, bar = reading.ticks[0], int(reading.meter.bar * TICKS)
    if hints.pickup is not None:
        return first
    if 3 * first < bar:
        return 0
    in_triplet = any(tick % 3 and tick // TICKS == first // TICKS for tick in reading.ticks[:3])
    return first - first % (TICKS if in_triplet else TICKS // 2)


def _marked_tempo(reading: Reading) -> float:
    """The usual tempo of the take, as a whole number of pulses a minute."""
    pulse = reading.meter.pulse
    return float(round(min(60 / float(np.median(reading.quarter_s)), 400) / pulse) * pulse)
