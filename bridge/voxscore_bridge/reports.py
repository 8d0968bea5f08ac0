"""What the audio process tells the process that started it."""

from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from voxscore_scoring.events import Event


@dataclass(frozen=True, slots=True)
class Started:
    """Audio is flowing. `take` is the file that it is recorded to."""

    backend: str
    source: str
    sample_rate: int
    block_size: int
    midi_port: str
    take: Path | None


@dataclass(frozen=True, slots=True)
class Meter:
    """The input now. `peak` is the largest sample since the last meter, and `midi` the sounding note."""

    time_s: float
    level_db: float
    peak: float
    pitch: float | None
    midi: int | None


@dataclass(frozen=True, slots=True)
class Trouble:
    """Something that the singer should know. The notes go on."""

    message: str


@dataclass(frozen=True, slots=True)
class Stopped:
    """The last report: no note sounds and the take is closed. `error` says why, if nobody asked."""

    error: str | None = None


Report: TypeAlias = Started | Meter | Event | Trouble | Stopped
