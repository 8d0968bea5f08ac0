"""Counts the rhythms of the Essen folk songs in music21's corpus. Every tenth song is held out."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from importlib.resources import files
from importlib.util import find_spec
from pathlib import Path

import numpy as np

from voxscore_scoring.rhythm.types import TICKS, Meter

_METERS = ("2/4", "3/4", "4/4", "6/8", "3/8", "6/4", "3/2")
_TOKEN = re.compile(r"(\|)|([_=^]*)([A-Ga-gz])([,']*)(\d*)(-?)")
_DOWNBEAT_WEIGHT = 3  # These old songs start on an upbeat far more often than songs do today.
_FIFTHS = "FCGDAEB"


@dataclass(frozen=True)
class Song:
    """`notes` has (MIDI number, start, end), in ticks from a bar line."""

    meter: Meter
    sharps: int
    notes: list[tuple[int, int, int]]


def songs(*, held_out: bool) -> Iterator[Song]:
    """The songs whose bars are all full. Their ABC is so plain that it is read here in seconds."""
    spec = find_spec("music21")
    assert spec and spec.origin
    for path in sorted((Path(spec.origin).parent / "corpus/essenFolksong").glob("*.abc")):
        if not path.name.startswith("test"):
            for i, text in enumerate(re.split(r"^X:", path.read_text("latin-1"), flags=re.M)[1:]):
                if (i % 10 == 0) == held_out and (song := _read(text)):
                    yield song


def _read(text: str) -> Song | None:
    head = re.search(r"^M: *(\S+)\s+L: *(\S+)\s+K: *([A-G])([b#]?)(m?) *\n", text, flags=re.M)
    if not head or head[1] not in _METERS:
        return None
    meter, unit = Meter.parse(head[1]), 4 * TICKS * Fraction(head[2])
    sharps = _FIFTHS.index(head[3]) - 1 + {"b": -7, "": 0, "#": 7}[head[4]] - 3 * bool(head[5])
    if unit % 3:
        return None
    notes: list[tuple[int, int, int]] = []
    lines, now, tied, altered = [], 0, False, dict[str, int]()
    for line, sign, letter, octaves, length, tie in _TOKEN.findall(text[head.end() :]):
        if line:
            lines.append(now)
            altered = {}
            continue
        start, now = now, now + int(unit) * int(length or 1)
        if letter != "z":
            if sign:
                altered[letter + octaves] = sign.count("^") - sign.count("_")
            alter = altered.get(letter + octaves, (sharps - _FIFTHS.index(letter.upper()) + 6) // 7)
            octave = 5 + letter.islower() + octaves.count("'") - octaves.count(",")
            midi = 12 * octave + "C D EF G A B".index(letter.upper()) + alter
            notes.append((midi, notes.pop()[1] if tied and notes else start, now))
        tied = bool(tie)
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
