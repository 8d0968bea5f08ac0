"""All that one running panel holds."""

import threading
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

from voxscore.panel.engine import Engine, Setup
from voxscore.panel.feed import Feed
from voxscore.panel.microphone import Microphone
from voxscore.shelf.folder import Folder
from voxscore.shelf.take import recordings
from voxscore_bridge.melody_files import SUFFIXES
from voxscore_presets.home import home

if TYPE_CHECKING:
    from voxscore.find.search import Finder, Match


class Panel:
    """Hold `storing` from reading a stored file to writing it, and `engraving` to use music21 or Verovio."""

    def __init__(self, setup: Setup, folder: Path | None = None, libraries: Sequence[Path] = ()) -> None:
        self.feed = Feed()
        self.takes = recordings(folder)
        self.melodies = Folder(home() / "melodies", SUFFIXES, "melody file")
        self.libraries = libraries
        self.engine = Engine(setup, self.takes.path, self.feed)
        self.microphone = Microphone(self.engine)
        self.storing, self.engraving = threading.RLock(), threading.RLock()
        self.found: list[tuple[Finder, Match]] = []

    def live(self) -> dict[str, Any]:
        return self.engine.state() | {"cueing": self.microphone.open}

    def close(self) -> None:
        self.microphone.cancel()
        self.engine.stop()
