"""Starts, watches and stops the audio process, which is `audio_worker`."""

import os
import pickle
import subprocess
import sys
import threading
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import IO, cast

from voxscore_bridge.listener import EngineFactory
from voxscore_bridge.reports import Report, Stopped
from voxscore_bridge.routing import Routing

_PATIENCE_S = 10.0
_ONE_THREAD = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS"), "1")


@dataclass(frozen=True, slots=True)
class Job:
    """`make_engine` crosses to the other process, so it is a class, a function or a partial of one."""

    make_engine: EngineFactory
    routing: Routing
    record_dir: Path | None = None


class AudioProcess:
    """Its reports always end with one `Stopped`, however the process ends."""

    def __init__(self, job: Job) -> None:
        self._reports: SimpleQueue[Report] = SimpleQueue()
        self._asked_to_stop = False
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", "voxscore_bridge.audio_worker"],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=None if os.environ.get("VOXSCORE_DEBUG") else subprocess.DEVNULL,
            env=os.environ | _ONE_THREAD,
            start_new_session=True,  # the terminal's signals are for the parent to answer
        )
        self._orders = cast(IO[bytes], self._process.stdin)
        with suppress(OSError):  # if it has died already, the reader says so
            pickle.dump(job, self._orders)
            self._orders.flush()
        self._reader = threading.Thread(target=self._read, daemon=True)
        self._reader.start()

    def next_report(self, timeout_s: float) -> Report | None:
        try:
            return self._reports.get(timeout=timeout_s)
        except Empty:
            return None

    def stop(self) -> None:
        """Return when the process has gone. Reports that were not yet read can still be."""
        self._asked_to_stop = True
        with suppress(OSError):
            self._orders.close()
        try:
            self._process.wait(_PATIENCE_S)
        except subprocess.TimeoutExpired:
            self._process.kill()
        self._reader.join()

    def _read(self) -> None:
        with cast(IO[bytes], self._process.stdout) as pipe, suppress(EOFError, pickle.UnpicklingError):
            while True:
                report = pickle.load(pipe)
                self._reports.put(report)
                if isinstance(report, Stopped):
                    return
        status = self._process.wait()
        error = f"the audio process ended unexpectedly (status {status}). Set VOXSCORE_DEBUG=1 to see why."
        self._reports.put(Stopped(None if self._asked_to_stop and status == 0 else error))
