"""`voxscore transcribe` and `voxscore pitch`."""

from collections.abc import Callable
from typing import Annotated

from typer import Option

import voxscore
from voxscore.cli import batch, options
from voxscore.cli.console import counted, say, warn
from voxscore.formats import NOTE_FORMATS, PITCH_FORMATS, format_of
from voxscore_scoring.errors import VoxscoreError
from voxscore_scoring.methods import LOOK_AHEAD_MS

_NO_NOTES = "Check that it has singing on it."


def transcribe(
    recordings: options.Recordings,
    output: options.Output = None,
    out_dir: options.OutDir = None,
    kind: Annotated[
        str | None,
        Option("--format", metavar="FORMAT", help=f"{', '.join(NOTE_FORMATS)}. By default, the first."),
    ] = None,
    live: Annotated[bool, Option("--live", help="Give the notes that `voxscore live` would send.")] = False,
    look_ahead: options.LookAhead = LOOK_AHEAD_MS,
    tracker: options.Tracker = "learned",
    segmenter: options.Segmenter = "learned",
    title: options.Title = None,
    tempo: options.Tempo = None,
    meter: options.Meter = None,
) -> None:
    """Turn recordings into scores, MIDI files or tables of notes."""
    jobs = batch.plan(recordings, output, out_dir, kind, NOTE_FORMATS)
    settings = voxscore.Settings(look_ahead_ms=look_ahead, tracker=tracker, segmenter=segmenter)
    score = voxscore.ScoreSettings(title=title, tempo=tempo, meter=meter)

    def work(job: batch.Job, progress: Callable[[float], None]) -> None:
        take = voxscore.transcribe(job.source, live=live, settings=settings, score=score, progress=progress)
        if not take.notes:
            if format_of(job.target, NOTE_FORMATS) not in ("csv", "json", "mid"):
                raise VoxscoreError(f"no notes were heard in {job.source}, so there is no score. {_NO_NOTES}")
            warn(f"no notes were heard in {job.source}. {_NO_NOTES}")
        take.write(job.target)
        say(f"{job.target}: {counted(len(take.notes), 'note')}")

    batch.run(jobs, work)


def pitch(
    recordings: options.Recordings,
    output: options.Output = None,
    out_dir: options.OutDir = None,
    kind: Annotated[
        str | None, Option("--format", metavar="FORMAT", help="csv (the default) or json.")
    ] = None,
    tracker: options.Tracker = "learned",
) -> None:
    """Write the pitch of recordings, every 10 ms."""
    jobs = batch.plan(recordings, output, out_dir, kind, PITCH_FORMATS)
    settings = voxscore.Settings(tracker=tracker)

    def work(job: batch.Job, progress: Callable[[float], None]) -> None:
        track = voxscore.track_pitch(job.source, settings=settings, progress=progress)
        if not track.f0_hz.any():
            warn(f"no pitch was heard in {job.source}. {_NO_NOTES}")
        track.write(job.target)
        say(str(job.target))

    batch.run(jobs, work)
