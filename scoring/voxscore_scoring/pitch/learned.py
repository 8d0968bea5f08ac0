"""The default pitch tracker: a small network weighs each candidate, and continuity breaks ties."""

import numpy as np

from voxscore_scoring.compiled import compiled
from voxscore_scoring.network import dense, load_weights, relu
from voxscore_scoring.pitch.candidates import CANDIDATES, EVIDENCE, Candidates
from voxscore_scoring.units import Floats

_LEAP = 0.1  # the prior of a pitch far from the last frame's, against 1 for one next to it
_STEP_SEMITONES = 1.5


@compiled
def follow(pitches: Floats, scores: Floats, last: Floats) -> tuple[Floats, Floats]:
    """Forward filtering. Scores are log odds against "unvoiced"; `last` holds pitches and beliefs."""
    pitch, voicing = np.zeros(len(pitches), np.float32), np.zeros(len(pitches), np.float32)
    belief = np.zeros(CANDIDATES)
    for t in range(len(pitches)):
        odds = 0.0
        for c in range(CANDIDATES):
            own = np.exp(min(scores[t, c], 30.0)) if pitches[t, c] else 0.0
            prior = _LEAP
            for before in range(CANDIDATES):
                if abs(pitches[t, c] - last[0, before]) < _STEP_SEMITONES:
                    prior += last[1, before]
            odds += own
            belief[c] = own * prior
        voicing[t], pitch[t] = odds / (1 + odds), pitches[t, belief.argmax()]
        total = belief.sum() + 1e-30
        for c in range(CANDIDATES):
            last[0, c], last[1, c] = pitches[t, c], voicing[t] * belief[c] / total
    return pitch, voicing


class LearnedTracker:
    def __init__(self) -> None:
        self._weights = load_weights("pitch")
        self._candidates = Candidates()
        self._last = np.zeros((2, CANDIDATES))

    def push(self, windows: Floats) -> tuple[Floats, Floats]:
        pitches, evidence = self._candidates.push(windows)
        hidden = relu(dense(evidence.reshape(-1, EVIDENCE), self._weights, "first"))
        hidden = relu(dense(hidden, self._weights, "second"))
        scores = dense(hidden, self._weights, "score").reshape(pitches.shape)
        return follow(pitches, scores, self._last)
