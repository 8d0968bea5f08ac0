"""Remembers where the latest live take was recorded."""

import json
from contextlib import suppress
from pathlib import Path

from voxscore_presets.home import home
from voxscore_presets.reading import read_text
from voxscore_scoring.errors import VoxscoreError

_NAME = "last-take.json"


def remember_take(take: Path) -> None:
    """A data folder that cannot be written must not cost anyone their take."""
    with suppress(OSError):
        home().mkdir(parents=True, exist_ok=True)
        (home() / _NAME).write_text(json.dumps({"version": 1, "path": str(take.absolute())}), "ascii")


def last_take() -> Path | None:
    """None if there has been no take, or it has been moved."""
    with suppress(OSError, ValueError, KeyError, TypeError, RecursionError, VoxscoreError):
        take = Path(json.loads(read_text(home() / _NAME))["path"])
        return take if take.is_file() else None
    return None
