"""Adapts the two note networks to the frames that mixes give."""

from collections.abc import Iterator, Sequence

import numpy as np
import torch

from training import live_model, self_labels, whole_model
from training.clip import Clip
from training.corpus import Corpus
from training.examples import FRAMES, from_recordings, pick
from training.fitting import export
from training.mix.remix import Studio
from training.note_data import stored
from voxscore_scoring import methods
from voxscore_scoring.network import MODELS, load_weights
from voxscore_scoring.pitch.frames import RATE, Frames

_SHARES = {"solfege": 52.0, "model-labelled": 28, "sung": 17, "none": 3}
_EXAMPLES, _STEPS, _RATE = 1000, 1500, 1.5e-3


def _mixes(studio: Studio, labelled: Sequence[Clip], seed: int) -> Iterator[Clip]:
    for i in range(_EXAMPLES):
        rng = np.random.default_rng([7, seed, i])
        source = pick(_SHARES, rng)
        lead = (
            from_recordings(labelled, rng).cut(0, FRAMES)
            if source == "model-labelled"
            else studio.lead(source, rng)
        )
        yield studio.mix(lead, rng).clip


def train(corpus: Corpus) -> None:
    studio, labelled = Studio(corpus), self_labels.karaoke(corpus, load_weights("whole"), every=3)

    def whole_frames(clip: Clip) -> Frames:
        return Frames.join(list(methods.whole_frames("learned", RATE, "voice", [clip.audio], [clip.audio])))

    whole = whole_model.WholeNet()
    whole.load_state_dict(torch.load(corpus.work / "whole-2.pt")["model"])
    data = stored(
        corpus.work / "mix-whole.pt", ((clip, whole_frames(clip)) for clip in _mixes(studio, labelled, 0))
    )
    whole_model.train(whole, *data, steps=_STEPS, rate=_RATE, checkpoint=corpus.work / "whole-mix.pt")
    export(whole, MODELS / "whole-mix.npz")

    live = live_model.LiveNet()
    live.load_state_dict(torch.load(corpus.work / "live.pt")["model"])
    heard = (
        (clip, methods.front_end("learned", RATE, "voice").push(np.pad(clip.audio, (0, 20))))
        for clip in _mixes(studio, labelled, 1)
    )
    data = stored(corpus.work / "mix-live.pt", heard)
    live_model.train(live, *data, steps=_STEPS, rate=_RATE, checkpoint=corpus.work / "live-mix.pt")
    export(live, MODELS / "live-mix.npz")
