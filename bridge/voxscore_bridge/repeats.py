"""The order in which a score's bars are played.

music21 has this too, but takes time with the square of the repeats, and plays out each part by its own
signs, where scores print endings and jumps over the top staff alone.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field


@dataclass(slots=True)
class Ending:
    """A bracket over one or more bars, which are played on these `turns`."""

    turns: frozenset[int]
    goes_back: bool = False


@dataclass(slots=True)
class Signs:
    """What stands at one bar. `times` is how often a passage that ends here is played.

    `marks` may hold segno, coda, tocoda, fine, dacapo and dalsegno.
    """

    opens: bool = False
    times: int = 0
    ending: Ending | None = None
    marks: set[str] = field(default_factory=set)


def played(bars: Sequence[Signs]) -> Iterator[int]:
    """A repeat with no opening sign goes back to the end of the last. None is taken after a D.C. or D.S."""
    codas = [i for i, bar in enumerate(bars) if "coda" in bar.marks]
    leaves = {i for i, bar in enumerate(bars) if "tocoda" in bar.marks} or set(codas[:-1])
    at, start, turn, segno = 0, 0, 1, 0
    jumped_from = -1
    again = False
    while at < len(bars):
        bar, following = bars[at], at + 1
        again = again and at <= jumped_from
        if bar.opens and at != start:
            start, turn = at, 1
        if "segno" in bar.marks:
            segno = at
        if not bar.ending or (not bar.ending.goes_back if again else turn in bar.ending.turns):
            yield at
            if again and "fine" in bar.marks:
                return
            if again and at in leaves and codas and codas[-1] > at:
                at, start, turn = codas[-1], codas[-1], 1
                continue
            if bar.times and not again and (bar.ending or turn < bar.times):
                at, turn = start, turn + 1
                continue
            if at > jumped_from and bar.marks & {"dacapo", "dalsegno"}:
                jumped_from, again, at = at, True, segno if "dalsegno" in bar.marks else 0
                continue
        if (bar.times or bar.ending) and not (
            bar.ending and following < len(bars) and bars[following].ending
        ):
            start, turn = following, 1
        at = following
