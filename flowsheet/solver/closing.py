"""Solving with curves and controls from nothing: first with their inputs held, then closed.

The open solution also shows which way, and how strongly, each control's input acts.
"""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from flowsheet.model.curve import interpolated
from flowsheet.model.rules import CurveRule
from flowsheet.solver.fallbacks import continuation
from flowsheet.solver.loops import Loop, slopes, wrong_way
from flowsheet.solver.newton import Attempt, Effort, newton
from flowsheet.solver.specification import SWEEPS, Case, Specification
from flowsheet.system.evaluator import Floats

_POSITIONS = (0.3, 0.05, 0.7)  # Shares of a control's range at which to hold its input.


def _held_at(loop: Loop, given: Floats, share: float) -> float:
    if isinstance(loop.rule, CurveRule):
        points, x = loop.rule.points, given[loop.measured]
        middle = points[0][0] + (1 - share) * (points[-1][0] - points[0][0])
        return float(interpolated(points, middle if np.isnan(x) else x))
    lower, upper = given[loop.members["lower"]], given[loop.members["upper"]]
    return float(lower + share * (upper - lower))


def _opened(spec: Specification, case: Case, loops: list[Loop], share: float) -> Case | None:
    """The case with the loops' inputs fixed, if that is well posed."""
    given = spec._with_inputs(np.full(spec.system.size, np.nan), case)
    held = {loop.actuator: _held_at(loop, given, share) for loop in loops}
    fixed = case.problem.fixed.copy()
    fixed[list(held)], fixed[[loop.shift for loop in loops]] = True, False
    problem = spec.problem_with(fixed)
    if np.isnan([*held.values()]).any() or not problem.is_well_posed:
        return None
    return replace(case, problem=problem, changes=case.changes | held)


def _solved(spec: Specification, case: Case, effort: Effort) -> Floats | None:
    for sweeps in (SWEEPS, 4 * SWEEPS):
        if (attempt := newton(case.problem, spec._cold_start(case, sweeps), effort)).converged:
            return attempt.values
    return None


def _closed(
    spec: Specification, case: Case, opened: Case, values: Floats, effort: Effort
) -> Attempt:
    """From an open solution with its gains. Its shifts say how far the loops are open."""
    values = newton(opened.problem, values, effort).values
    goal = spec._with_inputs(values, case)
    attempt = newton(case.problem, goal, effort, most_jacobians=15)
    if attempt.converged:
        return attempt
    path = continuation(case.problem, values, goal, effort, lambda _: True, 1e-2)
    return path.last if path.progress == 1 else attempt


def closing_attempts(
    spec: Specification, case: Case, effort: Effort
) -> Iterator[tuple[str, Attempt]]:
    """Nothing, for a case without a rule in force."""
    loops = [loop for loop in spec.loops if loop.is_closed(case.problem.fixed)]
    controls = [loop for loop in loops if not loop.is_curve]
    for share in _POSITIONS[: len(_POSITIONS) if controls else len(loops[:1])]:
        opened = _opened(spec, case, loops, share)
        if opened is None and controls:
            opened = _opened(spec, case, controls, share)
        if opened is None or (values := _solved(spec, opened, effort)) is None:
            continue
        untuned = [loop for loop in controls if values[loop.members["gain"]] == 0]
        found = slopes(opened.problem, values, untuned, [loop.actuator for loop in untuned])
        for loop, slope in zip(untuned, found, strict=True):
            values[loop.members["gain"]] = 1 / slope if abs(slope) > 1e-100 else 0.0
        attempt = _closed(spec, case, opened, values, effort)
        yield "cold start with open loops", attempt
        # With the other loops closed, an input may act the other way.
        if attempt.converged and (turned := wrong_way(case.problem, attempt.values, untuned)):
            values[[loop.members["gain"] for loop in turned]] *= -1
            yield "cold start with open loops", _closed(spec, case, opened, values, effort)
