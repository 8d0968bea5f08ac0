"""What the voice does within a note: its bend, loudness and brightness, each 10 ms."""

import math
from typing import NamedTuple

import numpy as np

from voxscore_scoring.pitch.frames import BANDS, HOP_S, Frames

_QUIETEST_DB, _LOUDEST_DB = -54.0, -9.0
_DARKEST, _BRIGHTEST = 8.0, 19.0  # the centroid, in mel bands, of a hum and of a bright "a"
_BAND_NUMBERS = np.arange(BANDS, dtype=np.float32)

_LANDED = 0.5  # semitones from the forecast within which a scoop is over
_SETTLING = (8, 25)  # frames that an attack lasts, at least and at most
_CENTRING = 40  # frames that a note's centre is averaged over
_DRIFT, _DRIFT_RATE = 0.3, 0.02  # what creeps no farther than this moves the centre, and is no bend
_OPENS, _CLOSES, _STILL = 0.2, 0.12, 15  # the gate: two distances, and the frames of calm that shut it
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
        self._age = self._centred = 0
        self._calm = _STILL

    def push(self, pitch: float) -> float:
        self._age += 1
        if abs(pitch - self._last) < _LEAP:
            self._last = pitch
            target = self._attack(pitch) if self._attacking(pitch) else self._sustain(pitch)
            self.semitones += 0.6 * (target - self.semitones)
            if not target and abs(self.semitones) < 0.01:
                self.semitones = 0.0
        return self.semitones

    def _attacking(self, pitch: float) -> bool:
        wait = _SETTLING[abs(pitch - self._centre) > _LANDED]
        return not self._centred and self._age <= wait

    def _attack(self, pitch: float) -> float:
        apart = pitch - self._centre
        return math.copysign(max(abs(apart) - _LANDED, 0), apart)

    def _sustain(self, pitch: float) -> float:
        self._centred += 1
        if self._centred <= _CENTRING:
            self._centre += (pitch - self._centre) / self._centred
        elif abs(pitch - self._centre) < _DRIFT:
            self._centre += _DRIFT_RATE * (pitch - self._centre)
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
