"""How a take is written down."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from numbers import Integral, Real
from typing import TYPE_CHECKING

from voxscore.typed import plain_meter
from voxscore_scoring.errors import VoxscoreError
from voxscore_scoring.rhythm.types import Hints, Meter

if TYPE_CHECKING:
    from voxscore_scoring.intent.types import IntendedNote
    from voxscore_scoring.rhythm.types import Melody

RHYTHMS = ("auto", "template", "grid")
CLEFS = ("auto", "treble", "treble-8", "bass")


@dataclass(frozen=True, slots=True, kw_only=True)
class ScoreSettings:
    """What you know of the score beforehand, and how you want it. What is None is found from the singing.

    Attributes:
        title: Printed above the score, and the name of the MIDI track.
        singer: Printed under the title.
        tempo: Quarter notes a minute, from 20 to 400.
        meter: A time signature such as "3/4", "6/8" or "common time".
        pickup: Quarter notes from the first note to the first bar line. 0 starts on a downbeat.
        downbeat_s: The time in the recording of any bar line, for a take that was sung to a click or a
            backing track. It needs `tempo`, and fixes every bar line.
        rhythm: "auto", or a published method: "template", or "grid", which needs `tempo`.
        note_values: The name or path of a note-value template, such as "swing".
        transpose: Semitones by which every note is raised, from -36 to 36.
        clef: "auto", "treble", "treble-8" or "bass".
        mark_doubtful: Colour the notes whose pitch is in doubt.
        quantise: Write MIDI as the score has it, and not as it was performed.
    """

    title: str | None = None
    singer: str | None = None
    tempo: float | None = None
    meter: str | None = None
    pickup: float | None = None
    downbeat_s: float | None = None
    rhythm: str = "auto"
    note_values: str = "plain"
    transpose: int = 0
    clef: str = "auto"
    mark_doubtful: bool = False
    quantise: bool = False

    def __post_init__(self) -> None:
        for name, text in (("title", self.title), ("singer", self.singer)):
            if text is not None and not isinstance(text, str):
                raise VoxscoreError(f"the {name} must be text, not {text!r}.")
        for name, choice, choices in (("rhythm", self.rhythm, RHYTHMS), ("clef", self.clef, CLEFS)):
            if choice not in choices:
                raise VoxscoreError(f'no {name} named "{choice}". Choose from: {", ".join(choices)}.')
        if not (isinstance(self.transpose, Integral) and abs(self.transpose) <= 36):
            raise VoxscoreError(f"cannot transpose by {self.transpose!r}. Give semitones, from -36 to 36.")
        if isinstance(self.meter, str):
            object.__setattr__(self, "meter", plain_meter(self.meter))
        _hints(self)


def _finite(value: object) -> bool:
    return isinstance(value, Real) and math.isfinite(value)


def _hints(score: ScoreSettings) -> Hints:
    from voxscore_presets.templates import load_note_values

    if score.tempo is not None and not (_finite(score.tempo) and 20 <= score.tempo <= 400):
        raise VoxscoreError(f"{score.tempo!r} is not a tempo. Give 20 to 400 quarter notes a minute.")
    if score.downbeat_s is not None and not (_finite(score.downbeat_s) and abs(score.downbeat_s) < 1e6):
        raise VoxscoreError(f"{score.downbeat_s!r} is not the time of a downbeat. Give it in seconds.")
    if score.tempo is None and (score.downbeat_s is not None or score.rhythm == "grid"):
        what = "the grid rhythm" if score.rhythm == "grid" else "a downbeat"
        raise VoxscoreError(f"{what} needs the tempo. Give that too.")
    meter = None if score.meter is None else Meter.parse(score.meter)
    values = load_note_values(str(score.note_values))
    pickup = None
    if score.pickup is not None:
        if score.downbeat_s is not None:
            raise VoxscoreError("a downbeat already fixes the pickup. Give one or the other.")
        bar, step = (meter or Meter()).bar, min(4 / values.shortest, 4 / (meter or Meter()).unit)
        if not (_finite(score.pickup) and 0 <= score.pickup < bar and score.pickup % step == 0):
            raise VoxscoreError(
                f"{score.pickup!r} is not a pickup. Give quarter notes in steps of {step:g}, "
                f"fewer than the {float(bar):g} of a bar. An eighth note is 0.5."
            )
        pickup = Fraction(float(score.pickup))
    tempo = None if score.tempo is None else float(score.tempo)
    return Hints(tempo, meter, pickup, score.downbeat_s, values)


def write_down(notes: Sequence[IntendedNote], score: ScoreSettings) -> Melody:
    """Give each note its place and length in the score."""
    from voxscore_scoring.rhythm.quantise import quantise

    melody = quantise(notes, _hints(score), method=score.rhythm).transposed(int(score.transpose))
    if score.transpose and not all(12 <= note.midi <= 127 for note in melody.notes):
        raise VoxscoreError(f"transposing by {score.transpose} takes notes out of range. Transpose by less.")
    return melody
