"""The order in which the note networks are trained, and on what.

The whole-take network learns in three rounds. After the first it labels the amateurs' takes, with
the help of their melodies, and after the second the karaoke voices. The live network learns from all.
"""

from functools import partial

import torch
from torch import Tensor

from training import live_model, self_labels, whole_model
from training.corpus import Corpus
from training.fitting import export
from training.note_data import shard
from voxscore_scoring.network import MODELS, read_weights

_EXACT = {"solfege": 38.0, "ornamented": 22, "sung": 31, "played": 3, "none": 6}
_SLIDING = {"sliding": 65.0, "sung, sliding": 35}
_ROUNDS = (3500, 2500, 9000)  # steps


def _examples(corpus: Corpus, rounds_done: int) -> list[Tensor]:
    shards = [*(shard(seed, 1200, _EXACT, corpus) for seed in range(4)), shard(4, 900, _SLIDING, corpus)]
    for done, (label, count) in enumerate(
        [(self_labels.amateurs, 1000), (self_labels.karaoke, 1500)][:rounds_done]
    ):
        teacher = read_weights(corpus.work / f"whole-{done}.npz")
        shards.append(
            shard(100 + done, count, {"model-labelled": 1}, corpus, partial(label, corpus, teacher))
        )
    return [torch.cat(parts) for parts in zip(*shards, strict=True)]


def train_whole(corpus: Corpus) -> None:
    torch.manual_seed(2)
    model = whole_model.WholeNet()
    for done, steps in enumerate(_ROUNDS):
        features, targets = _examples(corpus, done)
        whole_model.train(model, features, targets, steps=steps, checkpoint=corpus.work / f"whole-{done}.pt")
        export(model, corpus.work / f"whole-{done}.npz")
    export(model, MODELS / "whole.npz")


def train_live(corpus: Corpus) -> None:
    torch.manual_seed(3)
    model, (features, targets) = live_model.LiveNet(), _examples(corpus, 2)
    live_model.train(model, features, targets, steps=14_000, checkpoint=corpus.work / "live.pt")
    export(model, MODELS / "live.npz")
