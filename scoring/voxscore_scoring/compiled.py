"""How loops that do not vectorise are compiled: once, then cached on disk."""

from collections.abc import Callable
from functools import partial
from typing import TypeVar, cast

import numba

_F = TypeVar("_F", bound=Callable[..., object])

# Sums may be reordered so that they use SIMD. NaN keeps its meaning.
_FAST_MATH = {"reassoc", "contract", "arcp", "nsz"}


def compiled(function: _F) -> _F:
    compile_ = partial(numba.njit, function, fastmath=_FAST_MATH, error_model="numpy")
    try:
        return cast(_F, compile_(cache=True))
    except RuntimeError:  # neither the package's folder nor the user's can be written to
        return cast(_F, compile_())
