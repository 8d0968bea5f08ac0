"""A MIDI output, virtual or existing, that leaves no note sounding when it closes.

mido makes the messages. The port is python-rtmidi's own, because mido can name the client only of a
virtual port.
"""

import time
from typing import Any

from mido import Message

from voxscore_bridge.routing import CLIENT_NAME, MidiSystem, Routing, listed, matching
from voxscore_scoring.errors import VoxscoreError
from voxscore_scoring.events import Event, NoteOn

_ALL_NOTES_OFF = 123


class MidiOutput:
    def __init__(self, port: Any, name: str, *, channel: int = 1) -> None:
        self.name = name
        self._port, self._channel = port, channel - 1
        self._sounding: set[int] = set()

    def send(self, event: Event) -> None:
        if isinstance(event, NoteOn):
            self._sounding.add(event.midi)
            self._write(Message("note_on", channel=self._channel, note=event.midi, velocity=event.velocity))
        else:
            self._release(event.midi)

    def panic(self) -> None:
        """End each note by name, since not every synth obeys All Notes Off, and then send that too."""
        for midi in sorted(self._sounding):
            self._release(midi)
        self._write(Message("control_change", channel=self._channel, control=_ALL_NOTES_OFF))

    def close(self, *, drain_s: float) -> None:
        """JACK passes messages on in a later cycle, so the port stays for `drain_s`."""
        self.panic()
        time.sleep(drain_s)
        self._port.close_port()
        self._port.delete()

    def _release(self, midi: int) -> None:
        self._write(Message("note_off", channel=self._channel, note=midi))
        self._sounding.discard(midi)

    def _write(self, message: Message) -> None:
        self._port.send_message(message.bytes())


def midi_systems(asked: MidiSystem, *, jack_running: bool, audio_on_jack: bool) -> list[MidiSystem]:
    """The systems to try, in order. Left to choose, MIDI goes the way that the audio comes."""
    order = [MidiSystem.JACK, MidiSystem.NATIVE] if audio_on_jack else [MidiSystem.NATIVE, MidiSystem.JACK]
    wanted = order if asked == MidiSystem.AUTO else [asked]
    return [system for system in wanted if jack_running or system != MidiSystem.JACK]


def midi_destinations(systems: list[MidiSystem]) -> list[str]:
    names = []
    for system in systems:
        if (client := _client(system, f"{CLIENT_NAME}-probe")) is not None:
            names += client.get_ports()
            client.delete()
    return names


def open_output(routing: Routing, systems: list[MidiSystem], client_name: str) -> MidiOutput:
    seen: list[str] = []
    reached = False
    for system in systems:
        on_jack = system == MidiSystem.JACK
        name = f"{client_name}-midi" if on_jack else client_name  # in JACK, the audio client has the name
        if (client := _client(system, name)) is None:
            continue
        reached = True
        if routing.midi_port is None:
            _open_virtual(client, "out" if on_jack else name)
            return MidiOutput(client, f"{name}:out" if on_jack else name, channel=routing.midi_channel)
        ports = client.get_ports()
        if found := matching(routing.midi_port, ports):
            _open_existing(client, ports, found)
            return MidiOutput(client, found[0], channel=routing.midi_channel)
        seen += ports
        client.delete()
    if reached:
        raise VoxscoreError(f'no MIDI port matches "{routing.midi_port}". Ports: {listed(seen)}.')
    raise VoxscoreError(
        "no MIDI system was found. On Linux, load the ALSA sequencer (sudo modprobe snd-seq), "
        "or start a JACK server and use --midi-system jack."
    )


def _open_virtual(client: Any, name: str) -> None:
    try:
        client.open_virtual_port(name)
    except _rtmidi().RtMidiError as error:
        raise VoxscoreError(
            "this system cannot make a virtual MIDI port. Make one (on Windows, with loopMIDI) "
            "and name it with --midi-port."
        ) from error


def _open_existing(client: Any, ports: list[str], found: list[str]) -> None:
    if len(found) > 1:
        raise VoxscoreError(f"several MIDI ports match: {listed(found)}. Give more of the name.")
    try:
        client.open_port(ports.index(found[0]), "out")
    except _rtmidi().RtMidiError as error:
        raise VoxscoreError(f"cannot open MIDI port {found[0]}. Close other programs that use it.") from error


def _client(system: MidiSystem, name: str) -> Any:
    """None if that system is not there."""
    rtmidi = _rtmidi()
    native = (rtmidi.API_LINUX_ALSA, rtmidi.API_MACOSX_CORE, rtmidi.API_WINDOWS_MM)
    for api in (rtmidi.API_UNIX_JACK,) if system == MidiSystem.JACK else native:
        if api in rtmidi.get_compiled_api():
            try:
                return rtmidi.MidiOut(api, name)
            except rtmidi.RtMidiError:
                return None
    return None


def _rtmidi() -> Any:
    try:
        import rtmidi
    except ImportError as error:
        raise VoxscoreError(
            f"no MIDI system was found: python-rtmidi does not load ({error}). On Linux, install the ALSA "
            "and JACK libraries (on Debian: libasound2 libjack-jackd2-0)."
        ) from error
    return rtmidi
