"""Round each time between onsets to a plain note value.

Onsets carry the rhythm, since singers end notes freely. Each interval is rounded on its own, at a
tempo that follows the singer, so a breath or a slowing does not put all later notes off the grid.
"""

import math
from collections.abc import Sequence
from fractions import Fraction
from itertools import accumulate, pairwise

from voxscore_scoring.intent.types import IntendedNote
from voxscore_scoring.rhythm.types import Melody, Meter, WrittenNote

_STEP = Fraction(1, 4)  # The grid: sixteenth notes.
_TEMPOS = tuple(50 * 2 ** (i / 20) for i in range(38))
_USUAL_TEMPO = 88.0
_TEMPO_NOTES = 120  # The tempo is found from this many notes at the start, and followed from there.
_JITTER_S = 0.03
_RUBATO = 0.12  # How far an interval strays, as a share of its length.
_FOLLOWING = 0.15  # How much of an interval's error goes into the local tempo.
_MEMORY = 0.9  # How much of the local tempo's distance from the marked one outlasts a note.
_SHORTEST_REST_S = 0.3  # A shorter gap is a consonant or a snatched breath.


def quantise(
    notes: Sequence[IntendedNote], *, tempo: float | None = None, meter: Meter | None = None
) -> Melody:
    """Write one note for each that was sung. The first falls on a downbeat, and the default is 4/4."""
    meter = meter or Meter()
    if not notes:
        return Melody(tempo=tempo or 120.0, meter=meter)
    pulse = int(max(meter.pulse, Fraction(1)) / _STEP)
    intervals = [max(b.sung.onset_s - a.sung.onset_s, 0.01) for a, b in pairwise(notes)]
    marked = tempo or _find_tempo(intervals[:_TEMPO_NOTES], pulse)
    values, _ = _round_intervals(intervals, marked, pulse)
    starts = list(accumulate(values, initial=0))

    lengths = [
        _length(note.sung.offset_s - note.sung.onset_s, interval, start, value, pulse)
        for note, interval, start, value in zip(notes, intervals, starts, values, strict=False)
    ]
    last = notes[-1].sung
    lengths.append(_up_to_pulse(starts[-1], (last.offset_s - last.onset_s) / _step_s(marked), pulse))
    written = tuple(
        WrittenNote(note.midi, start * _STEP, length * _STEP, note.confidence)
        for note, start, length in zip(notes, starts, lengths, strict=True)
    )
    if tempo is None and intervals:
        marked = min(max(round(60 * float(written[-1].beat) / sum(intervals)), 30), 240)
    return Melody(written, float(marked), meter)


def _step_s(tempo: float) -> float:
    return 60 / tempo * float(_STEP)


def _find_tempo(intervals: Sequence[float], pulse: int) -> float:
    """Pick the tempo at which the rhythm is plainest, with a leaning to a moderate one."""
    if not intervals:
        return _USUAL_TEMPO

    def cost(tempo: float) -> float:
        leaning = (2 + len(intervals)) * math.log2(tempo / _USUAL_TEMPO) ** 2
        return _round_intervals(intervals, tempo, pulse)[1] + leaning

    return min(_TEMPOS, key=cost)


def _round_intervals(intervals: Sequence[float], tempo: float, pulse: int) -> tuple[list[int], float]:
    """Return each interval in steps of the grid, and what that reading costs."""
    values, position, total, stretch = [], 0, 0.0, 0.0
    for interval, following in pairwise([*intervals, math.inf]):
        steps = interval / (_step_s(tempo) * math.exp(stretch))
        spread = math.hypot(_RUBATO, _JITTER_S / interval)
        near = range(max(int(steps) - pulse, 1), int(steps) + pulse + 1)
        # A long note wants to start on the pulse.
        syncopation = 1.5 * (following / _step_s(tempo) > 0.85 * pulse)
        cost, value = min(
            (0.5 * (math.log(steps / v) / spread) ** 2 + _oddness(position, v, pulse, syncopation), v)
            for v in near
        )
        if value <= 2 * pulse:  # Long notes hold breaths and pauses, which say little of the tempo.
            stretch = _MEMORY * stretch + _FOLLOWING * min(max(math.log(steps / value), -0.3), 0.3)
        values.append(value)
        position += value
        total += cost
    return values, total


def _oddness(start: int, value: int, pulse: int, syncopation: float) -> float:
    """The cost of ending off the pulse, which is higher if the note is tied over one to get there."""
    end = (start + value) % pulse
    if end == 0:
        return 0.0
    tied = start % pulse + value > pulse
    if end % 2:
        return 2 * syncopation + (6.0 if tied else 4.0 if pulse % 3 == 0 else 1.5)
    return syncopation + (0.0 if not tied else 0.8 if start % pulse == 0 else 2.0)


def _length(sung_s: float, interval_s: float, start: int, value: int, pulse: int) -> int:
    """Let a note last until the next, unless the gap is long enough to be meant as a rest."""
    step_s = interval_s / value
    if interval_s - sung_s < max(_SHORTEST_REST_S, 0.7 * pulse * step_s):
        return value
    return min(_up_to_pulse(start, sung_s / step_s, pulse), value)


def _up_to_pulse(start: int, steps: float, pulse: int) -> int:
    """Lengthen a note to end on a pulse, or shorten it if it only just passes one."""
    end = max(math.ceil((start + steps) / pulse - 0.25), start // pulse + 1) * pulse
    return end - start
