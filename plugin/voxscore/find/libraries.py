"""Opens a library of tunes, and brings its index up to date."""

import hashlib
import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from voxscore.export.text import printable
from voxscore.score_settings import ScoreSettings, write_down
from voxscore.settings import Settings, resolved
from voxscore.takes import Progress, hear, open_audio
from voxscore_bridge import corpora, melody_files, tune_index
from voxscore_bridge.atomic import real_path
from voxscore_bridge.audio_files import AUDIO_SUFFIXES
from voxscore_bridge.tune_index import Entry, Line
from voxscore_bridge.tunes import Bar, MelodyNote, Tune
from voxscore_presets.home import home
from voxscore_scoring import methods
from voxscore_scoring.errors import VoxscoreError

ESSEN = "essen"

_FEWEST_PITCHES = 3  # a part with fewer is a drone or a rhythm


@dataclass(frozen=True, slots=True)
class Library:
    """`warnings` name what was skipped or mended. `read` counts the files that were new or had changed."""

    name: str
    files: dict[str, Entry]
    warnings: tuple[str, ...]
    read: int


def is_recording(path: Path) -> bool:
    return path.suffix.lower() in AUDIO_SUFFIXES


def index_path(name: str | os.PathLike[str]) -> Path:
    if name == ESSEN:
        return home() / "index" / f"{ESSEN}.npz"
    digest = hashlib.sha256(os.fsencode(real_path(Path(name).expanduser()))).hexdigest()
    return home() / "index" / f"{digest[:16]}.npz"


def open_library(name: str | os.PathLike[str], progress: Progress | None = None) -> Library:
    """`name` is "essen", a folder or a file. `progress` is called with the share done, if there is work."""
    warnings: list[str] = []
    paths = corpora.essen_files() if name == ESSEN else list(_files_in(Path(name), warnings.append))
    index = index_path(name)
    try:
        known = tune_index.load(index)
    except tune_index.DamagedIndex:
        warnings.append(f"the index of {name} was damaged, and has been rebuilt.")
        known = {}
    stamps = {str(path): tune_index.stamp(path) for path in paths}
    files = {path: entry for path, entry in known.items() if stamps.get(path) == entry.stamp}
    stale = [path for path in stamps if path not in files]
    try:
        for done, path in enumerate(stale):
            if progress:
                progress(done / len(stale))
            try:
                files[path] = Entry(stamps[path], tuple(_lines(Path(path))))
            except VoxscoreError as error:
                files[path] = Entry(stamps[path], problem=str(error))
    finally:  # after Ctrl-C, the next run goes on from here
        if stale or len(files) != len(known):
            try:
                tune_index.save(index, files)
            except VoxscoreError:
                warnings.append(f"cannot write {index}, so {name} will be read again. Check the disk.")
    warnings += [f"skipped: {entry.problem}" for entry in files.values() if entry.problem]
    return Library(os.fspath(name), {path: files[path] for path in stamps}, tuple(warnings), len(stale))


def _files_in(place: Path, warn: Callable[[str], None]) -> Iterator[Path]:
    if not os.path.exists(root := real_path(place.expanduser())):  # noqa: PTH110 (Path.exists can raise)
        raise VoxscoreError(f"there is no library {place}. Give a folder of tunes or takes, or {ESSEN}.")
    if root.is_file():
        yield root
        return

    def unreadable(error: OSError) -> None:
        warn(f"skipped: cannot read {error.filename}: {error.strerror}.")

    for folder, inner, names in os.walk(root, onerror=unreadable):
        inner[:] = sorted(name for name in inner if not name.startswith("."))
        for path in (Path(folder, name) for name in sorted(names) if not name.startswith(".")):
            if is_recording(path) or path.suffix.lower() in melody_files.SUFFIXES:
                yield path


def _lines(path: Path) -> Iterator[Line]:
    if not os.path.isfile(path):  # noqa: PTH113 (Path.is_file can raise)
        raise VoxscoreError(f"{path} is not a file that can be read.")
    if is_recording(path):
        yield _heard(path)
        return
    for piece, parts in enumerate(melody_files.read_pieces(path)):
        for part in parts:
            if part.sung or len({note.midi for note in part.notes}) >= _FEWEST_PITCHES:
                line = Line.of(piece, part)
                yield line._replace(title=printable(part.title), part=printable(part.part) * (len(parts) > 1))


def _heard(path: Path) -> Line:
    settings = Settings()
    if not (sung := hear(open_audio(path), settings)):
        raise VoxscoreError(f"no notes were heard in {path}.")
    melody = write_down(methods.intend(settings.correct, sung, *resolved(settings)), ScoreSettings())
    notes = tuple(
        MelodyNote(note.onset_s, note.offset_s, written.midi, float(written.beat), float(written.length))
        for note, written in zip(sung, melody.notes, strict=True)
    )
    meter, lead = melody.meter, melody.lead
    bars = tuple(
        Bar(i + (not lead), float(i * meter.bar - lead), (meter.count, meter.unit))
        for i in range((lead + melody.notes[-1].beat) // meter.bar + 1)
    )
    return Line.of(0, Tune(printable(path.stem), notes, bars=bars), [note.pitch for note in sung])
