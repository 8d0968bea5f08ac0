"""The options that say how to write a score."""

from typing import Annotated

from typer import Option

from voxscore.score_settings import ScoreSettings

_Title = Annotated[
    str | None, Option(metavar="TEXT", help="The score's title. By default, the recording's name.")
]
_Tempo = Annotated[float | None, Option(metavar="BPM", help="Quarter notes a minute. Found if not given.")]
_Meter = Annotated[str | None, Option(metavar="N/D", help="The time signature, such as 3/4.")]


def writing(title: _Title = None, tempo: _Tempo = None, meter: _Meter = None) -> ScoreSettings:
    return ScoreSettings(title=title, tempo=tempo, meter=meter)
