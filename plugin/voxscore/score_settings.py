"""How a take is written down."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from numbers import Real
from typing import TYPE_CHECKING

from voxscore_scoring.errors import VoxscoreError
from voxscore_scoring.rhythm.types import Hints, Meter

if TYPE_CHECKING:
    from voxscore_scoring.intent.types import IntendedNote
    from voxscore_scoring.rhythm.types import Melody


@dataclass(frozen=True, slots=True, kw_only=True)
class ScoreSettings:
    """What you know of the score beforehand.

    Attributes:
        title: Printed above the score, and the name of the MIDI track.
        tempo: Quarter notes a minute, from 20 to 400. Found from the singing if None.
        meter: A time signature such as "3/4" or "6/8". 4/4 if None.
    """

    title: str | None = None
    tempo: float | None = None
    meter: str | None = None

    def __post_init__(self) -> None:
        if self.title is not None and not isinstance(self.title, str):
            raise VoxscoreError(f"the title must be text, not {self.title!r}.")
        if self.tempo is not None and not (isinstance(self.tempo, Real) and 20 <= self.tempo <= 400):
            raise VoxscoreError(f"{self.tempo!r} is not a tempo. Give 20 to 400 quarter notes a minute.")
        if self.meter is not None:
            Meter.parse(self.meter)


def write_down(notes: Sequence[IntendedNote], score: ScoreSettings) -> Melody:
    """Give each note its place and length in the score."""
    from voxscore_scoring.rhythm.quantise import quantise

    return quantise(notes, Hints(score.tempo, Meter.parse(score.meter) if score.meter else None))
