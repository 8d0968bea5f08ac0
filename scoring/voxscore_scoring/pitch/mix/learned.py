"""The default trackers for mixes: the network's candidates, joined into a line."""

import numpy as np

from voxscore_scoring.compiled import compiled
from voxscore_scoring.pitch.candidates import CANDIDATES
from voxscore_scoring.pitch.frames import MIX_WINDOW
from voxscore_scoring.pitch.learned import follow
from voxscore_scoring.pitch.mix.salience import Salience
from voxscore_scoring.units import Floats

_LEAP_COST = 8.0  # in log odds
_GLIDE_COST = 2.0  # for each semitone from one frame to the next
_VOICING_COST = 4.0
_VOICING_BIAS = 0.3


@compiled
def _best_line(pitches: Floats, scores: Floats) -> tuple[Floats, Floats]:
    """Viterbi over each frame's candidates and "no melody". Returns the pitch, and where it is sung."""
    none = CANDIDATES
    came_from = np.zeros((len(pitches), none + 1), np.uint8)
    total, before = np.zeros(none + 1), np.zeros(none + 1)
    for t in range(len(pitches)):
        before[:] = total
        for c in range(none + 1):
            total[c] = -np.inf
            for b in range(none + 1):
                if b == none or c == none:
                    cost = _VOICING_COST * (b != c)
                else:
                    cost = min(_GLIDE_COST * abs(pitches[t, c] - pitches[max(t - 1, 0), b]), _LEAP_COST)
                if before[b] - cost > total[c]:
                    total[c], came_from[t, c] = before[b] - cost, b
            total[c] += scores[t, c] + _VOICING_BIAS if c < none else 0.0
    pitch, on, state = pitches[:, 0].copy(), np.zeros(len(pitches), np.float32), total.argmax()
    for t in range(len(pitches) - 1, -1, -1):
        if state < none:
            pitch[t], on[t] = pitches[t, state], 1
        state = came_from[t, state]
    return pitch, on


class MixTracker:
    window = MIX_WINDOW

    def __init__(self, lead: str) -> None:
        self._salience = Salience(lead, hindsight=True)
        self.delay = self._salience.delay
        self._candidates: list[tuple[Floats, Floats]] = []

    def push(self, windows: Floats) -> None:
        self._candidates.append(self._salience.push(windows))

    def flush(self) -> tuple[Floats, Floats]:
        pitches, scores = map(np.concatenate, zip(*self._candidates, strict=True))
        pitch, on = _best_line(pitches, scores)
        voicing = 1 - 1 / (1 + np.exp(scores).sum(axis=1))
        return pitch, np.where(on, np.maximum(voicing, 0.55), np.minimum(voicing, 0.45))


class LiveMixTracker:
    def __init__(self, lead: str) -> None:
        self._salience = Salience(lead, hindsight=False)
        self._last = np.zeros((2, CANDIDATES))

    def push(self, windows: Floats) -> tuple[Floats, Floats]:
        return follow(*self._salience.push(windows), self._last)
