"""`voxscore install`: puts plugins where other programs look for them."""

import os
from pathlib import Path
from typing import Annotated

import typer

from voxscore.cli.console import say

install = typer.Typer(no_args_is_help=True, rich_markup_mode=None, help="Add voxscore to another program.")

_Folder = Annotated[
    Path | None, typer.Option("--dir", metavar="DIR", help="MuseScore's plugin folder, if you have moved it.")
]


@install.command()
def musescore(folder: _Folder = None) -> None:
    """Install the plugin for MuseScore 3 and 4."""
    from voxscore.musescore.install import install_plugin
    from voxscore_bridge.musescore import plugin_folders

    for place in [folder] if folder else plugin_folders():
        say(f"Wrote {install_plugin(place)}")
    say("Restart MuseScore, and enable voxscore in Plugins > Plugin Manager (in version 4, Manage plugins).")


@install.command()
def daw(
    built: Annotated[
        Path | None, typer.Option("--from", metavar="DIR", help="Plugins that are built already.")
    ] = None,
    folder: Annotated[
        Path | None,
        typer.Option("--dir", metavar="DIR", help="Put all three here, not in the usual folders."),
    ] = None,
) -> None:
    """Install the LV2, VST3 and CLAP plugins. Building them needs make, a C++ compiler and DPF."""
    from voxscore import Settings, Stream
    from voxscore.daw.install import install_plugins

    say("Getting the plugin and its engine ready. The first time takes about a minute.")
    for path in install_plugins(built, folder):
        say(f"Wrote {path}")
    for source in ("solo", "mix"):  # compiled now, the engine starts in seconds under a DAW
        Stream(48_000, settings=Settings(source=source))
    say("Rescan plugins in your DAW, and put voxscore on the track that you sing into.")


def daw_engine() -> None:
    """The plugin starts this."""
    os.closerange(3, 4096)  # the DAW's own files and devices, which came with the fork
    from voxscore.daw.engine import serve

    serve()
