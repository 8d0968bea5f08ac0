"""Writes a file whole or not at all."""

import os
import secrets
from contextlib import suppress
from pathlib import Path

from voxscore_scoring.errors import VoxscoreError


def write_atomically(path: Path, content: bytes) -> None:
    """Missing folders are made. On failure, whatever stood at `path` is untouched."""
    target = path.resolve()
    partial = target.with_name(f".voxscore-{secrets.token_hex(4)}.partial")
    try:
        if target.exists() and not target.is_file():  # a device or pipe must not be replaced
            target.write_bytes(content)
            return
        target.parent.mkdir(parents=True, exist_ok=True)
        with partial.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        partial.replace(target)
    except OSError as error:
        raise VoxscoreError(
            f"cannot write {path}: {error.strerror}. Choose a file in a folder that you can write to, "
            "on a disk with room."
        ) from error
    finally:
        with suppress(OSError):
            partial.unlink()
