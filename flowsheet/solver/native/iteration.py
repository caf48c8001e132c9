"""The steps of `newton.py` over a plan's tables, in the subset of Python that compiles."""

from math import inf, sqrt

from flowsheet.solver.native.linear import Factors, evaluate_entries, scale_and_factorise
from flowsheet.solver.native.tables import (
    JACOBIANS,
    RESIDUALS,
    STRAYED,
    Plan,
    Work,
)
from flowsheet.solver.newton import (
    LAST_STEP,
    MOST_SECANT_STEPS,
    MOST_WARM_JACOBIANS,
    ROUNDOFF,
    SHORTEST_STEP,
    SINGULAR,
    SLOW_CONTRACTION,
    SMALL_STEP,
    SUFFICIENT_STEP,
    TOLERANCE,
    TOWARD_BOUND,
)
from flowsheet.system.compiled.calls import copy, deliver, raised
from flowsheet.system.compiled.sparse_lu import substitute
from flowsheet.system.evaluator import Floats


def solve(plan: Plan, work: Work, values: Floats, factors: Factors) -> bool:
    """Iterate in place, first with the given factors. True only if no limit is broken."""
    tally = work.tally
    tally[RESIDUALS], tally[JACOBIANS], tally[STRAYED] = 0, 0, 0
    short_steps = 0
    _correction(plan, work, values, factors, work.step)
    converged = _secant_steps(plan, work, values, factors)
    while not converged:
        if tally[JACOBIANS] == MOST_WARM_JACOBIANS:
            return False
        if not linearise(plan, work, values, work.factors):
            return False
        length = _damped_step(plan, work, values)
        short_steps = short_steps + 1 if length < 0.02 else 0
        if length == 0 or short_steps > 4:
            return False
        if length == 1:
            factors = work.factors
            converged = _secant_steps(plan, work, values, factors)
    clear_traces(plan, values, factors.scale)
    for limits in plan.limits:
        converged = converged and raised(limits, values, work.outputs) == 0
    return converged


def linearise(plan: Plan, work: Work, values: Floats, factors: Factors) -> bool:
    """Factorise the scaled Jacobian. False if the equations are dependent to within rounding."""
    work.tally[JACOBIANS] += 1
    evaluate_entries(plan.jacobian, work.desk, values)
    if not scale_and_factorise(plan.jacobian, work.desk, values, factors):
        return False
    substitute(plan.jacobian.pattern, factors.lu, plan.probe, work.rest, work.desk.space.line)
    return largest_of(work.rest, len(plan.unknowns)) < SINGULAR


def dot(x: Floats, y: Floats, count: int) -> float:
    total = 0.0
    for i in range(count):
        total += x[i] * y[i]
    return total


def largest_of(x: Floats, count: int) -> float:
    largest = 0.0
    for i in range(count):
        largest = max(largest, abs(x[i]))
    return largest


def _residual(plan: Plan, work: Work, values: Floats) -> None:
    """By the shortcuts, until they first give NaN because one does not hold."""
    work.tally[RESIDUALS] += 1
    if work.tally[STRAYED] == 0:
        deliver(plan.quick, values, work.outputs, work.residual)
        if dot(work.residual, work.residual, len(plan.unknowns)) < inf:
            return
        work.tally[STRAYED] = 1
    deliver(plan.residual, values, work.outputs, work.residual)


def _correction(plan: Plan, work: Work, values: Floats, factors: Factors, step: Floats) -> None:
    """Leave the weighted residual in the work space, and minus the scaled Newton step in `step`."""
    count, residual = len(plan.unknowns), work.residual
    _residual(plan, work, values)
    for i in range(count):
        residual[i] *= factors.weights[i]
    substitute(plan.jacobian.pattern, factors.lu, residual, step, work.desk.space.line)


