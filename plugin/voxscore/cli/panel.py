"""`voxscore panel`: voxscore's face, in a browser."""

import threading
import time
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from voxscore.cli.console import say, warn
from voxscore.cli.signals import stop_requests
from voxscore_scoring.errors import VoxscoreError

if TYPE_CHECKING:
    from voxscore.panel.engine import Setup
    from voxscore.panel.state import Panel


def panel(
    port: Annotated[
        int | None, Option(metavar="N", min=0, max=65535, help="By default 7440, or else any that is free.")
    ] = None,
    no_browser: Annotated[bool, Option("--no-browser", help="Only print the link.")] = False,
    library: Annotated[
        list[Path] | None, Option(metavar="DIR", help="A folder of tunes for Find. May be repeated.")
    ] = None,
) -> None:
    """See your voice, fix a note, train a preset, practise and find tunes, in a browser. Ctrl-C stops."""
    from voxscore.panel.engine import Setup
    from voxscore.panel.state import Panel

    folders = [folder.expanduser() for folder in library or []]
    for folder in folders:
        if not folder.exists():
            raise VoxscoreError(f"there is no library {folder}. Give a folder of tunes or takes.")
    _show(Panel(Setup(), libraries=folders), port, browser=not no_browser)


def show_live(setup: "Setup", record: Path | None) -> None:
    """Takes that go to the singer's own folder get their MIDI and score beside them at the end."""
    from voxscore.panel.state import Panel
    from voxscore.shelf.take import write_beside

    _show(panel := Panel(setup, record), live=True, record=record is not None)
    played = panel.engine.expression
    bend_range = (played.bend_range or 2) if played.in_effect().bend else None
    for take in filter(Path.exists, panel.engine.takes):
        try:
            for path in [take, *(write_beside(take, bend_range) if record else [])]:
                say(f"Wrote {path}")
        except VoxscoreError as error:  # the other takes are still wanted
            warn(str(error))


def _show(
    panel: "Panel", port: int | None = None, *, browser: bool = True, live: bool = False, record: bool = False
) -> None:
    """Serve until Ctrl-C. With `live`, the microphone is on from the start."""
    from voxscore.panel.server import serving

    with stop_requests() as asked_to_stop, serving(panel, port) as link:
        if live:
            panel.engine.start(record=record)
        say(f"The panel is at {link}\nThat link is its key, so keep it to yourself. Ctrl-C stops.")
        if browser:  # a browser's launcher may not return until the browser closes
            threading.Thread(target=_browse, args=(link,), daemon=True).start()
        known = ""
        while not asked_to_stop():
            time.sleep(0.1)
            if known != (known := panel.engine.state()["error"]) and known:
                warn(known)


def _browse(link: str) -> None:
    import webbrowser

    if not webbrowser.open(link):
        warn("no browser could be started. Open the link yourself.")
