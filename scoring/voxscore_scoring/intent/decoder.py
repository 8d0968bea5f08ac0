"""The default: one decoder over note, key and drifting tuning. Smoothed for a take, filtered live."""

from collections.abc import Sequence
from itertools import pairwise

import numpy as np

from voxscore_scoring.intent import beam, corrections
from voxscore_scoring.intent.beam import NOTE, PARENT, SENT, STYLE, TONIC, TUNING, WEIGHT, Model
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
_REACH = 0.75  # the farthest that a live note may lie from the voice, unless a lock says otherwise
_MOST_DETUNED = 0.55  # the farthest that the live tuning goes, before the notes move by a semitone
_LANDING = 1.0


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
        path[i], place = rows[best], rows[:, 0] + rows[:, 1]
        confidence[i] = weights[np.abs(place - place[best]) < 0.5].sum() / max(weights.sum(), 1e-30)
        if i:
            old, new = links[:, :2].astype(int).T
            weights = np.bincount(old, weights[new] * links[:, 2], len(steps[i - 1][0]))
            weights, best = weights / max(weights.sum(), 1e-30), int(rows[best, -1])
    return path, confidence


def decode(notes: Sequence[SungNote], voice: Voice, locks: Locks) -> list[IntendedNote]:
    if not notes:
        return []
    ear, readings, steps = _Ear(voice, locks), np.zeros((0, beam.COLUMNS)), []
    amounts = (corrections.describe_all(notes, voice) @ ear.weights).tolist()
    for note, last, amount in zip(notes, [None, *notes], amounts, strict=False):
        readings, links = beam.advance(readings, ear.heard(note, last, amount), ear.styles, ear.model)
        steps.append((readings[:, _KEPT].astype(np.float32), links))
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
    """A note is named from where it is expected to land. The readings move on once it has been heard out."""

    def __init__(self, voice: Voice, locks: Locks) -> None:
        self._ear = _Ear(voice, locks)
        self._readings = np.zeros((0, beam.COLUMNS))
        self._last: SungNote | None = None
        self._centre: float | None = None
        self._sent = 0
        self.key: Key | None = None

    def _heard(self, note: SungNote, noise: float = 0) -> Floats:
        centre = corrections.next_centre(self._centre, note)
        values = corrections.describe(note, self._last, None, centre, self._ear.voice)
        return self._ear.heard(note, self._last, float(self._ear.weights @ values), noise)

    def start(self, start: NoteStart) -> tuple[int, float]:
        ear = self._ear
        expected = SungNote(start.onset_s, start.onset_s + 0.35, start.pitch + ear.voice.scoop)
        heard = self._heard(expected, (_LANDING * start.spread) ** 2)
        found = beam.continuations(self._readings, heard, ear.styles, ear.model)
        shifts = self._shifts(found)
        numbers = (found[:, NOTE] + shifts).astype(int).clip(0, 127)
        votes = np.bincount(numbers, found[:, WEIGHT], 128)
        allowed = np.abs(np.arange(128) - heard[beam.PITCH]) < _REACH
        free = ear.anchored or ear.locks.scale or not votes[allowed].any()
        self._sent = int((votes if free else votes * allowed).argmax())
        best = int(np.argmax(found[:, WEIGHT] * (numbers == self._sent)))
        self.key = ear.key(found[best, STYLE], found[best, TONIC] + shifts[best])
        return self._sent, float(votes[self._sent] / votes.sum())

    def _shifts(self, rows: Floats) -> Floats:
        """The transposition of each reading that agrees with the notes already sent, and with the voice."""
        if self._ear.anchored:
            return np.zeros(len(rows))
        tuning, agreed = rows[:, TUNING], np.round(rows[:, SENT])
        return np.where(np.abs(tuning - agreed) < _MOST_DETUNED, agreed, np.round(tuning))

    def end(self, note: SungNote) -> None:
        ear = self._ear
        self._readings, _ = beam.advance(self._readings, self._heard(note), ear.styles, ear.model)
        rows = self._readings
        rows[:, SENT] += 0.3 * (np.clip(self._sent - rows[:, NOTE] - rows[:, SENT], -1, 1))
        self._last, self._centre = note, corrections.next_centre(self._centre, note)
