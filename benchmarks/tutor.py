"""How often the tutor's marks agree with those that the labels of sight-singing give."""

from collections.abc import Callable, Sequence
from fractions import Fraction
from pathlib import Path

import numpy as np

from benchmarks.recordings import print_table
from voxscore.settings import Settings
from voxscore.takes import hear, open_audio
from voxscore_scoring.matching.marks import mark, running_median
from voxscore_scoring.notes.types import SungNote
from voxscore_scoring.rhythm.types import Melody, WrittenNote
from voxscore_scoring.units import Floats

Take = tuple[list[SungNote], Floats]

_VALUES = np.array([0.25, 0.5, 1, 1.5, 2, 3, 4])


def written_labels(path: Path) -> Floats:
    """Onset, offset, pitch and written note, of the notes that have one."""
    labels = np.genfromtxt(path.with_suffix(".csv"), delimiter=",", skip_header=1)
    return labels[~np.isnan(labels[:, 3])]


def _nearest_values(labels: Floats) -> Floats:
    gaps = np.diff(labels[:, 0], append=labels[-1, 1])
    return _VALUES[np.abs(np.log(gaps[:, None] / np.median(gaps) / _VALUES)).argmin(axis=1)]


def _agreement(takes: Sequence[Take], rhythm: Callable[[Floats], Floats], tuning: float | None) -> list[str]:
    ours, theirs, extra = [], [], 0
    for notes, labels in takes:
        midi = labels[:, 3] + round(float(np.median(labels[:, 2] - labels[:, 3])))  # the key that was sung
        lengths = [Fraction(length) for length in rhythm(labels)]
        beats = np.cumsum([Fraction(0), *lengths])  # type: ignore[arg-type]
        melody = Melody(tuple(map(WrittenNote, midi.astype(int).tolist(), beats, lengths)))
        marks = mark(notes, melody, tuning=tuning).marks
        ours += [each.pitch for each in marks if each.pitch != "extra"]
        apart = labels[:, 2] - midi
        usual = running_median(apart)
        apart -= usual if tuning is None else 12 * np.round(usual / 12)
        theirs += np.where(np.abs(apart) <= 0.5, "right", np.where(apart > 0, "sharp", "flat")).tolist()
        extra += len(marks) - len(midi)
    same, faults = np.array(ours) == np.array(theirs), np.array(theirs) != "right"
    shares = same.mean(), same[faults].mean(), 1 - faults.mean(), extra / len(same)
    return [str(len(same)), *(f"{100 * share:.1f} %" for share in shares)]


def report(takes: Sequence[Take]) -> None:
    rhythms = {"nearest values": _nearest_values, "all quarters": lambda labels: np.ones(len(labels))}
    print_table(
        ["Tuning", "Written rhythm", "Notes", "Agree", "Of faults", "Calling all right", "Extra marks"],
        (
            [name, how, *_agreement(takes, rhythm, tuning)]
            for name, tuning in (("fixed", 0.0), ("adaptive", None))
            for how, rhythm in rhythms.items()
        ),
    )


def run(corpus: Path) -> None:
    clips = sorted((corpus / "solfege/test").glob("*.opus"))
    report([(hear(open_audio(clip), Settings()), written_labels(clip)) for clip in clips])
