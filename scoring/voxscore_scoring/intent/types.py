"""What the intent stage hands on, and the shape of its live form."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, Protocol

if TYPE_CHECKING:
    from voxscore_scoring.notes.types import NoteStart, SungNote

MODES = ("major", "minor", "dorian", "phrygian", "lydian", "mixolydian", "locrian")


@dataclass(frozen=True, slots=True)
class Key:
    """`tonic` is a pitch class, 0 for C, and `mode` one of MODES.

    `spelling` is the tonic's name, such as "Gb" or "F#", where the user gave the key.
    """

    tonic: int
    mode: str = "major"
    spelling: str | None = None


@dataclass(frozen=True, slots=True)
class IntendedNote:
    """A sung note with the MIDI number that was meant, and the probability that it is right.

    `key` is the key at this note, or None where it is unknown or the line is atonal.
    """

    sung: SungNote
    midi: int
    confidence: float = 1.0
    key: Key | None = None


class LiveIntent(Protocol):
    """Names each note as it starts, and learns from it once it has ended. `key` is the last note's."""

    key: Key | None

    def start(self, start: NoteStart) -> tuple[int, float]:
        """Return the MIDI number to send, and the confidence in it."""

    def end(self, note: SungNote) -> None: ...
