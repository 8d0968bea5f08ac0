"""MIDI ports, virtual or existing: an output that leaves no note sounding, and an input for controls.

They are python-rtmidi's own, because mido can name the client only of a virtual port.
"""

import re
import sys
import time
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from typing import Any

from voxscore_bridge.jack_graph import system_jack
from voxscore_bridge.routing import CLIENT_NAME, VIRTUAL, MidiSystem, listed, matching
from voxscore_scoring.errors import VoxscoreError
from voxscore_scoring.expression.messages import Ledger


class NoPorts(VoxscoreError):
    """This installation cannot make a port, though all else works."""


class MidiPort:
    """`own_name` is our end, and `peer` the existing port that it was opened to, if any."""

    def __init__(self, port: Any, own_name: str, peer: str | None = None, *, on_jack: bool = False) -> None:
        self.own_name, self.peer, self.on_jack = own_name, peer, on_jack
        self.name = peer or own_name
        self.ledger = Ledger()
        self._port = port
        self._away = False

    def send(self, data: bytes) -> None:
        self.ledger.enter(data)
        if not self._away:
            with suppress(_rtmidi().RtMidiError):  # an unplugged device, which `follow_peer` will notice
                self._port.send_message(data)

    def received(self) -> Iterator[bytes]:
        while not self._away and (found := self._port.get_message()):
            yield bytes(found[0])

    def follow_peer(self) -> bool | None:
        """Outside JACK: False when the peer has just gone, and True when it has just been opened again."""
        if self.peer is None or self.on_jack:
            return None
        names = [_lasting(name) for name in self._port.get_ports()]
        if (_lasting(self.peer) not in names) == self._away:
            return None
        if not self._away:
            self._away = True
            self._port.close_port()
            return False
        with suppress(_rtmidi().RtMidiError):
            self._port.open_port(names.index(_lasting(self.peer)))
            self._away = False
            return True
        return None

    def panic(self) -> None:
        for data in self.ledger.undoing():
            self.send(data)

    def close(self, *, drain_s: float = 0) -> None:
        """JACK passes messages on in a later cycle, so the port stays for `drain_s`."""
        self.panic()
        time.sleep(drain_s)
        self._port.close_port()
        self._port.delete()


class NoPort(MidiPort):
    """Stands in for an output that cannot be made."""

    def __init__(self) -> None:
        super().__init__(None, "nowhere")
        self._away = True

    def close(self, *, drain_s: float = 0) -> None:
        pass


def _lasting(name: str) -> str:
    """ALSA and Windows end a name with numbers that change when the device is plugged in again.

    On macOS a number is part of the name, as in "IAC Driver Bus 2".
    """
    return re.sub(r" \d+$" if sys.platform == "win32" else r" \d+:\d+$", "", name)


def midi_systems(asked: MidiSystem, *, jack_running: bool, audio_on_jack: bool) -> list[MidiSystem]:
    """The systems to try, in order. Left to choose, MIDI goes the way that the audio comes."""
    order = [MidiSystem.JACK, MidiSystem.NATIVE] if audio_on_jack else [MidiSystem.NATIVE, MidiSystem.JACK]
    wanted = order if asked == MidiSystem.AUTO else [asked]
    return [system for system in wanted if jack_running or system != MidiSystem.JACK]


def midi_ports(systems: list[MidiSystem], *, sources: bool = False) -> list[str] | None:
    """The ports that can be sent to, or read from. None if none of the systems is there."""
    names = None
    for system in systems:
        if (client := _client(system, f"{CLIENT_NAME}-probe", reads=sources)) is not None:
            names = (names or []) + client.get_ports()
            client.delete()
    return names


def open_output(wanted: str | None, systems: list[MidiSystem], client_name: str) -> MidiPort:
    return _open(wanted, systems, client_name, reads=False)


def open_control(wanted: str, systems: list[MidiSystem], client_name: str) -> MidiPort:
    return _open(None if wanted == VIRTUAL else wanted, systems, f"{client_name}-control", reads=True)


def _open(wanted: str | None, systems: list[MidiSystem], client_name: str, *, reads: bool) -> MidiPort:
    seen: list[str] = []
    reached, end = False, "in" if reads else "out"
    for system in systems:
        on_jack = system == MidiSystem.JACK
        name = client_name + "-midi" * (on_jack and not reads)  # in JACK, the audio client has the name
        if (client := _client(system, name, reads=reads)) is None:
            continue
        reached, own_name = True, f"{name}:{end}" if on_jack else name
        if wanted is None:
            _open_virtual(client, end if on_jack else name)
            return MidiPort(client, own_name, on_jack=on_jack)
        ports = client.get_ports()
        if found := matching(wanted, ports):
            _open_existing(client, ports, found, end)
            return MidiPort(client, own_name, found[0], on_jack=on_jack)
        seen += ports
        client.delete()
    if reached:
        raise VoxscoreError(f'no MIDI port matches "{wanted}". Ports: {listed(seen)}.')
    raise VoxscoreError(
        "no MIDI system was found. On Linux, load the ALSA sequencer (sudo modprobe snd-seq), "
        "or start a JACK server and use --midi-system jack."
    )


def _open_virtual(client: Any, name: str) -> None:
    try:
        client.open_virtual_port(name)
    except (_rtmidi().RtMidiError, NotImplementedError) as error:  # the second on Windows, despite its docs
        raise NoPorts(
            "this system cannot make a virtual MIDI port. Make one (on Windows, with loopMIDI) "
            "and name it with --midi-port."
        ) from error


def _open_existing(client: Any, ports: list[str], found: list[str], end: str) -> None:
    if len(found) > 1:
        raise VoxscoreError(f"several MIDI ports match: {listed(found)}. Give more of the name.")
    try:
        client.open_port(ports.index(found[0]), end)
    except _rtmidi().RtMidiError as error:
        raise VoxscoreError(f"cannot open MIDI port {found[0]}. Close other programs that use it.") from error


def _client(system: MidiSystem, name: str, *, reads: bool) -> Any:
    """None if that system is not there."""
    rtmidi = _rtmidi()
    native = (rtmidi.API_LINUX_ALSA, rtmidi.API_MACOSX_CORE, rtmidi.API_WINDOWS_MM)
    for api in (rtmidi.API_UNIX_JACK,) if system == MidiSystem.JACK else native:
        if api in rtmidi.get_compiled_api():
            try:
                client = (rtmidi.MidiIn if reads else rtmidi.MidiOut)(api, name)
            except rtmidi.RtMidiError:
                return None
            if reads:
                client.ignore_types(timing=False)
            return client
    return None


@cache
def _rtmidi() -> Any:
    system_jack()
    try:
        import rtmidi
    except ModuleNotFoundError as error:
        raise NoPorts(
            "MIDI ports need python-rtmidi, which comes ready-made only for Python 3.11 and 3.12. Install "
            "voxscore with one of those, or use the DAW plugin, or get a C++ compiler (on Debian: sudo apt "
            "install g++ pkg-config python3-dev libasound2-dev libjack-jackd2-dev) and run: "
            f"{sys.executable} -m pip install python-rtmidi"
        ) from error
    except ImportError as error:
        raise VoxscoreError(
            f"no MIDI system was found: python-rtmidi does not load ({error}). On Linux, install the ALSA "
            "and JACK libraries (on Debian: libasound2 libjack-jackd2-0)."
        ) from error
    return rtmidi
