"""The sets that training is steered by. None of them is test data, and none is trained on."""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np

from benchmarks.metrics import live_scores, note_scores
from training import synthetic
from training.clip import Clip
from training.corpus import Corpus, table
from training.degrade import degrade
from training.warp import ornaments, slides, warp
from voxscore_scoring import methods
from voxscore_scoring.notes.types import NoteStart, SungNote
from voxscore_scoring.pitch.frames import RATE, Frames
from voxscore_scoring.units import Floats


def frames_of(audio: Floats) -> Frames:
    front_end = methods.front_end("learned", RATE)
    return Frames.join([front_end.push(audio), front_end.flush()])


def rows(notes: Iterable[SungNote]) -> Floats:
    return np.reshape([(note.onset_s, note.offset_s, note.pitch) for note in notes], (-1, 3))


def sets(corpus: Corpus) -> dict[str, list[Clip]]:
    """Held-out solfège as it is, degraded, and bent into legato; and synthesised singers."""
    rng = np.random.default_rng(3)
    clips, paths = corpus.solfege_validation, corpus.solfege_paths(validation=True)
    plain = [
        replace(c, notes=table(path.with_suffix(".csv"))[:, :3]) for c, path in zip(clips, paths, strict=True)
    ]
    return {
        "solfege": plain,
        "degraded": [replace(clip, audio=degrade(clip.audio, corpus, rng)) for clip in plain],
        "legato, real voices": [warp(clip, rng.uniform(-4, 7), rng, ornaments) for clip in clips],
        "legato, synthesised": [synthetic.sung(10, rng) for _ in range(60)],
        "long scoops": [warp(clip, rng.uniform(-4, 7), rng, slides) for clip in clips],
    }


def report(corpus: Corpus) -> None:
    print(f"{'':22}COn    COnP   COnPOff  live F  median  p95 (ms)")
    for name, clips in sets(corpus).items():
        whole, sent = [], []
        for clip in clips:
            frames, segmenter = frames_of(clip.audio), methods.whole_segmenter("learned")
            segmenter.push(frames)
            whole.append(note_scores(clip.notes, rows(segmenter.flush())))
            changes = methods.live_segmenter("learned", methods.LOOK_AHEAD_MS).push(frames)
            sent.append(
                np.reshape(
                    [(c.heard_s, round(c.pitch)) for c in changes if isinstance(c, NoteStart)], (-1, 2)
                )
            )
        figures = *np.mean(whole, axis=0), *live_scores([clip.notes for clip in clips], sent)
        print("{:22}{:.3f}  {:.3f}  {:.3f}    {:.3f}   {:.0f}      {:.0f}".format(name, *figures), flush=True)
