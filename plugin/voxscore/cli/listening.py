"""The options that say how to listen."""

from typing import Annotated

from typer import Option

from voxscore.settings import Settings
from voxscore_scoring import methods

_LookAhead = Annotated[
    float, Option(metavar="MS", help="The longest that a live note waits to be sure, from 20 to 250.")
]
Tracker = Annotated[str, Option(metavar="NAME", help=f"Pitch tracker: {', '.join(methods.TRACKERS)}.")]
_Segmenter = Annotated[str, Option(metavar="NAME", help=f"Note finder: {', '.join(methods.SEGMENTERS)}.")]


def listening(
    look_ahead: _LookAhead = methods.LOOK_AHEAD_MS,
    tracker: Tracker = "learned",
    segmenter: _Segmenter = "learned",
) -> Settings:
    return Settings(look_ahead_ms=look_ahead, tracker=tracker, segmenter=segmenter)
