"""Serves one plugin: its audio goes through a pyo server with no device, and MIDI goes back."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from voxscore_bridge.desk import Desk
from voxscore_bridge.orders import Express, Hold, Job, Listen, Panic, PluginControls, Setup
from voxscore_bridge.plugin import protocol
from voxscore_bridge.plugin.protocol import Chunk, Kind
from voxscore_bridge.pyo_server import ManualInput
from voxscore_bridge.reports import Report, Started, Trouble
from voxscore_scoring.expression.messages import Timed
from voxscore_scoring.units import Floats

_BLOCK = 128
_ORDERING_S = 0.04  # beyond the look-ahead. The plugin's latency allows for it
_COLLECT_EVERY_S = 0.04


class Conversation:
    """Give `answer` the bytes that come, and send what it returns."""

    def __init__(self, job: Job, controls: PluginControls, tell: Callable[[Report], None]) -> None:
        self._job, self._controls, self._tell = job, controls, tell
        self._inbox = bytearray()
        self._rate = 0
        self.playing: _Playing | None = None

    def answer(self, data: bytes) -> bytes:
        self._inbox += data
        outbox: list[bytes] = []
        end = None
        for kind, payload in protocol.split(self._inbox):
            if kind == Kind.HELLO or not self._rate:
                self._rate = protocol.read_hello(payload)
            elif kind == Kind.SETTINGS:
                outbox += self._adopt(self._controls.set(protocol.read_settings(payload)))
            elif kind == Kind.AUDIO and self.playing:
                chunk = protocol.read_audio(payload)
                if chunk.program is not None:
                    outbox += self._adopt(self._controls.program(chunk.program))
                outbox += self.playing.hear(chunk)
                end = chunk.frame + len(chunk.samples)
        return b"".join(outbox) + (b"" if end is None else protocol.done(end))

    def close(self) -> None:
        if self.playing:
            self.playing.close()

    def _adopt(self, setup: Setup) -> list[bytes]:
        if not self.playing:
            job = replace(self._job, recipe=setup.recipe, expression=setup.expression)
            self.playing = _Playing(job, self._rate, self._tell)
        self.playing.adopt(setup)
        if setup.trouble:
            self._tell(Trouble(setup.trouble))
        state = Kind.TROUBLE if setup.trouble else Kind.READY
        return [protocol.message(Kind.PRESET, setup.preset.encode()), protocol.message(state)]


class _Playing:
    def __init__(self, job: Job, rate: int, tell: Callable[[Report], None]) -> None:
        self.desk = Desk(job, rate, tell)
        self.desk.record(job.record_dir)
        self._rate, self._recipe = rate, job.recipe
        self._sent: list[Timed] = []
        self.desk.listener.outputs.append(self._sent.append)
        self._server = ManualInput(rate, _BLOCK)
        self._server.start(self.desk.listener.hear)
        self._held: Floats = np.zeros(0, np.float32)  # less than a block
        self._received = self._collected = 0
        self._origin: int | None = None  # the plugin's frame of our first sample, had there been no gap
        self._pedal = False
        tell(Started("plugin", "the DAW's track", rate, _BLOCK, "the plugin", self.desk.take))

    def adopt(self, setup: Setup) -> None:
        if setup.recipe != self._recipe:
            self._recipe = setup.recipe
            self.desk.obey(Listen(setup.recipe))
        self.desk.obey(Express(setup.expression))
        self.desk.listener.instrument.hindsight_s = setup.aligned * (setup.recipe.look_ahead_s + _ORDERING_S)

    def hear(self, chunk: Chunk) -> list[bytes]:
        origin = chunk.frame - self._received
        if self._origin not in (None, origin):  # the host has restarted, or audio was lost
            self._pedal = False
            self.desk.obey(Listen(self._recipe))
            self.desk.obey(Panic())
        self._origin = origin
        if chunk.pedal != self._pedal:
            self._pedal = chunk.pedal
            self.desk.obey(Hold(chunk.pedal))
        if chunk.position:
            self.desk.listener.mark(chunk.position, after_s=len(self._held) / self._rate)

        audio = np.concatenate([self._held, chunk.samples])
        whole = len(audio) - len(audio) % _BLOCK
        self._server.feed(audio[:whole])
        self._held = audio[whole:]
        self._received += len(chunk.samples)
        if self._received - self._collected > _COLLECT_EVERY_S * self._rate:
            self._collected = self._received
            self.desk.collect()
        answers = [protocol.midi(origin + round(time_s * self._rate), data) for time_s, data in self._sent]
        self._sent.clear()
        return answers

    def close(self) -> None:
        self.desk.listener.finish()
        self.desk.close()
        self._server.close()
