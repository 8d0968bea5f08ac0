"""Call and response for a page, through the input that is chosen for live singing."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager

from voxscore.panel.engine import Engine
from voxscore_bridge.call_and_response import Booth
from voxscore_bridge.routing import Routing
from voxscore_scoring.errors import VoxscoreError


class Cancelled(VoxscoreError):
    pass


class Microphone:
    """It is open only for as long as one exercise lasts."""

    def __init__(self, engine: Engine) -> None:
        self._engine, self._busy = engine, threading.Lock()
        self._booth: Booth | None = None
        self._cancelled = False

    @property
    def open(self) -> bool:
        return self._busy.locked()

    @contextmanager
    def booth(self) -> Iterator[Booth]:
        engine = self._engine
        if engine.take or not self._busy.acquire(blocking=False):
            raise VoxscoreError("something else is being recorded. Stop that first.")
        self._cancelled = False
        try:
            if not engine.shares_input:
                engine.stop()
            with Booth(
                Routing(engine.routing.backend, engine.routing.input, engine.routing.channel)
            ) as booth:
                self._booth = booth
                if self._cancelled:
                    booth.abort()
                yield booth
        except VoxscoreError:
            if self._cancelled:
                raise Cancelled("stopped.") from None
            raise
        finally:
            self._booth = None
            self._busy.release()

    def cancel(self) -> None:
        self._cancelled = True
        if booth := self._booth:
            booth.abort()
