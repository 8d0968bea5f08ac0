"""Accuracy, delay and processor time of every note tracker, on the same audio."""

import time
from collections.abc import Iterator, Sequence
from pathlib import Path

import numpy as np

from benchmarks import tools
from benchmarks.metrics import live_scores, note_scores
from benchmarks.recordings import Labelled, labelled, print_table
from voxscore import Settings
from voxscore_scoring.units import Floats

_OURS = {
    "voxscore": Settings(),
    "McNab: `gold-rabiner`, `amplitude`": Settings(tracker="gold-rabiner", segmenter="amplitude"),
    "McNab: `gold-rabiner`, `pitch`": Settings(tracker="gold-rabiner", segmenter="pitch"),
    "Yanagida: `vote`, `pitch`": Settings(tracker="vote", segmenter="pitch"),
    "Guillory: `learned`, `flux`": Settings(segmenter="flux"),
}


def _timed(tool: tools.Tool, clips: Sequence[Labelled]) -> tuple[list[Floats], float]:
    """The results, and the speed as a multiple of real time. Loading is not counted."""
    tool(clips[0])
    began = time.process_time()
    results = [tool(clip) for clip in clips]
    return results, sum(clip.duration_s for clip in clips) / (time.process_time() - began)


def mean_scores(clips: Sequence[Labelled], results: Sequence[Floats]) -> list[float]:
    return np.mean(
        [note_scores(c.notes, found) for c, found in zip(clips, results, strict=True)], axis=0
    ).tolist()


def run(corpus: Path) -> None:
    solfege, lyrics = labelled(corpus / "solfege/test"), labelled(corpus / "lyrics")

    def whole_rows() -> Iterator[list[str | float]]:
        peers = {"SwiftF0": tools.swift, "basic-pitch": tools.basic_pitch, "aubio": tools.aubio_whole}
        for name, tool in ({name: tools.whole(settings) for name, settings in _OURS.items()} | peers).items():
            results, speed = _timed(tool, solfege)
            yield [
                name,
                *mean_scores(solfege, results),
                *mean_scores(lyrics, list(map(tool, lyrics)))[1:],
                speed,
            ]

    def live_rows() -> Iterator[list[str | float]]:
        ours = {name: tools.live(settings) for name, settings in _OURS.items()}
        for name, tool in (ours | {"aubio": tools.aubio_live}).items():
            results, speed = _timed(tool, solfege)
            words = live_scores([clip.notes for clip in lyrics], list(map(tool, lyrics)))
            yield [name, *live_scores([clip.notes for clip in solfege], results), words[0], speed]

    print_table(
        ["Whole take", "COn", "COnP", "COnPOff", "Lyrics COnP", "Lyrics COnPOff", "× real time"], whole_rows()
    )
    print_table(["Live", "F", "Median ms", "95th percentile ms", "Lyrics F", "× real time"], live_rows())
