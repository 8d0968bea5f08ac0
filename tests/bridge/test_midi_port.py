from unittest.mock import Mock

import pytest

from voxscore_bridge.midi_port import MidiOutput, midi_systems
from voxscore_bridge.routing import MidiSystem
from voxscore_scoring.events import NoteOff, NoteOn


def test_closing_ends_the_notes_that_still_sound():
    port = Mock()
    output = MidiOutput(port, "synth", channel=2)
    for event in (NoteOn(0, 60, 90, 0, 60, 1), NoteOff(1, 60, 1, 60), NoteOn(1, 62, 70, 1, 62, 1)):
        output.send(event)
    output.close(drain_s=0)

    sent = [call.args[0] for call in port.send_message.call_args_list]
    assert sent == [[0x91, 60, 90], [0x81, 60, 64], [0x91, 62, 70], [0x81, 62, 64], [0xB1, 123, 0]]


@pytest.mark.parametrize(
    ("asked", "jack_running", "audio_on_jack", "order"),
    [
        ("auto", True, True, ["jack", "native"]),
        ("auto", True, False, ["native", "jack"]),
        ("auto", False, False, ["native"]),
        ("native", True, True, ["native"]),
        ("jack", False, False, []),
    ],
)
def test_midi_goes_the_way_that_audio_comes(asked, jack_running, audio_on_jack, order):
    assert midi_systems(MidiSystem(asked), jack_running=jack_running, audio_on_jack=audio_on_jack) == order
