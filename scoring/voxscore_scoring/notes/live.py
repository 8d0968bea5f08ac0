"""The live note tracker: sends a note once it is sure enough, and no later than it must.

The network gives the probability that a new note began at each recent moment, and of where its
pitch will land. A clean attack is sent at once. A scoop or a doubtful onset is held back while the
certainty that is asked for falls, until the look-ahead is used up.
"""

from collections import deque
from dataclasses import dataclass

import numpy as np

from voxscore_scoring.notes.beliefs import AGES, INSIDE_DELAYS, Beliefs
from voxscore_scoring.notes.measure import measured
from voxscore_scoring.notes.types import NoteEnd, NoteStart, SungNote
from voxscore_scoring.pitch.frames import HOP_S, Frames
from voxscore_scoring.units import Floats

_REMEMBERED = 1000  # frames of a note that its pitch is measured on
_UNANNOUNCED = 12  # frames inside a note after which it is sent, though no onset was heard
_LEFT = 0.25  # the probability of "inside" under which a note is over


@dataclass(frozen=True, slots=True)
class Patience:
    """When a note is sent. Sureness is the probability that both its onset and its pitch are right."""

    look_ahead_ms: float
    onset: float = 0.65  # the least probability of an onset
    shortest: int = 9  # frames from one onset to the next
    at_once: float = 1.05  # the sureness asked for at the onset, which is more than there can be
    at_last: float = 0.55  # and as the look-ahead runs out

    def asks(self, age_s: float) -> float:
        used = 1000 * age_s / self.look_ahead_ms
        return self.at_once + used * (self.at_last - self.at_once) if used < 1 else 0.15


class Decider:
    """Turns beliefs into starts and ends. Times are those at which frames are complete."""

    def __init__(self, patience: Patience) -> None:
        self._patience = patience
        waits = [i for i, delay in enumerate(INSIDE_DELAYS) if 2000 * delay * HOP_S <= patience.look_ahead_ms]
        self._inside = max(waits, default=0)
        self._frame = 0
        self._onset = -float(AGES + patience.shortest)  # of the last note, in frames
        self._sounding: NoteStart | None = None
        self._unannounced = 0
        self._recent: deque[tuple[float, float, float]] = deque(maxlen=_REMEMBERED)

    def push(
        self, frames: Frames, ages: Floats, inside: Floats, landings: Floats
    ) -> list[NoteStart | NoteEnd]:
        found: list[NoteStart | NoteEnd] = []
        younger = np.cumsum(ages[:, :-1], axis=1)
        delay, patience = INSIDE_DELAYS[self._inside], self._patience
        columns = frames.voiced_pitch, frames.level_db, inside[:, self._inside], inside[:, 0], *landings.T
        rows = zip(*(column.tolist() for column in columns), strict=True)
        for t, (pitch, level_db, was_inside, is_inside, landing, sure, spread) in enumerate(rows):
            self._frame += 1
            self._recent.append((pitch, level_db, landing))
            oldest = min(int(self._frame - self._onset) - patience.shortest, AGES - 2)
            fresh = younger[t, oldest] if oldest >= 0 else 0.0
            self._unannounced = self._unannounced + 1 if is_inside > 0.8 and not self._sounding else 0
            age = None
            if fresh > patience.onset and is_inside > _LEFT:
                age = float(np.sum(ages[t, : oldest + 1] * np.arange(0.5, oldest + 1)) / fresh)
                age = age if fresh * sure > patience.asks(age * HOP_S) else None
            elif self._unannounced >= max(_UNANNOUNCED, patience.look_ahead_ms / 10 + 2) and sure > 0.6:
                age = float(min(self._unannounced, AGES))
            if age is not None:
                found += self._end(self._frame - age)
                found.append(self._start(age, landing, spread))
            elif (
                self._sounding
                and max(was_inside, is_inside) < _LEFT
                and self._frame - self._onset > delay + 3
            ):
                found += self._end(self._frame - delay - 1)
        return found

    def flush(self) -> list[NoteEnd]:
        return self._end(self._frame - 1)

    def _start(self, age: float, landing: float, spread: float) -> NoteStart:
        self._onset, self._unannounced = max(self._frame - age, 0), 0
        level_db = max(self._recent[-back][1] for back in range(1, min(int(age) + 1, len(self._recent)) + 1))
        self._sounding = NoteStart(self._frame * HOP_S, self._onset * HOP_S, landing, spread, level_db)
        return self._sounding

    def _end(self, offset: float) -> list[NoteEnd]:
        start, self._sounding = self._sounding, None
        if start is None:
            return []
        offset = max(offset, self._onset + 1)
        since = list(self._recent)[-max(self._frame - round(self._onset), 1) :]
        pitch, level_db, landing = np.array(since[: max(len(since) - self._frame + round(offset), 1)]).T
        settled = np.exp(-np.square(np.nan_to_num(pitch - landing) / 0.6))
        note = measured(start.onset_s, offset * HOP_S, pitch, settled, level_db)
        note = note or SungNote(start.onset_s, offset * HOP_S, start.pitch, start.level_db)
        return [NoteEnd(self._frame * HOP_S, note)]


class LiveTracker:
    def __init__(self, patience: Patience, model: str = "live") -> None:
        self._beliefs, self._decider = Beliefs(model), Decider(patience)

    def push(self, frames: Frames) -> list[NoteStart | NoteEnd]:
        return self._decider.push(frames, *self._beliefs.push(frames))

    def flush(self) -> list[NoteEnd]:
        return self._decider.flush()
