"""Trains Ellis and Poliner's classifier and its HMM, on karaoke mixes and synthesised MIDI."""

from itertools import product

import numpy as np
from sklearn.linear_model import LogisticRegression
from sklearn.svm import LinearSVC

from training.corpus import Corpus
from training.examples import pick
from training.mix.remix import Studio
from voxscore_scoring.network import MODELS, Weights
from voxscore_scoring.pitch.frames import RATE
from voxscore_scoring.pitch.front_end import Framer
from voxscore_scoring.pitch.mix.svm import DELAY, LOWEST, NOTES, WINDOW, decode, features, log_posteriors
from voxscore_scoring.units import Floats, Ints

_SHARES = {"karaoke": 50.0, "operatic": 15, "sung": 5, "instrument": 30}
_EXCERPTS, _FRAMES_EACH, _HELD_OUT = 1200, 50, 40


def _excerpt(studio: Studio, seed: int, *, frames: int | None = None) -> tuple[Floats, Floats, Ints, Ints]:
    """Features, energy and class of some voiced frames, or else of all; and the class of every frame.

    Each excerpt is resampled to a transposition of its own.
    """
    rng = np.random.default_rng([6, seed])
    source = pick(_SHARES, rng)
    lead = studio.lead(source, rng)
    clip = studio.mix(lead, rng, sung=source != "instrument").clip
    notes = np.round(np.nan_to_num(clip.pitch[:-DELAY])).astype(int) - LOWEST
    classes = np.where((notes >= 0) & (notes < NOTES), notes, NOTES)
    windows = Framer(RATE, WINDOW).push(np.pad(clip.audio, (0, 20)))[DELAY:]
    chosen = rng.permutation(np.flatnonzero(classes < NOTES))[:frames] if frames else np.arange(len(classes))
    return *features(windows[chosen]), classes[chosen], classes


def _chain(sequences: tuple[Ints, ...]) -> Weights:
    """Log priors, and log transitions that are shared by all pairs of notes at one interval."""
    counts = np.full((NOTES + 1, NOTES + 1), 0.01)
    for sequence in sequences:
        np.add.at(counts, (sequence[:-1], sequence[1:]), 1)
    priors = counts.sum(axis=1) + 0.002 * counts.sum()
    intervals = np.arange(NOTES) - np.arange(NOTES)[:, None] + NOTES - 1
    counts[:-1, :-1] = np.bincount(intervals.ravel(), counts[:-1, :-1].ravel())[intervals] / NOTES
    counts[-1, :-1], counts[:-1, -1] = counts[-1, :-1].mean(), counts[:-1, -1].mean()
    return {
        "priors": np.log(priors / priors.sum()),
        "transitions": np.log(counts / counts.sum(axis=1, keepdims=True)),
    }


def train(corpus: Corpus) -> None:
    studio = Studio(corpus)
    rows, _, classes, sequences = zip(
        *(_excerpt(studio, i, frames=_FRAMES_EACH) for i in range(_EXCERPTS)), strict=True
    )
    svm = LinearSVC(C=0.003, dual=True, loss="hinge", tol=0.1, intercept_scaling=20, random_state=0)
    svm.fit(np.concatenate(rows), np.concatenate(classes))

    held = [_excerpt(studio, _EXCERPTS + i)[:3] for i in range(_HELD_OUT)]
    held_rows, _, held_classes = (np.concatenate(parts)[::5] for parts in zip(*held, strict=True))
    voiced = held_classes < NOTES
    right = held_classes[voiced, None] == svm.classes_
    curve = LogisticRegression().fit(svm.decision_function(held_rows[voiced]).reshape(-1, 1), right.ravel())
    model = {
        "svm.weight": curve.coef_[0] * svm.coef_.T,
        "svm.bias": curve.coef_[0] * svm.intercept_ + curve.intercept_,
    }
    model = {name: array.astype(np.float32) for name, array in (model | _chain(sequences)).items()}
    heard = [(log_posteriors(rows, model), energy, truth) for rows, energy, truth in held]

    def accuracy(voicing: tuple[float, float]) -> float:
        found = (
            decode(posteriors, energy, model | {"voicing": np.array(voicing)})
            for posteriors, energy, _ in heard
        )
        states = np.concatenate([np.where(on, pitch - LOWEST, NOTES) for pitch, on in found])
        return float(np.mean(states == np.concatenate([truth for *_, truth in heard])))

    voicing = max(product((0.2, 0.3, 0.45, 0.6, 0.8), (0.1, 0.2, 0.3, 0.4, 0.47)), key=accuracy)
    print(f"svm: threshold and alpha {voicing}, accuracy on held-out mixes {accuracy(voicing):.3f}")
    np.savez(MODELS / "svm.npz", voicing=np.array(voicing, np.float32), **model)  # type: ignore[arg-type]
