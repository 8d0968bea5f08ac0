"""The order in which the note networks are trained, and on what."""

import torch
from torch import Tensor

from training import live_model, self_labels, whole_model
from training.corpus import Corpus
from training.fitting import export
from training.note_data import shard
from voxscore_scoring.network import MODELS, read_weights

_EXACT = {"solfege": 38.0, "ornamented": 22, "sung": 31, "played": 3, "none": 6}
_MODEL_LABELLED = {"model-labelled": 1.0}
_SHARD = 1200


def _examples(corpus: Corpus, *, model_labelled: bool) -> list[Tensor]:
    shards = [shard(seed, _SHARD, _EXACT, corpus) for seed in range(4)]
    if model_labelled:
        clips = self_labels.label(corpus, read_weights(corpus.work / "teacher.npz"))
        shards += [shard(seed, _SHARD, _MODEL_LABELLED, corpus, clips) for seed in range(100, 102)]
    return [torch.cat(parts) for parts in zip(*shards, strict=True)]


def train_teacher(corpus: Corpus) -> None:
    torch.manual_seed(2)
    model, (features, targets) = whole_model.WholeNet(), _examples(corpus, model_labelled=False)
    whole_model.train(model, features, targets, steps=6000, checkpoint=corpus.work / "teacher.pt")
    export(model, corpus.work / "teacher.npz")


def train_whole(corpus: Corpus) -> None:
    model, (features, targets) = whole_model.WholeNet(), _examples(corpus, model_labelled=True)
    model.load_state_dict(torch.load(corpus.work / "teacher.pt")["model"])
    whole_model.train(model, features, targets, steps=10_000, checkpoint=corpus.work / "whole.pt")
    export(model, MODELS / "whole.npz")


def train_live(corpus: Corpus) -> None:
    torch.manual_seed(3)
    model, (features, targets) = live_model.LiveNet(), _examples(corpus, model_labelled=True)
    live_model.train(model, features, targets, steps=14_000, checkpoint=corpus.work / "live.pt")
    export(model, MODELS / "live.npz")
