"""Starts, watches, replaces and stops the audio process, which is `audio_worker`."""

import pickle
import subprocess
import threading
import time
from contextlib import suppress
from dataclasses import replace
from queue import Empty, SimpleQueue
from typing import IO, cast

from voxscore_bridge.children import start_child
from voxscore_bridge.orders import Express, Job, Listen, Order, Record
from voxscore_bridge.reports import Interrupted, Legacy, Recording, Report, Stopped

_PATIENCE_S = 10.0
_MOST_FAILURES, _SETTLED_S = 4, 20.0  # in a row, each by a process that lasted less than this
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


class AudioProcess:
    """Its reports always end with one `Stopped`, however the process ends.

    One that loses its audio, or dies, is followed by another with the same settings and connections.
    """

    def __init__(self, job: Job) -> None:
        self._job = job
        self._reports: SimpleQueue[Report] = SimpleQueue()
        self._asked_to_stop = False
        self._lock = threading.RLock()
        self._launch()
        self._supervisor = threading.Thread(target=self._supervise, daemon=True)
        self._supervisor.start()

    def next_report(self, timeout_s: float) -> Report | None:
        try:
            return self._reports.get(timeout=timeout_s)
        except Empty:
            return None

    def order(self, order: Order) -> None:
        """Any thread may call this."""
        with self._lock:
            if isinstance(order, Listen):
                self._job = replace(self._job, recipe=order.recipe)
            elif isinstance(order, Express):
                self._job = replace(self._job, expression=order.expression)
            elif isinstance(order, Record):
                self._job = replace(self._job, record_dir=order.folder)
            self._send(order)

    def stop(self) -> None:
        """Return when the process has gone. Reports that were not yet read can still be."""
        with self._lock, suppress(OSError):
            self._asked_to_stop = True
            self._orders.close()
        self._supervisor.join(_PATIENCE_S)
        self._process.kill()
        self._supervisor.join()

    def _launch(self) -> None:
        self._process = start_child("voxscore_bridge.audio_worker", _ONE_THREAD)
        self._orders = cast(IO[bytes], self._process.stdin)
        self._send(self._job)

    def _send(self, what: Job | Order) -> None:
        with suppress(OSError, ValueError):  # if it has died or been stopped, the supervisor says so
            pickle.dump(what, self._orders, pickle.HIGHEST_PROTOCOL)
            self._orders.flush()

    def _supervise(self) -> None:
        failures = 0
        while True:
            began, last = time.monotonic(), self._relay()
            try:
                status = self._process.wait(_PATIENCE_S)
            except subprocess.TimeoutExpired:
                self._process.kill()
                status = self._process.wait()
            failures = failures + 1 if last is None and time.monotonic() - began < _SETTLED_S else 0
            died = f"the audio process ended unexpectedly (status {status})."
            with self._lock:
                with suppress(OSError):
                    self._orders.close()
                if self._asked_to_stop and not isinstance(last, Stopped) and (last or status == 0):
                    last = Stopped()
                elif not last and (self._asked_to_stop or not self._job.legacy or failures >= _MOST_FAILURES):
                    last = Stopped(f"{died} Set VOXSCORE_DEBUG=1 to see why.")
                elif not last and self._job.legacy and self._job.legacy.audio_on_jack and status != -9:
                    last = Interrupted(f"{died} pyo does that when JACK's block size grows.")
                self._reports.put(last or Interrupted(died))
                if isinstance(last, Stopped):
                    return
                self._launch()

    def _relay(self) -> Stopped | Interrupted | None:
        """The process's last word, or None if it died without one."""
        with cast(IO[bytes], self._process.stdout) as pipe, suppress(EOFError, pickle.UnpicklingError):
            while not isinstance(report := pickle.load(pipe), Stopped | Interrupted):
                if isinstance(report, Legacy):
                    with self._lock:
                        self._job = replace(self._job, legacy=report)
                    continue
                if isinstance(report, Recording):  # what came of an order, or of a full disk
                    with self._lock:
                        self._job = replace(self._job, record_dir=report.take and report.take.parent)
                self._reports.put(report)
            return report
        return None
