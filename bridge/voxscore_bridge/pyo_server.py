"""One channel of input from a pyo server: on JACK, on PortAudio, or driven by hand."""

import ctypes
import os
import threading
from collections.abc import Callable
from dataclasses import dataclass
from types import ModuleType
from typing import Any, ClassVar

import numpy as np

from voxscore_bridge.jack_graph import JackGraph, system_jack
from voxscore_bridge.quiet import quiet
from voxscore_bridge.routing import CLIENT_NAME, Backend, Routing, listed, matching
from voxscore_scoring.errors import VoxscoreError
from voxscore_scoring.units import Floats


@dataclass(frozen=True, slots=True)
class Device:
    """A PortAudio input."""

    number: int
    name: str
    sample_rate: int
    channels: int
    default: bool

    def __str__(self) -> str:
        return f"{self.number}: {self.name}"


class AudioLost(VoxscoreError):
    """The audio has stopped for a reason that may pass."""


class AudioInput:
    """A booted server. Its input buffer is read in place, since pyo's tables lag by a block."""

    def __init__(self, server: Any, backend: str, source: str, client_name: str = CLIENT_NAME) -> None:
        self.backend, self.source, self.client_name = backend, source, client_name
        self.sample_rate, self.block_size = round(server.getSamplingRate()), int(server.getBufferSize())
        self._server = server
        memory = (ctypes.c_float * self.block_size).from_address(int(server.getInputAddr(), 16))
        self._block = np.ctypeslib.as_array(memory)
        self._failure: Exception | None = None
        self._hearing, self._in_callback = False, threading.Lock()

    def start(self, hear: Callable[[Floats], None]) -> None:
        """Call `hear` on the audio thread with each block, which is valid only during the call."""

        def callback() -> None:
            with self._in_callback:
                try:
                    if self._hearing:
                        hear(self._block)
                except Exception as error:  # pyo would print it and carry on
                    self._hearing, self._failure = False, error

        self._callback, self._hearing = callback, True
        self._server.setCallback(callback)
        self._server.start()

    def play(self, audio: Floats) -> None:
        """Start to play `audio` on the server's output, in place of anything that is playing."""
        table = load_pyo().DataTable(len(audio))
        np.asarray(table.getBuffer())[: len(audio)] = audio
        self._playing = load_pyo().TableRead(table, freq=self.sample_rate / len(audio)).out()

    def stop(self) -> None:
        """When this returns, `hear` is not running and will not be called again."""
        self._hearing = False
        with self._in_callback:
            pass

    def check(self) -> None:
        """Raise whatever has gone wrong on the audio thread or under it."""
        if self._failure is not None:
            raise self._failure
        if not self._server.getIsBooted():
            raise AudioLost(f"{self.backend} has stopped.")
        now = round(self._server.getSamplingRate()), self._server.getBufferSize()
        if now != (self.sample_rate, self.block_size):
            raise AudioLost(f"{self.backend} changed its rate or block size.")

    def close(self) -> None:
        if self._server.getIsBooted():
            if self._server.getIsStarted():
                self._server.stop()
            self._server.shutdown()


class _PortAudioInput(AudioInput):
    """Once started, it runs until the process ends: on ALSA, pyo's `stop` can deadlock with its callback."""

    _left_running: ClassVar[list[AudioInput]] = []  # pyo also stops a server that is garbage-collected

    def close(self) -> None:
        if self._server.getIsStarted():
            self._left_running.append(self)
        else:
            super().close()


class ManualInput(AudioInput):
    """A server with no device, whose input is whatever it is fed."""

    def __init__(self, sample_rate: int, block_size: int = 256) -> None:
        with quiet():
            server = _server("manual", sample_rate, block_size)
            server.boot()
        super().__init__(server, "pyo", "memory")

    def feed(self, audio: Floats) -> None:
        """Run the server over `audio`. A last, partial block is filled up with silence."""
        for start in range(0, len(audio), self.block_size):
            block = audio[start : start + self.block_size]
            self._block[: len(block)], self._block[len(block) :] = block, 0
            self._server.process()
            self.check()


