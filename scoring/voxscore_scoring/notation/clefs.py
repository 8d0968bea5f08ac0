"""Choose a singer's clef."""

from collections.abc import Sequence

# The MIDI numbers of each staff's outer lines.
_STAVES = {"treble": (64, 77), "bass": (43, 57), "treble-8": (52, 65)}
# Semitones a note that a clef must save to be chosen over the treble.
_RELUCTANCE = {"treble": 0.0, "bass": 0.4, "treble-8": 0.5}


def choose_clef(pitches: Sequence[int]) -> str:
    """The clef that keeps the notes nearest the staff. Singers are used to two ledger lines below it."""

    def cost(name: str) -> float:
        low, high = _STAVES[name]
        beyond = sum(max(low - 7 - midi, midi - high - 3, 0) for midi in pitches)
        return beyond / len(pitches) + _RELUCTANCE[name]

    return min(_STAVES, key=cost)
