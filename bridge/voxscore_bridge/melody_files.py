"""Reads the melody of a MIDI or MusicXML file: one line of notes, at sounding pitch, as it is played."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from voxscore_scoring.errors import VoxscoreError

MIDI_SUFFIXES = (".mid", ".midi", ".kar")
SUFFIXES = (*MIDI_SUFFIXES, ".musicxml", ".mxl", ".xml")

_DRUMS = 9
_TOGETHER_S = 0.03
_SUNG_NAMES = ("melod", "vocal", "voice", "vox", "lead", "sing", "sopran", "cant")


class MelodyNote(NamedTuple):
    """`beat` is the onset in quarter notes."""

    onset_s: float
    offset_s: float
    midi: int
    beat: float


@dataclass(frozen=True, slots=True)
class Tune:
    title: str
    notes: tuple[MelodyNote, ...]


class _Part(NamedTuple):
    name: str
    has_words: bool
    notes: list[MelodyNote]


def read_tune(path: Path) -> Tune:
    """Of several parts, the sung one is taken: by its words, its name, or else its height."""
    if path.suffix.lower() not in SUFFIXES:
        raise VoxscoreError(f"{path} is not a melody file. Give one of: {', '.join(SUFFIXES)}.")
    if not path.is_file():
        raise VoxscoreError(f"{path} does not exist. Check the name and the folder.")
    is_midi = path.suffix.lower() in MIDI_SUFFIXES
    try:
        title, parts = _from_midi(path) if is_midi else _from_musicxml(path)
    except PermissionError:
        raise VoxscoreError(f"cannot read {path}. Check its permissions.") from None
    except Exception as error:  # both libraries raise whatever their parsing trips over
        kind = "MIDI" if is_midi else "MusicXML"
        raise VoxscoreError(f"{path} is not {kind} that can be read. Export it again.") from error
    parts = [part for part in parts if part.notes]
    if not parts:
        raise VoxscoreError(f"{path} has no pitched notes. Export it again, with its melody.")
    most = max(len(_top_line(part.notes)) for part in parts)
    return Tune(title or path.stem, _top_line(max(parts, key=lambda part: _merit(part, most)).notes))


def _merit(part: _Part, most: int) -> tuple[bool, bool, bool, float]:
    line = _top_line(part.notes)
    named = any(word in part.name.lower() for word in _SUNG_NAMES) and "back" not in part.name.lower()
    height = sum(note.midi for note in line) / len(line) + 12 * len(line) / len(part.notes)
    return part.has_words, named, len(line) >= most / 5, height


def _top_line(notes: Iterable[MelodyNote]) -> tuple[MelodyNote, ...]:
    """The highest of notes that start together, without those that move under a held one."""
    line: list[MelodyNote] = []
    for note in sorted(notes):
        if line and note.onset_s - line[-1].onset_s < _TOGETHER_S:
            line[-1] = max(line[-1], note, key=lambda either: either.midi)
            continue
        if line and note.midi < line[-1].midi:
            covered = min(line[-1].offset_s, note.offset_s) - note.onset_s
            if covered > 0.6 * (note.offset_s - note.onset_s):
                continue
        if line and line[-1].offset_s > note.onset_s:
            line[-1] = line[-1]._replace(offset_s=note.onset_s)
        line.append(note)
    return tuple(line)


def _from_midi(path: Path) -> tuple[str, list[_Part]]:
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
    worded = set()
    for tick, number, message in events:
        now_s, last = now_s + (tick - last) / per_beat * beat_s, tick
        if message.type == "set_tempo" and division > 0 and message.tempo:
            beat_s = message.tempo / 1e6
        elif message.type == "lyrics":
            worded.add(number)
        elif message.type in ("note_on", "note_off") and message.channel != _DRUMS:
            starts = held[number, message.channel, message.note]
            if message.type == "note_on" and message.velocity:
                starts.append((now_s, tick / per_beat))
            elif starts:
                onset_s, beat = starts.pop(0)
                notes[number, message.channel].append(MelodyNote(onset_s, now_s, message.note, beat))
    for (number, channel, midi), starts in held.items():  # never released
        notes[number, channel] += [MelodyNote(at_s, at_s + beat_s, midi, beat) for at_s, beat in starts]
    names = [track.name.strip() for track in file.tracks]
    parts = [_Part(names[number], number in worded, line) for (number, _), line in notes.items()]
    return names[0] if file.type == 0 or all(number for number, _ in notes) else "", parts


def _from_musicxml(path: Path) -> tuple[str, list[_Part]]:
    from music21 import converter, exceptions21, harmony, tempo

    score: Any = converter.parseFile(path, format="musicxml", forceSource=True, storePickle=False)
    title, played = score.metadata.bestTitle if score.metadata else "", []
    for part in score.parts:
        name = part.partName or ""
        part.toSoundingPitch(inPlace=True)
        try:
            played.append((name, part.expandRepeats()))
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
        spans = _untied(written)
        notes = [MelodyNote(_seconds(on, tempi), _seconds(off, tempi), midi, on) for on, off, midi in spans]
        parts.append(_Part(name, any(note.lyrics for note in written), notes))
    return "" if title in (None, path.name) else title, parts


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
