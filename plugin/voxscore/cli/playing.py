"""The options that say how the voice plays a synth, and how a take keeps time."""

from typing import Annotated, Any

from typer import Option

from voxscore_bridge.routing import Sync
from voxscore_scoring.errors import VoxscoreError
from voxscore_scoring.expression.settings import CHORDS, PRESSURE, Expression

_Bend = Annotated[bool | None, Option("--bend/--no-bend", help="Send pitch bend around each note.")]
_BendRange = Annotated[int | None, Option(metavar="SEMITONES", help="By default 2, and 48 with MPE.")]
_Mpe = Annotated[bool | None, Option("--mpe/--no-mpe", help="A channel for each note, with all expression.")]
_Loudness = Annotated[str | None, Option(metavar="CC", help="Send loudness: a controller, pressure or off.")]
_Brightness = Annotated[str | None, Option(metavar="CC", help="Send the vowel's brightness, likewise.")]
_Legato = Annotated[bool | None, Option("--legato/--no-legato", help="Overlap notes, for a mono synth.")]
_Octave = Annotated[int | None, Option(metavar="N", help="Shift by octaves, from -4 to 4.")]
_Channel = Annotated[int | None, Option(metavar="N", min=1, max=16, help="The MIDI channel. By default 1.")]
_KeyLock = Annotated[str | None, Option(metavar="KEY", help="Send only this key's notes, or off.")]
_Chord = Annotated[str | None, Option(metavar="NAME", help=f"Play the key's chords: {', '.join(CHORDS)}.")]


def playing(
    bend: _Bend = None,
    bend_range: _BendRange = None,
    mpe: _Mpe = None,
    loudness: _Loudness = None,
    brightness: _Brightness = None,
    legato: _Legato = None,
    octave: _Octave = None,
    midi_channel: _Channel = None,
    key_lock: _KeyLock = None,
    chord: _Chord = None,
) -> dict[str, Any]:
    """The fields of `Expression` that were given. A preset has the others."""
    bend = True if bend is None and bend_range is not None else bend
    plain = {"bend": bend, "bend_range": bend_range, "mpe": mpe, "legato": legato, "octave": octave}
    plain |= {"channel": midi_channel}
    given: dict[str, Any] = {name: value for name, value in plain.items() if value is not None}
    for name, text in (("loudness", loudness), ("brightness", brightness)):
        if text is not None:
            given[name] = _controller(text)
    if key_lock is not None:
        given["key_lock"] = None if key_lock.lower() == "off" else key_lock
    if chord is not None:
        given["chord"] = chord.lower()
    return given


def _controller(text: str) -> int | None:
    word = text.strip().lower().removeprefix("cc")
    if word in ("off", "pressure", "aftertouch"):
        return None if word == "off" else PRESSURE
    if not word.isdecimal() or len(word) > 3 or int(word) == PRESSURE:
        raise VoxscoreError(f'"{text}" is not a controller. Give a number such as 11, or pressure, or off.')
    return int(word)


def described(expression: Expression) -> str:
    how = expression.in_effect()
    routes = {"loudness": how.loudness, "brightness": how.brightness}
    parts = [
        "MPE" if how.mpe else f"channel {how.channel}",
        f"bend of {how.semitones} semitones" * how.bend,
        *(f"{name} to {'pressure' if cc == PRESSURE else f'CC {cc}'}" for name, cc in routes.items() if cc),
        "legato" * how.legato,
        f"octave {how.octave:+}" * bool(how.octave),
        f"locked to {how.key_lock}" * bool(how.key_lock),
        f"{how.chord} chords" * (how.chord != "off"),
    ]
    return ", ".join(filter(None, parts))


def keeping_time(
    sync: Annotated[Sync, Option(help="Give takes the bars of JACK's transport or MIDI clock.")] = Sync.AUTO,
    click: Annotated[bool, Option("--click", help="Play a click at --tempo, in --meter.")] = False,
    count_in: Annotated[int, Option(metavar="BARS", min=0, max=8, help="Click only for these bars.")] = 0,
    latency: Annotated[
        float | None, Option(metavar="MS", help="From the speakers back to the input. By default, JACK's.")
    ] = None,
) -> dict[str, Any]:
    """The fields of `Timing`, but for the tempo and meter, which the score shares."""
    return {"sync": sync, "click": click, "count_in": count_in, "latency_ms": latency}