def _damped_step(plan: Plan, work: Work, values: Floats) -> float:
    """Take one Newton step and return its length: 1 if full, 0 if none is acceptable.

    It leaves the correction at the new point in the work space.
    """
    count, scale = len(plan.unknowns), work.factors.scale
    _correction(plan, work, values, work.factors, work.step)
    size = sqrt(dot(work.step, work.step, count))
    misfit = sqrt(dot(work.residual, work.residual, count))
    if not size < inf:
        return 0.0
    if misfit < TOLERANCE:
        return 1.0
    for i in range(count):
        work.previous[i] = values[plan.unknowns[i]]
    length = 1.0
    while length >= SHORTEST_STEP:
        for i in range(count):
            x, lower, upper, slack = work.previous[i], plan.lower[i], plan.upper[i], 1e-9 * scale[i]
            target = x - length * work.step[i] * scale[i]
            lowest = max(x - TOWARD_BOUND * (x - lower) - slack, lower)
            highest = min(x + TOWARD_BOUND * (upper - x) + slack, upper)
            lowest = lower if abs(target - lower) < slack else lowest
            values[plan.unknowns[i]] = min(max(target, lowest), highest)
        if length * size > SMALL_STEP:
            _update_explicit(plan, work, values)
        _correction(plan, work, values, work.factors, work.rest)
        wanted = 1 - length / 4
        if (
            sqrt(dot(work.rest, work.rest, count)) < wanted * size
            or sqrt(dot(work.residual, work.residual, count)) < wanted * misfit
        ):
            copy(work.rest, work.step, count)
            return length
        length /= 2
    return 0.0


def _update_explicit(plan: Plan, work: Work, values: Floats) -> None:
    _residual(plan, work, values)
    for i in range(len(plan.explicit_slots)):
        updated = values[plan.explicit_slots[i]] + work.residual[plan.explicit_rows[i]]
        if updated >= plan.explicit_lower[i] and updated < inf:
            values[plan.explicit_slots[i]] = updated


def _secant_steps(plan: Plan, work: Work, values: Floats, factors: Factors) -> bool:
    """Broyden steps from the correction at hand, while they contract. True if they converge."""
    count, unknowns, step = len(plan.unknowns), plan.unknowns, work.step
    scale, has_converged = factors.scale, False
    for taken in range(MOST_SECANT_STEPS):
        misfit, contraction = largest_of(work.residual, count), 1.0
        if taken > 0:
            contraction = sqrt(dot(step, step, count) / work.squares[taken - 1])
            if not contraction < SLOW_CONTRACTION:
                # `misfit` passes over a NaN.
                if has_converged or (misfit < ROUNDOFF and contraction <= inf):
                    return outscaled(plan, values, scale) == 0
                if not contraction < 1:
                    for i in range(count):
                        values[unknowns[i]] = work.previous[i]
                return False
            broyden_update(step, work.steps, work.squares, taken, count)
        square = dot(step, step, count)
        if not square < count + 1:
            return False
        is_inside = True
        for i in range(count):
            work.previous[i] = values[unknowns[i]]
            target = work.previous[i] - step[i] * scale[i]
            x = min(max(target, plan.lower[i]), plan.upper[i])
            values[unknowns[i]] = x
            is_inside = is_inside and abs(target - x) < 10 * TOLERANCE * scale[i]
        error = max(largest_of(step, count), misfit)
        if error < SUFFICIENT_STEP and error * max(contraction, 0.01) < TOLERANCE:
            if has_converged or error < LAST_STEP or not is_inside:
                return (has_converged or is_inside) and outscaled(plan, values, scale) == 0
            has_converged = True
        copy(step, work.steps[taken * count :], count)
        work.squares[taken] = square + 1e-300
        _correction(plan, work, values, factors, step)
    return has_converged and outscaled(plan, values, scale) == 0


def broyden_update(step: Floats, steps: Floats, squares: Floats, taken: int, count: int) -> None:
    for k in range(taken - 1):
        share = dot(step, steps[k * count :], count) / squares[k]
        later = steps[(k + 1) * count :]
        for i in range(count):
            step[i] += share * later[i]
    last = steps[(taken - 1) * count :]
    stretch = 1 / (1 - dot(step, last, count) / squares[taken - 1])
    for i in range(count):
        step[i] *= stretch


def outscaled(plan: Plan, values: Floats, scale: Floats) -> float:
    """How many unknowns have become too small for their scale to judge their error."""
    count = 0.0
    for i in range(len(plan.unknowns)):
        count += 0.0 if max(abs(values[plan.unknowns[i]]), plan.small[i]) > 1e-3 * scale[i] else 1.0
    return count


def clear_traces(plan: Plan, values: Floats, scale: Floats) -> None:
    """Put at zero what is bounded there, and no further from it than the error of a solution."""
    for i in range(len(plan.unknowns)):
        if plan.lower[i] == 0:
            x = values[plan.unknowns[i]]
            values[plan.unknowns[i]] = 0.0 if x < 10 * TOLERANCE * scale[i] else x
