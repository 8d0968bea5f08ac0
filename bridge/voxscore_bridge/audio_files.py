"""Opens a recording by its path."""

import sys
from contextlib import suppress
from pathlib import Path

from voxscore_bridge.decoders import decode
from voxscore_bridge.pipes import spool
from voxscore_bridge.recording import Recording
from voxscore_scoring.errors import VoxscoreError

AUDIO_SUFFIXES = (
    *(".wav", ".flac", ".mp3", ".m4a", ".mp4", ".aac", ".ogg", ".oga", ".opus", ".aif", ".aiff", ".caf"),
    *(".webm", ".wma", ".amr", ".3gp", ".mov", ".au", ".w64"),
)


def open_recording(path: Path) -> Recording:
    """The path may be a pipe, or "-" for standard input."""
    name = "standard input" if str(path) == "-" else str(path)
    try:
        if str(path) == "-":
            if sys.stdin is None or sys.stdin.isatty():
                raise VoxscoreError(
                    "nothing is piped in. Name a recording, or pipe one: cat take.wav | voxscore ..."
                )
            path = spool(sys.stdin.buffer, name)
        elif path.is_fifo():
            with path.open("rb") as pipe:
                path = spool(pipe, name)
        with path.open("rb") as file:
            empty = not file.read(1)
    except FileNotFoundError:
        raise VoxscoreError(f"{name} does not exist. Check the name and the folder.") from None
    except OSError as error:
        cure = "Check its name and permissions."
        with suppress(OSError):
            cure = f"Name the recordings in it, as in {path / '*.wav'}" if path.is_dir() else cure
        raise VoxscoreError(f"cannot read {name}: {error.strerror}. {cure}") from None
    if empty:
        raise VoxscoreError(f"{name} is empty (0 bytes). Record or copy it again.")
    return decode(path, name)
