"""Reads the tempo and bar lines that were stored beside a take."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import fields, replace
from pathlib import Path

from voxscore.score_settings import ScoreSettings
from voxscore_bridge.take import SONG_VERSION, song_path
from voxscore_presets.reading import is_number, read_json
from voxscore_scoring.errors import VoxscoreError
from voxscore_scoring.song import Stretch, length_s

_CURE = "Remove it, and give --tempo, --meter and --downbeat."
_SAME_TEMPO = 0.005
_TIMES = [field.name for field in fields(Stretch) if field.name != "meter"]


def stored_stretches(recording: Path) -> list[Stretch]:
    path = song_path(recording)
    if not path.is_file():
        return []
    rows = read_json(path, "song", SONG_VERSION, _CURE).get("stretches")
    if not isinstance(rows, list) or not all(map(_is_stretch, rows)):
        raise VoxscoreError(f"{path} is damaged: a stretch lacks its times, tempo or meter. {_CURE}")
    return [Stretch(meter=row["meter"], **{name: row[name] for name in _TIMES}) for row in rows]


def _is_stretch(row: object) -> bool:
    return (
        isinstance(row, dict)
        and isinstance(row.get("meter"), str)
        and all(is_number(row.get(n)) for n in _TIMES)
    )


def in_song_time(
    score: ScoreSettings, stretches: Sequence[Stretch], onsets_s: Sequence[float]
) -> ScoreSettings:
    """A score has one grid: that of the stretch in which most was sung. What the user gave goes first."""
    if not stretches or score.downbeat_s is not None or score.pickup is not None:
        return score
    song = max(
        stretches, key=lambda s: (sum(s.start_s <= time_s <= s.end_s for time_s in onsets_s), length_s(s))
    )
    if score.tempo is not None and abs(score.tempo - song.tempo) > _SAME_TEMPO * song.tempo:
        return score
    with suppress(VoxscoreError):  # a tempo or a meter that no score can have is left to be found
        score = replace(score, tempo=song.tempo)
        score = replace(score, meter=score.meter or song.meter, downbeat_s=song.downbeat_s)
    return score
