"""What is asked of the synthesiser."""

from dataclasses import dataclass
from typing import Literal, NamedTuple

CONTROL_RATE = 1000


class TuneNote(NamedTuple):
    onset_s: float
    offset_s: float
    midi: float


@dataclass(frozen=True, slots=True)
class Singer:
    """A voice and its habits. Pitch amounts are in semitones."""

    style: Literal["words", "la", "hum", "whistle"] = "words"
    tract: float = 1.1  # scales the formants: 1 for a man, 1.17 for a woman, 1.35 for a child
    open_quotient: float = 0.6
    brightness_hz: float = 3000.0
    breathiness: float = 0.04
    roughness: float = 0.04  # depth of the fast, random waver in pitch
    vibrato: float = 0.25  # to either side
    vibrato_hz: float = 5.5
    scoop: float = 0.7  # how far below a note an attack typically starts
    glide_s: float = 0.07
    slur: float = 0.15  # the share of steps taken without a new syllable
    error: float = 0.0  # standard deviation of each note's pitch
    tuning: float = 0.0
    drift: float = 0.0  # per second
    level_db: float = -18.0
