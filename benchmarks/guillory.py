"""Guillory's experiments on the pitch tracks: Table 1, and what look-ahead buys. Draws a plot for the docs.

Singers are split in two halves, and what is taken from other singers comes from the other half.
A singer's own features are chosen on half of their melodies, and tested on the rest.
"""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from benchmarks.amateurs import pitch_tracks
from benchmarks.recordings import print_table
from voxscore_scoring.intent import predictors
from voxscore_scoring.intent.fitting import FORGOTTEN
from voxscore_scoring.intent.lessons import Lesson
from voxscore_scoring.units import Floats

EVERY = list(range(len(predictors.NAMES)))
NO_SCALES = [i for i, name in enumerate(predictors.NAMES) if name not in predictors.SCALES]
_LOOK_AHEADS_S = (0.05, 0.1, 0.25, 0.5, 1.0, 2.0)
_PICTURE = Path(__file__).parents[1] / "docs" / "intent-look-ahead.svg"


class Takes:
    """The sums from which ridge weights follow at once, for any features and any takes left out."""

    def __init__(self, inputs: Sequence[Floats], targets: Sequence[Floats], singers: Sequence[int]) -> None:
        self.parts, self.singer = (inputs, targets), np.unique(singers, return_inverse=True)[1]
        self.inputs, self.targets = np.vstack(inputs), np.concatenate(targets)
        self.take = np.repeat(np.arange(len(targets)), [len(target) for target in targets])
        kept = [np.column_stack([x, y])[np.abs(y) <= FORGOTTEN] for x, y in zip(inputs, targets, strict=True)]
        own = np.array([table.T @ table for table in kept])
        self.all = own.sum(axis=0)
        by_singer = np.array([own[self.singer == s].sum(axis=0) for s in range(self.singer.max() + 1)])
        self.others = by_singer[self.singer] - own
        self.rounding = self.wrong(np.zeros(len(self.targets)))

    @classmethod
    def of(cls, singers: Sequence[Sequence[Lesson]], look_ahead_s: float | None = None) -> "Takes":
        lessons = [lesson for theirs in singers for lesson in theirs]
        banks = [
            predictors.bank(x.notes, look_ahead_s=look_ahead_s, scales=not look_ahead_s) for x in lessons
        ]
        targets = [np.array(x.meant, float) - bank[0] for x, bank in zip(lessons, banks, strict=True)]
        return cls(
            [bank[1] for bank in banks], targets, [s for s, theirs in enumerate(singers) for _ in theirs]
        )

    def only(self, chosen: Floats) -> "Takes":
        inputs, targets = ([part[i] for i in np.flatnonzero(chosen).tolist()] for part in self.parts)
        return Takes(inputs, targets, self.singer[np.flatnonzero(chosen)].tolist())

    def wrong(self, corrections: Floats) -> Floats:
        """For each take, in its best key."""
        apart = np.round(corrections - self.targets).clip(-2, 2).astype(int) + 2
        counts = np.bincount(5 * self.take + apart, minlength=5 * len(self.singer)).reshape(-1, 5)
        return counts.sum(axis=1) - counts[:, 1:4].max(axis=1)

    def wrong_with(self, features: list[int], pooled: Floats | None = None) -> Floats:
        """With the singer's own weights from their other melodies, or with those of pooled sums."""
        weights = solve(self.others, features)[self.take] if pooled is None else solve(pooled, features)
        return self.wrong((self.inputs[:, features] * weights).sum(axis=1))

    def reductions(self, wrong: Floats, rounding: Floats | None = None) -> Floats:
        """The percentage of rounding's errors that each singer is rid of."""
        before = np.bincount(self.singer, self.rounding if rounding is None else rounding)
        return 100 * (before - np.bincount(self.singer, wrong)) / np.maximum(before, 1)


def solve(sums: Floats, features: list[int]) -> Floats:
    square = sums[..., np.array(features, int)[:, None], features] + np.eye(len(features))
    return np.linalg.solve(square, sums[..., features, -1:])[..., 0]


