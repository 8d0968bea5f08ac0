"""The options that say how to write a score."""

from typing import Annotated, Any

from typer import Option

from voxscore.score_settings import CLEFS, RHYTHMS, ScoreSettings
from voxscore.typed import parse_number, parse_tempo


def _option(metavar: str, text: str) -> Any:
    return Option(metavar=metavar, help=text)


_Title = Annotated[str | None, _option("TEXT", "The score's title. By default, the recording's name.")]
_Singer = Annotated[str | None, _option("NAME", "Printed under the title.")]
_Tempo = Annotated[
    str | None, _option("BPM", "Quarter notes a minute, or q.=60 for dotted quarters. Found if not given.")
]
_Meter = Annotated[str | None, _option("N/D", "The time signature, such as 3/4. Found if not given.")]
_Pickup = Annotated[
    str | None, _option("QUARTERS", "The upbeat's length, such as 1, 1/2 or 0 for none. Found if not given.")
]
_Downbeat = Annotated[
    str | None, _option("SECONDS", "When a bar starts, in a take sung to a click. Needs --tempo.")
]
_Rhythm = Annotated[str, _option("METHOD", f"How note values are found: {', '.join(RHYTHMS)}.")]
_NoteValues = Annotated[
    str, _option("NAME", "plain, straight, triplet, swing, quarters, eighths, florid, or your own.")
]
_Transpose = Annotated[int, _option("SEMITONES", "Write the notes higher, or with a minus sign lower.")]
_Clef = Annotated[str, _option("NAME", f"{', '.join(CLEFS)}.")]
_MarkDoubtful = Annotated[bool, Option("--mark-doubtful", help="Colour the notes whose pitch is in doubt.")]
_Quantise = Annotated[
    bool, Option("--quantise", "--quantize", help="Write MIDI as the score has it, not as it was sung.")
]


def writing(
    title: _Title = None,
    singer: _Singer = None,
    tempo: _Tempo = None,
    meter: _Meter = None,
    pickup: _Pickup = None,
    downbeat: _Downbeat = None,
    rhythm: _Rhythm = "auto",
    note_values: _NoteValues = "plain",
    transpose: _Transpose = 0,
    clef: _Clef = "auto",
    mark_doubtful: _MarkDoubtful = False,
    quantise: _Quantise = False,
) -> ScoreSettings:
    return ScoreSettings(
        title=title,
        singer=singer,
        tempo=None if tempo is None else parse_tempo(tempo),
        meter=meter,
        pickup=None if pickup is None else parse_number(pickup, "a pickup", "quarter notes, such as 1/2"),
        downbeat_s=None if downbeat is None else parse_number(downbeat, "a downbeat", "seconds, such as 1.5"),
        rhythm=rhythm.lower(),
        note_values=note_values,
        transpose=transpose,
        clef=clef.lower(),
        mark_doubtful=mark_doubtful,
        quantise=quantise,
    )
