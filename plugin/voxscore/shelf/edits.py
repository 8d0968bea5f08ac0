"""Corrections to the notes of a take.

An edit speaks of times, and never of a note's place in a list: "nothing that was heard from here to there
counts, and these notes were meant". So it still holds when the take is heard again with other settings.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from statistics import median

from voxscore.shelf.hearing import Hearing
from voxscore_scoring.errors import VoxscoreError
from voxscore_scoring.intent.types import IntendedNote
from voxscore_scoring.notes.types import SungNote
from voxscore_scoring.pitch.frames import HOP_S

SHORTEST_S = 0.04
_SLACK_S = 1e-3


@dataclass(frozen=True, slots=True)
class Meant:
    onset_s: float
    offset_s: float
    midi: int

    def __post_init__(self) -> None:
        if not (isinstance(self.midi, int) and 12 <= self.midi <= 127):
            raise VoxscoreError(f"{self.midi} is not a note. Give a MIDI number from 12 to 127.")
        if not 0 <= self.onset_s <= self.offset_s - HOP_S / 2:
            raise VoxscoreError("a note must start inside the take, and end after it starts.")


@dataclass(frozen=True, slots=True)
class Edit:
    """`action` is only a name to show."""

    action: str
    start_s: float
    end_s: float
    notes: tuple[Meant, ...] = ()


def meant(note: IntendedNote) -> Meant:
    return Meant(note.sung.onset_s, note.sung.offset_s, note.midi)


def note_at(notes: Sequence[IntendedNote], onset_s: float) -> int:
    for index, note in enumerate(notes):
        if abs(note.sung.onset_s - onset_s) < _SLACK_S:
            return index
    raise VoxscoreError(f"no note starts at {onset_s:g} s. It may have been changed in another window.")


def add(note: Meant) -> Edit:
    return Edit("add", note.onset_s, note.offset_s, (note,))


def move(old: Meant, new: Meant) -> Edit:
    """A note that stays where it is has been confirmed. Neighbours give way."""
    return Edit("confirm" if old == new else "move", old.onset_s, old.offset_s, (new,))


def delete(old: Meant) -> Edit:
    return Edit("delete", old.onset_s, old.offset_s)


def split(old: Meant, at_s: float | None = None) -> Edit:
    at_s = round((old.onset_s + old.offset_s) / 2 if at_s is None else at_s, 4)
    if not old.onset_s + SHORTEST_S <= at_s <= old.offset_s - SHORTEST_S:
        raise VoxscoreError(f"each half must last {1000 * SHORTEST_S:g} ms. Split a longer note, farther in.")
    return Edit("split", old.onset_s, old.offset_s, (replace(old, offset_s=at_s), replace(old, onset_s=at_s)))


def merge(both: Sequence[Meant]) -> Edit:
    """The longer one gives the pitch."""
    if len(both) < 2:
        raise VoxscoreError(
            "this is the last note, so there is none to merge it with. Choose the one before."
        )
    longer = max(both, key=lambda note: note.offset_s - note.onset_s)
    whole = Meant(both[0].onset_s, both[1].offset_s, longer.midi)
    return Edit("merge", whole.onset_s, whole.offset_s, (whole,))


def corrected(hearing: Hearing, edits: Iterable[Edit]) -> list[IntendedNote]:
    """In order, and never overlapping."""
    notes = list(hearing.notes)
    for edit in edits:
        notes = _cleared(notes, edit.start_s, edit.end_s)
        for new in edit.notes:
            notes = [*_cleared(notes, new.onset_s, new.offset_s), _as_sung(new, hearing)]
    return sorted(notes, key=lambda note: note.sung.onset_s)


def _cleared(notes: Sequence[IntendedNote], start_s: float, end_s: float) -> list[IntendedNote]:
    """A note that reaches into the span keeps its longer part outside it, unless that is a sliver."""
    kept = []
    for note in notes:
        sung = note.sung
        before, after = start_s - sung.onset_s, sung.offset_s - end_s
        if sung.offset_s <= start_s or sung.onset_s >= end_s:
            kept.append(note)
        elif max(before, after) >= SHORTEST_S:
            rest = replace(sung, offset_s=start_s) if before >= after else replace(sung, onset_s=end_s)
            frames = max(round((rest.offset_s - rest.onset_s) / HOP_S), 1)
            contour = sung.contour[:frames] if before >= after else sung.contour[-frames:]
            kept.append(replace(note, sung=replace(rest, contour=contour)))
    return kept


def _as_sung(new: Meant, hearing: Hearing) -> IntendedNote:
    def overlap(note: IntendedNote) -> float:
        return min(note.sung.offset_s, new.offset_s) - max(note.sung.onset_s, new.onset_s)

    near = max(hearing.notes, key=overlap, default=IntendedNote(SungNote(0, 0, 0), 0))
    if (near.sung.onset_s, near.sung.offset_s) == (new.onset_s, new.offset_s):
        return replace(near, midi=new.midi, confidence=1.0)
    contour = tuple(filter(None, hearing.curve[round(new.onset_s / HOP_S) : round(new.offset_s / HOP_S)]))
    sung = SungNote(new.onset_s, new.offset_s, median(contour or [new.midi]), near.sung.level_db, contour)
    return IntendedNote(sung, new.midi, 1.0, near.key)
