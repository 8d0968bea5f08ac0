"""What steers a performance from outside: the pedal, program changes, and the song's time."""

from collections.abc import Callable

from voxscore_bridge.jack_watch import JackWatch
from voxscore_bridge.listener import Listener
from voxscore_bridge.midi_port import MidiPort
from voxscore_bridge.reports import Program, Report
from voxscore_bridge.routing import Sync, Timing
from voxscore_bridge.sounds import Click
from voxscore_scoring.expression import messages
from voxscore_scoring.song import MidiClock

_EVERY_S = 0.05


class Conductor:
    """`poll` runs on the audio thread. A singer follows the speakers, so the song is `latency_s` later."""

    def __init__(self, listener: Listener, timing: Timing, tell: Callable[[Report], None]) -> None:
        self.click: Click | None = None
        self.transport: JackWatch | None = None
        self.control: MidiPort | None = None
        self.latency_s = 0.0
        self._listener, self._timing, self._tell = listener, timing, tell
        self._clock = MidiClock(timing.meter) if timing.sync in (Sync.AUTO, Sync.MIDI) else None
        self._next_s = 0.0
        self._led = False  # by the click or the transport, which go before MIDI clock

    def poll(self) -> None:
        if (now_s := self._listener.instrument.now_s) >= self._next_s:
            self._next_s, position = now_s + _EVERY_S, None
            if self.click:
                position = self.click.position(now_s)
            elif self.transport and self._timing.sync in (Sync.AUTO, Sync.JACK):
                position = self.transport.position(self._timing)
            self._led = position is not None
            if position:
                self._listener.mark(position, after_s=self.latency_s)
        if self.control:
            for data in self.control.received():
                self._obey(data)

    def restart_click(self) -> None:
        if self.click:
            self.click.restart()
            self._next_s = 0.0

    def _obey(self, data: bytes) -> None:
        kind, instrument = data[0] & 0xF0, self._listener.instrument
        if kind == messages.PROGRAM and len(data) == 2:
            self._tell(Program(data[1]))
        elif kind == messages.CONTROL and len(data) == 3:
            if data[1] == messages.SUSTAIN:
                instrument.hold(data[2] >= 64)
            elif data[1] == messages.RESET_CONTROLLERS:
                instrument.hold(False)
            elif data[1] == messages.ALL_SOUND_OFF or data[1] >= messages.ALL_NOTES_OFF:  # or a mode change
                instrument.panic()
        elif self._clock and (position := self._clock.read(data)) and not self._led:
            self._listener.mark(position, after_s=self.latency_s)
