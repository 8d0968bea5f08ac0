"""The options that say how to listen."""

from typing import Annotated

from typer import Option

from voxscore.settings import Settings
from voxscore_scoring import methods

_LookAhead = Annotated[
    float, Option(metavar="MS", help="The longest that a live note waits to be sure, from 20 to 250.")
]
Tracker = Annotated[
    str, Option(metavar="NAME", help=f"Pitch tracker: {', '.join(methods.TRACKERS | methods.TAKE_TRACKERS)}.")
]
Source = Annotated[str, Option("--source", metavar="solo|mix", help="A voice alone, or accompanied singing.")]
Lead = Annotated[str, Option(metavar="voice|any", help="In a mix, any follows an instrument's melody too.")]
_Segmenter = Annotated[str, Option(metavar="NAME", help=f"Note finder: {', '.join(methods.SEGMENTERS)}.")]
_Preset = Annotated[str | None, Option(metavar="NAME", help="The singer: a preset's name or path.")]
_Correct = Annotated[
    str,
    Option(
        metavar="on|off",
        help="on gives the note meant, off the nearest. Or a paper's method: template, adaptive, ridge.",
    ),
]
_Tuning = Annotated[
    str, Option(metavar="auto|HZ", help="auto follows the singer. Over a track, give its A4, as in 440.")
]
_Key = Annotated[str | None, Option("--key", metavar="KEY", help='Lock the key: Bb, Am, "F# minor".')]
_Scale = Annotated[
    str | None, Option(metavar="NAME", help="Keep to a scale's notes: major, blues, ..., or a Scala file.")
]


def listening(
    preset: _Preset = None,
    correct: _Correct = "on",
    tuning: _Tuning = "auto",
    key: _Key = None,
    scale: _Scale = None,
    texture: Source = "solo",
    lead: Lead = "voice",
    look_ahead: _LookAhead = methods.LOOK_AHEAD_MS,
    tracker: Tracker = "learned",
    segmenter: _Segmenter = "learned",
) -> Settings:
    return Settings(
        look_ahead_ms=look_ahead,
        tracker=tracker,
        segmenter=segmenter,
        preset=preset,
        correct=correct,
        tuning=tuning,
        key=key,
        scale=scale,
        source=texture,
        lead=lead,
    )
