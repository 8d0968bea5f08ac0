"""The frame: what is known about each 10 ms of audio.

Frame `i` describes the instant `i * HOP_S`, and is complete one hop later.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from voxscore_scoring.units import Floats

RATE = 16_000
HOP = 160
HOP_S = HOP / RATE
WINDOW, MIX_WINDOW = 1024, 2048
BANDS = 40
SILENCE_DB = -120.0


@dataclass(frozen=True, slots=True)
class Frames:
    """Consecutive frames, one row each.

    `pitch` is the tracker's best guess, and means little where `voicing`, a probability, is low.
    `bands_db` is the mel spectrum.
    """

    pitch: Floats
    voicing: Floats
    level_db: Floats
    bands_db: Floats

    def __len__(self) -> int:
        return len(self.pitch)

    @property
    def voiced_pitch(self) -> Floats:
        """The pitch, or NaN where there is none."""
        return np.where(self.voicing > 0.5, self.pitch, np.nan)

    @staticmethod
    def join(parts: Sequence["Frames"]) -> "Frames":
        columns = zip(*((p.pitch, p.voicing, p.level_db, p.bands_db) for p in parts), strict=True)
        return Frames(*map(np.concatenate, columns))


class Tracker(Protocol):
    """A pitch tracker."""

    def push(self, windows: Floats) -> tuple[Floats, Floats]:
        """Return pitch and voicing for each row: the newest samples at consecutive frames."""
