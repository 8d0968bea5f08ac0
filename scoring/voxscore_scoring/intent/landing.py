"""Mends the live forecast of where a note will land, from how the last ones came out."""

import math

NAMES = ("lately", "leap", "step", "near_repeat")
_MEMORY = 0.85


class Landings:
    """`scoop` is how far above the forecast this singer usually lands."""

    def __init__(self, scoop: float = 0.0) -> None:
        self._lately = scoop
        self._last: float | None = None

    def describe(self, foreseen: float) -> list[float]:
        """The values of NAMES."""
        leap = 0.0 if self._last is None else min(max(foreseen - self._last, -6), 6)
        return [self._lately, leap / 4, min(max(leap, -1), 1), leap * math.exp(-(leap**2))]

    def note(self, foreseen: float, sung: float) -> None:
        self._lately = _MEMORY * self._lately + (1 - _MEMORY) * min(max(sung - foreseen, -0.6), 0.6)
        self._last = sung
