"""Where live audio comes from and where its MIDI goes."""

from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum

CLIENT_NAME = "voxscore"
NO_INPUT = "none"


class Backend(StrEnum):
    AUTO = "auto"
    JACK = "jack"
    PORTAUDIO = "portaudio"


class MidiSystem(StrEnum):
    """`NATIVE` is ALSA, CoreMIDI or Windows MIDI."""

    AUTO = "auto"
    JACK = "jack"
    NATIVE = "native"


@dataclass(frozen=True, slots=True)
class Routing:
    """Channels count from 1. `block_size` is for PortAudio: a JACK server sets its own."""

    backend: Backend = Backend.AUTO
    input: str | None = None
    channel: int = 1
    block_size: int = 256
    midi_system: MidiSystem = MidiSystem.AUTO
    midi_port: str | None = None
    midi_channel: int = 1


def matching(wanted: str, names: Sequence[str]) -> list[str]:
    """The name itself if it is there, or else all that contain it, whatever their case."""
    if wanted in names:
        return [wanted]
    return [name for name in names if wanted.casefold() in name.casefold()]


def listed(names: Sequence[str]) -> str:
    return ", ".join(names) or "none"
