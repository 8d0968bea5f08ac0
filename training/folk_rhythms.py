"""Counts the rhythms of the Essen folk songs in music21's corpus. Every tenth song is held out."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from importlib.resources import files

import numpy as np

from voxscore_bridge import abc_notation, corpora
from voxscore_scoring.rhythm.types import TICKS, Meter

_METERS = ("2/4", "3/4", "4/4", "6/8", "3/8", "6/4", "3/2")
_DOWNBEAT_WEIGHT = 3  # These old songs start on an upbeat far more often than songs do today.


@dataclass(frozen=True)
class Song:
    """`notes` has (MIDI number, start, end), in ticks from a bar line."""

    meter: Meter
    sharps: int
    notes: list[tuple[int, int, int]]


def songs(*, held_out: bool) -> Iterator[Song]:
    """The songs whose bars are all full."""
    for path in corpora.essen_files():
        for i, tune in enumerate(abc_notation.tunes(path.read_text("latin-1"))):
            if (i % 10 == 0) == held_out and (song := _song(tune)):
                yield song


def _song(tune: abc_notation.AbcTune) -> Song | None:
    header = tune.header
    if header["M"] not in _METERS or not re.fullmatch("[A-G][b#]?m?", header["K"]):
        return None
    meter, (sharps, _) = Meter.parse(header["M"]), abc_notation.signature(header["K"]) or (0, 0)
    if 4 * TICKS * Fraction(header["L"]) % 3:
        return None
    notes: list[tuple[int, int, int]] = []
    lines, now, tied = [], 0, False
    for written in tune.voices.get("", []):
        for sign in written.signs:
            start, now = now, now + round(sign.quarters * TICKS)
            if sign.midi is not None:
                notes.append((sign.midi, notes.pop()[1] if tied and notes else start, now))
            tied = sign.tied
        lines.append(now)
    lines = lines[:-1]
    bar = int(meter.bar * TICKS)
    if len(notes) < 8 or not lines or any((line - lines[0]) % bar for line in lines):
        return None
    lead = (notes[0][1] - lines[0]) % bar - notes[0][1]
    return Song(meter, sharps, [(midi, start + lead, end + lead) for midi, start, end in notes])


def train(_: object = None) -> None:
    counts: dict[Meter, Counter[tuple[int, int, int]]] = defaultdict(Counter)
    for song in songs(held_out=False):
        bar, starts = int(song.meter.bar * TICKS), [start for _, start, _ in song.notes]
        weight = _DOWNBEAT_WEIGHT if starts[0] == 0 else 1
        values = np.diff(starts).tolist()
        for before, start, value in zip([0, *values], starts, values, strict=False):
            if value <= 2 * bar:
                counts[song.meter][min(before, 2 * bar), start % bar, value] += weight
    tables = {
        f"{meter.count}_{meter.unit}": np.array(sorted((*step, n) for step, n in steps.items()), np.int32)
        for meter, steps in counts.items()
    }
    np.savez_compressed(str(files("voxscore_scoring") / "models/rhythm.npz"), allow_pickle=False, **tables)
