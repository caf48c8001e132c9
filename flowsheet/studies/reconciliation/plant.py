"""The scheme as a function of its `basis`: slots whose values determine all the others.

All solving and differentiating of a reconciliation passes through here.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np
from scipy.sparse.linalg import splu

from flowsheet.errors import SolveError
from flowsheet.solver.fallbacks import continuation
from flowsheet.solver.loops import Loop
from flowsheet.solver.native.linear import Factors
from flowsheet.solver.native.slopes import slopes_of
from flowsheet.solver.newton import Effort, Linearisation, newton
from flowsheet.solver.solver import Solver
from flowsheet.solver.specification import Case
from flowsheet.system.assembly import Assembly
from flowsheet.system.evaluator import Floats, Indices, Mask
from flowsheet.system.problem import Problem

_MOST_FACTORS = 16
_WIDEST = 1e9


@dataclass
class Slopes:
    """The derivatives of `slots`, which end with the basis, by the basis.

    `sizes` are changes of the basis that count as large.
    """

    slots: Indices
    matrix: Floats
    sizes: Floats
    _row_of: Indices

    def of(self, slots: Indices) -> Floats:
        """Those of any slots. An exact input has none."""
        rows = self._row_of[slots]
        return np.where(rows[:, None] >= 0, self.matrix[rows], 0.0)


class Plant:
    """`fixed` includes the basis. A state is a vector of all slots that satisfies the scheme."""

    def __init__(
        self, solver: Solver, fixed: Mask, basis: Indices, read: Indices, usual: Floats
    ) -> None:
        self.solver, self.system = solver, solver.system
        self.fixed, self.basis, self.read, self.usual = fixed, basis, read, usual
        self.problem = solver.problem_with(fixed)
        self.obstacle = ""
        """The limit that the last solve broke, if any."""
        self._factors: dict[Problem, Linearisation] = {}
        self._native_factors: Factors | None = None
        self._opened: dict[int, Plant] = {}

    def state(
        self, start: Floats, held: Sequence[int] = (), released: Sequence[int] = ()
    ) -> Floats | None:
        """From a start that is near. Some slots may be `held` in exchange for some of the basis."""
        problem = self.problem
        if held:
            fixed = self.fixed.copy()
            fixed[list(held)], fixed[list(released)] = True, False
            problem = self.solver.problem_with(fixed)
        elif (values := self._native_state(start)) is not None:
            self.obstacle = "; ".join(self.solver.outputs.raised("input", values))
            return None if self.obstacle else values
        attempt = newton(problem, start, effort := Effort(), self._factors.pop(problem, None), 8)
        self.obstacle = ""
        if not attempt.converged:
            return None
        if not held:
            self.solver.accelerator(problem).count(effort, attempt.values)
        if len(self._factors) < _MOST_FACTORS:
            self._factors[problem] = attempt.linearisation
        values = self.solver.outputs.completed(attempt.values, problem.in_use)
        return values if self._is_allowed(values) else None

    def _native_state(self, start: Floats) -> Floats | None:
        """Within the limits on states. None if there is no engine yet, or that does not finish."""
        if (engine := self.solver.accelerator(self.problem).engine) is None:
            return None
        for is_fresh in (False, True) if self._native_factors else (True,):
            if is_fresh:
                self._native_factors = engine.factors_at(start)
            values = start.copy()
            if self._native_factors and engine.solve(values, self._native_factors, Effort()):
                return engine.completed(values)
        return None

    def begin_row(self) -> None:
        """A row's states share the factors at its first, and owe nothing to other rows."""
        for plant in (self, *self._opened.values()):
            plant._native_factors = None

    def moved(self, state: Floats, slopes: Slopes, column: int, value: float) -> Floats | None:
        """With another value for one of the basis."""
        slot, slots, system = self.basis[column], slopes.slots, self.system
        plain, predicted = state.copy(), state.copy()
        predicted[slots] += slopes.matrix[:, column] * (value - state[slot])
        plain[slot] = predicted[slot] = value
        found = self.state(np.clip(predicted, system.lower, system.upper))
        return self.state(plain) if found is None else found

    def _is_allowed(self, values: Floats) -> bool:
        raised = self.solver.outputs.raised
        self.obstacle = "; ".join(raised("input", values) or raised("state", values))
        return not self.obstacle

    def far_state(self, known: Floats, target: Floats) -> Floats:
        """With the fixed values of `target`, by all the means that the solver has."""
        path = continuation(self.problem, known, target, Effort(), self._is_allowed, 0.02)
        if path.progress == 1:
            return self.solver.outputs.completed(path.reached, self.problem.in_use)
        return solve_with(self.solver, self.fixed, target)

    def verdict(self, values: Floats) -> list[str]:
        """The warnings of a state, unless it is refused."""
        case = Case(self.problem)
        if refusals := self.solver._refusals(case, values):
            raise SolveError("; ".join(refusals))
        return self.solver.warnings(case, values)

    @cached_property
    def _is_additive(self) -> Mask:
        """Flows and users' own numbers, which may be 0 beside others of any size."""
        system = self.system
        owners = (system.node_of_slot(slot) for slot in self.basis.tolist())
        is_own = np.array([node.name in system.scheme._user for node in owners], dtype=bool)
        return is_own | system.is_flow[self.basis]

    def slopes(self, values: Floats, results: Indices) -> Slopes:
        """Of the unknowns and of `results`."""
        system, basis = self.system, self.basis
        assembly, count = self.problem.linearisation(results[system.is_result[results]], basis)
        slots = assembly.columns
        scale = np.fmax(np.abs(values[slots]), system.scale[slots])
        scale[count:] = np.maximum(scale[count:], np.abs(self.usual[basis]))
        if (total := slopes_of(assembly).total(values, np.arange(count))) is None:
            total = self._by_scipy(assembly, values, scale, count)
        sizes = scale[count:]
        if self._is_additive.any():
            scatter, weight = assembly.scatter, np.full(len(slots), 1 / _WIDEST)
            entries, _ = assembly.scaled_entries(values, scale)
            np.maximum.at(weight, scatter.columns, np.abs(entries))
            sizes = sizes / np.where(self._is_additive, weight[count:], 1)
        row_of = np.full(system.size, -1)
        row_of[slots] = np.arange(len(slots))
        return Slopes(slots, np.vstack([total, np.eye(len(basis))]), sizes, row_of)

    def _by_scipy(self, assembly: Assembly, values: Floats, scale: Floats, count: int) -> Floats:
        if not count:
            return np.zeros((0, len(self.basis)))
        jacobian = assembly.scatter.matrix(assembly.scaled_entries(values, scale)[0])
        square, slopes = jacobian[:, :count], slopes_of(assembly)
        try:
            scaled = -splu(square).solve(jacobian[:, count:].toarray())
        except RuntimeError:
            raise SolveError("the equations are singular here, as at a flow of 0") from None
        note = slopes.build if self.solver.accelerator(self.problem).engine else slopes.count
        note(assembly, square, self.system.scale[assembly.columns[:count]], values)
        return scaled * scale[:count, None] / scale[count:]

    @cached_property
    def controls(self) -> list[Loop]:
        """Those that are in force."""
        loops = self.solver.loops
        return [loop for loop in loops if not loop.is_curve and loop.is_closed(self.fixed)]

    def opened(self, loop: Loop) -> Plant:
        """The same with a control suspended, and its input fixed."""
        if loop.shift not in self._opened:
            fixed = self.fixed.copy()
            fixed[loop.shift], fixed[loop.actuator] = False, True
            self._opened[loop.shift] = Plant(self.solver, fixed, self.basis, self.read, self.usual)
        return self._opened[loop.shift]


def solve_with(solver: Solver, fixed: Mask, values: Floats) -> Floats:
    """An ordinary solve with these slots fixed at these values."""
    name_of = partial(solver.name_of, case=None)
    is_changed = fixed & (~solver.given | (values != solver.inputs))
    settings = {name_of(slot): values[slot] for slot in np.flatnonzero(is_changed).tolist()}
    free = map(name_of, np.flatnonzero(solver.own.fixed & ~fixed).tolist())
    return solver.solve(settings, free)._complete.copy()
