"""Notices when what was given as solo singing is a mix."""

import numpy as np

from voxscore_scoring.pitch.frames import Frames
from voxscore_scoring.units import Floats

_SHORTEST = 300  # frames
_LOUD_DB = 12
_MUDDLED = 0.4  # solo takes stay under a quarter, even in noise; a voice 6 dB over its band is at a half
_PITCHED = 0.15


class Texture:
    """A voice alone has one clear pitch whenever it is loud. A mix mostly does not, and noise has none."""

    def __init__(self) -> None:
        self._parts: list[Floats] = [np.zeros((2, 0))]

    def push(self, frames: Frames) -> None:
        self._parts.append(np.stack([frames.level_db, frames.voicing]))

    @property
    def accompanied(self) -> bool:
        level_db, voicing = np.hstack(self._parts)
        if len(level_db) < _SHORTEST or np.mean(voicing > 0.5) < _PITCHED:
            return False
        return bool(np.mean(voicing[level_db > np.percentile(level_db, 90) - _LOUD_DB] < 0.9) > _MUDDLED)
