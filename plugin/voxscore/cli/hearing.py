"""The options of commands that record a singer, or judge notes as they were sung."""

from typing import Annotated

from typer import Option

from voxscore.cli.listening import Source
from voxscore.settings import Settings
from voxscore_bridge.routing import Backend, Routing


def microphone(
    backend: Annotated[Backend, Option(help="The audio system. auto takes JACK if it runs.")] = Backend.AUTO,
    source: Annotated[str | None, Option("--input", metavar="NAME", help="See voxscore live --list.")] = None,
    channel: Annotated[int, Option(metavar="N", min=1, help="The channel of that input.")] = 1,
) -> Routing:
    return Routing(backend, source, channel)


def hearing(
    preset: Annotated[str | None, Option(metavar="NAME", help="The singer: a preset's name or path.")] = None,
    texture: Source = "solo",
) -> Settings:
    return Settings(preset=preset, source=texture)
