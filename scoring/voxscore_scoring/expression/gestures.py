"""What the voice does within a note: its bend, loudness and brightness, each 10 ms."""

import math
from collections import deque
from typing import NamedTuple

import numpy as np

from voxscore_scoring.pitch.frames import BANDS, HOP_S, Frames

_QUIETEST_DB, _LOUDEST_DB = -54.0, -9.0
_DARKEST, _BRIGHTEST = 8.0, 19.0  # the centroid, in mel bands, of a hum and of a bright "a"
_BAND_NUMBERS = np.arange(BANDS, dtype=np.float32)

_LANDED = 0.5  # semitones from the forecast within which an attack is not bent
_ATTACK, _YOUNG = 30, 60  # frames that an attack lasts, and that a note's centre is sought for
_DRIFT, _DRIFT_RATE = 0.3, 0.03  # what creeps no farther than this moves the centre, and is no bend
_OPENS, _CLOSES, _STILL = 0.2, 0.12, 15  # the gate: two distances, and the frames of calm that shut it
_PLATEAU, _FLAT = 10, 0.22  # so many frames within so little: a young note has found its pitch
_CYCLE = 18  # frames
_LEAP = 2.5  # no voice moves so far in one frame: the tracker has slipped


class Gesture(NamedTuple):
    """`pitch` is NaN where there is no voice. Loudness and brightness run from 0 to 1."""

    time_s: float
    pitch: float
    loudness: float = 0.0
    brightness: float = 0.0


def gestures(frames: Frames, first_s: float, gain_db: float = 0) -> list[Gesture]:
    """Brightness is the centroid of the compressed mel spectrum, which level does not move."""
    weights = np.exp(frames.bands_db * np.float32(math.log(10) / 40))
    centroids = (weights @ _BAND_NUMBERS) / weights.sum(axis=1)
    columns = frames.pitch, frames.voicing, frames.level_db, centroids
    return [
        Gesture(
            first_s + i * HOP_S,
            pitch if voicing > 0.5 else math.nan,
            _share(level_db + gain_db, _QUIETEST_DB, _LOUDEST_DB),
            _share(centroid, _DARKEST, _BRIGHTEST),
        )
        for i, (pitch, voicing, level_db, centroid) in enumerate(
            zip(*(column.tolist() for column in columns), strict=True)
        )
    ]


def _share(value: float, least: float, most: float) -> float:
    return min(max((value - least) / (most - least), 0.0), 1.0)


class Bender:
    """One note's bend, measured from where the singer holds it, so a flat but steady note is in tune.

    A gate keeps the waver of a steady voice out, and lets vibrato and slides through at full depth.
    """

    def __init__(self, landing: float) -> None:
        self.semitones = 0.0
        self._centre = landing
        self._last = landing
        self._age = 0
        self._landed = False
        self._scoop = math.inf
        self._calm = _STILL
        self._recent: deque[float] = deque(maxlen=_CYCLE)

    def push(self, pitch: float) -> float:
        self._age += 1
        if abs(pitch - self._last) < _LEAP:
            self._last = pitch
            self._recent.append(pitch)
            if self._age >= _ATTACK and (self._age < _YOUNG or not self._landed):
                self._seek_centre()
            target = self._sustain(pitch) if self._landed else self._attack(pitch)
            self.semitones += 0.6 * (target - self.semitones)
            if not target and abs(self.semitones) < 0.01:
                self.semitones = 0.0
        return self.semitones

    def _seek_centre(self) -> None:
        """The centre is where the voice comes to rest, or else its mean over a cycle of vibrato."""
        latest = list(self._recent)[-_PLATEAU:]
        rests = len(latest) == _PLATEAU and max(latest) - min(latest) < _FLAT
        level = sum(latest) / len(latest)
        if rests and (not self._landed or abs(level - self._centre) < _LANDED):
            self._centre, self._calm, self._landed = level, _STILL, True
        elif not self._landed:
            self._centre, self._landed = sum(self._recent) / len(self._recent), True

    def _attack(self, pitch: float) -> float:
        """A scoop only shrinks. Where the voice leaves the forecast, the forecast was wrong."""
        apart = pitch - self._centre
        self._scoop = min(self._scoop, max(abs(apart) - _LANDED, 0))
        return math.copysign(self._scoop, apart)

    def _sustain(self, pitch: float) -> float:
        if abs(crept := sum(self._recent) / len(self._recent) - self._centre) < _DRIFT:
            self._centre += _DRIFT_RATE * crept
        apart = pitch - self._centre
        self._calm = 0 if abs(apart) > (_CLOSES if self._calm < _STILL else _OPENS) else self._calm + 1
        return apart if self._calm < _STILL else 0.0


class Fader:
    """A controller's value: smoothed over about 35 ms, and still unless the voice really moves."""

    def __init__(self) -> None:
        self.value = 0
        self._smooth: float | None = None

    def push(self, share: float) -> None:
        target = 127 * share
        self._smooth = target if self._smooth is None else self._smooth + 0.25 * (target - self._smooth)
        if abs(self._smooth - self.value) > 0.9:
            self.value = round(self._smooth)
