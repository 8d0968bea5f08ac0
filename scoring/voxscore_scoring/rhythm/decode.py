"""Find meter, downbeat, note values and the tempo curve together."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from voxscore_scoring.notes.types import SungNote
from voxscore_scoring.rhythm import search as beam
from voxscore_scoring.rhythm.prior import Prior, Reals, first_places, meters, prior
from voxscore_scoring.rhythm.search import Timing
from voxscore_scoring.rhythm.types import TICKS, Hints, Meter, Reading

FREE = Timing()
STEADY = Timing(wander=0.01, drift=0.008, stray_cost=4.0, slip_cost=7.0, pause_cost=5.0)
TO_A_CLICK = Timing(jitter_s=0.04, wander=0.0, drift=0.0, slip_cost=1e20, pause_cost=1e20)

_OPENING_NOTES = 120  # The meter and the way of keeping time are chosen on this many notes.
_WEAK_AND_CLEAR_ONSETS = (0.4, 0.85)
_TEMPO_SPREAD = 0.27  # In natural logarithms, as are the next two.
_GIVEN_TEMPO_SPREAD = 0.1
_TEMPO_STEP = 0.2
_FIRST_ONSET_S = 0.05  # How unsure the first onset is,
_CUT_OFF_S = 0.2  # and how unsure if the recording began in the middle of the note.


@dataclass(frozen=True, slots=True)
class _Guess:
    meter: Meter
    cost: float
    timing: Timing


def decode(notes: Sequence[SungNote], hints: Hints) -> Reading:
    """A given tempo is held exactly if the singer kept to it, and is otherwise a place to start from."""
    heard = _features(notes)
    timings = [FREE, STEADY] if hints.downbeat_s is None else []
    timings += [TO_A_CLICK] if hints.tempo else []
    guesses = [_Guess(meter, cost, timing) for meter, cost in meters(hints).items() for timing in timings]
    tries = [(*_read(heard[:_OPENING_NOTES], guess, hints), guess) for guess in guesses]
    _, reading, best = min(tries, key=lambda attempt: attempt[0])
    if len(notes) <= _OPENING_NOTES:
        return reading
    # A singer may leave the click, or grow freer, after the opening.
    again = {best.timing, timings[0]}
    whole = [_read(heard, _Guess(best.meter, 0.0, timing), hints) for timing in sorted(again)]
    return min(whole, key=lambda attempt: attempt[0])[1]


def _features(notes: Sequence[SungNote]) -> Reals:
    onsets, offsets, strengths = np.array([(n.onset_s, n.offset_s, n.onset_strength) for n in notes], float).T
    following = np.append(onsets[1:], offsets[-1])
    intervals = np.maximum(following - onsets, 0.02)
    breaths = np.maximum((following - offsets - 0.1) / 0.2, intervals / np.median(intervals) / 1.5 - 1)
    doubts = np.interp(strengths, _WEAK_AND_CLEAR_ONSETS, [1, 0])
    return np.column_stack([onsets, offsets, breaths.clip(0, 1), doubts])


def _read(heard: Reals, guess: _Guess, hints: Hints) -> tuple[float, Reading]:
    rhythms = prior(guess.meter, hints.values)
    starts = _starts(heard[0, 0], rhythms, guess, hints)
    timing = guess.timing._replace(tempo=float(hints.tempo or guess.timing.tempo))
    cost, path, quarter_s = beam.search(heard, starts, rhythms.sung, rhythms.steps, timing)
    bars, places = np.divmod(path, len(rhythms.ticks))
    ticks = bars * int(guess.meter.bar * TICKS) + rhythms.ticks[places]
    return cost + guess.cost, Reading(guess.meter, ticks.tolist(), quarter_s.tolist())


def _starts(onset_s: float, rhythms: Prior, guess: _Guess, hints: Hints) -> Reals:
    """Each place where the first note may fall, at each tempo."""
    if hints.tempo and hints.downbeat_s is not None:
        return _starts_on_the_clock(onset_s, rhythms, 60 / hints.tempo, hints.downbeat_s)
    centre, spread = (
        (hints.tempo, _GIVEN_TEMPO_SPREAD) if hints.tempo else (guess.timing.tempo, _TEMPO_SPREAD)
    )
    exact = guess.timing == TO_A_CLICK
    offsets = np.zeros(1) if exact else _TEMPO_STEP * np.arange(-4, 5)
    chances = np.exp(-0.5 * (offsets / spread) ** 2)
    places, costs = first_places(rhythms, guess.meter, hints)
    starts = np.zeros((len(offsets), len(places), beam.COLUMNS))
    starts[..., beam.COST] = costs - np.log(chances / chances.sum())[:, None]
    starts[..., beam.AT] = places
    starts[..., beam.TIME] = onset_s
    starts[..., beam.QUARTER] = 60 / centre * np.exp(offsets)[:, None]
    starts[..., beam.VAR_TIME] = (_CUT_OFF_S if 0 <= onset_s < 0.05 else _FIRST_ONSET_S) ** 2
    starts[..., beam.VAR_QUARTER] = 0 if exact else (starts[..., beam.QUARTER] * _TEMPO_STEP / 2) ** 2
    return starts.reshape(-1, beam.COLUMNS)


def _starts_on_the_clock(onset_s: float, rhythms: Prior, quarter_s: float, downbeat_s: float) -> Reals:
    bar_s = rhythms.sung[-1] * quarter_s
    errors = (onset_s - downbeat_s - rhythms.sung[:-1] * quarter_s + bar_s / 2) % bar_s - bar_s / 2
    starts = np.zeros((len(errors), beam.COLUMNS))
    starts[:, beam.COST] = 0.5 * (errors / _FIRST_ONSET_S) ** 2 - np.log(rhythms.first + 1e-3) / 3
    starts[:, beam.AT] = np.arange(len(errors))
    starts[:, beam.TIME] = onset_s - errors
    starts[:, beam.QUARTER] = quarter_s
    return starts[np.abs(errors) <= np.abs(errors).min() + 0.2]
