"""Counts which note follows which three, in the Essen folk songs that come with music21.

No tune that singers are tested on is read here.
"""

from collections.abc import Iterator

import numpy as np

from voxscore_bridge import abc_notation, corpora
from voxscore_scoring.intent.prior import STEPS, UNKNOWN, WIDEST
from voxscore_scoring.network import MODELS
from voxscore_scoring.units import Floats

_BACK_OFF = 12.0  # how many notes' worth of the shorter context each longer one starts with


def tunes() -> Iterator[tuple[bool, list[int]]]:
    """Whether each tune is minor, and its notes above the tonic."""
    for path in corpora.essen_files():
        for tune in abc_notation.tunes(path.read_text("latin-1")):
            sharps, _ = abc_notation.signature(tune.header["K"]) or (0, 0)
            signs = [sign for bar in tune.voices.get("", []) for sign in bar.signs if sign.midi]
            tied = [False, *(sign.tied for sign in signs)]
            notes = [sign.midi for sign, held in zip(signs, tied, strict=False) if sign.midi and not held]
            tonic = 7 * sharps % 12
            if len(notes) < 8:
                continue
            if (notes[-1] - tonic) % 12 not in (0, 4, 7):  # the files give a signature, and no mode
                tonic = notes[-1] % 12
            degrees = [(note - tonic) % 12 for note in notes]
            yield degrees.count(3) > degrees.count(4), [note - tonic for note in notes]


def _smoothed(counts: Floats, shorter: Floats) -> Floats:
    return (counts + _BACK_OFF * shorter) / (counts.sum(axis=-1, keepdims=True) + _BACK_OFF)


def train() -> None:
    longest, first = np.zeros((2, 12, STEPS + 1, STEPS + 1, STEPS)), np.ones((2, 12))
    for minor, notes in tunes():
        first[int(minor), notes[0] % 12] += 1
        steps = np.clip(np.diff(notes), -WIDEST, WIDEST) + WIDEST
        before = [UNKNOWN, UNKNOWN, *steps]
        for place in zip(np.array(notes[:-1]) % 12, before, before[1:], steps, strict=False):
            longest[int(minor)][place] += 1
    counts = longest.sum(axis=2)
    landing = (np.arange(12)[:, None] + np.arange(-WIDEST, WIDEST + 1)) % 12
    pairs, intervals = counts.sum(axis=2), counts.sum(axis=(0, 1, 2)) / counts.sum()
    degrees = pairs.sum(axis=2) / pairs.sum(axis=(1, 2))[:, None]
    apart = degrees[:, landing] * (intervals + 0.003)
    pairs = _smoothed(pairs, apart / apart.sum(axis=-1, keepdims=True))
    follows = _smoothed(counts, pairs[:, :, None])
    follows[:, :, UNKNOWN] = pairs
    first = (first / first.sum(axis=1, keepdims=True) + degrees) / 2  # a take may start in mid-tune
    tables = {"follows": follows, "first": first}
    for mode, table in zip(("major", "minor"), longest, strict=True):
        tables[f"{mode}_counts"] = np.array([np.flatnonzero(table), table[table > 0]])
    np.savez_compressed(MODELS / "melody.npz", **{k: v.astype(np.float32) for k, v in tables.items()})  # type: ignore[arg-type]
    print(f"melody prior: {counts.sum():.0f} intervals, {counts[1].sum() / counts.sum():.0%} in minor")
