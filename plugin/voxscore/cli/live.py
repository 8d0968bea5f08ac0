"""`voxscore live`: sing, and MIDI comes out."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from voxscore.cli.console import counted, say, warn
from voxscore.cli.groups import grouped
from voxscore.cli.listening import listening
from voxscore.cli.playing import described, keeping_time, playing
from voxscore.cli.signals import stop_requests
from voxscore.cli.writing import writing
from voxscore.score_settings import ScoreSettings
from voxscore.settings import Settings
from voxscore_bridge.routing import Backend, MidiSystem, Routing, Timing
from voxscore_scoring.errors import VoxscoreError
from voxscore_scoring.expression.settings import Expression
from voxscore_scoring.rhythm.types import Meter

if TYPE_CHECKING:
    from voxscore.cli.display import NoteDisplay
    from voxscore.live.session import LiveSession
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
_ControlPort = Annotated[
    str | None,
    Option(metavar="NAME", help="Read the pedal, program changes and MIDI clock here. virtual makes a port."),
]
_Monitor = Annotated[bool, Option("--monitor", help="Play the notes on a simple synth. Wear headphones.")]
_MidiSystem = Annotated[
    MidiSystem, Option(help="native is ALSA, CoreMIDI or Windows MIDI. auto follows the audio.")
]
_Record = Annotated[Path | None, Option(metavar="DIR", help="Keep the take here: audio, MIDI and MusicXML.")]
_Panel = Annotated[bool, Option("--panel", help="Show and steer it in a browser.")]
_List = Annotated[bool, Option("--list", help="Show the inputs and MIDI ports, and exit.")]


def routing(
    backend: _Backend = Backend.AUTO,
    source: _Input = None,
    channel: _Channel = 1,
    block_size: _BlockSize = 256,
    midi_port: _MidiPort = None,
    midi_system: _MidiSystem = MidiSystem.AUTO,
    control_port: _ControlPort = None,
    monitor: _Monitor = False,
) -> Routing:
    return Routing(backend, source, channel, block_size, midi_system, midi_port, control_port, monitor)


@grouped(routing=routing, settings=listening, given=playing, time=keeping_time, score=writing)
def live(
    record: _Record = None,
    panel: _Panel = False,
    list_devices: _List = False,
    *,
    routing: Routing,
    settings: Settings,
    given: dict[str, Any],
    time: dict[str, Any],
    score: ScoreSettings,
) -> None:
    """Sing, and send the notes to a MIDI port as you go. Ctrl-C stops."""
    if list_devices:
        _list_devices()
        return
    from voxscore.live.session import LiveSession

    meter = Meter.parse(score.meter) if score.meter else Meter()
    timing = Timing(tempo=score.tempo, meter=(meter.count, meter.unit), **time)
    if routing.backend == Backend.PLUGIN and (
        timing.clicks or routing.monitor or routing.midi_port or routing.control_port or routing.input
    ):
        raise VoxscoreError(
            "with --backend plugin, the DAW has the input, ports, click and synth. Leave those out."
        )
    if panel:
        from voxscore.cli.panel import show_live
        from voxscore.panel.engine import Setup

        show_live(Setup(routing, settings, given, timing, score), record)
        return
    _run(partial(LiveSession, routing, settings, record_dir=record, playing=given, timing=timing), score)


def _run(start: Callable[[], LiveSession], score: ScoreSettings) -> None:
    from voxscore.cli.display import NoteDisplay

    with stop_requests() as asked_to_stop, NoteDisplay() as display, start() as session:
        for report in session.reports(until=asked_to_stop):
            _show(report, session, display)

    errors = [session.error] if session.error else []
    if session.started:
        nothing = "No notes were heard. Check the input and its level with: voxscore doctor"
        display.say(f"Sent {counted(display.note_count, 'note')}." if display.note_count else nothing)
    for take in session.takes:
        try:
            _write_up(take, session, score, display)
        except VoxscoreError as error:  # the other takes are still wanted
            errors.append(str(error))
    if errors:
        raise VoxscoreError(" ".join(errors))


def _write_up(take: Path, session: LiveSession, score: ScoreSettings, display: NoteDisplay) -> None:
    from voxscore.live.session import write_up
    from voxscore.song_time import stored_stretches

    display.say(f"Wrote {take}")
    for path in write_up(take, session.settings, score, session.expression):
        display.say(f"Wrote {path}")
    if len(stored_stretches(take)) > 1:
        changed = f"the song jumped, or changed its tempo or meter, during {take.name}"
        display.say(f"warning: {changed}. Its bars are those of the part with the most notes.", "yellow")


def _show(report: Report, session: LiveSession, display: NoteDisplay) -> None:
    from voxscore_bridge import reports
    from voxscore_scoring.events import NoteOn

    if isinstance(report, reports.Started):
        clock = f"{report.backend}, {report.sample_rate} Hz, {report.block_size} frames"
        display.say(f"Audio from  {report.source} ({clock})")
        display.say(f"MIDI to     {report.midi_port}")
        if session.expression != Expression():
            display.say(f"Playing     {described(session.expression)}")
        if report.take:
            display.say(f"Recording   {report.take}")
        display.say("Sing. Ctrl-C stops.", "bold")
    elif isinstance(report, reports.Trouble):
        display.say(f"warning: {report.message}", "yellow")
    elif isinstance(report, reports.Interrupted):
        display.say(f"warning: {report.message} Starting again as soon as that is possible.", "yellow")
    elif isinstance(report, reports.Notice):
        display.say(report.message)
    elif isinstance(report, NoteOn | reports.Meter):
        display.show(report)


def _list_devices() -> None:
    from voxscore_bridge.devices import find_devices

    devices = find_devices()
    inputs = [
        f"{device} ({counted(device.channels, 'channel')}{', default' * device.default})"
        for device in devices.portaudio_inputs
    ]
    sources = devices.jack.sources or ["none"] if devices.jack else ["no JACK server is running"]
    for heading, lines in (
        ("JACK sources (--input)", sources),
        ("PortAudio inputs (--backend portaudio --input)", inputs or ["none"]),
        ("MIDI ports (--midi-port)", devices.midi_ports or ["none"]),
        ("MIDI sources (--control-port)", devices.midi_sources or ["none"]),
    ):
        say("\n  ".join([heading, *lines]))
    if devices.midi_trouble:
        warn(devices.midi_trouble)
