"""Total derivatives by one native call, for an assembly that is asked for them often."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from threading import local
from weakref import WeakKeyDictionary

import numpy as np

from flowsheet.solver.native.linear import Jacobian, Points, desk_for
from flowsheet.solver.native.routines import address, cost_of_routines, routines
from flowsheet.system.assembly import Assembly
from flowsheet.system.compiled.kept_code import is_enabled
from flowsheet.system.compiled.pivots import Columns
from flowsheet.system.compiled.sparse_lu import pattern_of
from flowsheet.system.evaluator import Floats, Indices, Mask
from flowsheet.system.problem import Problem

# In instructions that the interpreter runs in the same time.
_WORK_OF_SCIPY = 500_000
_COST_OF_TABLES = 2_000_000


def jacobian_of(assembly: Assembly, scaled: Columns, small: Floats, at: Floats) -> Jacobian:
    """Its first columns are those of the unknowns, and `scaled` is their matrix at a point.

    Raises NotImplementedError if it cannot be compiled.
    """
    scatter = assembly.scatter
    entries = replace(
        assembly.jacobian_entries.calls(at), sources=scatter.kept, targets=scatter.target
    )
    starts, rows = scatter.indptr.astype(np.intp), scatter.indices.astype(np.intp)
    pattern = replace(pattern_of(scaled), starts=starts, rows=rows)
    return Jacobian(assembly.columns[: len(small)], small, entries, pattern)


class Slopes:
    """Counts the work that Python does for one assembly, until compiling repays it."""

    def __init__(self) -> None:
        self._jacobian: Jacobian | None = None
        self._work, self._is_possible = 0, is_enabled()
        self._threads = local()

    def count(self, assembly: Assembly, scaled: Columns, small: Floats, at: Floats) -> None:
        """Note that Python has found derivatives with this regular matrix."""
        entries = assembly.jacobian_entries
        self._work += _WORK_OF_SCIPY + entries.work
        cost = _COST_OF_TABLES + entries.cost + cost_of_routines()
        if self._is_possible and entries.is_repaid(self._work, cost):
            self.build(assembly, scaled, small, at)

    def build(self, assembly: Assembly, scaled: Columns, small: Floats, at: Floats) -> None:
        """Compile now, if that is possible."""
        if self._is_possible and not self._jacobian and np.isfinite(scaled.data).all():
            try:
                jacobian = jacobian_of(assembly, scaled, small, at)
                self._differentiate, self._jacobian = routines().differentiate, jacobian
            except NotImplementedError:
                self._is_possible = False

    def total(self, values: Floats, wanted: Indices) -> Floats | None:
        """Of the unknowns at some places by all the inputs. None if Python must find them."""
        if (jacobian := self._jacobian) is None:
            return None
        if not hasattr(self._threads, "desk"):
            self._threads.desk = desk_for(jacobian)
        width = len(jacobian.pattern.starts) - 1 - len(jacobian.unknowns)
        total = np.zeros((len(wanted), width))
        if not total.size:
            return None
        given = jacobian.address, self._threads.desk.address, address(values), address(wanted)
        return total if self._differentiate(*given, len(wanted), address(total)) else None


_slopes: WeakKeyDictionary[Assembly, Slopes] = WeakKeyDictionary()


def slopes_of(assembly: Assembly) -> Slopes:
    if assembly not in _slopes:
        _slopes[assembly] = Slopes()
    return _slopes[assembly]


class ScaledJacobian:
    """The unknowns' columns times `scale` and the rows times `weights`, as the `square` matrix.

    `others` are the inputs' columns, with the same weights. What is not finite stays so.
    """

    def __init__(self, assembly: Assembly, small: Floats, values: Floats) -> None:
        """The unknowns come first, and have the least sizes `small`."""
        scatter, count = assembly.scatter, len(small)
        rows, starts, end = scatter.indices, scatter.indptr, scatter.indptr[count]
        self.scale = np.maximum(np.abs(values[assembly.columns[:count]]), small)
        data, largest = scatter.sums(assembly.jacobian_entries(values)), np.full(count, 1e-300)
        with np.errstate(invalid="ignore", over="ignore"):
            data[:end] *= self.scale[scatter.columns[:end]]
            np.maximum.at(largest, rows[:end], np.abs(data[:end]))
            self.weights = 1 / largest
            data *= self.weights[rows]
        self.square = Columns(data[:end], rows[:end], starts[: count + 1])
        self.others = data[end:], rows[end:], starts[count:] - end


class SlopesOfEach:
    """The derivatives of some slots by fixed ones, at many solutions of a problem."""

    def __init__(self, problem: Problem, results: Indices, inputs: Indices, at: Floats) -> None:
        """`at` has every result. NotImplementedError if it is singular, or cannot be compiled."""
        distinct, self._position = np.unique(inputs, return_inverse=True)
        assembly, count = problem.linearisation(results, distinct)
        unknowns = assembly.columns[:count]
        small = problem.system.scale[unknowns]
        slopes, self._threads = slopes_of(assembly), local()
        if slopes._jacobian is None:
            with suppress(RuntimeError):  # It is singular.
                slopes.build(assembly, ScaledJacobian(assembly, small, at).square, small, at)
        if slopes._jacobian is None:
            raise NotImplementedError("only Python can find these derivatives")
        self._jacobian, self._differentiate = slopes._jacobian, routines().differentiate_each
        place = np.full(len(at), -1)
        place[unknowns] = np.arange(count)
        self._is_unknown = place[results] >= 0
        self._wanted, self._width = place[results[self._is_unknown]], len(distinct)
        self._of_inputs = (results[:, None] == inputs).astype(float)

    def at(self, values: Floats) -> tuple[Floats, Mask]:
        """A matrix for each row of `values`, and whether it exists."""
        if not hasattr(self._threads, "desk"):
            self._threads.desk = desk_for(self._jacobian)
        found = np.zeros((len(values), len(self._wanted), self._width))
        exist = np.ones(len(values), dtype=np.intp)
        if found.size:
            values = np.ascontiguousarray(values)
            points = Points(values.shape[1], values, self._wanted, found, exist)
            self._differentiate(self._jacobian.address, self._threads.desk.address, points.address)
        slopes = np.tile(self._of_inputs, (len(values), 1, 1))
        slopes[:, self._is_unknown] = found[:, :, self._position]
        return slopes, exist == 1
