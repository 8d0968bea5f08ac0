"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from voxscore_scoring import methods

Recordings = Annotated[list[Path], Argument(metavar="AUDIO...", help="Recordings, in any common format.")]
Output = Annotated[
    Path | None,
    Option("--output", "-o", metavar="FILE", help="Write this file. Its suffix names the format."),
]
OutDir = Annotated[
    Path | None, Option(metavar="DIR", help="Write into this folder, under each recording's name.")
]
LookAhead = Annotated[
    float,
    Option(
        "--look-ahead", metavar="MS", help="The longest that a live note waits to be sure, from 20 to 250."
    ),
]
Tracker = Annotated[str, Option(metavar="NAME", help=f"Pitch tracker: {', '.join(methods.TRACKERS)}.")]
Segmenter = Annotated[str, Option(metavar="NAME", help=f"Note finder: {', '.join(methods.SEGMENTERS)}.")]
Title = Annotated[
    str | None, Option(metavar="TEXT", help="The score's title. By default, the recording's name.")
]
Tempo = Annotated[float | None, Option(metavar="BPM", help="Quarter notes a minute. Found if not given.")]
Meter = Annotated[str | None, Option(metavar="N/D", help="The time signature, such as 3/4.")]
