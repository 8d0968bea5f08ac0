"""`voxscore doctor`: what this system has, what it lacks, and how the microphone sounds."""

from typing import Annotated

from typer import Exit, Option

from voxscore.cli.console import say
from voxscore_bridge.routing import Backend, Routing

_MARKS = {"ok": "ok     ", "note": "note   ", "problem": "PROBLEM"}


def doctor(
    backend: Annotated[Backend, Option(help="The audio system. auto takes JACK if it runs.")] = Backend.AUTO,
    source: Annotated[str | None, Option("--input", metavar="NAME", help="The input to listen to.")] = None,
    channel: Annotated[int, Option(metavar="N", min=1, help="The channel of that input.")] = 1,
    seconds: Annotated[float, Option(metavar="S", min=0, max=60, help="How long to listen, or 0.")] = 6,
) -> None:
    """Check this system and the microphone, and say what to do. Exits with 1 if there is a problem."""
    from voxscore import checkup

    problems = 0

    def show(heading: str, findings: list[checkup.Finding]) -> None:
        nonlocal problems
        problems += sum(finding.verdict == "problem" for finding in findings)
        say("\n".join([heading, *(f"  {_MARKS[verdict]} {text}" for verdict, text in findings)]))

    devices, audio, midi = checkup.devices()
    show("System", checkup.system())
    show("Audio", audio)
    show("MIDI", midi)
    show("DAW plugin", checkup.daw_plugin())
    show("MuseScore", checkup.musescore())
    if seconds and devices and (devices.jack or devices.portaudio_inputs):
        show("Microphone", checkup.microphone(Routing(backend, source, channel), seconds, say))
    say(f"\nProblems: {problems}." if problems else "\nNo problems found.")
    if problems:
        raise Exit(1)
