"""The short melodies of guided training. A note is written as semitones above the root, then its beats."""

from dataclasses import dataclass
from pathlib import Path

from voxscore_presets.reading import read_json

_PLACES = (0.5, 0.3, 0.7, 0.1, 0.9)  # in the room that a range leaves, so that all of it is tried


@dataclass(frozen=True, slots=True)
class Exercise:
    """`notes` are pairs of a MIDI number and its beats."""

    title: str
    root: int
    notes: tuple[tuple[int, float], ...]

    @property
    def beats(self) -> float:
        return sum(beats for _, beats in self.notes)


def exercises(lowest: int, highest: int) -> list[Exercise]:
    """All of them, moved into a range. One that is too wide for it is centred."""
    written = read_json(Path(__file__).with_suffix(".json"), "exercises", 1, "Reinstall voxscore.")
    placed = []
    for i, (title, text) in enumerate(written["exercises"].items()):
        notes = [
            (int(step), float(beats or 1)) for step, _, beats in (n.partition(":") for n in text.split())
        ]
        low, high = min(notes)[0], max(notes)[0]
        room = highest - lowest - (high - low)
        root = lowest - low + round(room * (_PLACES[i % len(_PLACES)] if room > 0 else 0.5))
        placed.append(Exercise(title, root, tuple((root + step, beats) for step, beats in notes)))
    return placed
