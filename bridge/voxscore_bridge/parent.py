"""The audio process's end of the pipes to the process that started it."""

import os
import pickle
import signal
import threading
from collections import deque
from collections.abc import Iterator
from contextlib import suppress
from queue import SimpleQueue

from voxscore_bridge.children import own_pipes
from voxscore_bridge.listener import drain
from voxscore_bridge.orders import Job, Order
from voxscore_bridge.reports import Interrupted, Meter, Report, Stopped

_METER_BACKLOG = 50


class Parent:
    """Each pipe has a thread of its own, so that a stalled parent holds nothing up."""

    def __init__(self) -> None:
        self.wants_stop = False
        self._orders: deque[Order] = deque()
        self._reports: SimpleQueue[Report] = SimpleQueue()
        self._inbox, self._pipe = own_pipes()
        self.job: Job = pickle.load(self._inbox)
        self.needs_tidying = self.job.legacy is not None
        self._writer = threading.Thread(target=self._write, daemon=True)
        self._writer.start()
        threading.Thread(target=self._read, daemon=True).start()
        for name in ("SIGINT", "SIGTERM", "SIGHUP"):
            if hasattr(signal, name):
                signal.signal(getattr(signal, name), self._ask_to_stop)

    def orders(self) -> Iterator[Order]:
        return drain(self._orders)

    def tell(self, report: Report) -> None:
        if not isinstance(report, Meter) or self._reports.qsize() < _METER_BACKLOG:
            self._reports.put(report)

    def part(self, last: Stopped | Interrupted) -> None:
        self.tell(last)
        self._writer.join()

    def _ask_to_stop(self, *_: object) -> None:
        self.wants_stop = True

    def _read(self) -> None:
        with suppress(EOFError, pickle.UnpicklingError):
            while True:
                self._orders.append(pickle.load(self._inbox))
        self.wants_stop = True
        if not self.needs_tidying:  # compiling can take many seconds, and nothing has been sent or recorded
            os._exit(0)

    def _write(self) -> None:
        report = None
        with suppress(OSError):
            while not isinstance(report, Stopped | Interrupted):
                report = self._reports.get()
                pickle.dump(report, self._pipe)
                self._pipe.flush()
