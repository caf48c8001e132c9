"""Scaled sparse Newton iteration within bounds, reusing each factorisation while that pays.

`native/iteration.py` takes the same steps as machine code.
"""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
import scipy

from flowsheet.system.compiled.tiered import TieredEvaluator
from flowsheet.system.evaluator import Floats
from flowsheet.system.problem import Problem
from flowsheet.system.superlu import factorised

TOLERANCE = 1e-10
"""Largest relative error of an unknown, and largest scaled residual, in a solution."""

LAST_STEP = 1e-9  # Results magnify the error, so the steps go on to this while they still contract.
SUFFICIENT_STEP = 1e-8
SLOW_CONTRACTION = 0.3
ROUNDOFF = 1e-13  # Below this residual, what is left of a step is noise.
SMALL_STEP = 0.1
SHORTEST_STEP = 1 / 1024
TOWARD_BOUND = 0.9  # A step covers at most this share of the way to a bound.
SINGULAR = 1e13
MOST_SECANT_STEPS = 20
MOST_WARM_JACOBIANS = 15


@dataclass
class Effort:
    """What a solve cost, and the method that succeeded."""

    method: str = ""
    residuals: int = 0
    jacobians: int = 0


class Linearisation:
    """The LU factors of the Jacobian at a point, with columns and rows scaled to order one."""

    def __init__(self, problem: Problem, values: Floats) -> None:
        scatter = problem.assembly.scatter
        self.problem, self._point = problem, values.copy()
        self.scale = np.maximum(np.abs(values[problem.unknowns]), problem.small)
        self._data, self.weights = problem.assembly.scaled_entries(values, self.scale)
        try:
            self.solve = factorised(self._data, scatter.indices, scatter.indptr).solve
            self.is_regular = True
        except RuntimeError:
            # A damped least-squares step usually leaves the singular point behind.
            normal = self.matrix.T @ self.matrix + 1e-12 * scipy.sparse.eye_array(len(self.scale))
            factors, transposed = scipy.sparse.linalg.splu(normal.tocsc()), self.matrix.T
            self.solve = lambda residual: factors.solve(transposed @ residual)
            self.is_regular = False

    @cached_property
    def matrix(self) -> scipy.sparse.csc_array:
        return self.problem.assembly.scatter.matrix(self._data)

    def still_scales(self, values: Floats) -> bool:
        """False once an unknown has shrunk so far that its error would pass unseen."""
        sizes = np.maximum(np.abs(values[self.problem.unknowns]), self.problem.small)
        return bool((sizes > 1e-3 * self.scale).all())

    @cached_property
    def quick_residual(self) -> TieredEvaluator:
        """The residual by the shortcuts that hold at this point."""
        return self.problem.assembly.quick_residual(self._point)

    @cached_property
    def is_singular(self) -> bool:
        """Whether the equations are dependent to within rounding."""
        return not (self.is_regular and np.abs(self.solve(self.probe)).max(initial=0) < SINGULAR)

    @property
    def probe(self) -> Floats:
        """A right-hand side without any pattern."""
        return np.cos(np.arange(len(self.scale), dtype=float))


@dataclass
class Attempt:
    """Where an iteration ended."""

    values: Floats
    linearisation: Linearisation
    converged: bool

    def scaled_residual(self) -> Floats:
        linear = self.linearisation
        return linear.problem.assembly.residual(self.values) * linear.weights


def newton(
    problem: Problem,
    start: Floats,
    effort: Effort,
    linear: Linearisation | None = None,
    most_jacobians: int = 40,
) -> Attempt:
    """Iterate from `start`, first with the factorisation `linear` if one is given."""
    values = start.copy()
    with np.errstate(all="ignore"):
        if linear is not None and _secant_steps(linear, linear.quick_residual, values, effort):
            return Attempt(values, linear, True)
        short_steps = 0
        for _ in range(most_jacobians):
            effort.jacobians += 1
            linear = Linearisation(problem, values)
            length = _damped_step(linear, values, effort)
            if (
                length == 1
                and _secant_steps(linear, problem.assembly.residual, values, effort)
                and linear.still_scales(values)
            ):
                return Attempt(values, linear, True)
            short_steps = short_steps + 1 if length < 0.02 else 0
            if length == 0 or short_steps > 4:
                break
    assert linear is not None
    return Attempt(values, linear, False)


