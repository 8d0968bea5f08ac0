"""`voxscore preset`: train, list, show, import, export and remove."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

from typer import Argument, Exit, Option, Typer

from voxscore.cli.console import say, warn
from voxscore.cli.groups import grouped
from voxscore.cli.hearing import microphone
from voxscore.cli.playing import described, playing
from voxscore.live.programs import programs
from voxscore.presets import keeping
from voxscore_bridge.routing import Routing
from voxscore_presets import store
from voxscore_scoring.errors import VoxscoreError

preset = Typer(no_args_is_help=True, rich_markup_mode=None, help="Teach voxscore a singer, and keep presets.")

_Name = Annotated[str, Argument(metavar="NAME", help="The preset's name.")]


@preset.command()
@grouped(routing=microphone)
def train(
    name: _Name,
    takes: Annotated[
        Path | None, Option(metavar="DIR", help="Train from recordings, each beside its MIDI or MusicXML.")
    ] = None,
    voice: Annotated[
        str | None, Option(metavar="PRESET", help="Start from this preset and its range, such as alto.")
    ] = None,
    exercises: Annotated[int | None, Option(metavar="N", min=2, help="Sing only the first N.")] = None,
    tempo: Annotated[int, Option(metavar="BPM", min=50, max=200, help="Of the exercises.")] = 100,
    yes: Annotated[bool, Option("--yes", help="Ask nothing, and keep every take that fits.")] = False,
    restart: Annotated[bool, Option("--restart", help="Do not go on from an unfinished training.")] = False,
    *,
    routing: Routing,
) -> None:
    """Learn a singer: by call and response, in about five minutes, or from recordings."""
    store.place(name)
    start, course = store.load(voice).voice if voice else None, None

    from voxscore.presets import lessons, training

    if takes is None:
        from voxscore.cli.guided import Plan, lead
        from voxscore.presets.guided import Course

        course = Course(name)
        if restart:
            course.close()
        try:
            lead(course, routing, Plan(start, exercises, tempo, ask=not yes))
        except KeyboardInterrupt:
            say("\nStopped. The same command goes on from here.")
            raise Exit(130) from None
        if not any(course.folder.glob("*.wav")):
            raise VoxscoreError("no take was kept. Check the input (voxscore live --list), and try again.")
        takes = course.folder
        say("")
    trained = training.train(name, list(lessons.lessons_in(takes, warn)), start)
    say("\n".join([*trained.preset.report, "", f"Preset    {trained.path}", f"Plot      {trained.plot}"]))
    if trained.previous:
        say(f"Previous  {trained.previous}")
    if course:
        say(f"Takes     {course.close()}")
    say(f"Use it with --preset {_typed(trained.path.stem)}")


def _typed(name: str) -> str:
    return f'"{name}"' if " " in name else name


@preset.command("list")
def list_all() -> None:
    """Show your presets and the factory's."""
    from voxscore_scoring.units import note_name

    numbers = {name: f"program {number}" for number, name in programs().items()}
    for heading, paths in ((f"Yours, in {store.folder()}", store.own()), ("Factory", store.factory())):
        say(heading if paths else "You have no presets yet. Make one: voxscore preset train NAME")
        for name, path in paths.items():
            try:
                found = store.load(path)
            except VoxscoreError as error:
                say(f"  {name:<12} cannot be used: {error}")
                continue
            reach = f"{note_name(found.voice.lowest)} to {note_name(found.voice.highest)}"
            say(f"  {name:<12} {reach:<11} {numbers.get(name, ''):<11} {found.description}")


@preset.command()
def show(name: _Name) -> None:
    """Say what a preset holds, and what its training found."""
    from voxscore_scoring.units import note_name

    found = store.load(name)
    voice = found.voice
    lines = {
        "File": store.find(name),
        "Range": f"{note_name(voice.lowest)} to {note_name(voice.highest)}",
        "Error spread": f"{100 * voice.spread:.0f} cents",
        "Drift": f"{100 * voice.drift:.0f} cents a note",
        "Scoop": f"{100 * voice.scoop:+.0f} cents more than is foreseen",
        "Vibrato": f"{100 * voice.vibrato:.0f} cents to either side",
        "Level": f"{voice.level_db:.0f} dBFS",
        "Corrections": "the singer's own" if voice.corrections else "factory",
        "Segmentation": "the singer's own" if voice.segmentation else "factory",
        "Plays": described(found.expression),
    }
    table = [f"{label:<13} {text}" for label, text in lines.items()]
    say("\n".join([found.description or name, *table, *([""] if found.report else []), *found.report]))


@preset.command()
@grouped(given=playing)
def play(
    name: _Name,
    voice: Annotated[
        str | None, Option(metavar="PRESET", help="Make NAME as a copy of this preset, such as alto.")
    ] = None,
    *,
    given: dict[str, Any],
) -> None:
    """Save with a preset how it plays a synth: bend, controllers, chords and the like."""
    from voxscore_presets.preset import Preset
    from voxscore_scoring.intent.voice import Voice

    path = store.place(name)
    found = store.load(voice or path) if voice or path.exists() else Preset(Voice())
    expression = replace(found.expression, **given)
    if given or voice:
        if not path.exists():
            say(f"Made a new preset, {path}")
        keeping.save(name, replace(found, expression=expression), same_training=not voice)
    else:
        store.find(name)
    say(f"{path.stem} plays: {described(expression)}")


@preset.command("import")
def import_file(
    file: Annotated[Path, Argument(metavar="FILE", help="A preset's JSON file.")],
    name: Annotated[str | None, Argument(metavar="[NAME]", help="By default, the file's name.")] = None,
) -> None:
    """Check a preset file, and add it to yours."""
    path, previous = keeping.save(name or file.stem, store.load(file))
    say(f"Imported as {_typed(path.stem)}." + (f" The previous version is {previous}" if previous else ""))


@preset.command()
def export(
    name: _Name,
    file: Annotated[Path | None, Argument(metavar="[FILE]", help="By default, NAME.json here.")] = None,
    output: Annotated[Path | None, Option("-o", "--output", metavar="FILE", help="The same as FILE.")] = None,
) -> None:
    """Write a preset to a file, to keep or pass on."""
    target = output or file or Path()
    target = target / f"{store.find(name).stem}.json" if target.is_dir() else target
    if target.exists() and not (output or file):
        raise VoxscoreError(
            f"{target} exists. To replace it, name it: voxscore preset export {name} {target}"
        )
    keeping.export(name, target)
    say(str(target))


@preset.command()
def remove(name: _Name) -> None:
    """Take a preset off the list. A copy is kept."""
    say(f"Removed. To bring it back: voxscore preset import {keeping.remove(name)} {_typed(name)}")
