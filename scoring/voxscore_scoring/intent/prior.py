"""What melodies tend to do: the chance of each next note, given the key and the three notes before.

A style is one such table. Major and minor are counted from folk songs. The free style knows only
that small steps are common, and is what lets a chromatic or atonal line through.
"""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from voxscore_scoring.intent.keys import Locks, Scale, mode_scale
from voxscore_scoring.network import load_weights
from voxscore_scoring.units import Floats

WIDEST = 13  # this interval stands for all wider ones
STEPS = 2 * WIDEST + 1
UNKNOWN = STEPS  # the interval before the first

_LANDING = (np.arange(12)[:, None] + np.arange(-WIDEST, WIDEST + 1)) % 12
_BLUES = Scale("blues", (0, 300, 500, 600, 700, 1000), "minor")
_UNFOLKLIKE = 0.06  # the share of notes that keep to the key, but not to the ways of folk song
_BACK_OFF = 25  # how many notes' worth of the shorter context the longest starts with
_ACCIDENTAL = 0.01  # the weight of a note outside a scale that is not locked


class Styles(NamedTuple):
    follows: Floats  # [style, degree, the two intervals before, interval]
    first: Floats  # [style, degree]
    detune: Floats  # [style, degree], in semitones from equal temperament
    keys: Floats  # [style, tonic]: the chance of each at the start


class _Style(NamedTuple):
    follows: Floats
    first: Floats
    mode: str | None


def _normal(table: Floats) -> Floats:
    return table / np.maximum(table.sum(axis=-1, keepdims=True), 1e-30)


def _members(scale: Scale, outside: float) -> Floats:
    return np.where(np.isin(np.arange(12), scale.degrees), 1.0, outside)


def _from_scale(scale: Scale, outside: float) -> _Style:
    """Any note of the scale, the nearer the likelier. The tonic and fifth are a little ahead."""
    weights = _members(scale, outside)
    if scale.mode:
        weights[[0, 7]] *= (1.5, 1.25)
    nearness = np.exp(-np.abs(np.arange(-WIDEST, WIDEST + 1)) / 3) + 0.02
    follows = _normal(weights[_LANDING] * nearness)
    return _Style(
        np.broadcast_to(follows[:, None, None].astype(np.float32), (12, STEPS + 1, STEPS + 1, STEPS)),
        _normal(weights),
        scale.mode,
    )


def _learned(mode: str) -> _Style:
    tables, which = load_weights("melody"), int(mode == "minor")
    plain = _from_scale(mode_scale(mode), 3 * _ACCIDENTAL)
    counts = np.zeros(plain.follows.shape, np.float32)
    places, numbers = tables[f"{mode}_counts"]
    counts.flat[places.astype(int)] = numbers
    counted = _normal(counts + _BACK_OFF * tables["follows"][which][:, None])
    follows = (1 - _UNFOLKLIKE) * counted + _UNFOLKLIKE * plain.follows
    return _Style(follows, tables["first"][which].astype(float), mode)


def _locked(scale: Scale) -> _Style:
    plain = _from_scale(scale, 0)
    if scale.mode not in ("major", "minor"):
        return plain
    learned, inside = _learned(scale.mode), _members(scale, 0)
    follows = _normal(learned.follows * inside[_LANDING][:, None, None])
    share = 0.9 if set(scale.degrees) <= set(mode_scale(scale.mode).degrees) else 0.5
    return plain._replace(follows=share * follows + (1 - share) * plain.follows)


@lru_cache(maxsize=16)
def styles(locks: Locks) -> tuple[Styles, tuple[str | None, ...]]:
    """The styles that the locks leave open, and the mode that each is written in."""
    free = _from_scale(Scale("chromatic", tuple(range(0, 1200, 100))), 1)
    if locks.scale:
        chosen = [(_locked(locks.scale), 1.0)]
    elif locks.key and locks.key.mode in ("major", "minor"):
        chosen = [(_learned(locks.key.mode), 0.99), (free, 0.01)]
    elif locks.key:
        chosen = [(_from_scale(mode_scale(locks.key.mode), _ACCIDENTAL), 0.99), (free, 0.01)]
    else:
        blues = _from_scale(_BLUES, _ACCIDENTAL)
        chosen = [(_learned("major"), 0.76), (_learned("minor"), 0.19), (blues, 0.02), (free, 0.03)]
    keys, detune = np.zeros((len(chosen), 12)), np.zeros((len(chosen), 12))
    if locks.scale:
        detune[0, list(locks.scale.degrees)] = (np.array(locks.scale.cents) / 100 + 0.5) % 1 - 0.5
    for row, (style, share) in enumerate(chosen):
        if locks.key:
            keys[row, locks.key.tonic] = share
        elif style.mode is None and not locks.scale:
            keys[row, 0] = share  # every tonic would say the same
        else:
            keys[row] = share / 12
    follows, first, modes = zip(*(style for style, _ in chosen), strict=True)
    return Styles(np.array(follows, np.float32, order="C"), np.array(first, float), detune, keys), modes
