"""What the note networks see of each frame. Nothing in it depends on gain or on later frames."""

import numpy as np

from voxscore_scoring.compiled import compiled
from voxscore_scoring.pitch.frames import BANDS, SILENCE_DB, Frames
from voxscore_scoring.units import Floats

FEATURES = 2 * BANDS + 36

_QUIETEST_PEAK_DB = -85.0
_PEAK_FALL_DB = 0.01
_RANGE_DB = 65.0
_PITCH_SPANS = (1, 2, 4, 7, 12)
_HISTORY = 13
_STEPS = 4  # to a semitone, in the memory of pitches that the singer has dwelt on


@compiled
def _squash(x: float) -> float:
    return 2 * x / (1 + abs(x))


@compiled
def _pitch_features(pitch: Floats, means: Floats, dwelt: Floats, out: Floats) -> None:
    """29 numbers: height, movement at two scales, and where the singer has held notes before."""
    now = pitch[0]
    out[0] = (now - 62) / 12
    for i in range(len(_PITCH_SPANS)):
        change = now - pitch[_PITCH_SPANS[i]]
        out[1 + 2 * i], out[2 + 2 * i] = _squash(2 * change), _squash(change / 3)
    for i in range(2):
        out[11 + i] = _squash(now - means[i])
    place, most = int(_STEPS * now + 0.5), dwelt.max() + 10
    for i in range(15):
        near = place + 2 * (i - 7)
        out[13 + i] = 1.5 * np.sqrt((dwelt[near] + 0.5 * (dwelt[near - 1] + dwelt[near + 1])) / most)
    out[28] = _squash(4 * (now - 2 * pitch[1] + pitch[2]))


@compiled
def _describe(
    frames: tuple[Floats, Floats, Floats, Floats], past: Floats, before: Floats, slow: Floats, dwelt: Floats
) -> tuple[Floats, Floats]:
    pitch, voicing, level_db, bands_db = frames
    pitches, voicings, levels = past[0], past[1], past[2]
    features, held = np.empty((len(pitch), FEATURES), np.float32), np.empty(len(pitch), np.float32)
    for t in range(len(pitch)):
        for age in range(_HISTORY - 1, 0, -1):
            pitches[age], voicings[age], levels[age] = pitches[age - 1], voicings[age - 1], levels[age - 1]
        if voicing[t] > 0.2:
            pitches[0] = pitch[t]
        held[t], voicings[0], levels[0] = pitches[0], voicing[t], level_db[t]
        slow[2] = max(slow[2] - _PEAK_FALL_DB, levels[0] - 6, min(levels[0], levels[4]), _QUIETEST_PEAK_DB)
        floor, out = slow[2] - _RANGE_DB, features[t]
        for band in range(BANDS):
            now = max(bands_db[t, band], floor)
            out[band] = (now - slow[2] + 35) / 15
            out[BANDS + band] = _squash((now - max(before[band], floor)) / 8)
            before[band] = bands_db[t, band]
        out, level = out[2 * BANDS :], max(levels[0], floor)
        out[0] = (level - slow[2] + 15) / 12
        for i in range(3):
            out[1 + i] = _squash((level - max(levels[_PITCH_SPANS[i + 1] - 1], floor)) / 4)
        out[4], out[5] = 2 * voicings[0] - 1, 2 * (voicings[0] - voicings[1])
        out[6] = -0.3 * np.log(1.0001 - voicings[0]) - 1
        _pitch_features(pitches, slow, dwelt, out[7:])
        slow[0] += 0.12 * voicing[t] * (pitches[0] - slow[0])
        slow[1] += 0.04 * voicing[t] * (pitches[0] - slow[1])
        if voicings[0] > 0.5 and voicings[7] > 0.5 and abs(pitches[0] - pitches[4]) < 0.5:
            dwelt *= np.float32(0.998)
            dwelt[int(_STEPS * pitches[0] + 0.5)] += 1
    return features, held


class NoteFeatures:
    def __init__(self) -> None:
        self._past = np.repeat([[60.0], [0.0], [SILENCE_DB]], _HISTORY, axis=1)
        self._bands_before = np.full(BANDS, SILENCE_DB)
        self._slow = np.array([60.0, 60.0, SILENCE_DB])  # two mean pitches, and the peak level
        self._dwelt = np.zeros(128 * _STEPS, np.float32)

    def push(self, frames: Frames) -> tuple[Floats, Floats]:
        """Return the features, and the pitch that they are relative to: the last one heard."""
        columns = (frames.pitch, frames.voicing, frames.level_db, frames.bands_db)
        return _describe(columns, self._past, self._bands_before, self._slow, self._dwelt)
