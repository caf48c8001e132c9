"""One variant from its plan to its result: the starts, the best search, and the final check."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from threading import Event

import casadi as ca
import numpy as np

from flowsheet.errors import FlowsheetError, SolveError, listed
from flowsheet.solver.solved import Solved
from flowsheet.solver.solver import solver_of
from flowsheet.studies.optimization.plan import Plan
from flowsheet.studies.optimization.reduced import Plant, Reading, Reduced
from flowsheet.studies.optimization.result import Choice, Condition, Unsolved, Variant
from flowsheet.studies.optimization.search import Outcome, search
from flowsheet.studies.optimization.tracing import Row
from flowsheet.system.evaluator import Floats

_SPARE_STARTS = 3  # Tried before a variant is given up.
_AGREEMENT = 1e-7


def _starts(plan: Plan, count: int) -> Iterator[Floats]:
    """The plan's own start, then a seeded Latin hypercube within the bounds."""
    own = np.array([lever.start for lever in plan.levers])
    yield own
    ends = np.array([(lever.lower, lever.upper) for lever in plan.levers]).T
    reach = np.maximum(np.abs(own), 1.0)
    lower, upper = np.where(np.isfinite(ends), ends, [own - reach, own + reach])
    random = np.random.default_rng(0)
    for size in filter(None, (count - 1, _SPARE_STARTS)):
        strata = np.array([random.permutation(size) for _ in own]).T
        yield from lower + (upper - lower) * (strata + random.random(strata.shape)) / size


def _solvable(plant: Plant, values: Floats, solved: Floats | None) -> tuple[Floats, Reading]:
    """A start, moved toward one that is `solved` if it has no solution itself."""
    for _ in range(3 * (solved is not None)):
        try:
            plant.restart()
            return values, plant.read(values)
        except SolveError:
            values = (values + solved) / 2  # type: ignore[operator]
    plant.restart()
    return values, plant.read(values)


def _search_from(plant: Plant, values: Floats, reading: Reading) -> Outcome:
    problem = Reduced(plant, reading, lift_corners=True)
    outcome = search(problem, problem.first_point(values, reading))
    if not problem.corners or outcome.is_infeasible:
        return outcome
    true, point = problem.true_goals(outcome.point.reading), outcome.point
    holds = (true[1:] >= -_AGREEMENT * outcome.sizes[: len(true) - 1]).all()
    is_tight = abs(true[0] - point.goals[0]) <= 1e-6 * (
        abs(true[0]) + np.abs(point.slopes[0]).max()
    )
    if holds and is_tight and not outcome.cause:
        return replace(outcome, point=replace(point, goals=true))
    # The objective let go of a corner on the way, so its variable no longer stands for it.
    values, reading = _solvable(plant, values, None)
    problem = Reduced(plant, reading, lift_corners=False)
    return search(problem, problem.first_point(values, reading))


def _where(plan: Plan, values: Floats) -> str:
    several = len(plan.settings) > 1
    return listed(
        f"{lever.path} = {value:.6g}" + (f" ({lever.mode})" if lever.mode and several else "")
        for lever, value in zip(plan.levers, values, strict=False)
    )


def _broken(plan: Plan, conditions: list[Condition]) -> str:
    several = len(plan.settings) > 1
    return listed(
        f"{one.text} is missed by {abs(one.value - one.limit):.4g}"
        + (f" {one.unit}" if one.unit not in ("", "1") else "")
        + (f" in mode {one.mode}" if one.mode and several else "")
        for one in conditions
        if one.state == "broken"
    )


def solutions_at(plan: Plan, values: Floats) -> dict[str, Solved]:
    """Those of its modes, at some values of its variables."""
    solutions: dict[str, Solved] = {}
    for mode, free in plan.freed.items():
        try:
            solutions[mode] = solver_of(plan.scheme).solve(
                plan.specification(mode, values.tolist()), free
            )
        except FlowsheetError as error:
            raise SolveError(f"in mode {mode}, " * (len(plan.freed) > 1) + str(error)) from None
    return solutions