def choose(takes: Takes, among: list[int], pooled: Floats | None = None) -> list[int]:
    """Add the feature that most raises the mean reduction in error, until none does."""
    chosen: list[int] = []
    best = 0.0
    while left := [feature for feature in among if feature not in chosen]:
        gain, feature = max(
            (takes.reductions(takes.wrong_with([*chosen, f], pooled)).mean(), f) for f in left
        )
        if gain <= best + 0.05:
            break
        best, chosen = gain, [*chosen, feature]
    return chosen


def interval(values: Floats) -> str:
    """The mean over singers, with its 95 % bootstrap interval."""
    means = np.random.default_rng(0).choice(values, (2000, len(values))).mean(axis=1)
    return "{:.1f} ({:.1f} to {:.1f})".format(values.mean(), *np.percentile(means, [2.5, 97.5]))


def _wrong(takes: Takes, among: list[int], features: str, *, own: bool) -> Floats:
    wrong = np.zeros(len(takes.singer))
    for half in (0, 1):
        ours = takes.singer % 2 == half
        others = takes.only(~ours)
        pooled = None if own else others.all
        if features != "own":
            chosen = among if features == "all" else choose(others, among, pooled)
            wrong[ours] = takes.only(ours).wrong_with(chosen, pooled)
            continue
        for singer in np.unique(takes.singer[ours]):
            theirs, rows = takes.only(takes.singer == singer), np.flatnonzero(takes.singer == singer)
            for tested in (np.arange(len(rows)) % 2 == 0, np.arange(len(rows)) % 2 == 1):
                chosen = choose(theirs.only(~tested), among, pooled)
                wrong[rows[tested]] = theirs.wrong_with(chosen, pooled)[tested]
    return wrong


def _cell(reductions: Floats) -> str:
    return f"{interval(reductions)}; {np.sum(reductions > 0)} gain, {np.sum(reductions < 0)} lose"


def run(corpus: Path) -> None:
    from matplotlib import rc_context
    from matplotlib.figure import Figure

    singers = list(pitch_tracks(corpus).values())
    takes = Takes.of(singers)
    print(f"{len(singers)} singers, {len(takes.singer)} takes, {len(takes.targets)} notes")
    print_table(
        ["Scale detection", "Features", "Own weights", "Pooled weights"],
        (
            [
                label,
                kind,
                *(_cell(takes.reductions(_wrong(takes, among, kind, own=o))) for o in (True, False)),
            ]
            for label, among in (("with", EVERY), ("without", NO_SCALES))
            for kind in ("all", "own", "others'")
        ),
    )
    curves = []
    for look_ahead_s in _LOOK_AHEADS_S:
        cut = Takes.of(singers, look_ahead_s)
        wrong = _wrong(cut, NO_SCALES, "others'", own=True), _wrong(cut, NO_SCALES, "all", own=False)
        curves.append([cut.reductions(either) for either in wrong])
    rows = ([f"{s:g}", *map(_cell, both)] for s, both in zip(_LOOK_AHEADS_S, curves, strict=True))
    print_table(["Look-ahead s", "Own weights", "Pooled weights"], rows)

    figure = Figure(figsize=(5.6, 3), layout="constrained")
    axes = figure.subplots()
    for label, curve in zip(("own weights", "pooled weights"), np.swapaxes(curves, 0, 1), strict=True):
        margin = 1.96 * curve.std(axis=1) / np.sqrt(len(singers))
        axes.errorbar(_LOOK_AHEADS_S, curve.mean(axis=1), margin, marker="o", capsize=3, label=label)
    axes.set(xscale="log", xlabel="Look-ahead from the onset (s)", ylabel="Fewer errors than rounding (%)")
    axes.set_xticks(_LOOK_AHEADS_S, [f"{s:g}" for s in _LOOK_AHEADS_S])
    axes.spines[["top", "right"]].set_visible(False)
    axes.legend(frameon=False)
    with rc_context({"svg.fonttype": "none", "svg.hashsalt": ""}):
        figure.savefig(_PICTURE, metadata={"Date": None, "Creator": None})
