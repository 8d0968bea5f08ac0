"""Draws eight-second training examples from real and synthesised singing."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from training import synthetic
from training.clip import Clip
from training.corpus import Corpus
from training.degrade import degrade
from training.warp import Bender, ornaments, slides, warp
from voxscore_scoring.pitch.frames import HOP_S

FRAMES = 800
_SECONDS = FRAMES * HOP_S


def from_recordings(clips: Sequence[Clip], rng: np.random.Generator, bender: Bender | None = None) -> Clip:
    lengths = np.array([len(clip.pitch) for clip in clips])
    clip = clips[rng.choice(len(clips), p=lengths / lengths.sum())]
    semitones = float(np.clip(rng.normal(0.5, 3), -6, 8))
    needed = int(FRAMES * 2 ** (semitones / 12)) + 20
    start = int(rng.integers(-100, max(len(clip.pitch) - needed + 100, 1)))
    return warp(clip.cut(max(start, 0), needed), semitones, rng, bender)


def draw(source: str, corpus: Corpus, rng: np.random.Generator, labelled: Sequence[Clip] = ()) -> Clip:
    match source:
        case "solfege" | "ornamented" | "sliding":
            clip = from_recordings(
                corpus.solfege, rng, {"ornamented": ornaments, "sliding": slides}.get(source)
            )
        case "sung, sliding":
            clip = warp(synthetic.sung(_SECONDS, rng), 0, rng, slides)
        case "karaoke":
            clip = from_recordings(corpus.karaoke, rng)
        case "model-labelled":
            clip = from_recordings(labelled, rng, [ornaments, slides, *[None] * 8][rng.integers(10)])
        case "sung" | "played":
            make = synthetic.sung if source == "sung" else synthetic.played
            clip = make(_SECONDS + 0.5, rng).cut(rng.choice([0, 0, int(rng.integers(80))]), FRAMES)
        case _:
            clip = synthetic.silence(_SECONDS)
    clip = clip.cut(0, FRAMES)
    return replace(clip, audio=degrade(clip.audio, corpus, rng))


def pick(shares: dict[str, float], rng: np.random.Generator) -> str:
    weights = np.array(list(shares.values()))
    return str(rng.choice(list(shares), p=weights / weights.sum()))