def _evaluate(plan: Plan, values: Floats, outcome: Outcome | None = None) -> Variant:
    """The variant at some values of its variables, from ordinary solves and nothing else."""
    solutions = solutions_at(plan, values)
    symbols = ca.vertcat(ca.SX(0, 1), *plan.symbols.values())
    numbers = [solutions[mode][path] for mode, path in plan.symbols]

    def value_of(name: str, expression: ca.SX) -> float:
        number = float(ca.Function("value", [symbols], [expression])(numbers))
        if not math.isfinite(number):
            raise SolveError(f"{name} has no finite value; check its formula")
        return number

    def values_of(expressions: Mapping[str, ca.SX]) -> dict[str, float]:
        return {name: value_of(name, expression) for name, expression in expressions.items()}

    conditions = [
        _condition(
            plan, row, value_of(row.text, row.value), value_of(row.text, row.limit), outcome, i
        )
        for i, row in enumerate(plan.rows)
    ]
    choices = [
        Choice(
            lever.path,
            lever.mode,
            float(value),
            float(lever.lower) if math.isfinite(lever.lower) else None,
            float(lever.upper) if math.isfinite(lever.upper) else None,
            plan.scheme.quantity(lever.path).unit,
        )
        for lever, value in zip(plan.levers, values, strict=True)
    ]
    for choice, price in zip(
        choices, () if outcome is None else outcome.bound_prices, strict=False
    ):
        if price and (end := choice.upper if price > 0 else choice.lower) is not None:
            text = f"{choice.path} {'<=' if price > 0 else '>='} {end:.6g}"
            facts = choice.mode, choice.path, choice.value, end, choice.unit
            conditions.append(Condition(text, *facts, "active", abs(float(price))))
    return Variant(
        name=plan.name,
        status="optimal" if plan.levers else "reference" if plan.is_reference else "evaluated",
        objective=value_of("the objective", plan.objective),
        terms=values_of(plan.terms),
        figures=values_of(plan.figures),
        variables=choices,
        constraints=conditions,
        solutions=solutions,
        warnings=_warnings(solutions),
        iterations=outcome.iterations if outcome else 0,
        start_objectives=[],
    )


def _condition(
    plan: Plan, row: Row, value: float, limit: float, outcome: Outcome | None, i: int
) -> Condition:
    unit = plan.scheme.quantity(row.path).unit if row.path else ""
    slack = row.side * (value - limit) if row.side else -abs(value - limit)
    size = max(abs(value), abs(limit)) * 0.01 + (outcome.sizes[i] if outcome else 1e-3)
    condition = Condition(row.text, row.mode, row.path, value, limit, unit, "slack", 0.0)
    if slack < -_AGREEMENT * size:
        return replace(condition, state="broken")
    if outcome and outcome.active[i]:
        return replace(condition, state="active", price=float(outcome.prices[i]))
    return condition


def _warnings(solutions: Mapping[str, Solved]) -> list[str]:
    modes: dict[str, list[str]] = {}
    for mode, solution in solutions.items():
        for warning in solution.warnings:
            modes.setdefault(warning, []).append(mode)
    return [
        text if len(names) == len(solutions) else f"{text} (in mode {', '.join(names)})"
        for text, names in modes.items()
    ]


def _verified(plan: Plan, outcome: Outcome) -> Variant:
    """The optimum as ordinary solves give it, which must be what the search saw."""
    values = outcome.point.x[: len(plan.levers)]
    ends = [
        value if not price else lever.upper if price > 0 else lever.lower
        for lever, value, price in zip(plan.levers, values, outcome.bound_prices, strict=False)
    ]
    seen = plan.sign * outcome.point.goals[0]
    spans = np.maximum(np.abs(outcome.point.x), 1e-3)
    tolerance = _AGREEMENT * (abs(seen) + np.abs(outcome.point.slopes[0] * spans).max()) + 1e-12
    # An interior-point method stops just short of a bound; the bound itself is tried first.
    if not np.array_equal(ends, values):
        with suppress(SolveError):
            variant = _evaluate(plan, np.array(ends), outcome)
            gain = 10 * np.abs(outcome.bound_prices[: len(values)] * (ends - values)).sum()
            if variant.feasible and abs(variant.objective - seen) <= tolerance + gain:
                return variant
    variant = _evaluate(plan, values, outcome)
    if not variant.feasible:
        raise SolveError(_broken(plan, variant.constraints))
    if abs(variant.objective - seen) > tolerance:
        raise SolveError(
            f"the objective is {variant.objective:.8g} and not {seen:.8g}, so the scheme has "
            "several solutions there"
        )
    return variant


