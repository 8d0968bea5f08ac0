"""The work of the audio thread: a block goes into the engine, and its notes go out at once."""

from collections import deque
from collections.abc import Callable, Iterator, Sequence
from typing import Protocol, TypeAlias, TypeVar

import numpy as np

from voxscore_bridge.reports import Meter
from voxscore_scoring.events import Event, NoteOn
from voxscore_scoring.units import Floats

_Item = TypeVar("_Item")


class Engine(Protocol):
    @property
    def level_db(self) -> float: ...
    @property
    def pitch(self) -> float | None: ...
    def push(self, block: Floats, /) -> Sequence[Event]: ...
    def flush(self) -> Sequence[Event]: ...


EngineFactory: TypeAlias = Callable[[int], Engine]
"""Makes an engine for a sample rate."""


class Listener:
    """`hear` never waits. What it leaves behind is collected from another thread."""

    def __init__(self, engine: Engine, sample_rate: int, send: Callable[[Event], None] | None = None) -> None:
        self._engine, self._sample_rate, self._send = engine, sample_rate, send
        self._blocks: deque[Floats] = deque()
        self._events: deque[Event] = deque()
        self._frames = 0
        self._now: tuple[float, float | None] = (engine.level_db, engine.pitch)
        self._midi: int | None = None

    def hear(self, block: Floats) -> None:
        kept = block.copy()
        self._blocks.append(kept)
        self._pass_on(self._engine.push(kept))
        self._frames += len(kept)
        self._now = (self._engine.level_db, self._engine.pitch)

    def finish(self) -> None:
        """End the sounding note. The audio must have stopped."""
        self._pass_on(self._engine.flush())

    def take_audio(self) -> Floats:
        return np.concatenate([np.zeros(0, np.float32), *drain(self._blocks)])

    def take_events(self) -> list[Event]:
        return list(drain(self._events))

    def meter(self, audio: Floats) -> Meter:
        """The state now, with the peak of `audio`."""
        level_db, pitch = self._now
        peak = float(np.abs(audio).max(initial=0))
        return Meter(self._frames / self._sample_rate, level_db, peak, pitch, self._midi)

    def _pass_on(self, events: Sequence[Event]) -> None:
        for event in events:
            if self._send:
                self._send(event)
            self._events.append(event)
            if isinstance(event, NoteOn):
                self._midi = event.midi
            elif event.midi == self._midi:
                self._midi = None


def drain(queue: deque[_Item]) -> Iterator[_Item]:
    """Take what is there now, while another thread may be adding more."""
    return (queue.popleft() for _ in range(len(queue)))
