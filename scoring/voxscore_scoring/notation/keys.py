"""Find the key signature."""

from music21 import analysis, note, stream

from voxscore_scoring.notation.types import Key
from voxscore_scoring.rhythm.types import Melody

_ACCIDENTAL_COST = 2.0  # In correlation, were every note outside the key.
_SIGNATURE_COST = 0.005  # For each sharp or flat.
_ENDING_BONUS = 0.1


def find_key(melody: Melody) -> Key:
    """Match the time spent on each pitch class to Aarden's (2003) profiles of folk songs.

    A short tune fits several profiles, so a key also gains by needing few accidentals and by having
    the last note as its tonic.
    """
    time = [0.0] * 12
    for written in melody.notes:
        time[written.midi % 12] += min(float(written.length), 2.0)
    summary = stream.Part([note.Note(60 + pc, quarterLength=t) for pc, t in enumerate(time) if t])
    best = analysis.discrete.AardenEssen().getSolution(summary)

    merit = {}
    for found in (best, *best.alternateInterpretations):
        key = Key((found.sharps + 6) % 12 - 6, "minor" if found.mode == "minor" else "major")
        if key == Key(-6, "major"):
            key = Key(6, "major")
        tonic = found.tonic.pitchClass
        cost = [0.0 if (7 * pc - key.sharps + 1) % 12 < 7 else 1.0 for pc in range(12)]
        if key.mode == "minor":
            cost[(tonic - 1) % 12] = 0.3  # The raised leading note belongs to the key.
        merit[key] = (
            found.correlationCoefficient
            - _ACCIDENTAL_COST * sum(c * t for c, t in zip(cost, time, strict=True)) / sum(time)
            - _SIGNATURE_COST * abs(key.sharps)
            + _ENDING_BONUS * (melody.notes[-1].midi % 12 == tonic)
        )
    return max(merit, key=merit.__getitem__)