def _damped_step(linear: Linearisation, values: Floats, effort: Effort) -> float:
    """Take one Newton step in place and return its length: 1 if full, 0 if none is acceptable.

    A trial point is judged by the size of the correction it would still need, which unlike the
    residual does not depend on how the equations are scaled.
    """
    problem = linear.problem
    residual_at, x = problem.assembly.residual, values[problem.unknowns]
    effort.residuals += 1
    residual = residual_at(values) * linear.weights
    step = -linear.solve(residual)
    size, misfit = math.sqrt(step @ step), math.sqrt(residual @ residual)
    if not math.isfinite(size):
        return 0.0
    if misfit < TOLERANCE:
        return 1.0
    slack = 1e-9 * linear.scale  # Lets a value whose solution is its bound arrive there.
    lowest = np.maximum(x - TOWARD_BOUND * (x - problem.lower) - slack, problem.lower)
    highest = np.minimum(x + TOWARD_BOUND * (problem.upper - x) + slack, problem.upper)
    length = 1.0
    while length >= SHORTEST_STEP:
        target = x + length * step * linear.scale
        arrives = (target > problem.lower - slack) & (target < problem.lower + slack)
        values[problem.unknowns] = np.clip(
            target, np.where(arrives, problem.lower, lowest), highest
        )
        if length * size > SMALL_STEP:
            _update_explicit(problem, values, effort)
        effort.residuals += 1
        residual = residual_at(values) * linear.weights
        rest = linear.solve(residual)
        wanted = 1 - length / 4
        if (
            math.sqrt(rest @ rest) < wanted * size
            or math.sqrt(residual @ residual) < wanted * misfit
        ):
            return length
        length /= 2
    values[problem.unknowns] = x
    return 0.0


def _update_explicit(problem: Problem, values: Floats, effort: Effort) -> None:
    """Evaluate explicit unknowns, since a long step would extrapolate them to nonsense."""
    rows, slots = problem.explicit
    effort.residuals += 1
    updated = values[slots] + problem.assembly.residual(values)[rows]
    usable = (updated >= problem.system.lower[slots]) & (updated < np.inf)
    values[slots[usable]] = updated[usable]


def _secant_steps(
    linear: Linearisation, residual_at: TieredEvaluator, values: Floats, effort: Effort
) -> bool:
    """Broyden steps in place, for as long as they contract fast. True if they converge."""
    problem = linear.problem
    unknowns, lower, upper = problem.unknowns, problem.lower, problem.upper
    x = previous = values[unknowns]
    steps: list[tuple[Floats, float]] = []
    has_converged = False
    for _ in range(MOST_SECANT_STEPS):
        effort.residuals += 1
        residual = residual_at(values) * linear.weights
        step = linear.solve(residual)
        contraction = 1.0
        if steps:
            contraction = math.sqrt(step.dot(step) / steps[-1][1])
            if not contraction < SLOW_CONTRACTION:
                if has_converged or np.abs(residual).max() < ROUNDOFF:
                    return True
                if not contraction < 1:
                    values[unknowns] = previous
                return False
            for (earlier, square), (later, _) in pairwise(steps):
                step += (step.dot(earlier) / square) * later
            step /= 1 - step.dot(steps[-1][0]) / steps[-1][1]
        square = step.dot(step)
        if not square < len(x) + 1:
            return False
        target = x - step * linear.scale
        previous, x = x, np.minimum(np.maximum(target, lower), upper)
        values[unknowns] = x
        # The step just taken shrinks the error by about as much as the one before it did.
        error = max(np.abs(step).max(initial=0), np.abs(residual).max(initial=0))
        if error < SUFFICIENT_STEP and error * max(contraction, 0.01) < TOLERANCE:
            is_inside = bool((np.abs(target - x) < 10 * TOLERANCE * linear.scale).all())
            if has_converged or error < LAST_STEP or not is_inside:
                return has_converged or is_inside
            has_converged = True
        steps.append((step, square + 1e-300))
    return has_converged
