"""One run of the live engine, from its first block to the files of its take."""

from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Self

from voxscore import ScoreSettings, Settings, Stream, transcribe
from voxscore_bridge.audio_process import AudioProcess, Job
from voxscore_bridge.reports import Report, Started, Stopped
from voxscore_bridge.routing import Routing
from voxscore_presets.last_take import remember_take

_POLL_S = 0.05
_TAKE_SUFFIXES = (".mid", ".musicxml")


class LiveSession:
    """Audio and MIDI run in another process, so nothing done with the reports can delay a note."""

    def __init__(self, routing: Routing, settings: Settings, *, record_dir: Path | None = None) -> None:
        self.started: Started | None = None
        self.error: str | None = None
        self._over = False
        self._audio = AudioProcess(Job(partial(Stream, settings=settings), routing, record_dir))

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._audio.stop()

    def reports(self, *, until: Callable[[], bool]) -> Iterator[Report]:
        """All that happens, up to `Stopped`. The session stops when `until` is true, or on a fault."""
        while not self._over:
            if until():
                self._audio.stop()
            report = self._audio.next_report(_POLL_S)
            if isinstance(report, Started):
                self.started = report
            elif isinstance(report, Stopped):
                self._over, self.error = True, report.error
            if report is not None:
                yield report


def write_up(take: Path, settings: Settings, score: ScoreSettings | None = None) -> list[Path]:
    """Hear a take again as a whole, and write its MIDI and score beside it. Silence gets neither."""
    remember_take(take)
    transcription = transcribe(take, settings=settings, score=score)
    paths = [take.with_suffix(suffix) for suffix in _TAKE_SUFFIXES] if transcription.notes else []
    for path in paths:
        transcription.write(path)
    return paths
