"""SciPy's sparse LU, without the tenth of a second that importing its sparse matrices takes."""

import os
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from typing import Any

import numpy as np
import scipy
from numpy.typing import NDArray

from flowsheet.system.evaluator import Floats

_EXTENSION = "scipy.sparse.linalg._dsolve._superlu"


def factorised(
    data: Floats, rows: NDArray[np.int32], starts: NDArray[np.int32], options: Any = None
) -> Any:
    """What `splu` gives for a square matrix in compressed columns. RuntimeError if singular."""
    if factorise := _direct():
        return factorise(data, rows, starts, options)
    matrix = scipy.sparse.csc_array((data, rows, starts), shape=(len(starts) - 1,) * 2)
    return scipy.sparse.linalg.splu(matrix, options=options)


@cache
def _direct() -> Callable[..., Any] | None:
    """The extension behind `splu`. It is not public, so None unless it passes a trial."""
    with suppress(Exception):
        if (module := sys.modules.get(_EXTENSION)) is None:
            folder = os.path.join(scipy.__path__[0], *_EXTENSION.split(".")[1:-1])
            spec: Any = PathFinder.find_spec(_EXTENSION, [folder])
            spec.loader.exec_module(module := module_from_spec(spec))

        def factorise(data: Floats, rows: Any, starts: Any, options: Any = None) -> Any:
            matrix = len(starts) - 1, len(data), data, rows, starts
            return module.gstrf(*matrix, csc_construct_func=None, ilu=False, options=options or {})

        places = (np.array(x, np.int32) for x in ([0, 0, 1], [0, 1, 3]))
        factors = factorise(np.array([2.0, 1.0, 4.0]), *places)
        if factors.solve(np.array([4.0, 8.0])).tolist() == [1.0, 2.0]:
            return factorise
    return None
