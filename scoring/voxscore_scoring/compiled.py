"""How loops that do not vectorise are compiled: once, then cached on disk."""

from collections.abc import Callable
from typing import TypeVar, cast

import numba

_F = TypeVar("_F", bound=Callable[..., object])

# Sums may be reordered so that they use SIMD. NaN keeps its meaning.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}


def compiled(function: _F) -> _F:
    return cast(_F, numba.njit(cache=True, fastmath=_FAST_MATH, error_model="numpy")(function))
