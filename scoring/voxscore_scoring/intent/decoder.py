"""The default: one decoder over note, key and drifting tuning. Smoothed for a take, filtered live."""

import cmath
import math
from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from voxscore_scoring.intent import beam, corrections, landing
from voxscore_scoring.intent.beam import NOTE, PARENT, STYLE, TONIC, TUNING, WEIGHT, Model
from voxscore_scoring.intent.keys import Locks
from voxscore_scoring.intent.pooled import pooled
from voxscore_scoring.intent.predictors import vector
from voxscore_scoring.intent.prior import styles
from voxscore_scoring.intent.types import IntendedNote, Key
from voxscore_scoring.intent.voice import Voice
from voxscore_scoring.notes.types import NoteStart, SungNote
from voxscore_scoring.units import Floats

BASE = Model()
_KEPT = [NOTE, TUNING, STYLE, TONIC, beam.FRESH, PARENT]
_MOST_CORRECTION = 0.9
_UNSTEADY_S = 0.15
_LOYALTY = 2.0  # live, what staying near the voice is worth beside being right
_MOST_DETUNED = 0.8  # the farthest that the live tuning goes, before the notes move by a semitone
_DARING = 0.05  # a forecast is vague, so habit could outvote an exact singer's accidental
_USUAL_SPREAD = 0.4  # of a forecast. One that is surer is mended less


class _Ear:
    """What the whole-take and live forms share."""

    def __init__(self, voice: Voice, locks: Locks) -> None:
        self.voice, self.locks = voice, locks
        self.styles, self._modes = styles(locks)
        self.weights = vector(voice.corrections or pooled("corrections"), corrections.NAMES)
        self.model = BASE._replace(spread=voice.spread, drift=voice.drift)
        if locks.tuning is not None:
            self.model = self.model._replace(start=0.1, hold=0.7, spread=1.15 * voice.spread)
        self.anchored = locks.key is not None or locks.tuning is not None

    def heard(self, note: SungNote, last: SungNote | None, correction: float, noise: float = 0) -> Floats:
        pitch, length_s = note.pitch - (self.locks.tuning or 0), max(note.offset_s - note.onset_s, 0.03)
        unsteady = (1 + _UNSTEADY_S / length_s) / (1 + _UNSTEADY_S / 0.35)
        noise += (0.03 * self.voice.vibrato / length_s) ** 2  # what a broken cycle leaves over
        since_s, rest_s = (note.onset_s - last.onset_s, note.onset_s - last.offset_s) if last else (0, 0)
        correction = min(max(correction, -_MOST_CORRECTION), _MOST_CORRECTION)
        return np.array([pitch, pitch + correction, noise, unsteady, max(since_s, 0), rest_s])

    def key(self, style: float, tonic: float) -> Key | None:
        mode = self._modes[int(style)]
        return self.locks.written_key or (Key(int(tonic) % 12, mode) if mode else None)


def _look_back(steps: list[tuple[Floats, Floats]], weights: Floats) -> tuple[Floats, Floats]:
    """Trace the best reading back, and weigh it at each note against all others, knowing the end."""
    path, confidence, best = np.empty((len(steps), len(_KEPT))), np.empty(len(steps)), 0
    for i in reversed(range(len(steps))):
        rows, links = steps[i]
        path[i], place = rows[best], rows[:, 0].astype(float) + rows[:, 1]
        confidence[i] = weights[np.abs(place - place[best]) < 0.5].sum() / max(weights.sum(), 1e-30)
        if i:
            old, new = links[:, :2].astype(int).T
            carried = np.bincount(old, weights[new] * links[:, 2], len(steps[i - 1][0]))
            weights, best = carried / max(carried.sum(), 1e-30), int(rows[best, -1])
    return path, confidence


