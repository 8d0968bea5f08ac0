"""A take on disk: its audio, and beside it the song's tempo and bar lines."""

import json
import math
from contextlib import suppress
from dataclasses import asdict
from pathlib import Path

from voxscore_bridge.atomic import write_atomically
from voxscore_bridge.recorder import Recorder
from voxscore_scoring.errors import VoxscoreError
from voxscore_scoring.song import Position, SongFollower, Stretch
from voxscore_scoring.units import Floats

SONG_VERSION = 1
_SAVE_EVERY_S = 2.0


def song_path(recording: Path) -> Path:
    return recording.with_name(f"{recording.stem}.song.json")


class Take:
    """Times are the session's, in which the take begins at `start_s`. Both files outlive a crash."""

    def __init__(self, folder: Path, sample_rate: int, start_s: float) -> None:
        self._recorder = Recorder(folder, sample_rate)
        self.path = self._recorder.path
        self._start_s, self._saved_s = start_s, -math.inf
        self._song = SongFollower()

    def write(self, audio: Floats, positions: list[tuple[float, Position]]) -> None:
        self._recorder.write(audio)
        for time_s, position in positions:
            self._song.see(time_s - self._start_s, position)
        if positions and positions[-1][0] - self._saved_s > _SAVE_EVERY_S and self.stretches():
            self._saved_s = positions[-1][0]
            self._save_song()

    def stretches(self) -> list[Stretch]:
        return self._song.stretches()

    def close(self) -> None:
        self._recorder.close()
        self._save_song()

    def _save_song(self) -> None:
        if stretches := [asdict(stretch) for stretch in self.stretches()]:
            stored = {"format": "voxscore-song", "version": SONG_VERSION, "stretches": stretches}
            with suppress(VoxscoreError):  # a full disk, which the recorder reports. The last copy stays
                write_atomically(song_path(self.path), (json.dumps(stored, indent=2) + "\n").encode())
