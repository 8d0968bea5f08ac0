"""Opens the audio input and the MIDI ports of a job, and keeps them connected."""

import time
from collections.abc import Callable
from contextlib import ExitStack
from dataclasses import replace

from voxscore_bridge.jack_graph import JackGraph, connect_to_speakers
from voxscore_bridge.jack_watch import JackWatch
from voxscore_bridge.listener import Listener
from voxscore_bridge.midi_port import MidiPort, NoPort, NoPorts, midi_systems, open_control, open_output
from voxscore_bridge.orders import Job
from voxscore_bridge.pyo_server import open_input
from voxscore_bridge.reports import Legacy, Notice, Report, Trouble
from voxscore_bridge.routing import NO_INPUT, VIRTUAL, Backend, MidiSystem, Routing


class Wiring:
    """All is closed with `stack`. A successor first ends the notes that its forerunner left sounding."""

    def __init__(self, job: Job, graph: JackGraph | None, stack: ExitStack) -> None:
        self._job, legacy = job, job.legacy
        routing = _as_before(job.routing, legacy) if legacy else job.routing
        self.audio = audio = open_input(routing, graph)
        stack.callback(audio.close)
        self._on_jack, name = audio.backend == "JACK", audio.client_name
        self._wants_speakers = self._on_jack and not legacy and (routing.monitor or job.timing.clicks)

        systems = midi_systems(
            routing.midi_system, jack_running=graph is not None, audio_on_jack=self._on_jack
        )
        self.drain_s = drain_s = 0.1 + 4 * audio.block_size / audio.sample_rate
        self._untold: list[Trouble] = []
        try:
            self.midi: MidiPort = open_output(routing.midi_port, systems, name)
        except NoPorts as error:
            if routing.midi_port:
                raise
            self.midi, self._untold = NoPort(), [] if legacy else [Trouble(f"no MIDI is sent: {error}")]
        stack.callback(self.midi.close, drain_s=drain_s)
        self.control = open_control(routing.control_port, systems, name) if routing.control_port else None
        if self.control:
            stack.callback(self.control.close)
        self._ports = [port for port in (self.midi, self.control) if port]

        ours = [f"{name}:in", f"{name}:out"] * self._on_jack + [p.own_name for p in self._ports if p.on_jack]
        self.jack = JackWatch(name, ours, _renamed(legacy, name) if legacy else frozenset()) if ours else None
        if self.jack:
            stack.callback(self.jack.close)
        if legacy:
            if self.jack:
                self.jack.look()
                time.sleep(drain_s)  # a connection holds from a later cycle
            for data in legacy.undoing:
                self.midi.send(data)

    def look(self, listener: Listener, tell: Callable[[Report], None]) -> None:
        """Call this now and then, once the audio runs."""
        while self._untold:
            tell(self._untold.pop())
        if self._wants_speakers:
            self._wants_speakers = False
            connect_to_speakers(f"{self.audio.client_name}:out")
        before = self.jack.patches if self.jack else None
        news = self.jack.look() if self.jack else []
        for port in self._ports:
            if (back := port.follow_peer()) is not None:
                gone = Trouble(f"{port.name} has gone. It will be connected if it comes back.")
                news.append(Notice(f"{port.name} is connected again.") if back else gone)
        for report in news:
            tell(report)
        if news or (self.jack and self.jack.patches != before):
            listener.between_blocks(listener.instrument.player.announce_again)
        if self.control and any(isinstance(report, Trouble) for report in news):
            listener.between_blocks(lambda: listener.instrument.hold(False))  # it may have been the pedal

    def latency_s(self) -> float:
        if self._job.timing.latency_ms is not None:
            return self._job.timing.latency_ms / 1000
        if self.jack and self._on_jack:
            return self.jack.round_trip_s(f"{self.audio.client_name}:in")
        return 2 * self.audio.block_size / self.audio.sample_rate  # the least that it can be

    def legacy(self) -> Legacy:
        patches = self.jack.patches if self.jack else frozenset()
        undoing = self.midi.ledger.undoing()
        return Legacy(self.audio.client_name, patches, undoing, self._on_jack, self.midi.on_jack)


def _as_before(routing: Routing, legacy: Legacy) -> Routing:
    """On JACK the other ends may not be back yet, so ports are left open for the patches to be remade."""
    routing = replace(routing, backend=Backend.JACK if legacy.audio_on_jack else Backend.PORTAUDIO)
    if legacy.audio_on_jack:
        routing = replace(routing, input=NO_INPUT)
    if legacy.midi_on_jack:
        control = routing.control_port and VIRTUAL
        routing = replace(routing, midi_system=MidiSystem.JACK, midi_port=None, control_port=control)
    return routing


def _renamed(legacy: Legacy, name: str) -> frozenset[tuple[str, str]]:
    """Another instance may have taken the old name meanwhile."""
    ends = (":in", ":out", "-midi:out", "-control:in")
    new = {legacy.client_name + end: name + end for end in ends}
    return frozenset((new.get(source, source), new.get(sink, sink)) for source, sink in legacy.patches)
