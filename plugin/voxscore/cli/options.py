"""Where recordings come from, and where results go."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

Recordings = Annotated[  # one that cannot be read fails alone, when its turn comes
    list[Path],
    Argument(
        metavar="AUDIO...", readable=False, help="Recordings, in any common format. - is standard input."
    ),
]
Output = Annotated[
    Path | None,
    Option("--output", "-o", metavar="FILE", help="Write this file. Its suffix names the format."),
]
OutDir = Annotated[
    Path | None, Option(metavar="DIR", help="Write into this folder, under each recording's name.")
]
Channel = Annotated[int | None, Option(metavar="N", min=1, help="Listen to this channel only.")]
Jobs = Annotated[
    int, Option("--jobs", "-j", metavar="N", min=0, help="Recordings to work on at once. 0 uses every core.")
]
