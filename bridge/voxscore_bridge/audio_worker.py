"""The audio process. It does nothing but audio, since any busy thread here would hold up the callback.

It reads a `Job` and then orders from standard input, writes `Report`s to standard output, and stops when
its input closes, which also happens when its parent dies. Both ends are the same installed code, so all
is pickled. pyo does not outlive a change in JACK, so then this process ends and another takes over.
"""

import faulthandler
import gc
import os
import sys
import time
import traceback
from contextlib import ExitStack

from voxscore_bridge.conductor import Conductor
from voxscore_bridge.desk import Desk
from voxscore_bridge.jack_graph import JackGraph, jack_graph
from voxscore_bridge.parent import Parent
from voxscore_bridge.pyo_server import AudioLost
from voxscore_bridge.reports import Interrupted, Started, Stopped
from voxscore_bridge.routing import Backend, Sync
from voxscore_bridge.sounds import Click, Monitor
from voxscore_bridge.wiring import Wiring
from voxscore_scoring.errors import VoxscoreError

_TICK_S = 0.04
_LOOK_EVERY_S = 0.25
_STALL_S = 10.0
_CLOSING_S = 3.0


def _serve(parent: Parent) -> None:
    job, graph = parent.job, _wait_for_jack(parent)
    if parent.wants_stop and graph is None:
        return
    with ExitStack() as stack:
        wiring = Wiring(job, graph, stack)
        audio = wiring.audio
        if job.timing.sync == Sync.JACK and not wiring.jack:
            raise VoxscoreError("--sync jack needs JACK. Start a JACK server, or use --sync midi.")
        if parent.wants_stop:
            return
        desk = Desk(job, audio.sample_rate, parent.tell)
        conductor = _connect(parent, desk, wiring)

        parent.needs_tidying = True
        desk.record(job.record_dir)
        stack.callback(desk.close)
        gc.collect()
        gc.freeze()  # a full collection of all that was imported would outlast a block
        audio.start(desk.listener.hear)
        wiring.look(desk.listener, parent.tell)
        conductor.latency_s = wiring.latency_s()
        parent.tell(
            Started(
                audio.backend, audio.source, audio.sample_rate, audio.block_size, wiring.midi.name, desk.take
            )
        )
        last: Stopped | Interrupted = Stopped()
        try:
            _watch(wiring, desk, conductor, parent)
        except AudioLost as lost:
            last = Interrupted(str(lost))
        except Exception as error:
            last = _failure(error)
        # All that matters is done and said before pyo closes, since it may crash or hang as it does.
        audio.stop()
        desk.listener.finish()
        desk.close()
        if isinstance(last, Stopped):  # otherwise the successor tidies up, once there is someone to hear it
            wiring.midi.panic()
        time.sleep(wiring.drain_s)
        parent.tell(wiring.legacy())
        parent.part(last)
        faulthandler.dump_traceback_later(_CLOSING_S, exit=True)  # this needs no GIL
        audio.close()  # first, as rtmidi keeps the GIL while it waits for JACK, which waits for pyo


def _failure(error: Exception) -> Stopped:
    if isinstance(error, VoxscoreError):
        return Stopped(str(error))
    return Stopped(f"a fault in voxscore stopped the audio. Please report this:\n{traceback.format_exc()}")


def _wait_for_jack(parent: Parent) -> JackGraph | None:
    legacy = parent.job.legacy
    while (graph := jack_graph()) is None and legacy and legacy.audio_on_jack and not parent.wants_stop:
        time.sleep(_LOOK_EVERY_S)
    return graph


def _connect(parent: Parent, desk: Desk, wiring: Wiring) -> Conductor:
    listener, timing = desk.listener, parent.job.timing
    listener.outputs.append(lambda message: wiring.midi.send(message.data))
    if parent.job.routing.monitor:
        listener.outputs.append(Monitor().play)
    conductor = Conductor(listener, timing, parent.tell)
    conductor.transport, conductor.control = wiring.jack, wiring.control
    if timing.clicks and timing.tempo:
        conductor.click = Click(timing, timing.tempo, wiring.audio.sample_rate)
    listener.polls.append(conductor.poll)
    desk.on_take = conductor.restart_click
    return conductor


def _watch(wiring: Wiring, desk: Desk, conductor: Conductor, parent: Parent) -> None:
    audio, looked_at, legacy = wiring.audio, 0.0, None
    desk.heard_at = time.monotonic()
    while not parent.wants_stop:
        if legacy != (legacy := wiring.legacy()):
            parent.tell(legacy)
        time.sleep(_TICK_S)
        for order in parent.orders():
            desk.obey(order)
        desk.collect()
        audio.check()
        if (now := time.monotonic()) - desk.heard_at > _STALL_S:
            kind = AudioLost if audio.backend == "JACK" else VoxscoreError
            raise kind(f"no more audio comes from {audio.source}. Check that it is plugged in.")
        if now - looked_at > _LOOK_EVERY_S:
            wiring.look(desk.listener, parent.tell)
            conductor.latency_s, looked_at = wiring.latency_s(), now


def main() -> None:
    os.environ["JACK_NO_START_SERVER"] = "1"
    sys.setswitchinterval(0.0005)  # the longest that the callback waits for another thread
    parent = Parent()
    last = Stopped()
    try:
        if parent.job.routing.backend == Backend.PLUGIN:
            from voxscore_bridge.plugin.waiting import serve_plugins

            serve_plugins(parent)
        else:
            _serve(parent)
    except Exception as error:
        last = _failure(error)
    parent.part(last)
    os._exit(0)  # all is closed, and the audio libraries' own exit handlers can hang once JACK has gone


if __name__ == "__main__":
    main()
