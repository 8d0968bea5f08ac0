"""The baseline: the nearest note at A440."""

from collections.abc import Sequence

from voxscore_scoring.intent.types import IntendedNote
from voxscore_scoring.notes.types import NoteStart, SungNote


def round_notes(notes: Sequence[SungNote]) -> list[IntendedNote]:
    return [IntendedNote(note, round(note.pitch)) for note in notes]


class LiveRounding:
    def start(self, start: NoteStart) -> tuple[int, float]:
        return round(start.pitch), 1.0

    def end(self, note: SungNote) -> None:
        """Rounding has no memory."""
