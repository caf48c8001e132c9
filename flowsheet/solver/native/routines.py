"""The native routines, compiled at most once in a process. They serve every scheme."""

import ctypes
from collections.abc import Callable
from functools import cache
from typing import NamedTuple

from flowsheet.solver.native.iteration import linearise, solve
from flowsheet.solver.native.linear import differentiate, differentiate_each
from flowsheet.solver.native.series import complete, solve_series
from flowsheet.system.compiled.generic import compiled
from flowsheet.system.evaluator import Floats, Indices

_COST = 40_000_000  # In instructions that the interpreter runs in the same time.


class Routines(NamedTuple):
    solve: Callable[..., int]
    linearise: Callable[..., int]
    complete: Callable[..., int]
    solve_series: Callable[..., int]
    differentiate: Callable[..., int]
    differentiate_each: Callable[..., int]


@cache
def routines() -> Routines:
    entries = solve, linearise, complete, solve_series, differentiate, differentiate_each
    return Routines(*compiled(*entries))


def cost_of_routines() -> int:
    """The work that `routines` would still take."""
    return 0 if routines.cache_info().currsize else _COST


def address(array: Floats | Indices) -> int:
    """Of a contiguous array that is not empty. `array.ctypes` takes several times as long."""
    return ctypes.addressof(ctypes.c_char.from_buffer(array.data))
