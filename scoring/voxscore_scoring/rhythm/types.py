"""The score as plain data."""

import re
from dataclasses import dataclass
from fractions import Fraction
from typing import Self

from voxscore_scoring.errors import VoxscoreError


@dataclass(frozen=True, slots=True)
class Meter:
    """A time signature, `count` over `unit`."""

    count: int = 4
    unit: int = 4

    @classmethod
    def parse(cls, text: str) -> Self:
        match = re.fullmatch(r"\s*([0-9]{1,2})\s*/\s*([248])\s*", str(text))
        if not match or not 2 <= int(match[1]) <= 12:
            raise VoxscoreError(
                f'"{text}" is not a meter. Give 2 to 12 beats over 2, 4 or 8, such as 3/4 or 6/8.'
            )
        return cls(int(match[1]), int(match[2]))

    def __str__(self) -> str:
        return f"{self.count}/{self.unit}"

    @property
    def compound(self) -> bool:
        """Whether a pulse divides in three."""
        return self.count % 3 == 0 and (self.count > 3 or self.unit == 8)

    @property
    def bar(self) -> Fraction:
        return Fraction(4 * self.count, self.unit)

    @property
    def pulse(self) -> Fraction:
        return Fraction(12 if self.compound else 4, self.unit)


@dataclass(frozen=True, slots=True)
class WrittenNote:
    """A note as written. `confidence` is the probability that `midi` is right."""

    midi: int
    beat: Fraction
    length: Fraction
    confidence: float = 1.0

    @property
    def end(self) -> Fraction:
        return self.beat + self.length


@dataclass(frozen=True, slots=True)
class Melody:
    """One voice: notes in order that never overlap. The gaps between them are rests.

    `pickup` is the length of an incomplete first bar, and 0 if the score starts on a downbeat.
    """

    notes: tuple[WrittenNote, ...] = ()
    tempo: float = 120.0
    meter: Meter = Meter()
    pickup: Fraction = Fraction(0)