def open_input(routing: Routing, graph: JackGraph | None) -> AudioInput:
    """Left to choose, take JACK if it is running, and else PortAudio."""
    if routing.backend == Backend.PLUGIN:
        raise VoxscoreError("only voxscore live listens to the plugin. Use --backend jack or portaudio.")
    if routing.backend != Backend.PORTAUDIO and graph and (found := _open_jack(routing, graph)):
        return found
    if routing.backend != Backend.JACK:
        return _open_portaudio(routing)
    if graph:
        raise VoxscoreError(
            "pyo cannot join this JACK server. Use --backend portaudio, or a pyo that was built with JACK."
        )
    raise VoxscoreError(
        "no JACK server is running. Start one (with QjackCtl, or jackd -d alsa), or use --backend portaudio."
    )


def portaudio_devices() -> list[Device]:
    pyo = load_pyo()
    inputs, _ = pyo.pa_get_devices_infos() or ({}, {})
    default = pyo.pa_get_default_input()
    return [
        Device(n, info["name"], info["default sr"], pyo.pa_get_input_max_channels(n), n == default)
        for n, info in inputs.items()
    ]


def choose_device(devices: list[Device], wanted: str | None, channel: int) -> Device:
    """Pick by number, by name or by part of a name; the system's default if nothing is asked for."""
    if not devices:
        raise VoxscoreError(
            "no audio input was found. Plug in a microphone and allow its use, or start a JACK server. "
            "To try voxscore without one: voxscore demo"
        )
    if wanted is None:
        found = [device for device in devices if device.default] or devices
    elif wanted.isdecimal():
        found = [device for device in devices if device.number == int(wanted)]
    else:
        names = matching(wanted, [device.name for device in devices])
        found = [device for device in devices if device.name in names]
    if not found:
        raise VoxscoreError(f'no audio input matches "{wanted}". Inputs: {listed([*map(str, devices)])}.')
    device = found[0]
    if channel > device.channels:
        raise VoxscoreError(f"{device.name} has no channel {channel}. Choose from 1 to {device.channels}.")
    return device


def _open_jack(routing: Routing, graph: JackGraph) -> AudioInput | None:
    if not load_pyo().withJack():
        return None
    source, name = graph.source(routing.input, routing.channel), graph.free_name()
    server = _server("jack", graph.sample_rate, graph.block_size, name)
    server.setJackAuto(False, False)
    if source:
        server.setJackAutoConnectInputPorts([[source]])
    server.boot()
    if not server.getIsBooted():
        return None
    server.setJackInputPortNames(["in"])
    server.setJackOutputPortNames(["out"])
    return AudioInput(server, "JACK", source or f"{name}:in", name)


def _open_portaudio(routing: Routing) -> AudioInput:
    device = choose_device(portaudio_devices(), routing.input, routing.channel)
    server = _server("portaudio", device.sample_rate, routing.block_size)
    server.setInputDevice(device.number)
    server.setInputOffset(routing.channel - 1)
    server.setOutputDevice(_output_beside(device))
    server.boot()
    if not server.getIsBooted():
        raise VoxscoreError(
            f"cannot open {device.name}. Close other programs that use it, or choose another --input "
            "from voxscore live --list."
        )
    channel = f", channel {routing.channel}" if device.channels > 1 else ""
    return _PortAudioInput(server, "PortAudio", device.name + channel)


def _output_beside(device: Device) -> int:
    """pyo always opens an output as well, and PortAudio wants both on one host API."""
    pyo = load_pyo()
    inputs, outputs = pyo.pa_get_devices_infos()
    host = inputs[device.number]["host api index"]
    for number in (pyo.pa_get_default_output(), device.number, *outputs):
        if number in outputs and outputs[number]["host api index"] == host:
            return int(number)
    raise VoxscoreError("no audio output was found, and pyo needs one. Plug in speakers or headphones.")


def _server(audio: str, sample_rate: int, block_size: int, name: str = CLIENT_NAME) -> Any:
    server = load_pyo().Server(
        sr=sample_rate, nchnls=1, ichnls=1, buffersize=block_size, audio=audio, jackname=name, verbosity=1
    )
    server.deactivateMidi()
    return server


def load_pyo() -> ModuleType:
    os.environ["PYO_GUI_WX"] = "0"  # or it prints advice on wxPython
    system_jack()
    try:
        import pyo
    except ImportError as error:
        raise VoxscoreError(f"pyo does not load ({error}). Reinstall it with pip.") from error
    # On Windows each new server looks its devices up through one scratch file in the user's home, over
    # which two engines that start together fall. We name the devices ourselves.
    pyo.lib.server.pa_get_default_devices_from_host = lambda host: (-1, -1)
    return pyo
