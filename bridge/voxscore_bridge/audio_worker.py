"""The audio process. It does nothing but audio, since any busy thread here would hold up the callback.

It reads one `Job` from standard input, writes `Report`s to standard output, and stops when its input
closes, which also happens when its parent dies. Both ends are the same installed code, so both are
pickled.
"""

import gc
import os
import pickle
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import ExitStack, suppress
from queue import SimpleQueue

from voxscore_bridge.audio_process import Job
from voxscore_bridge.jack_graph import jack_graph
from voxscore_bridge.listener import Listener
from voxscore_bridge.midi_port import midi_systems, open_output
from voxscore_bridge.pyo_server import AudioInput, open_input
from voxscore_bridge.recorder import Recorder
from voxscore_bridge.reports import Meter, Report, Started, Stopped, Trouble
from voxscore_scoring.errors import VoxscoreError

_TICK_S = 0.04
_STALL_S = 10.0
_METER_BACKLOG = 50


class _Parent:
    """The pipes, each on a thread of its own, so that a stalled parent holds nothing up."""

    def __init__(self) -> None:
        self.wants_stop = False
        self.needs_tidying = False
        self._reports: SimpleQueue[Report] = SimpleQueue()
        self._pipe = os.fdopen(os.dup(1), "wb")
        os.dup2(2, 1)  # what libraries print must not get among the reports
        self.job: Job = pickle.load(sys.stdin.buffer)
        self._writer = threading.Thread(target=self._write, daemon=True)
        self._writer.start()
        threading.Thread(target=self._wait, daemon=True).start()
        for name in ("SIGINT", "SIGTERM", "SIGHUP"):
            if hasattr(signal, name):
                signal.signal(getattr(signal, name), self._ask_to_stop)

    def tell(self, report: Report) -> None:
        if not isinstance(report, Meter) or self._reports.qsize() < _METER_BACKLOG:
            self._reports.put(report)

    def part(self, error: str | None) -> None:
        self.tell(Stopped(error))
        self._writer.join()

    def _ask_to_stop(self, *_: object) -> None:
        self.wants_stop = True

    def _wait(self) -> None:
        sys.stdin.buffer.read()
        self.wants_stop = True
        if not self.needs_tidying:  # compiling can take many seconds, and nothing has been sent or recorded
            os._exit(0)

    def _write(self) -> None:
        report = None
        with suppress(OSError):
            while not isinstance(report, Stopped):
                report = self._reports.get()
                pickle.dump(report, self._pipe)
                self._pipe.flush()


class _Collector:
    """Moves what the audio thread left behind to the disk and to the parent."""

    def __init__(self, listener: Listener, recorder: Recorder | None, tell: Callable[[Report], None]) -> None:
        self._listener, self._recorder, self._tell = listener, recorder, tell
        self.heard_at = time.monotonic()

    def collect(self) -> None:
        audio = self._listener.take_audio()
        for event in self._listener.take_events():
            self._tell(event)
        if not len(audio):
            return
        self._tell(self._listener.meter(audio))
        if self._recorder:
            try:
                self._recorder.write(audio)
            except VoxscoreError as error:
                self._recorder = None
                self._tell(Trouble(str(error)))
        self.heard_at = time.monotonic()


def _serve(parent: _Parent) -> None:
    job, graph = parent.job, jack_graph()
    with ExitStack() as stack:
        audio = open_input(job.routing, graph)
        stack.callback(audio.close)
        systems = midi_systems(
            job.routing.midi_system, jack_running=graph is not None, audio_on_jack=audio.backend == "JACK"
        )
        midi = open_output(job.routing, systems, audio.client_name)
        stack.callback(midi.close, drain_s=0.1 + 4 * audio.block_size / audio.sample_rate)
        listener = Listener(job.make_engine(audio.sample_rate), audio.sample_rate, midi.send)

        parent.needs_tidying = True
        recorder = Recorder(job.record_dir, audio.sample_rate) if job.record_dir else None
        if recorder:
            stack.callback(recorder.close)
        collector = _Collector(listener, recorder, parent.tell)
        stack.callback(collector.collect)
        gc.collect()
        gc.freeze()  # a full collection of all that was imported would outlast a block
        audio.start(listener.hear)
        take = recorder.path if recorder else None
        parent.tell(
            Started(audio.backend, audio.source, audio.sample_rate, audio.block_size, midi.name, take)
        )
        try:
            _watch(audio, collector, parent)
        finally:
            audio.stop()
            listener.finish()
            audio.close()  # first, as rtmidi keeps the GIL while it waits for JACK, which waits for pyo


def _watch(audio: AudioInput, collector: _Collector, parent: _Parent) -> None:
    while not parent.wants_stop:
        time.sleep(_TICK_S)
        collector.collect()
        audio.check()
        if time.monotonic() - collector.heard_at > _STALL_S:
            raise VoxscoreError(f"no more audio comes from {audio.source}. Check that it is plugged in.")


def main() -> None:
    os.environ["JACK_NO_START_SERVER"] = "1"
    sys.setswitchinterval(0.0005)  # the longest that the callback waits for another thread
    parent, message = _Parent(), None
    try:
        _serve(parent)
    except VoxscoreError as error:
        message = str(error)
    except Exception:
        message = f"a fault in voxscore stopped the audio. Please report this:\n{traceback.format_exc()}"
    parent.part(message)
    os._exit(0)  # all is closed, and the audio libraries' own exit handlers can hang once JACK has gone


if __name__ == "__main__":
    main()
