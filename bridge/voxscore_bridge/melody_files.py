"""Reads the melody of a MIDI, MusicXML or ABC file: one line of notes, at sounding pitch."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from voxscore_bridge import abc_notation, midi_files, musicxml_files
from voxscore_bridge.melody_limits import LONGEST_HOURS, MOST_BARS, MOST_NOTES, TooMuch, at_most, content_of
from voxscore_bridge.tunes import MelodyNote, Part, Tune, top_line
from voxscore_scoring.errors import VoxscoreError

MIDI_SUFFIXES = (".mid", ".midi", ".kar")
SUFFIXES = (*MIDI_SUFFIXES, ".musicxml", ".mxl", ".xml", ".abc")

_DOS_LETTERS = {code: bytes([code]).decode("cp437") for code in range(0x80, 0xA0)}  # as in Essen's titles
_NO_TITLE = re.compile(
    r"(untitled.*|(control |tempo |conductor )?track ?\d*|tempo|conductor)?", re.IGNORECASE
)
_SUNG_NAMES = ("melod", "vocal", "voice", "vox", "lead", "sing", "sopran", "cant")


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
        pieces, count = [], 0
        for parts in _pieces(content_of(path, kind), kind, repeats):
            pieces.append(parts)
            for tune, _ in parts:
                at_most(count := count + len(tune.notes), MOST_NOTES, "notes")
                at_most(len(tune.bars), MOST_BARS, "bars")
                at_most(max((n.offset_s for n in tune.notes), default=0) / 3600, LONGEST_HOURS, "hours")
    except TooMuch as excess:
        raise VoxscoreError(f"{path} has {excess}. Export only the part or passage that you need.") from None
    except PermissionError:
        raise VoxscoreError(f"cannot read {path}. Check its permissions.") from None
    except Exception as error:  # the libraries raise whatever their parsing trips over
        raise VoxscoreError(f"{path} is not {kind} that can be read. Export it again.") from error
    pieces = [pitched for parts in pieces if (pitched := [part for part in parts if part.tune.notes])]
    if not pieces:
        raise VoxscoreError(f"{path} has no pitched notes. Export it again, with its melody.")
    return [_lines(parts, path) for parts in pieces]


def _lines(parts: Sequence[Part], path: Path) -> list[Tune]:
    lines = [top_line(part.tune.notes) for part in parts]
    most = max(map(len, lines))
    sung = max(range(len(parts)), key=lambda i: _merit(parts[i], lines[i], most))
    return [
        replace(
            tune,
            title=path.stem if _NO_TITLE.fullmatch(tune.title) or tune.title == path.name else tune.title,
            notes=lines[i],
            sung=i == sung,
        )
        for i, (tune, _) in enumerate(parts)
    ]


def _merit(part: Part, line: Sequence[MelodyNote], most: int) -> tuple[bool, bool, bool, float]:
    name = part.tune.part.lower()
    named = any(word in name for word in _SUNG_NAMES) and "back" not in name
    height = sum(note.midi for note in line) / len(line) + 12 * len(line) / len(part.tune.notes)
    return part.has_words, named, len(line) >= most / 5, height


def _pieces(content: bytes, kind: str, repeats: bool) -> Iterator[list[Part]]:
    if kind == "MIDI":
        yield midi_files.parts(content)
    elif kind == "MusicXML":
        yield musicxml_files.parts(content, repeats=repeats)
    else:
        try:
            text = content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
        except UnicodeDecodeError:
            text = content.decode("cp1252", "replace")
        for number, piece in enumerate(abc_notation.tunes(text.translate(_DOS_LETTERS)), 1):
            yield list(map(Part, abc_notation.parts(piece, number, repeats=repeats)))
