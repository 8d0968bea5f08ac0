"""What the intent stage hands on, and the shape of its live form."""

from dataclasses import dataclass
from typing import Protocol

from voxscore_scoring.notes.types import NoteStart, SungNote


@dataclass(frozen=True, slots=True)
class IntendedNote:
    """A sung note with the MIDI number that was meant, and the probability that it is right."""

    sung: SungNote
    midi: int
    confidence: float = 1.0


class LiveIntent(Protocol):
    """Names each note as it starts, and learns from it once it has ended."""

    def start(self, start: NoteStart) -> tuple[int, float]:
        """Return the MIDI number to send, and the confidence in it."""

    def end(self, note: SungNote) -> None: ...
