"""The optimiser's solves with a Jacobian, in machine code. None means that Python must try."""

from collections.abc import Callable
from functools import cache

import numpy as np

from flowsheet.solver.native.linear import (
    Desk,
    Jacobian,
    desk_for,
    evaluate_entries,
    scale_and_factorise,
)
from flowsheet.solver.native.routines import address
from flowsheet.system.compiled.generic import compiled
from flowsheet.system.compiled.sparse_lu import substitute, substitute_transposed
from flowsheet.system.evaluator import Floats


def _steps(jacobian: Jacobian, desk: Desk, values: Floats, residual: Floats, steps: Floats) -> bool:
    """A row of `steps` for Newton's step of the unknowns, then one for each input's slopes."""
    count, pattern, factors = len(jacobian.unknowns), jacobian.pattern, desk.factors
    if not evaluate_entries(jacobian, desk, values):
        return False
    if not scale_and_factorise(jacobian, desk, values, factors):
        return False
    for turn in range(len(pattern.starts) - count):
        for i in range(count):
            desk.right[i] = -residual[i] * factors.weights[i] if turn == 0 else 0.0
        if turn > 0:
            for i in range(pattern.starts[count + turn - 1], pattern.starts[count + turn]):
                desk.right[pattern.rows[i]] = -desk.entries[i]
        substitute(pattern, factors.lu, desk.right, desk.answer, desk.space.line)
        for i in range(count):
            steps[turn * count + i] = desk.answer[i] * factors.scale[i]
    return True


def _adjoint(jacobian: Jacobian, desk: Desk, values: Floats, pull: Floats, adjoint: Floats) -> bool:
    """The weights of the rows that cancel a `pull` on the unknowns."""
    count, factors = len(jacobian.unknowns), desk.factors
    evaluate_entries(jacobian, desk, values)
    if not scale_and_factorise(jacobian, desk, values, factors):
        return False
    for i in range(count):
        desk.right[i] = -pull[i] * factors.scale[i]
    substitute_transposed(jacobian.pattern, factors.lu, desk.right, desk.answer)
    for i in range(count):
        adjoint[i] = desk.answer[i] * factors.weights[i]
    return True


@cache
def _routines() -> list[Callable[..., int]]:
    return compiled(_steps, _adjoint)


class NativeSolves:
    """For a Jacobian whose unknowns come before its inputs."""

    def __init__(self, jacobian: Jacobian) -> None:
        self._jacobian, self._desk = jacobian, desk_for(jacobian)
        self._steps, self._adjoint = _routines()

    def steps(self, values: Floats, residual: Floats) -> Floats | None:
        """A column for Newton's step of the unknowns, then one for each input's slopes."""
        steps = np.zeros((len(self._jacobian.pattern.starts) - len(residual), len(residual)))
        arrays = map(address, (values, residual, steps))
        return steps.T if self._steps(self._jacobian.address, self._desk.address, *arrays) else None

    def adjoint(self, values: Floats, pull: Floats) -> Floats | None:
        adjoint = np.zeros(len(pull))
        arrays = map(address, (values, pull, adjoint))
        is_regular = self._adjoint(self._jacobian.address, self._desk.address, *arrays)
        return adjoint if is_regular else None
