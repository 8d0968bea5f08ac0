"""Keeps attempts, shows progress, and trains a preset on them.

An attempt is a folder, which `voxscore preset train --takes` can read as well.
"""

import io
import json
import os
import re
import secrets
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import soundfile

from voxscore.presets.guided import melody_as_midi
from voxscore.takes import Audio, open_audio
from voxscore.tutor import sheets
from voxscore.tutor.practice import Verdict
from voxscore_bridge.atomic import write_atomically
from voxscore_presets.home import home
from voxscore_presets.reading import is_number, read_json
from voxscore_scoring.errors import VoxscoreError

if TYPE_CHECKING:
    from voxscore.presets.training import Trained

_VERSION = 1
_CURE = "Remove its folder."


@dataclass(frozen=True, slots=True)
class Attempt:
    """`details` is what `sheets.as_data` gave. `singer` is "" if none was named."""

    folder: Path
    made: datetime
    singer: str
    title: str
    passage: str
    tuning: str
    notes: int
    right: int
    distance: float
    details: dict[str, Any]

    @property
    def picture(self) -> Path:
        return self.folder / "marks.svg"

    @property
    def recording(self) -> Path:
        return self.folder / "take.flac"


def folder() -> Path:
    return home() / "attempts"


def keep(verdict: Verdict, audio: Audio, *, sample_rate: float | None = None, singer: str = "") -> Attempt:
    made = datetime.now(UTC)
    place = folder() / f"{made:%Y%m%d-%H%M%S}-{secrets.token_hex(3)}"
    recording, flac = open_audio(audio, sample_rate), io.BytesIO()
    with soundfile.SoundFile(flac, "w", round(recording.sample_rate), 1, "PCM_24", format="FLAC") as file:
        for block in recording.mono():
            file.write(np.nan_to_num(block).clip(-1, 1))
    write_atomically(place / "take.flac", flac.getvalue())
    notes = [(note.midi, float(note.beat), float(note.end)) for note in verdict.piece.melody.notes]
    write_atomically(place / "take.mid", melody_as_midi(notes))
    write_atomically(place / "marks.svg", sheets.score(verdict))
    fields = {
        "format": "voxscore-attempt",
        "version": _VERSION,
        "made": made.isoformat(),
        "singer": _plain(singer),
    }
    write_atomically(place / "attempt.json", json.dumps(fields | sheets.as_data(verdict)).encode())
    return read(place)


def _plain(singer: str) -> str:
    return re.sub(r"\.json$", "", os.path.basename(singer.strip())).casefold()  # noqa: PTH119 (may be "")


def read(place: Path) -> Attempt:
    fields = read_json(place / "attempt.json", "attempt", _VERSION, _CURE)
    try:
        texts = [fields[name].strip() for name in ("singer", "title", "passage", "tuning")]
        notes, right, distance = numbers = [fields[name] for name in ("notes", "right", "distance")]
        if not all(map(is_number, numbers)) or notes < 1:
            raise ValueError
        singer, title, passage, tuning = texts
        made = datetime.fromisoformat(fields["made"]).astimezone()
    except (KeyError, TypeError, ValueError, AttributeError):
        raise VoxscoreError(f"{place / 'attempt.json'} is damaged. {_CURE}") from None
    return Attempt(place, made, singer, title, passage, tuning, notes, right, distance, fields)


def history(left_out: Callable[[str], None], *, singer: str | None = None) -> list[Attempt]:
    """Oldest first, of one singer or of all. `left_out` is told of each that cannot be read."""
    found = []
    for path in folder().glob("*/attempt.json"):
        try:
            found.append(read(path.parent))
        except VoxscoreError as error:
            left_out(str(error))
    return sorted((a for a in found if singer is None or a.singer == _plain(singer)), key=lambda a: a.made)


def progress(attempts: Sequence[Attempt]) -> list[list[Attempt]]:
    """Series of attempts by one singer, at one passage and tuning. The latest series is last."""
    series: dict[tuple[str, ...], list[Attempt]] = {}
    for attempt in attempts:
        series.setdefault((attempt.singer, attempt.title, attempt.passage, attempt.tuning), []).append(
            attempt
        )
    return sorted(series.values(), key=lambda run: run[-1].made)


def train(name: str, left_out: Callable[[str], None]) -> "Trained":
    """Train the preset on its singer's attempts, or if there are none, on those with no singer.

    All else that it has learned from counts too, so that nothing is lost.
    """
    from voxscore.presets.from_use import retrain

    everything = history(left_out)
    if any(attempt.singer == _plain(name) for attempt in everything):
        return retrain(name, left_out)
    if nameless := [attempt.folder for attempt in everything if not attempt.singer]:
        return retrain(name, left_out, also=nameless)
    raise VoxscoreError(f"there are no attempts by {name}. Practise first: voxscore tutor --singer {name}")
