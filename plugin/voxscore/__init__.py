"""Sing, and get the notes that you meant.

    take = voxscore.transcribe("take.m4a")
    take.write("take.musicxml")

    stream = voxscore.Stream(48_000)
    events = stream.push(block)

The names in `__all__` are the whole public API. Times are in seconds and pitches in MIDI numbers.
"""

from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from voxscore.score_settings import ScoreSettings
    from voxscore.settings import Settings
    from voxscore.stream import Stream
    from voxscore.takes import PitchTrack, track_pitch, transcribe
    from voxscore.transcription import Note, Transcription
    from voxscore_scoring.errors import VoxscoreError
    from voxscore_scoring.events import NoteOff, NoteOn

__all__ = [
    "Note",
    "NoteOff",
    "NoteOn",
    "PitchTrack",
    "ScoreSettings",
    "Settings",
    "Stream",
    "Transcription",
    "VoxscoreError",
    "track_pitch",
    "transcribe",
]

# Names load on first use, so that `voxscore --help` does not wait for numpy.
_HOMES = {
    "Note": "voxscore.transcription",
    "NoteOff": "voxscore_scoring.events",
    "NoteOn": "voxscore_scoring.events",
    "PitchTrack": "voxscore.takes",
    "ScoreSettings": "voxscore.score_settings",
    "Settings": "voxscore.settings",
    "Stream": "voxscore.stream",
    "Transcription": "voxscore.transcription",
    "VoxscoreError": "voxscore_scoring.errors",
    "track_pitch": "voxscore.takes",
    "transcribe": "voxscore.takes",
}


def __getattr__(name: str) -> object:
    if name not in _HOMES:
        raise AttributeError(f"module 'voxscore' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
