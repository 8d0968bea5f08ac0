"""The score as plain data."""

import re
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import Self

from voxscore_scoring.errors import VoxscoreError
from voxscore_scoring.intent.types import Key

TICKS = 24  # To a quarter note: the coarsest count that holds 32nd notes and triplets.


@dataclass(frozen=True, slots=True)
class Meter:
    """A time signature, `count` over `unit`."""

    count: int = 4
    unit: int = 4

    @classmethod
    def parse(cls, text: str) -> Self:
        text = {"c": "4/4", "c|": "2/2", "¾": "3/4"}.get(str(text).strip().lower(), text)
        match = re.fullmatch(r"\s*([0-9]{1,2})\s*[/:]\s*([248])\s*", str(text))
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
class NoteValues:
    """A note-value template: which rhythms may be written, and how they are sung.

    `shortest` is 16 for sixteenth notes. `triplets` is the share of beats expected to hold a triplet.
    `swing` is the share of a beat that its first eighth takes.
    """

    shortest: int = 16
    triplets: float = 0.005
    swing: float = 0.5


@dataclass(frozen=True, slots=True)
class Hints:
    """What is known of the rhythm beforehand. `downbeat_s` is the time of any bar line, and needs `tempo`."""

    tempo: float | None = None
    meter: Meter | None = None
    pickup: Fraction | None = None
    downbeat_s: float | None = None
    values: NoteValues = NoteValues()


@dataclass(frozen=True, slots=True)
class Reading:
    """Where each note starts, in ticks from a bar line, and the seconds that a quarter lasts there."""

    meter: Meter
    ticks: list[int]
    quarter_s: list[float]


@dataclass(frozen=True, slots=True)
class WrittenNote:
    """A note as written. `confidence` is the probability that `midi` is right."""

    midi: int
    beat: Fraction
    length: Fraction
    confidence: float = 1.0
    fermata: bool = False
    key: Key | None = None

    @property
    def end(self) -> Fraction:
        return self.beat + self.length


@dataclass(frozen=True, slots=True)
class Melody:
    """One voice: notes in order that never overlap. The gaps between them are rests.

    `pickup` is the length of an incomplete first bar, and 0 if the score starts on a downbeat.
    `start_s` is when the score's first beat falls in the recording.
    """

    notes: tuple[WrittenNote, ...] = ()
    tempo: float = 120.0
    meter: Meter = Meter()
    pickup: Fraction = Fraction(0)
    swing: bool = False
    start_s: float = 0.0

    @property
    def lead(self) -> Fraction:
        """How much of the first bar is left out."""
        return -self.pickup % self.meter.bar

    def transposed(self, semitones: int) -> Self:
        def move(note: WrittenNote) -> WrittenNote:
            key = note.key
            if key and semitones % 12:
                key = Key((key.tonic + semitones) % 12, key.mode)
            return replace(note, midi=note.midi + semitones, key=key)

        return replace(self, notes=tuple(map(move, self.notes))) if semitones else self
