"""`voxscore tutor`."""

import json
import sys
from dataclasses import dataclass
from itertools import groupby
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Argument, Option

from voxscore.cli.console import counted, forget_keys, remark, say, warn
from voxscore.cli.groups import grouped
from voxscore.cli.hearing import hearing, microphone
from voxscore.formats import format_of
from voxscore.settings import Settings
from voxscore.tutor.choice import Choice
from voxscore.typed import parse_tempo
from voxscore_bridge.atomic import real_path, write_atomically
from voxscore_bridge.routing import Routing
from voxscore_presets.home import home
from voxscore_scoring.errors import VoxscoreError

if TYPE_CHECKING:
    from voxscore.takes import Audio
    from voxscore.tutor.attempts import Attempt
    from voxscore.tutor.pieces import Piece
    from voxscore.tutor.practice import Standard

_RECENT = 8


def _choice(
    melody: Annotated[
        str, Argument(metavar="[MELODY]", help="A MusicXML, MIDI or ABC file, or a chorale from --list.")
    ] = "1",
    part: Annotated[
        str | None, Option(metavar="NAME|N", help="Such as alto. By default, the melody.")
    ] = None,
    bars: Annotated[str | None, Option(metavar="A-B", help="Only these bars, such as 5-8.")] = None,
    tempo: Annotated[str | None, Option(metavar="BPM", help="Quarter notes a minute, or q.=60.")] = None,
    key: Annotated[str | None, Option("--key", metavar="KEY", help="Move it to this tonic: Eb.")] = None,
    transpose: Annotated[int, Option(metavar="N", help="Move it by semitones. -12 is an octave down.")] = 0,
    repeats: Annotated[bool, Option("--repeats", help="Sing the repeats.")] = False,
    tune: Annotated[int | None, Option(metavar="N", help="Which tune of an ABC file.")] = None,
) -> Choice:
    return Choice(
        melody=melody,
        tune=tune,
        part=part,
        bars=bars,
        tempo=None if tempo is None else parse_tempo(tempo),
        key=key,
        transpose=transpose,
        repeats=repeats,
    )


@dataclass(frozen=True, slots=True)
class _Session:
    recording: Path | None
    tuning: str
    tolerance: float
    singer: str | None
    listen: bool
    click: bool
    output: Path | None
    browser: bool
    as_json: bool
    keep: bool


def _session(
    recording: Annotated[
        Path | None, Argument(metavar="[AUDIO]", help="Your attempt. Without it, you sing.")
    ] = None,
    tuning: Annotated[
        str | None,
        Option(
            metavar="fixed|adaptive|HZ", help="By default, fixed when you sing and adaptive for a recording."
        ),
    ] = None,
    tolerance: Annotated[float, Option(metavar="CENTS", help="How far off a right note may be.")] = 50,
    singer: Annotated[
        str | None, Option(metavar="NAME", help="Whose attempt. By default, the preset's.")
    ] = None,
    listen: Annotated[bool, Option("--listen", help="Hear the melody first.")] = False,
    click: Annotated[bool, Option("--click", help="Keep the beat going while you sing.")] = False,
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="Write the score: svg, pdf or musicxml.")
    ] = None,
    browser: Annotated[bool, Option("--open", help="Show the score and the marks in a browser.")] = False,
    as_json: Annotated[bool, Option("--json", help="Print the marks as JSON.")] = False,
    forget: Annotated[bool, Option("--no-keep", help="Do not keep the attempt.")] = False,
) -> _Session:
    tuning = tuning or ("adaptive" if recording else "fixed")
    return _Session(recording, tuning, tolerance, singer, listen, click, output, browser, as_json, not forget)


@grouped(choice=_choice, session=_session, settings=hearing, routing=microphone)
def tutor(
    list_all: Annotated[bool, Option("--list", help="List the chorales.")] = False,
    show: Annotated[bool, Option("--show", help="Only show the melody, and its parts and bars.")] = False,
    progress: Annotated[bool, Option("--progress", help="Show how your attempts have gone.")] = False,
    train: Annotated[str | None, Option(metavar="NAME", help="Train this preset on the attempts.")] = None,
    *,
    choice: Choice,
    session: _Session,
    settings: Settings,
    routing: Routing,
) -> None:
    """Practise a melody: sing it or give a recording, and see each note marked."""
    from voxscore.export.marked import FORMATS
    from voxscore.tutor import attempts, pieces
    from voxscore.tutor.practice import Standard

    if list_all:
        say("\n".join(f"{c.number:>3}  bwv{c.bwv:<8} {c.title}" for c in pieces.chorales()))
    elif progress:
        series = attempts.progress(attempts.history(warn, singer=session.singer))
        say("\n".join(map(_series, series)) or "There are no attempts yet. Make one: voxscore tutor")
    elif train is not None:
        trained = attempts.train(train, warn)
        say("\n".join([*trained.preset.report, "", f"Preset  {trained.path}", f"Plot    {trained.plot}"]))
    else:
        if session.output:
            format_of(session.output, FORMATS)
            if real_path(session.output) == real_path(Path(choice.melody)):
                raise VoxscoreError(
                    f"{session.output} is the melody, and would be overwritten. Choose another."
                )
        standard, piece = (
            Standard(tuning=session.tuning, tolerance_cents=session.tolerance),
            pieces.choose(choice),
        )
        if show:
            say(_present(piece, session, session.output))
            say(f"Parts: {', '.join(piece.parts)}. Bars: {max(piece.all_bars[0], 1)}-{piece.all_bars[1]}.")
        elif session.recording:
            _mark(piece, session.recording, None, standard, session, settings)
        else:
            _sing(piece, standard, session, settings, routing)


