"""Choose key signatures."""

from collections import Counter
from collections.abc import Sequence
from itertools import groupby
from statistics import correlation

from voxscore_scoring.intent.types import Key as HeardKey
from voxscore_scoring.notation.types import LETTERS, Key
from voxscore_scoring.rhythm.types import Melody

# How many fifths above the major tonic of its signature each mode's tonic lies.
_MODE_FIFTHS = {
    "lydian": -1,
    "major": 0,
    "mixolydian": 1,
    "dorian": 2,
    "minor": 3,
    "phrygian": 4,
    "locrian": 5,
}
# Percent of the time on each degree in folk songs (Aarden 2003).
_PROFILES = {
    "major": (17.8, 0.1, 14.9, 0.2, 19.8, 11.4, 0.3, 22.1, 0.1, 8.2, 0.2, 5.0),
    "minor": (18.3, 0.7, 14.0, 16.9, 0.7, 14.4, 0.7, 18.6, 4.6, 1.9, 7.4, 1.8),
}
_ACCIDENTAL_COST = 2.0  # In correlation, were every note outside the key.
_SIGNATURE_COST = 0.005  # For each sharp or flat.
_ENDING_BONUS = 0.1
_SHORTEST_SECTION = 6  # In bars. A briefer change of key is written with accidentals.


def signature(key: HeardKey) -> Key:
    """Spell the key as the user did, if it has a signature, and otherwise with the fewest signs."""
    if name := key.spelling:
        sharps = LETTERS.index(name[0]) - 1 + 7 * (name[1:].count("#") - name[1:].count("b"))
        if abs(sharps - _MODE_FIFTHS[key.mode]) <= 7:
            return Key(sharps - _MODE_FIFTHS[key.mode], key.mode)
    sharps = (7 * key.tonic - _MODE_FIFTHS[key.mode] + 6) % 12 - 6
    return Key(6 if (sharps, key.mode) == (-6, "major") else sharps, key.mode)


def keys_by_bar(melody: Melody) -> list[Key]:
    """The signature in force in each bar: that of the key that was heard, or else one that fits the notes."""
    bar, lead = melody.meter.bar, melody.lead
    count = int(-(-(lead + melody.notes[-1].end) // bar))
    votes: list[Counter[HeardKey]] = [Counter() for _ in range(count)]
    for note in melody.notes:
        if note.key:
            votes[int((lead + note.beat) // bar)][note.key] += 1
    if not any(votes):
        return [find_key(melody)] * count
    overall = sum(votes, Counter()).most_common(1)[0][0]
    heard = [overall]
    for vote in votes:
        heard.append(vote.most_common(1)[0][0] if vote else heard[-1])
    return _settled([signature(key) for key in heard[1:]], signature(overall))


def _settled(keys: Sequence[Key], overall: Key) -> list[Key]:
    runs = [list(run) for _, run in groupby(keys, lambda key: key.sharps)]
    usual = [Counter(run).most_common(1)[0][0] if len(run) >= _SHORTEST_SECTION else None for run in runs]
    current = next(filter(None, usual), overall)
    settled = []
    for run, key in zip(runs, usual, strict=True):
        if key and key.sharps != current.sharps:
            current = key
        settled += [current] * len(run)
    return settled


def find_key(melody: Melody) -> Key:
    """Match the time spent on each pitch class to the profiles of major and minor.

    A short tune fits several profiles, so a key also gains by needing few accidentals and by having
    the last note as its tonic.
    """
    time = [0.0] * 12
    for note in melody.notes:
        time[note.midi % 12] += min(float(note.length), 2.0)
    if max(time) - min(time) < 1e-6:
        return Key()

    merit = {}
    for mode, profile in _PROFILES.items():
        for tonic in range(12):
            key = signature(HeardKey(tonic, mode))
            cost = [0.0 if (7 * pc - key.sharps + 1) % 12 < 7 else 1.0 for pc in range(12)]
            if mode == "minor":
                cost[(tonic - 1) % 12] = 0.3  # The raised leading note belongs to the key.
            merit[key] = (
                correlation(time[tonic:] + time[:tonic], profile)
                - _ACCIDENTAL_COST * sum(c * t for c, t in zip(cost, time, strict=True)) / sum(time)
                - _SIGNATURE_COST * abs(key.sharps)
                + _ENDING_BONUS * (melody.notes[-1].midi % 12 == tonic)
            )
    return max(merit, key=merit.__getitem__)
