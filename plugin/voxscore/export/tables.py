"""Notes and pitch tracks as CSV and JSON."""

from __future__ import annotations

import json
from collections.abc import Sequence
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from voxscore.transcription import Note
    from voxscore_scoring.units import Floats

JSON_VERSION = 1

# Each column of a note, and its decimal places.
_PLACES = {
    "onset_s": 3,
    "offset_s": 3,
    "sung_pitch": 3,
    "midi": 0,
    "velocity": 0,
    "beat": 4,
    "emitted_s": 6,
    "confidence": 3,
}


def _row(note: Note) -> dict[str, float | None]:
    values = {name: getattr(note, name) for name in _PLACES}
    return {name: None if value is None else round(value, _PLACES[name]) for name, value in values.items()}


def notes_csv(notes: Sequence[Note]) -> bytes:
    rows = (",".join("" if value is None else str(value) for value in _row(note).values()) for note in notes)
    return "".join(f"{line}\n" for line in (",".join(_PLACES), *rows)).encode()


def notes_json(notes: Sequence[Note]) -> bytes:
    document = {"format": "voxscore-notes", "version": JSON_VERSION, "notes": [_row(note) for note in notes]}
    return (json.dumps(document, indent=1) + "\n").encode()


def pitch_csv(time_s: Floats, f0_hz: Floats) -> bytes:
    rows = (f"{time:.2f},{hz:.2f}\n" for time, hz in zip(time_s.tolist(), f0_hz.tolist(), strict=True))
    return ("time_s,f0_hz\n" + "".join(rows)).encode()


def pitch_json(time_s: Floats, f0_hz: Floats) -> bytes:
    columns = {"time_s": time_s.round(2).tolist(), "f0_hz": f0_hz.astype(float).round(2).tolist()}
    return (json.dumps({"format": "voxscore-pitch", "version": JSON_VERSION, **columns}) + "\n").encode()