def _heading(piece: "Piece") -> str:
    how = f"{piece.key_name}, {piece.melody.meter}, tempo {piece.melody.tempo:g}"
    return f"{piece.title}, {piece.passage}: {how}"


def _present(piece: "Piece", session: _Session, path: Path | None) -> str:
    from voxscore.export.marked import FORMATS
    from voxscore.tutor import sheets

    path = path or home() / "practice.svg"
    write_atomically(path, sheets.plain_score(piece, format_of(path, FORMATS)))
    _browse(path, session)
    bars = groupby(zip(piece.excerpt.bars, piece.names, strict=True), lambda note: note[0])
    lines = [f"  {number or '':>3} | {' '.join(name for _, name in notes)}" for number, notes in bars]
    return "\n".join([_heading(piece), *lines, f"Score  {path}"])


def _browse(path: Path, session: _Session) -> None:
    import webbrowser

    if session.browser and not webbrowser.open(path.resolve().as_uri()):
        warn(f"no browser could be started. Open {path} yourself.")


def _asked(question: str) -> bool:
    forget_keys()
    remark(question)
    answer = sys.stdin.readline()
    return bool(answer) and not answer.strip().lower().startswith("q")


def _sing(
    piece: "Piece", standard: "Standard", session: _Session, settings: Settings, routing: Routing
) -> None:
    """At a terminal, attempts go on until the singer stops. Otherwise there is one."""
    from voxscore.tutor import practice
    from voxscore_bridge.call_and_response import Booth

    remark(_present(piece, session, None))
    with Booth(routing) as booth:
        remark(f"Audio from {booth.source}.")
        question, asking = "Enter starts, and q stops.", sys.stdin.isatty()
        while not asking or _asked(question):
            if session.listen:
                remark("Listen.")
                booth.exchange(practice.cue(piece, standard, booth.sample_rate, melody=True).audio)
            remark(f"Here is your first note, {piece.names[0]}. Sing after the count-in, in any octave.")
            audio = practice.record(booth, piece, standard, click=session.click)
            try:
                _mark(piece, audio, booth.sample_rate, standard, session, settings)
            except VoxscoreError as error:
                if not asking:
                    raise
                warn(str(error))
            if not asking:
                return
            question = "\nEnter tries again, and q stops."


def _mark(
    piece: "Piece",
    audio: "Audio",
    rate: int | None,
    standard: "Standard",
    session: _Session,
    settings: Settings,
) -> None:
    from voxscore.export.marked import FORMATS
    from voxscore.tutor import attempts, practice, sheets

    verdict = practice.judge(piece, audio, standard, sample_rate=rate, settings=settings)
    data = sheets.as_data(verdict)
    if session.as_json:
        say(json.dumps(data))
    else:
        say(f"{_heading(piece)}\n{sheets.summary(verdict)}")
        for mark, row in zip(verdict.marking.marks, data["marks"], strict=True):
            if not mark.right:
                where = f"bar {row['bar']}" if row["bar"] else "upbeat"
                say(f"  {where:<8} {row['name'] or '':<4} {sheets.describe(mark)}")
        say("\n".join(["To work on:", *(f"  {line}" for line in verdict.advice)]))
    output = session.output or (home() / "practice.svg" if session.browser and not session.keep else None)
    picture, tell = output, remark if session.as_json else say
    if session.keep:
        singer = session.singer or str(settings.preset or "")
        attempt = attempts.keep(verdict, audio, sample_rate=rate, singer=singer)
        picture = picture or attempt.picture
        if len(series := attempts.progress(attempts.history(warn, singer=singer))[-1]) > 1:
            tell(f"So far: {_trend(series)}")
    if output:
        write_atomically(output, sheets.score(verdict, format_of(output, FORMATS)))
    if picture:
        tell(f"Marks  {picture}")
        _browse(picture, session)


def _trend(series: list["Attempt"]) -> str:
    shares = " ".join(f"{100 * attempt.right / attempt.notes:.0f}" for attempt in series[-_RECENT:])
    best = min(attempt.distance for attempt in series)
    shares = "... " * (len(series) > _RECENT) + shares
    return f"{shares} % right; distance {series[-1].distance:g}, at best {best:g}"


def _series(series: list["Attempt"]) -> str:
    last = series[-1]
    heading = f"{last.singer}: " * bool(last.singer) + f"{last.title}, {last.passage}, {last.tuning} tuning"
    return (
        f"{heading}\n  {counted(len(series), 'attempt')}, the last on {last.made:%Y-%m-%d}: {_trend(series)}"
    )
