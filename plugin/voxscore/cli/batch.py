"""Names the outputs of a batch of recordings, and works through it."""

from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from itertools import count
from pathlib import Path

import typer

from voxscore.cli.console import complain, progress_bar
from voxscore.formats import format_named, format_of
from voxscore.settings import check_choice
from voxscore_scoring.errors import VoxscoreError


@dataclass(frozen=True, slots=True)
class Job:
    source: Path
    target: Path


def _identity(path: Path) -> object:
    """What two names of one file have in common, through links and in any letter case."""
    with suppress(OSError):
        status = path.stat()
        return status.st_dev, status.st_ino
    return path.absolute()


def plan(
    sources: Sequence[Path],
    output: Path | None,
    folder: Path | None,
    kind: str | None,
    formats: Sequence[str],
) -> list[Job]:
    """Without a file or a folder, each output stands beside its recording."""
    kind = kind and format_named(kind)
    if kind:
        check_choice("format", kind, formats)
    if output is None:
        jobs = _name_each(sources, folder, kind or formats[0])
    elif folder or len(sources) > 1:
        raise VoxscoreError("-o writes one file, from one recording. For several, use --out-dir alone.")
    elif output.is_dir():
        raise VoxscoreError(f"{output} is a folder. Use --out-dir for a folder, and -o for a file.")
    elif kind not in (None, format_of(output, formats)):
        raise VoxscoreError(f"{output} does not end in .{kind}. Leave out --format: the suffix is enough.")
    else:
        jobs = [Job(sources[0], output)]
    inputs = {_identity(source) for source in sources}
    for job in jobs:
        if job.target.exists() and _identity(job.target) in inputs:
            raise VoxscoreError(f"{job.target} is an input, and would be overwritten. Choose another output.")
    return jobs


def _name_each(sources: Sequence[Path], folder: Path | None, kind: str) -> list[Job]:
    """A name that is taken gets a number: take.mid, take-2.mid."""
    plain = [(folder or source.parent) / f"{source.stem}.{kind}" for source in sources]
    wanted = {str(target.resolve()).casefold() for target in plain}
    jobs, taken = [], set[str]()
    for source, target in zip(sources, plain, strict=True):
        if str(target.resolve()).casefold() in taken:
            numbered = (target.with_stem(f"{source.stem}-{n}") for n in count(2))
            target = next(path for path in numbered if str(path.resolve()).casefold() not in wanted)
        key = str(target.resolve()).casefold()
        taken.add(key)
        wanted.add(key)
        jobs.append(Job(source, target))
    return jobs


def run(jobs: Sequence[Job], work: Callable[[Job, Callable[[float], None]], None]) -> None:
    """A bad recording is named, and the rest go on. Then the exit status is 1."""
    failed = 0
    with progress_bar("Listening") as show:
        for done, job in enumerate(jobs):

            def progress(share: float, done: int = done) -> None:
                show((done + share) / len(jobs))

            try:
                work(job, progress)
            except VoxscoreError as error:
                complain(error)
                failed += 1
    if failed:
        if len(jobs) > 1:
            complain(f"{failed} of {len(jobs)} recordings failed. The others are written.")
        raise typer.Exit(1)
