"""Fits each part of a voice to lessons. Weights are drawn towards those that they start from."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from sklearn.linear_model import Ridge

from voxscore_scoring.intent import corrections, landing, predictors, strays
from voxscore_scoring.intent.lessons import Lesson
from voxscore_scoring.intent.voice import Voice
from voxscore_scoring.notes.types import SungNote
from voxscore_scoring.pitch.frames import HOP_S
from voxscore_scoring.units import Floats

FORGOTTEN = 1.0  # a note farther off than this was misremembered, says Guillory, and teaches nothing
_NEIGHBOURS = 4  # the width, in notes, of the tuning of the moment
_SPREADS, _DRIFTS = (
    a.ravel() for a in np.meshgrid(np.geomspace(0.08, 0.7, 14), np.geomspace(0.02, 0.35, 10))
)


class Rows(NamedTuple):
    """What one lesson gives a regression."""

    inputs: Floats
    targets: Floats


def misses(lesson: Lesson) -> Floats:
    """How far above its aim each note was, in the take's own tuning. NaN for a stray."""
    apart = np.array([note.pitch for note in lesson.notes]) - np.array(lesson.meant, float)
    return apart - np.nanmedian(apart)


def correction_rows(lesson: Lesson, voice: Voice) -> Rows:
    """The tuning of the moment is taken out of both sides: following it is the decoder's work."""
    missed = misses(lesson)
    kept = np.flatnonzero(np.abs(missed) < 1.3 * FORGOTTEN)
    table = np.column_stack([corrections.describe_all(lesson.notes, voice), -missed])[kept]
    near = np.exp(-0.5 * ((kept - kept[:, None]) / _NEIGHBOURS) ** 2)
    table -= near @ table / near.sum(axis=1, keepdims=True)
    return Rows(table[:, :-1], table[:, -1])


def ridge_rows(lesson: Lesson, *, live: bool = False) -> Rows:
    medians, guesses = predictors.bank(lesson.notes, look_ahead_s=0.1 if live else None, scales=not live)
    targets = np.array(lesson.meant, float) - medians
    kept = np.abs(targets) <= FORGOTTEN
    return Rows(guesses[kept], targets[kept])


def landing_rows(lesson: Lesson) -> Rows:
    landings, rows = landing.Landings(), []
    for foreseen, sung in lesson.landings:
        rows.append([*landings.describe(foreseen), sung - foreseen])
        landings.note(foreseen, sung)
    table = np.reshape(rows, (-1, len(landing.NAMES) + 1))
    table = table[np.abs(table[:, -1]) < 1.3 * FORGOTTEN]
    return Rows(table[:, :-1], table[:, -1])


def stray_rows(lesson: Lesson, voice: Voice) -> Rows:
    if not lesson.offered:
        return Rows(np.zeros((0, len(strays.NAMES))), np.zeros(0))
    return Rows(strays.describe(lesson.offered, voice), np.array(lesson.stray, float))


def _stacked(rows: Sequence[Rows]) -> Rows:
    return Rows(np.vstack([row.inputs for row in rows]), np.concatenate([row.targets for row in rows]))


def _named(names: Sequence[str], weights: Floats) -> dict[str, float]:
    return {
        name: round(float(weight), 3) + 0.0 for name, weight in zip(names, weights.clip(-20, 20), strict=True)
    }


def fit_ridge(
    rows: Sequence[Rows], names: Sequence[str], start: Mapping[str, float], pull: float
) -> dict[str, float]:
    """Only the weights that `start` names are fitted."""
    inputs, targets = _stacked(rows)
    inputs, first = inputs[:, [names.index(name) for name in start]], np.array(list(start.values()))
    if not len(targets):
        return dict(start)
    change = Ridge(pull, fit_intercept=False).fit(inputs, targets - inputs @ first).coef_
    return _named(list(start), first + change)


def fit_strays(rows: Sequence[Rows], start: Mapping[str, float], pull: float) -> dict[str, float]:
    """Logistic regression by Newton's method, since scikit-learn's can only pull towards zero."""
    inputs, targets = _stacked(rows)
    weights = first = predictors.vector(start, strays.NAMES)
    pulls = np.where(np.array(strays.NAMES) == "bias", pull / 4, pull)
    for _ in range(25):
        chance = 0.5 + 0.5 * np.tanh(inputs @ weights / 2)
        slope = inputs.T @ (chance - targets) + pulls * (weights - first)
        curve = (inputs.T * chance * (1 - chance)) @ inputs + np.diag(pulls)
        step = np.linalg.solve(curve, slope)
        weights = weights - step / max(np.abs(step).max(), 1)
    return _named(strays.NAMES, weights)


def steadiness_fit(lesson: Lesson) -> Floats:
    """The log-likelihood of a take's errors under each spread and drift, by the decoder's own filter."""
    total, tuning, doubt = np.zeros(len(_SPREADS)), np.zeros(len(_SPREADS)), np.full(len(_SPREADS), 0.2)
    for missed in misses(lesson):
        doubt = doubt + _DRIFTS**2
        if abs(missed) < 2.5:
            variance = doubt + _SPREADS**2
            misfit = 1 + (missed - tuning) ** 2 / (4 * variance)
            total -= 0.5 * np.log(variance) + 2.5 * np.log(misfit)
            gain = doubt / (doubt + _SPREADS**2 / np.minimum(1.25 / misfit, 1))
            tuning, doubt = tuning + gain * (missed - tuning), doubt * (1 - gain)
    return total


def fit_steadiness(fits: Sequence[Floats], start: Voice) -> dict[str, float]:
    """The decoder does best when it is told of a fifth more spread than there is."""
    places = np.log([1.2 * _SPREADS, 1.2 * _DRIFTS])
    belief = -0.5 * (((places.T - np.log([start.spread, max(start.drift, 0.02)])) / 0.3) ** 2).sum(axis=1)
    belief += np.sum(fits, axis=0) / 2
    spread, drift = np.exp(np.average(places, axis=1, weights=np.exp(belief - belief.max())))
    return {"spread": round(float(spread), 3), "drift": round(float(drift), 3)}


def vibrato(notes: Sequence[SungNote]) -> float:
    """How far the middles of long notes swing to either side, at 4 to 8 Hz."""
    depths = []
    for note in notes:
        if len(middle := np.array(note.contour[15:-5])) >= 30:
            window = np.hanning(len(middle))
            size = max(256, len(middle))
            spectrum = np.abs(np.fft.rfft((middle - middle.mean()) * window, size)) * 2 / window.sum()
            hz = np.fft.rfftfreq(size, HOP_S)
            depths.append(spectrum[(hz >= 4) & (hz <= 8)].max())
    return round(min(float(np.median(depths)), 2), 2) if depths else 0.0


def measure(lessons: Sequence[Lesson]) -> dict[str, float]:
    """Range, vibrato and level are plain measurements."""
    notes = [n for one in lessons for n, meant in zip(one.notes, one.meant, strict=True) if meant is not None]
    lowest, highest = np.percentile([note.pitch for note in notes], [1, 99]).clip(13, 119)
    return {
        "lowest": round(lowest - 0.5),
        "highest": round(highest + 0.6),
        "vibrato": vibrato(notes),
        "level_db": round(float(np.median([note.level_db for note in notes]).clip(-70, 0)), 1),
    }
