"""What was heard in a take. It is kept, so that a take opens at once, and the same in a later release."""

import json
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from voxscore.settings import Settings, resolved
from voxscore.takes import Progress, open_audio, track_pitch, transcribe
from voxscore.transcription import intended
from voxscore_bridge.atomic import write_atomically
from voxscore_presets import store
from voxscore_scoring import methods
from voxscore_scoring.errors import VoxscoreError
from voxscore_scoring.intent.types import IntendedNote, Key
from voxscore_scoring.notes.types import SungNote
from voxscore_scoring.units import hz_to_pitch

_HEAD = {"format": "voxscore-hearing", "version": 1}
_ONLY_NAME_NOTES = ("key", "scale", "tuning", "correct")


@dataclass(frozen=True, slots=True)
class Hearing:
    """`curve` is the pitch in each 10 ms frame, and 0 where there is none."""

    settings: dict[str, Any]
    notes: tuple[IntendedNote, ...]
    curve: tuple[float, ...]
    duration_s: float
    sounds_accompanied: bool


def hearing_path(audio: Path) -> Path:
    return audio.with_name(f"{audio.name}.heard.json")


def usable(settings: Mapping[str, Any]) -> Settings:
    """A take still opens when its preset has been removed."""
    preset = None
    with suppress(VoxscoreError):
        preset = settings["preset"] if store.find(settings.get("preset") or "").exists() else None
    return Settings(**{**settings, "preset": preset})


def heard(audio: Path, settings: Mapping[str, Any], progress: Progress | None = None) -> Hearing:
    """Listen only if need be. `settings` are fields of `Settings`."""
    known = _read(hearing_path(audio))
    if known and known.settings == settings:
        return known
    if known and _for_listening(known.settings) == _for_listening(settings):
        chosen, sung = usable(settings), [note.sung for note in known.notes]
        notes = methods.intend(chosen.correct, sung, *resolved(chosen))
        hearing = replace(known, settings=dict(settings), notes=tuple(notes))
    else:
        hearing = _listen(audio, dict(settings), progress or (lambda _: None))
    write_atomically(hearing_path(audio), json.dumps(_HEAD | asdict(hearing), default=_plain).encode())
    return hearing


def _plain(number: np.generic) -> object:
    return number.item()


def _for_listening(settings: Mapping[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in settings.items() if name not in _ONLY_NAME_NOTES}


def _listen(audio: Path, settings: dict[str, Any], progress: Progress) -> Hearing:
    chosen = usable(settings)
    take = transcribe(audio, settings=chosen, progress=lambda share: progress(share / 2))
    track = track_pitch(audio, settings=chosen, progress=lambda share: progress(0.5 + share / 2))
    curve = np.where(track.f0_hz > 0, hz_to_pitch(np.maximum(track.f0_hz, 1)), 0).astype(float).round(2)
    duration_s = open_audio(audio).duration_s or float(track.time_s.max(initial=0))
    notes = tuple(replace(note, sung=_rounded(note.sung), midi=int(note.midi)) for note in intended(take))
    return Hearing(settings, notes, tuple(curve.tolist()), duration_s, take.sounds_accompanied)


def _rounded(note: SungNote) -> SungNote:
    onset_s, offset_s, pitch, level_db, *contour = (
        round(float(value), 4)
        for value in (note.onset_s, note.offset_s, note.pitch, note.level_db, *note.contour)
    )
    return SungNote(onset_s, offset_s, pitch, level_db, tuple(contour), float(note.onset_strength))


def _read(path: Path) -> Hearing | None:
    """None if it is missing or damaged, since it can be made again."""
    try:
        fields = json.loads(path.read_bytes())
        if {name: fields[name] for name in _HEAD} != _HEAD:
            return None
        notes = tuple(
            IntendedNote(
                _rounded(SungNote(**row["sung"])),
                int(row["midi"]),
                float(row["confidence"]),
                row["key"] and Key(**row["key"]),
            )
            for row in fields["notes"]
        )
        curve, duration_s = tuple(map(float, fields["curve"])), float(fields["duration_s"])
        return Hearing(dict(fields["settings"]), notes, curve, duration_s, bool(fields["sounds_accompanied"]))
    except (OSError, ValueError, KeyError, TypeError):
        return None
