"""Lay a melody out in full bars."""

from collections.abc import Iterator
from fractions import Fraction

from voxscore_scoring.notation.types import Bar, Span, Symbol
from voxscore_scoring.rhythm.types import Melody


def split_into_bars(melody: Melody) -> list[Bar]:
    """Fill the gaps and the last bar with rests, and cut whatever crosses a barline."""
    length = melody.meter.bar
    bars: list[Bar] = []
    for start, end, note in _notes_and_rests(melody):
        while start < end:
            number, offset = divmod(start, length)
            stop = min(end, (number + 1) * length)
            if number == len(bars):
                bars.append([])
            bars[-1].append(Symbol(Span(offset, offset + stop - start), note))
            start = stop
    return bars


def _notes_and_rests(melody: Melody) -> Iterator[tuple[Fraction, Fraction, int | None]]:
    now = lead = melody.lead
    for index, note in enumerate(melody.notes):
        if note.length <= 0 or lead + note.beat < now:
            raise ValueError(f"note {index} is empty or overlaps the one before")
        yield now, lead + note.beat, None
        now = lead + note.end
        yield lead + note.beat, now, index
    yield now, now + -now % melody.meter.bar, None
