"""Counts which note follows which three, in the Essen folk songs that come with music21.

No tune that singers are tested on is read here. The files are a plain subset of ABC, which is read
directly, because music21 takes a quarter of an hour over them.
"""

import re
from collections.abc import Iterator
from importlib.resources import files
from pathlib import Path

import numpy as np

from voxscore_scoring.intent.keys import parse_key
from voxscore_scoring.intent.prior import STEPS, UNKNOWN, WIDEST
from voxscore_scoring.network import MODELS
from voxscore_scoring.units import Floats

_TOKEN = re.compile(r"(\|)|([_^=]*)([A-Ga-g])([,']*)[\d/]*(-?)")
_LETTERS = dict(zip("CDEFGAB", (0, 2, 4, 5, 7, 9, 11), strict=True))
_BACK_OFF = 12.0  # how many notes' worth of the shorter context each longer one starts with


def _signature(name: str) -> tuple[int, dict[str, int]]:
    """The major tonic of a key signature, and the letters that it alters."""
    key = parse_key({"H": "B", "Es": "Eb"}.get(name, name))
    fifths = "FCGDAEB".index(name[0].replace("H", "B")) - 1 - 3 * (key.mode == "minor")
    fifths += 7 * ((key.tonic - _LETTERS[name[0].replace("H", "B")] + 1) % 12 - 1)
    altered = dict.fromkeys("FCGDAEB"[:fifths], 1) if fifths >= 0 else dict.fromkeys("BEADGCF"[:-fifths], -1)
    return 7 * fifths % 12, altered


def _read(body: str, signature: dict[str, int]) -> list[int]:
    notes: list[int] = []
    in_bar: dict[str, int] = {}
    tied = False
    for bar, sign, letter, octaves, tie in _TOKEN.findall(body):
        if bar:
            in_bar = {}
            continue
        if sign:
            in_bar[letter + octaves] = sign.count("^") - sign.count("_")
        octave = 5 + letter.islower() + octaves.count("'") - octaves.count(",")
        alter = in_bar.get(letter + octaves, signature.get(letter.upper(), 0))
        if not tied:
            notes.append(12 * octave + _LETTERS[letter.upper()] + alter)
        tied = bool(tie)
    return notes


def tunes() -> Iterator[tuple[bool, list[int]]]:
    """Whether each tune is minor, and its notes above the tonic."""
    for path in sorted(Path(str(files("music21") / "corpus/essenFolksong")).glob("*.abc")):
        if path.name.startswith("test"):
            continue
        for name, body in re.findall(r"^K: *(\S+)\n(.*?)(?=^X:|\Z)", path.read_text("latin-1"), re.M | re.S):
            tonic, signature = _signature(name)
            notes = _read(re.sub(r"^\w:.*$", "", body, flags=re.M), signature)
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
