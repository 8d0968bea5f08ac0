"""Trains a preset from lessons, wherever they came from."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path

from voxscore.presets import keeping, report
from voxscore_bridge.atomic import write_atomically
from voxscore_presets import store
from voxscore_presets.preset import Preset
from voxscore_scoring.errors import VoxscoreError
from voxscore_scoring.intent.learning import learn
from voxscore_scoring.intent.lessons import Lesson
from voxscore_scoring.intent.voice import Voice


@dataclass(frozen=True, slots=True)
class Trained:
    """`previous` is where the version that was replaced is kept."""

    preset: Preset
    path: Path
    plot: Path
    previous: Path | None


def train(name: str, lessons: Sequence[Lesson], start: Voice | None = None) -> Trained:
    learned = learn(lessons, start)
    preset = Preset(learned.voice, f"Trained on {len(lessons)} takes", report.words(lessons, learned))
    with suppress(VoxscoreError):  # how it plays a synth outlives a new training
        preset = replace(preset, expression=store.load(store.place(name)).expression)
    picture = report.plot(lessons, learned)
    path, previous = keeping.save(name, preset)
    write_atomically(path.with_suffix(".svg"), picture)
    return Trained(preset, path, path.with_suffix(".svg"), previous)
