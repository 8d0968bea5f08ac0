"""What a segmenter hands on."""

from dataclasses import dataclass, field
from typing import Protocol

from voxscore_scoring.pitch.frames import Frames


@dataclass(frozen=True, slots=True)
class SungNote:
    """A note as performed. `contour` is its pitch in each voiced 10 ms frame.

    `onset_strength`, from 0 to 1, is how clearly it began as a new note.
    """

    onset_s: float
    offset_s: float
    pitch: float
    level_db: float = -20.0
    contour: tuple[float, ...] = field(default=(), repr=False)
    onset_strength: float = 1.0


@dataclass(frozen=True, slots=True)
class NoteStart:
    """A note has begun, as known at `heard_s`.

    The voice may still be on its way, so `pitch` is where it is expected to land, give or take
    `spread` semitones.
    """

    heard_s: float
    onset_s: float
    pitch: float
    spread: float
    level_db: float


@dataclass(frozen=True, slots=True)
class NoteEnd:
    """The note that last began is over, as known at `heard_s`."""

    heard_s: float
    note: SungNote


class LiveSegmenter(Protocol):
    """Finds notes as frames arrive. Starts and ends alternate."""

    def push(self, frames: Frames) -> list[NoteStart | NoteEnd]: ...

    def flush(self) -> list[NoteEnd]: ...


class Segmenter(Protocol):
    """Finds the notes of a whole take, so it may look both ways."""

    def push(self, frames: Frames) -> None: ...

    def flush(self) -> list[SungNote]: ...
