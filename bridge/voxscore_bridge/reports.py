"""What the audio process tells the process that started it."""

from dataclasses import dataclass
from pathlib import Path
from typing import TypeAlias

from voxscore_scoring.events import Event


@dataclass(frozen=True, slots=True)
class Started:
    """Audio is flowing, for the first time or again. `take` is the file that it is recorded to."""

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
class Notice:
    """News that is no trouble."""

    message: str


@dataclass(frozen=True, slots=True)
class Recording:
    """A take has begun, or with None has ended. Either way, the take before it is complete."""

    take: Path | None


@dataclass(frozen=True, slots=True)
class Program:
    """A program change has come to the control port."""

    number: int


@dataclass(frozen=True, slots=True)
class Interrupted:
    """The audio has stopped and the take is complete. `Started` comes again when the audio does."""

    message: str


@dataclass(frozen=True, slots=True)
class Legacy:
    """What a successor would need if the audio process died now. It goes no farther than `AudioProcess`.

    `patches` are JACK connections, from an output to an input. `undoing` would silence the synth.
    """

    client_name: str
    patches: frozenset[tuple[str, str]]
    undoing: tuple[bytes, ...]
    audio_on_jack: bool
    midi_on_jack: bool


@dataclass(frozen=True, slots=True)
class Stopped:
    """The last report: no note sounds and the take is closed. `error` says why, if nobody asked."""

    error: str | None = None


Report: TypeAlias = (
    Started | Meter | Event | Trouble | Notice | Recording | Program | Interrupted | Legacy | Stopped
)
