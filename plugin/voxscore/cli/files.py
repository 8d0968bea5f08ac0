"""`voxscore transcribe` and `voxscore pitch`."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Annotated

from typer import Option

import voxscore
from voxscore.cli import batch, options
from voxscore.cli.console import counted
from voxscore.cli.groups import grouped
from voxscore.cli.listening import Lead, Source, Tracker, listening
from voxscore.cli.writing import writing
from voxscore.formats import NOTE_FORMATS, PITCH_FORMATS, format_of
from voxscore.score_settings import ScoreSettings
from voxscore.settings import Settings
from voxscore_scoring.errors import VoxscoreError

_NO_NOTES = "Check that it has singing on it."
_ACCOMPANIED = "sounds like accompanied singing. To follow only the melody, add --source mix."


@grouped(settings=listening, score=writing)
def transcribe(
    recordings: options.Recordings,
    output: options.Output = None,
    out_dir: options.OutDir = None,
    kind: Annotated[
        str | None,
        Option("--format", metavar="FORMAT", help=f"{', '.join(NOTE_FORMATS)}. By default, the first."),
    ] = None,
    live: Annotated[bool, Option("--live", help="Give the notes that `voxscore live` would send.")] = False,
    show: Annotated[bool, Option("--open", help="Open what is written in MuseScore.")] = False,
    bend: Annotated[bool, Option("--bend", help="Put the voice's pitch bends in MIDI files.")] = False,
    bend_range: Annotated[
        int | None, Option(metavar="SEMITONES", min=1, max=96, help="The range of those bends. By default 2.")
    ] = None,
    channel: options.Channel = None,
    workers: options.Jobs = 1,
    *,
    settings: Settings,
    score: ScoreSettings,
) -> None:
    """Turn recordings into scores, MIDI files or tables of notes."""
    jobs = batch.plan(recordings, output, out_dir, kind, NOTE_FORMATS)
    hear = partial(voxscore.transcribe, channel=channel, live=live, settings=settings, score=score)
    batch.run(
        jobs,
        partial(_transcribe, hear, bend_range or (2 if bend else None)),
        workers,
        _open if show else None,
    )


def _transcribe(
    hear: Callable[..., "voxscore.Transcription"],
    bend_range: int | None,
    job: batch.Job,
    progress: batch.Progress | None,
) -> batch.Outcome:
    take = hear(job.source, progress=progress)
    warnings = [f"{job.source} {_ACCOMPANIED}"] * take.sounds_accompanied
    if not take.notes:
        if format_of(job.target, NOTE_FORMATS) not in ("csv", "json", "mid"):
            raise VoxscoreError(f"no notes were heard in {job.source}, so there is no score. {_NO_NOTES}")
        warnings.append(f"no notes were heard in {job.source}. {_NO_NOTES}")
    take.write(job.target, bend_range=bend_range)
    return batch.Outcome(f"{job.target}: {counted(len(take.notes), 'note')}", warnings)


def _open(paths: list[Path]) -> None:
    from voxscore_bridge.musescore import open_files

    open_files(paths)


def pitch(
    recordings: options.Recordings,
    output: options.Output = None,
    out_dir: options.OutDir = None,
    kind: Annotated[
        str | None, Option("--format", metavar="FORMAT", help="csv (the default) or json.")
    ] = None,
    source: Source = "solo",
    lead: Lead = "voice",
    tracker: Tracker = "learned",
    channel: options.Channel = None,
    workers: options.Jobs = 1,
) -> None:
    """Write the pitch of recordings, every 10 ms."""
    jobs = batch.plan(recordings, output, out_dir, kind, PITCH_FORMATS)
    batch.run(jobs, partial(_pitch, Settings(tracker=tracker, source=source, lead=lead), channel), workers)


def _pitch(
    settings: Settings, channel: int | None, job: batch.Job, progress: batch.Progress | None
) -> batch.Outcome:
    track = voxscore.track_pitch(job.source, channel=channel, settings=settings, progress=progress)
    warnings = [f"{job.source} {_ACCOMPANIED}"] * track.sounds_accompanied
    if not track.f0_hz.any():
        warnings.append(f"no pitch was heard in {job.source}. {_NO_NOTES}")
    track.write(job.target)
    return batch.Outcome(str(job.target), warnings)
