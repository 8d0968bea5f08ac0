"""Keeps what comes through a pipe, since a recording is read more than once."""

import atexit
import os
import tempfile
from pathlib import Path
from typing import BinaryIO

from voxscore_scoring.errors import VoxscoreError

LARGEST = 8 * 2**30


def spool(source: BinaryIO, name: str) -> Path:
    """Copy a stream into a temporary file, which lasts as long as the process."""
    descriptor, kept = tempfile.mkstemp(prefix="voxscore-")
    atexit.register(Path(kept).unlink, missing_ok=True)
    try:
        with os.fdopen(descriptor, "wb") as file:
            while chunk := source.read(2**20):
                file.write(chunk)
                if file.tell() > LARGEST:
                    raise VoxscoreError(
                        f"{name} brought more than {LARGEST >> 30} GB. Send it in shorter parts."
                    )
    except OSError as error:
        raise VoxscoreError(
            f"cannot keep {name}: {error.strerror}. Set TMPDIR to a folder with room."
        ) from None
    return Path(kept)
