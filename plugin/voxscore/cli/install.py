"""`voxscore install`: puts plugins where other programs look for them."""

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