def decode(notes: Sequence[SungNote], voice: Voice, locks: Locks) -> list[IntendedNote]:
    if not notes:
        return []
    ear, steps = _Ear(voice, locks), []
    readings: Floats = np.zeros((0, beam.COLUMNS))
    amounts = (corrections.describe_all(notes, voice) @ ear.weights).tolist()
    for note, last, amount in zip(notes, [None, *notes], amounts, strict=False):
        readings, links = beam.advance(readings, ear.heard(note, last, amount), ear.styles, ear.model)
        steps.append((readings[:, _KEPT].astype(np.float16), links.astype(np.float16)))
    path, confidence = _look_back(steps, readings[:, WEIGHT])
    midi, _, style, tonic, fresh, _ = path.T
    if not ear.anchored:  # each piece goes in the one key that is nearest to how it was sung
        apart = np.array([note.pitch for note in notes]) - midi
        for first, end in pairwise([*np.flatnonzero(fresh), len(notes)]):
            shift = round(np.median(apart[first:end]))
            midi[first:end] += shift
            tonic[first:end] += shift
    return [
        IntendedNote(note, min(max(int(midi[i]), 0), 127), float(confidence[i]), ear.key(style[i], tonic[i]))
        for i, note in enumerate(notes)
    ]


class LiveDecoder:
    """A note is named from where it is expected to land. The readings move on once it has been heard out.

    What has been sent cannot be respelled, so the singer's tuning is followed by the shortest way,
    and notes are named against it. The player also hears their own voice, so a note is worth the
    chance that it was meant plus twice the chance that it lies within a semitone of what they sing.
    """

    def __init__(self, voice: Voice, locks: Locks) -> None:
        self._ear = _Ear(voice, locks)
        self._readings: Floats = np.zeros((0, beam.COLUMNS))
        self._landings = landing.Landings(voice.scoop)
        self._mending = vector(pooled("landing"), landing.NAMES)
        self._last: SungNote | None = None
        self._centre: float | None = None
        self._foreseen = self._tuning = 0.0
        self._sent = 0
        self.key: Key | None = None

    def _heard(self, note: SungNote, noise: float = 0) -> Floats:
        centre = corrections.next_centre(self._centre, note)
        values = corrections.describe(note, self._last, None, centre, self._ear.voice)
        return self._ear.heard(note, self._last, float(self._ear.weights @ values), noise)

    def start(self, start: NoteStart) -> tuple[int, float]:
        ear, self._foreseen, spread = self._ear, start.pitch, max(start.spread, 0.05)
        mended = float(self._mending @ self._landings.describe(start.pitch))
        pitch = start.pitch + mended * min(spread / _USUAL_SPREAD, 1)
        heard = self._heard(SungNote(start.onset_s, start.onset_s + 0.35, pitch), spread**2)
        found = beam.continuations(self._readings, heard, ear.styles, ear.model._replace(daring=_DARING))
        shifts = np.round(found[:, TUNING] - self._tuning) * (not ear.anchored)
        numbers = (found[:, NOTE] + shifts).astype(int).clip(0, 127)
        votes = np.bincount(numbers, found[:, WEIGHT] / found[:, WEIGHT].sum())
        voice = heard[beam.PITCH] - self._tuning * ear.anchored  # a lock may rightly lie far from it

        def worth(midi: int) -> float:
            apart = midi - voice
            return (
                votes[midi] + _LOYALTY * (math.erf((apart + 1) / spread) - math.erf((apart - 1) / spread)) / 2
            )

        self._sent = midi = max(np.flatnonzero(votes).tolist(), key=worth)
        best = int(np.argmax(found[:, WEIGHT] * (numbers == midi)))
        self.key = ear.key(found[best, STYLE], found[best, TONIC] + shifts[best])
        return midi, min(float(votes[midi]), 1.0)

    def end(self, note: SungNote) -> None:
        rows, _ = beam.advance(self._readings, self._heard(note), self._ear.styles, self._ear.model)
        turn = rows[:, WEIGHT] @ np.exp(2j * np.pi * (rows[:, TUNING] - self._tuning))
        self._tuning += cmath.phase(turn) / (2 * np.pi) / 2
        if self._ear.anchored:
            self._tuning = float(np.average(rows[:, TUNING], weights=rows[:, WEIGHT]))
        elif rows[0, beam.FRESH]:  # the first note was sent on trust, and the others must agree with it
            self._tuning = note.pitch - self._sent
        if abs(self._tuning) > _MOST_DETUNED and not self._ear.anchored:
            self._tuning -= round(self._tuning)
        self._landings.note(self._foreseen, note.pitch)
        self._readings, self._last, self._centre = rows, note, corrections.next_centre(self._centre, note)
