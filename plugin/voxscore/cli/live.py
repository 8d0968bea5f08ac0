"""`voxscore live`: sing, and MIDI comes out."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from voxscore.cli.console import counted, say
from voxscore.cli.groups import grouped
from voxscore.cli.listening import listening
from voxscore.cli.signals import stop_requests
from voxscore.cli.writing import writing
from voxscore.score_settings import ScoreSettings
from voxscore.settings import Settings
from voxscore_bridge.routing import Backend, MidiSystem, Routing
from voxscore_scoring.errors import VoxscoreError

if TYPE_CHECKING:
    from voxscore.cli.display import NoteDisplay
    from voxscore_bridge.reports import Report

_Backend = Annotated[Backend, Option(help="The audio system. auto takes JACK if it is running.")]
_Input = Annotated[
    str | None,
    Option("--input", metavar="NAME", help="A device or JACK source, or part of its name. See --list."),
]
_Channel = Annotated[int, Option(metavar="N", min=1, help="The channel of that input.")]
_BlockSize = Annotated[
    int, Option(metavar="FRAMES", min=16, max=8192, help="For PortAudio. JACK sets its own.")
]
_MidiPort = Annotated[str | None, Option(metavar="NAME", help="Send to this port, and make no virtual one.")]
_MidiChannel = Annotated[int, Option(metavar="N", min=1, max=16, help="The MIDI channel.")]
_MidiSystem = Annotated[
    MidiSystem, Option(help="native is ALSA, CoreMIDI or Windows MIDI. auto follows the audio.")
]
_Record = Annotated[Path | None, Option(metavar="DIR", help="Keep the take here: audio, MIDI and MusicXML.")]
_List = Annotated[bool, Option("--list", help="Show the inputs and MIDI ports, and exit.")]


def routing(
    backend: _Backend = Backend.AUTO,
    source: _Input = None,
    channel: _Channel = 1,
    block_size: _BlockSize = 256,
    midi_port: _MidiPort = None,
    midi_channel: _MidiChannel = 1,
    midi_system: _MidiSystem = MidiSystem.AUTO,
) -> Routing:
    return Routing(backend, source, channel, block_size, midi_system, midi_port, midi_channel)


@grouped(routing=routing, settings=listening, score=writing)
def live(
    record: _Record = None,
    list_devices: _List = False,
    *,
    routing: Routing,
    settings: Settings,
    score: ScoreSettings,
) -> None:
    """Sing, and send the notes to a MIDI port as you go. Ctrl-C stops."""
    if list_devices:
        _list_devices()
    else:
        _run(routing, settings, score, record)


def _run(routing: Routing, settings: Settings, score: ScoreSettings, record_dir: Path | None) -> None:
    from voxscore.cli.display import NoteDisplay
    from voxscore.live.session import LiveSession, write_up

    with (
        stop_requests() as asked_to_stop,
        NoteDisplay() as display,
        LiveSession(routing, settings, record_dir=record_dir) as session,
    ):
        for report in session.reports(until=asked_to_stop):
            _show(report, display)

    if session.started:
        nothing = "No notes were heard. Check the input (voxscore live --list) and its level."
        display.say(f"Sent {counted(display.note_count, 'note')}." if display.note_count else nothing)
        if take := session.started.take:
            display.say(f"Wrote {take}")
            for path in write_up(take, settings, score):
                display.say(f"Wrote {path}")
    if session.error:
        raise VoxscoreError(session.error)


def _show(report: Report, display: NoteDisplay) -> None:
    from voxscore_bridge.reports import Started, Stopped, Trouble

    if isinstance(report, Started):
        clock = f"{report.backend}, {report.sample_rate} Hz, {report.block_size} frames"
        display.say(f"Audio from  {report.source} ({clock})")
        display.say(f"MIDI to     {report.midi_port}")
        if report.take:
            display.say(f"Recording   {report.take}")
        display.say("Sing. Ctrl-C stops.", "bold")
    elif isinstance(report, Trouble):
        display.say(f"warning: {report.message}", "yellow")
    elif not isinstance(report, Stopped):
        display.show(report)


def _list_devices() -> None:
    from voxscore_bridge.devices import find_devices

    devices = find_devices()
    inputs = [
        f"{device} ({counted(device.channels, 'channel')}{', default' * device.default})"
        for device in devices.portaudio_inputs
    ]
    no_jack = "none" if devices.jack_sources is not None else "no JACK server is running"
    for heading, lines in (
        ("JACK sources (--input)", devices.jack_sources or [no_jack]),
        ("PortAudio inputs (--backend portaudio --input)", inputs or ["none"]),
        ("MIDI ports (--midi-port)", devices.midi_ports or ["none"]),
    ):
        say("\n  ".join([heading, *lines]))
