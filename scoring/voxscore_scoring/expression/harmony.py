"""Keeps a note in a key, and builds the key's chords on it."""

from functools import cache

from voxscore_scoring.expression.settings import CHORDS
from voxscore_scoring.intent.keys import mode_scale
from voxscore_scoring.intent.types import Key


@cache
def _classes(key: Key) -> frozenset[int]:
    return frozenset((key.tonic + degree) % 12 for degree in mode_scale(key.mode).degrees)


def locked(midi: int, sung_pitch: float, key: Key) -> int:
    """A note outside the key goes to the neighbour that the voice was nearer to."""
    if midi % 12 in _classes(key):
        return midi
    return midi + 1 if sung_pitch > midi else midi - 1


def chord(midi: int, name: str, key: Key | None) -> list[int]:
    """The note and those above it. With no key, it is taken as the tonic of a major one."""
    if not CHORDS[name]:
        return [midi]
    classes = _classes(key or Key(midi % 12))
    root = midi if midi % 12 in classes else midi - 1  # a raised degree keeps that degree's chord
    above = [note for note in range(root + 1, root + 13) if note % 12 in classes]
    return [midi, *(above[step - 1] for step in CHORDS[name])]
