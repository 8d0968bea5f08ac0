"""Reads the melody of a MIDI, MusicXML or ABC file: one line of notes, at sounding pitch."""

import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from voxscore_bridge import abc_notation
from voxscore_bridge.tunes import Bar, MelodyNote, Tune, top_line
from voxscore_scoring.errors import VoxscoreError

MIDI_SUFFIXES = (".mid", ".midi", ".kar")
SUFFIXES = (*MIDI_SUFFIXES, ".musicxml", ".mxl", ".xml", ".abc")

_DRUMS = 9
_DOS_LETTERS = {code: bytes([code]).decode("cp437") for code in range(0x80, 0xA0)}  # as in Essen's titles
_NO_TITLE = re.compile(
    r"(untitled.*|(control |tempo |conductor )?track ?\d*|tempo|conductor)?", re.IGNORECASE
)
_MOST_BARS = 20_000
_SUNG_NAMES = ("melod", "vocal", "voice", "vox", "lead", "sing", "sopran", "cant")


class _Part(NamedTuple):
    """The notes of `tune` may still overlap."""

    tune: Tune
    has_words: bool = False


def read_tune(path: Path) -> Tune:
    """The sung part of the file's first piece, as it is played."""
    return sung_part(read_pieces(path)[0])


def sung_part(parts: Sequence[Tune]) -> Tune:
    return next(part for part in parts if part.sung)


def read_pieces(path: Path, *, repeats: bool = True) -> list[list[Tune]]:
    """The pitched parts of each piece, in the score's order. Only an ABC file has several pieces.

    One part is marked as sung: by its words, its name, or else its height.
    """
    suffix = path.suffix.lower()
    if suffix not in SUFFIXES:
        raise VoxscoreError(f"{path} is not a melody file. Give one of: {', '.join(SUFFIXES)}.")
    if not path.is_file():
        raise VoxscoreError(f"{path} does not exist. Check the name and the folder.")
    kind = "MIDI" if suffix in MIDI_SUFFIXES else "ABC" if suffix == ".abc" else "MusicXML"
    try:
        if kind == "ABC":
            pieces = _from_abc(path, repeats)
        else:
            pieces = [_from_midi(path) if kind == "MIDI" else _from_musicxml(path, repeats)]
    except PermissionError:
        raise VoxscoreError(f"cannot read {path}. Check its permissions.") from None
    except Exception as error:  # the libraries raise whatever their parsing trips over
        raise VoxscoreError(f"{path} is not {kind} that can be read. Export it again.") from error
    pieces = [pitched for parts in pieces if (pitched := [part for part in parts if part.tune.notes])]
    if not pieces:
        raise VoxscoreError(f"{path} has no pitched notes. Export it again, with its melody.")
    return [_lines(parts, path.stem) for parts in pieces]


def _lines(parts: Sequence[_Part], stem: str) -> list[Tune]:
    lines = [top_line(part.tune.notes) for part in parts]
    sung = max(range(len(parts)), key=lambda i: _merit(parts[i], lines[i], max(map(len, lines))))
    return [
        replace(
            tune,
            title=stem if _NO_TITLE.fullmatch(tune.title) else tune.title,
            notes=lines[i],
            sung=i == sung,
        )
        for i, (tune, _) in enumerate(parts)
    ]


def _merit(part: _Part, line: Sequence[MelodyNote], most: int) -> tuple[bool, bool, bool, float]:
    name = part.tune.part.lower()
    named = any(word in name for word in _SUNG_NAMES) and "back" not in name
    height = sum(note.midi for note in line) / len(line) + 12 * len(line) / len(part.tune.notes)
    return part.has_words, named, len(line) >= most / 5, height


def _from_abc(path: Path, repeats: bool) -> list[list[_Part]]:
    content = path.read_bytes()
    try:
        text = content.decode("utf-8-sig")
    except UnicodeDecodeError:
        text = content.decode("cp1252", "replace")
    text = text.translate(_DOS_LETTERS)
    pieces = enumerate(abc_notation.tunes(text), 1)
    return [list(map(_Part, abc_notation.parts(piece, number, repeats=repeats))) for number, piece in pieces]


