"""The labelled recordings that figures are reported on, and the tables that they are reported in."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

import numpy as np
import soundfile

from voxscore_scoring.units import Floats


@dataclass(frozen=True)
class Labelled:
    audio: Floats
    sample_rate: int
    notes: Floats

    @property
    def duration_s(self) -> float:
        return len(self.audio) / self.sample_rate


def labelled(folder: Path) -> list[Labelled]:
    """The recordings that have a CSV beside them. Its first columns are taken: notes, or a pitch track."""
    found = []
    for path in sorted(folder.iterdir()):
        if path.suffix in (".opus", ".flac") and path.with_suffix(".csv").exists():
            notes = np.genfromtxt(path.with_suffix(".csv"), delimiter=",", skip_header=1)[:, :3]
            audio, sample_rate = soundfile.read(path, dtype="float32")
            found.append(Labelled(audio, sample_rate, notes))
    return found


def print_table(header: Sequence[str], rows: Iterable[Sequence[str | float]]) -> None:
    """In Markdown, a row at a time. Shares get three decimals, and larger numbers none."""

    def cell(value: str | float) -> str:
        return value if isinstance(value, str) else f"{value:.3f}" if abs(value) <= 1 else f"{value:.0f}"

    print(f"\n| {' | '.join(header)} |\n|{' --- |' * len(header)}")
    for row in rows:
        print(f"| {' | '.join(map(cell, row))} |", flush=True)
