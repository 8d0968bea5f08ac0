"""A kept take: its audio, which is never changed, and beside it a file of settings and edits."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field, fields, replace
from pathlib import Path
from typing import Any, Self

from voxscore.export.text import printable
from voxscore.score_settings import ScoreSettings
from voxscore.settings import Settings
from voxscore.shelf.edits import Edit, Meant, corrected
from voxscore.shelf.folder import Folder
from voxscore.shelf.hearing import Hearing, heard, hearing_path, usable
from voxscore.song_time import in_song_time, stored_stretches
from voxscore.takes import Progress
from voxscore.transcription import Transcription
from voxscore_bridge.atomic import write_atomically
from voxscore_bridge.audio_files import AUDIO_SUFFIXES
from voxscore_bridge.take import song_path
from voxscore_presets.home import home
from voxscore_presets.reading import read_json
from voxscore_scoring.errors import VoxscoreError

VERSION = 1
_CURE = "Mend it, or remove it to start again from the recording."
_SETTINGS: dict[str, Any] = {
    **{about.name: str for about in fields(Settings) if about.init},
    "look_ahead_ms": int | float,
    "tuning": int | float | str,
}
_MOST_BYTES = 990_000  # what can be read back


def recordings(path: Path | None = None) -> Folder:
    return Folder(path or home() / "recordings", AUDIO_SUFFIXES, "recording")


def edits_path(audio: Path) -> Path:
    return audio.with_name(f"{audio.name}.edits.json")


def files_of(audio: Path) -> list[Path]:
    return [audio, edits_path(audio), hearing_path(audio), song_path(audio)]


def unusual(chosen: Settings | ScoreSettings) -> dict[str, Any]:
    """The fields that differ from the defaults, ready for JSON."""
    usual = type(chosen)()
    names = [about.name for about in fields(chosen) if about.init]
    values = {name: getattr(chosen, name) for name in names if getattr(chosen, name) != getattr(usual, name)}
    return {name: str(value) if isinstance(value, Path) else value for name, value in values.items()}


@dataclass(frozen=True, slots=True)
class KeptTake:
    """`settings` and `score` hold fields of `Settings` and `ScoreSettings`. `undone` can be done again."""

    audio: Path
    settings: dict[str, Any] = field(default_factory=dict)
    score: dict[str, Any] = field(default_factory=dict)
    edits: tuple[Edit, ...] = ()
    undone: tuple[Edit, ...] = ()

    @classmethod
    def read(cls, audio: Path) -> Self:
        if not (path := edits_path(audio)).exists():
            return cls(audio)
        stored = read_json(path, "take", VERSION, _CURE)
        try:
            settings, score = dict(stored["settings"]), dict(stored["score"])
            for name, value in settings.items():
                if not isinstance(value, _SETTINGS[name]):
                    raise TypeError
            ScoreSettings(**score)
            edits, undone = (tuple(map(_edit, stored[name])) for name in ("edits", "undone"))
        except (KeyError, TypeError, ValueError, VoxscoreError):
            raise VoxscoreError(f"{path} is damaged: a setting or an edit cannot be read. {_CURE}") from None
        return cls(audio, settings, score, edits, undone)

    def save(self) -> None:
        stored = {"format": "voxscore-take", "version": VERSION, **asdict(self)}
        del stored["audio"]
        content = (json.dumps(stored, indent=1, ensure_ascii=False) + "\n").encode(errors="replace")
        if len(content) > _MOST_BYTES:
            raise VoxscoreError("this take has as many edits as it can hold. Go on in MuseScore.")
        write_atomically(edits_path(self.audio), content)

    @property
    def title(self) -> str:
        return printable(self.score.get("title") or self.audio.stem)

    def changed(self, settings: Mapping[str, Any], score: Mapping[str, Any]) -> Self:
        return replace(
            self,
            settings=unusual(usable(self.settings | dict(settings))) if settings else self.settings,
            score=unusual(ScoreSettings(**(self.score | dict(score)))),
        )

    def do(self, edit: Edit) -> Self:
        return replace(self, edits=(*self.edits, edit), undone=())

    def undo(self) -> Self:
        return replace(self, edits=self.edits[:-1], undone=self.undone + self.edits[-1:])

    def redo(self) -> Self:
        return replace(self, edits=self.edits + self.undone[-1:], undone=self.undone[:-1])

    def hear(self, progress: Progress | None = None) -> Hearing:
        return heard(self.audio, self.settings, progress)

    def transcription(self, hearing: Hearing) -> Transcription:
        notes, score = corrected(hearing, self.edits), replace(ScoreSettings(**self.score), title=self.title)
        onsets_s = [note.sung.onset_s for note in notes]
        return Transcription(notes, in_song_time(score, stored_stretches(self.audio), onsets_s))


def write_beside(audio: Path, bend_range: int | None = None) -> list[Path]:
    """Its MIDI and MusicXML, with its edits. Silence gets neither."""
    take = KeptTake.read(audio)
    result = take.transcription(take.hear())
    paths = [audio.with_suffix(suffix) for suffix in (".mid", ".musicxml")] if result.notes else []
    for path in paths:
        result.write(path, bend_range=bend_range)
    return paths


def _edit(row: dict[str, Any]) -> Edit:
    notes = tuple(Meant(**note) for note in row["notes"])
    return Edit(str(row["action"]), float(row["start_s"]), float(row["end_s"]), notes)