def _given_up(plan: Plan, outcomes: list[Outcome], causes: list[str]) -> Unsolved:
    def shortfall(outcome: Outcome) -> float:
        slacks = outcome.point.goals[1 : 1 + len(plan.rows)]
        missed = np.where([row.side != 0 for row in plan.rows], np.minimum(slacks, 0), slacks)
        return float(np.abs(missed / outcomes[0].sizes[: len(slacks)]).sum())

    if not outcomes:
        return Unsolved(plan.name, "failed", causes[0])
    closest = min(outcomes, key=shortfall)
    infeasible = [outcome for outcome in outcomes if outcome.is_infeasible]
    # A failed search that met the constraints shows that they can be met.
    if not infeasible or shortfall(closest) <= _AGREEMENT:
        cause = f"{closest.cause}\n  it stopped at {_where(plan, closest.point.x)}"
        return Unsolved(plan.name, "failed", cause)
    values = min(infeasible, key=shortfall).point.x[: len(plan.levers)]
    try:
        missed = _broken(plan, _evaluate(plan, values).constraints)
    except SolveError as error:
        return Unsolved(plan.name, "failed", str(error))
    cause = (
        f"no point was found that meets the constraints; at the closest one, {missed}\n"
        f"  that is at {_where(plan, values)}\n  widen the bounds or ease a constraint"
    )
    return Unsolved(plan.name, "infeasible", cause)


def _as_it_stands(plan: Plan) -> Variant | Unsolved:
    try:
        variant = _evaluate(plan, np.zeros(0))
    except SolveError as error:
        return Unsolved(plan.name, "failed", str(error))
    if variant.feasible or plan.is_reference:
        return variant
    cause = f"{_broken(plan, variant.constraints)}, and nothing is varied; give it a variable"
    return Unsolved(plan.name, "infeasible", cause)


def _end_alike(failed: list[Outcome]) -> bool:
    """Whether two searches came to the same dead end, so that a third is not worth its time."""
    return len(failed) > 1 and np.allclose(failed[-1].point.goals, failed[-2].point.goals, 1e-4, 0)


def optimize_variant(plan: Plan, starts: int, abandoned: Event | None = None) -> Variant | Unsolved:
    """The best verified optimum from `starts` starts, and from a few more if those give none."""
    if not plan.levers:
        return _as_it_stands(plan)
    plant, solved = Plant(plan, abandoned), None
    found: list[Variant | None] = []
    failed: list[Outcome] = []
    causes: list[str] = []
    for values in islice(_starts(plan, starts), starts + _SPARE_STARTS):
        if len(found) >= starts and (any(found) or _end_alike(failed)):
            break
        found.append(None)
        stage = f"the start {_where(plan, values)} cannot be used"
        try:
            values, reading = _solvable(plant, values, solved)
            outcome = _search_from(plant, values, reading)
            solved = values if solved is None else solved
            if outcome.cause:
                failed.append(outcome)
                causes.append(outcome.cause)
            else:
                stage = f"an ordinary solve does not confirm {_where(plan, outcome.point.x)}"
                found[-1] = _verified(plan, outcome)
        except SolveError as error:
            causes.append(f"{stage}: {error}")
    if not any(found):
        return _given_up(plan, failed, causes)
    best = min(filter(None, found), key=lambda variant: plan.sign * variant.objective)
    lost = [f"{len(causes)} of {len(found)} starts gave no optimum: {text}" for text in causes[:1]]
    reached = [one.objective if one else None for one in found]
    return replace(best, start_objectives=reached, warnings=lost + best.warnings)
