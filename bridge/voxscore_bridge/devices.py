"""Everything that can be chosen as an input or a MIDI destination."""

from dataclasses import dataclass

from voxscore_bridge.jack_graph import JackGraph, jack_graph
from voxscore_bridge.midi_port import midi_ports, midi_systems
from voxscore_bridge.pyo_server import Device, portaudio_devices
from voxscore_bridge.quiet import quiet
from voxscore_bridge.routing import MidiSystem


@dataclass(frozen=True, slots=True)
class Devices:
    """`jack` is None when no JACK server is running, and `midi_ports` when there is no MIDI system."""

    jack: JackGraph | None
    portaudio_inputs: list[Device]
    midi_ports: list[str] | None
    midi_sources: list[str]


def find_devices() -> Devices:
    with quiet():
        graph = jack_graph()
        running = graph is not None
        systems = midi_systems(MidiSystem.AUTO, jack_running=running, audio_on_jack=running)
        return Devices(
            graph, portaudio_devices(), midi_ports(systems), midi_ports(systems, sources=True) or []
        )