def _from_midi(path: Path) -> list[_Part]:
    import mido

    file = mido.MidiFile(path, clip=True)
    events = []
    for number, track in enumerate(file.tracks[:1] if file.type == 2 else file.tracks):
        tick = 0
        for message in track:
            tick += message.time
            events.append((tick, number, message))
    events.sort(key=lambda event: event[0])

    # A negative division counts ticks in frames of time code, whatever the tempo.
    division, now_s, last, beat_s = file.ticks_per_beat, 0.0, 0, 0.5
    per_beat = division if division > 0 else -(division >> 8) * (division & 255) / 2
    notes: dict[tuple[int, int], list[MelodyNote]] = defaultdict(list)
    held: dict[tuple[int, int, int], list[tuple[float, float]]] = defaultdict(list)
    worded, meters, tempi, keys = set(), {0.0: (4, 4)}, [], []
    for tick, number, message in events:
        now_s, last = now_s + (tick - last) / per_beat * beat_s, tick
        if message.type == "set_tempo" and division > 0 and message.tempo:
            beat_s = message.tempo / 1e6
            tempi += [60 / beat_s] if not notes else []
        elif message.type == "time_signature" and message.numerator and message.denominator <= 64:
            meters[tick / per_beat] = message.numerator, message.denominator
        elif message.type == "key_signature" and message.key != "C":  # C is what files say by default
            keys += [abc_notation.signature(message.key)] if not notes else []
        elif message.type == "lyrics":
            worded.add(number)
        elif message.type in ("note_on", "note_off") and message.channel != _DRUMS:
            starts = held[number, message.channel, message.note]
            if message.type == "note_on" and message.velocity:
                starts.append((now_s, tick / per_beat))
            elif starts:
                onset_s, beat = starts.pop(0)
                note = MelodyNote(onset_s, now_s, message.note, beat, tick / per_beat - beat)
                notes[number, message.channel].append(note)
    for (number, channel, midi), starts in held.items():  # never released
        notes[number, channel] += [MelodyNote(at_s, at_s + beat_s, midi, beat, 1) for at_s, beat in starts]
    names = [track.name.strip() for track in file.tracks]
    title = names[0] if file.type == 0 or all(number for number, _ in notes) else ""
    piece = Tune(title, (), bars=_midi_bars(meters, last / per_beat), tempo_bpm=tempi[-1] if tempi else None)
    if keys and keys[-1]:
        piece = replace(piece, sharps=keys[-1][0], minor=bool(keys[-1][1]))
    return [
        _Part(replace(piece, notes=tuple(line), part=names[number]), number in worded)
        for (number, _), line in sorted(notes.items())
    ]


def _midi_bars(meters: dict[float, tuple[int, int]], end: float) -> tuple[Bar, ...]:
    bars: list[Bar] = []
    for (beat, meter), until in zip(meters.items(), [*list(meters)[1:], end + 1e-3], strict=True):
        while beat < until - 1e-6 and len(bars) < _MOST_BARS:
            bars.append(Bar(len(bars) + 1, beat, meter))
            beat += 4 * meter[0] / meter[1]
    return tuple(bars)


def _from_musicxml(path: Path, repeats: bool) -> list[_Part]:
    from music21 import converter, exceptions21, harmony, tempo

    score: Any = converter.parseFile(path, format="musicxml", forceSource=True, storePickle=False)
    title, played = score.metadata.bestTitle if score.metadata else "", []
    for part in score.parts:
        name = part.partName or ""
        part.toSoundingPitch(inPlace=True)
        try:
            played.append((name, part.expandRepeats() if repeats else part))
        except exceptions21.Music21Exception:  # repeat signs that do not pair up
            played.append((name, part))
    marks = {
        float(mark.offset): bpm
        for _, part in played
        for mark in part.flatten().getElementsByClass(tempo.MetronomeMark)
        if (bpm := mark.getQuarterBPM())
    }
    tempi, parts = sorted(({0.0: 120.0} | marks).items()), []
    for name, part in played:
        written = [note for note in part.flatten().notes if not isinstance(note, harmony.Harmony)]
        held = {float(note.offset + note.quarterLength) for note in written if _has_fermata(note)}
        notes = tuple(
            MelodyNote(_seconds(on, tempi), _seconds(off, tempi), midi, on, off - on, off in held)
            for on, off, midi in _untied(written)
        )
        tune = Tune(title if title not in (None, path.name) else "", notes, name, tempo_bpm=marks.get(0.0))
        tune = replace(tune, bars=_printed_bars(part) or tune.bars)
        if (key := part.flatten().getElementsByClass("KeySignature").first()) is not None:
            minor = {"minor": True, "major": False}.get(getattr(key, "mode", ""))
            tune = replace(tune, sharps=key.sharps, minor=minor)
        parts.append(_Part(tune, any(note.lyrics for note in written)))
    return parts


def _has_fermata(note: Any) -> bool:
    return any("Fermata" in expression.classes for expression in note.expressions)


def _printed_bars(part: Any) -> tuple[Bar, ...]:
    bars, meter = [], (4, 4)
    for measure in part.getElementsByClass("Measure"):
        if signature := measure.timeSignature:
            meter = signature.numerator, signature.denominator
        bars.append(Bar(measure.number, float(measure.offset - measure.paddingLeft), meter))
    return tuple(bars)


def _untied(written: Iterable[Any]) -> list[tuple[float, float, int]]:
    """The start, end and number of each sounding note. Grace notes and drums are left out."""
    spans: list[tuple[float, float, int]] = []
    tied: dict[int, int] = {}
    for event in written:
        start, end = float(event.offset), float(event.offset + event.quarterLength)
        for note in getattr(event, "notes", [event]):
            if end == start or not hasattr(note, "pitch"):
                continue
            midi = note.pitch.midi
            at = tied.get(midi, -1)
            if at >= 0 and abs(spans[at][1] - start) < 1e-6:
                spans[at] = (spans[at][0], end, midi)
                del tied[midi]
            else:
                at = len(spans)
                spans.append((start, end, midi))
            if note.tie and note.tie.type in ("start", "continue"):
                tied[midi] = at
    return spans


def _seconds(beat: float, tempi: Sequence[tuple[float, float]]) -> float:
    ends = [start for start, _ in tempi[1:]] + [beat]
    return sum(
        max(min(end, beat) - start, 0) * 60 / bpm for (start, bpm), end in zip(tempi, ends, strict=True)
    )
