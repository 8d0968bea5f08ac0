"""Ranks the tunes of some libraries against what was sung."""

import os
from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from voxscore.export.marked import Label, marked_score
from voxscore.find.libraries import Library, is_recording
from voxscore.settings import Settings, check_choice, resolved
from voxscore.takes import Audio, hear, open_audio
from voxscore_bridge import melody_files
from voxscore_bridge.excerpts import excerpt, note_names
from voxscore_bridge.tune_index import Line
from voxscore_scoring import methods
from voxscore_scoring.errors import VoxscoreError
from voxscore_scoring.matching.exact import occurrences
from voxscore_scoring.matching.search import FEWEST_NOTES, Haystack, Passage
from voxscore_scoring.notes.types import SungNote

MODES = ("approximate", "interval", "contour")

_FOUND = "#0072B2"


class TooFewNotes(VoxscoreError):
    pass


@dataclass(frozen=True, slots=True)
class Query:
    """`midi` has the notes as meant, for the exact modes. The file at `source` is never its own match."""

    notes: tuple[SungNote, ...]
    midi: tuple[int, ...]
    source: str | None = None


@dataclass(frozen=True, slots=True)
class Match:
    """A tune and its passage. `score` is 1 for a perfect fit, and falls towards 0.

    `number` is the X: of an ABC tune, and otherwise 0. `part` is named if the piece has several.
    The times are those of the recording, or of the file as it plays. `notes` are names, such as "F#4".
    """

    title: str
    source: str
    score: float
    number: int
    part: str
    recording: bool
    first_bar: int
    last_bar: int
    start_s: float
    end_s: float
    notes: tuple[str, ...]
    passage: Passage = field(repr=False)


def listen(audio: Audio, *, sample_rate: float | None = None, settings: Settings | None = None) -> Query:
    """From a recording, an array at `sample_rate`, or a melody file."""
    settings = settings or Settings()
    path = Path(audio) if isinstance(audio, str | os.PathLike) else None
    if path and path.suffix.lower() in melody_files.SUFFIXES:
        notes = [SungNote(n.onset_s, n.offset_s, n.midi) for n in melody_files.read_tune(path).notes]
        midi = [round(note.pitch) for note in notes]
    else:
        notes = hear(open_audio(audio, sample_rate), settings)
        midi = [note.midi for note in methods.intend(settings.correct, notes, *resolved(settings))]
    if len(notes) < FEWEST_NOTES:
        heard = f"only {len(notes)}" if notes else "none"
        raise TooFewNotes(
            f"too few notes to search by: {heard} in {path or 'what was sung'}. "
            f"Sing at least {FEWEST_NOTES}, and better a dozen."
        )
    return Query(tuple(notes), tuple(midi), str(path.resolve()) if path else None)


class Finder:
    """Holds libraries ready to be searched. `tunes` counts their pieces. Threads may share one."""

    def __init__(self, libraries: Sequence[Library]) -> None:
        files = {path: entry for library in libraries for path, entry in library.files.items()}
        self._lines = [(path, line) for path, entry in files.items() for line in entry.lines]
        if not self._lines:
            raise VoxscoreError(
                f"there are no tunes in {', '.join(library.name for library in libraries)}. "
                "Give a folder with MIDI, MusicXML or ABC files or recordings, or essen."
            )
        self.tunes = len({(path, line.piece) for path, line in self._lines})
        self._edges = np.cumsum([0, *(len(line.notes) for _, line in self._lines)])
        pitch, onset_s, self._midi = (
            np.concatenate([line.notes[name] for _, line in self._lines])
            for name in ("pitch", "onset_s", "midi")
        )
        self._haystack = Haystack(pitch, onset_s, self._edges)

    def find(self, query: Query, *, mode: str = "approximate", count: int = 10) -> list[Match]:
        """The best tunes, best first, and each once. The exact modes may find fewer than `count`, or none."""
        check_choice("mode", mode, MODES)
        if mode == "approximate":
            passages = self._haystack.search(query.notes, 8 * count)
        else:
            passages = occurrences(np.array(query.midi), self._midi, self._edges, contour=mode == "contour")
        best: dict[tuple[str, int], Passage] = {}
        for passage in passages:
            path, line = self._lines[passage.line]
            if path != query.source:
                best.setdefault((path, line.piece), passage)
        return [_match(*self._lines[passage.line], passage) for passage in list(best.values())[:count]]

    def picture(self, match: Match, kind: str = "svg") -> bytes:
        """The passage in colour, with a bar to either side. `kind` is "svg", "pdf" or "musicxml"."""
        line, (_, first, end, _) = self._lines[match.passage.line][1], match.passage
        bars = np.cumsum(np.diff(line.notes["downbeat"], prepend=0) != 0)
        around = np.searchsorted(bars, [bars[first] - 1, bars[end - 1] + 2]).tolist()
        shown = excerpt(line.tune(), *around)
        labels = {i: Label(_FOUND) for i, source in enumerate(shown.sources) if first <= source < end}
        return marked_score(shown, labels, kind, title=match.title, caption=match.part, tempo=False)


def _match(path: str, line: Line, passage: Passage) -> Match:
    notes = line.notes[passage.first : passage.end]
    return Match(
        line.title,
        path,
        round(passage.score, 4),
        line.number,
        line.part,
        is_recording(Path(path)),
        int(notes["bar"][0]),
        int(notes["bar"][-1]),
        round(float(notes["onset_s"][0]), 2),
        round(float(notes["offset_s"][-1]), 2),
        note_names(notes["midi"].tolist(), line.sharps, bool(line.minor)),
        passage,
    )
