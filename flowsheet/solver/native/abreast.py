"""A series solved several cases abreast, in the subset of Python that compiles.

Each slot holds a vector with a lane for each case. The lanes take the secant steps of
`iteration.py` together, on one set of factors. A case that these do not solve goes on alone.
"""

from dataclasses import dataclass
from math import inf, sqrt

from flowsheet.solver.native.iteration import (
    broyden_update,
    clear_traces,
    dot,
    largest_of,
    outscaled,
)
from flowsheet.solver.native.linear import Factors
from flowsheet.solver.native.series import (
    MOST_FAILURES,
    Reading,
    Series,
    complete,
    factors_near,
    solve_case,
)
from flowsheet.solver.native.tables import JACOBIANS, RESIDUALS, STRAYED, Plan, Work
from flowsheet.solver.newton import (
    LAST_STEP,
    MOST_SECANT_STEPS,
    ROUNDOFF,
    SLOW_CONTRACTION,
    TOLERANCE,
)
from flowsheet.system.compiled.calls import Calls, copy, deliver, evaluate, raised
from flowsheet.system.compiled.lanes import LANES, Truths, Vectors, flat, in_any, spread, vectors
from flowsheet.system.compiled.records import Record
from flowsheet.system.compiled.sparse_lu import substitute
from flowsheet.system.evaluator import Floats

_STEPS_OF_A_JACOBIAN = 6.0  # It takes as long as so many steps of all lanes.
# A short step across a kink, such as the line of saturation, may gain nothing, and the next one
# much. Starting the secant steps anew there costs less than a Jacobian for each case.
_SHORT, _MOST_STALLS = 0.1, 5


@dataclass(frozen=True)
class Abreast(Record):
    """A plan's equations and a reading, compiled for vectors. Threads share it."""

    quick: Calls
    residual: Calls
    limits: Calls  # On the state.
    reading: Reading


@dataclass(frozen=True)
class Forecast(Record):
    """Each case starts from a weighted sum of the `depth` solutions ahead of its vector."""

    depth: int
    weights: Vectors  # `depth` of them for each vector that has so many cases ahead of it.


@dataclass(frozen=True)
class Track(Record):
    """One thread's space, as `Work` is for a single case."""

    values: Vectors
    outputs: Vectors
    residual: Vectors
    step: Vectors
    line: Vectors
    steps: Vectors
    squares: Vectors
    verdicts: Vectors  # A single one, with 1 in the lanes that are solved.


def track_for(plan: Plan, abreast: Abreast) -> Track:
    count, reading = len(plan.unknowns), abreast.reading
    every = [abreast.quick, abreast.residual, abreast.limits, reading.refusals, reading.warnings]
    outputs = max(calls.size for calls in [*every, *reading.stages])
    sizes = plan.size, outputs, count, count, count, MOST_SECANT_STEPS * count, MOST_SECANT_STEPS, 1
    return Track(*map(vectors, sizes))


def solve_abreast(
    plan: Plan, abreast: Abreast, work: Work, track: Track, series: Series, forecast: Forecast
) -> int:
    """What `solve_series` does."""
    size, last, factors = plan.size, series.start, series.factors
    for slot in range(size):
        track.values[slot] = last[slot]
    failures, unbroken, spent, served = 0, 0, _STEPS_OF_A_JACOBIAN, 0
    for vector in range((series.count + LANES - 1) // LANES):
        first = vector * LANES
        if failures >= MOST_FAILURES:
            return first
        count = min(series.count - first, LANES)
        _start(plan, track, series, first, last)
        if forecast.depth > 0 and unbroken >= forecast.depth:
            _foresee(plan, track, series, forecast, first)
        track.verdicts[0] = 1.0 if _steps_abreast(plan, abreast, work, track, factors) else 0.0
        steps, near = work.tally[RESIDUALS], last
        series.tally[RESIDUALS] += steps * count
        for lane in range(count):
            if flat(track.verdicts)[lane] == 0:
                values = series.values[(first + lane) * size :]
                if solve_case(plan, work, series, first + lane, near, factors):
                    flat(track.verdicts)[lane], near = 1.0, values
                    factors = work.factors if work.tally[JACOBIANS] > 0 else factors
                else:
                    factors, failures = factors_near(plan, work, series, near), failures + 1
                for slot in range(size):
                    flat(track.values)[slot * LANES + lane] = near[slot]
                steps, spent, served = 0, _STEPS_OF_A_JACOBIAN, 0
        _read(plan, abreast, track, series, first, count)
        for case in range(first, first + count):
            unbroken = unbroken + 1 if series.solved[case] == 1 else 0
            last = series.values[case * size :] if series.solved[case] == 1 else last
        if steps > 0:
            spent, served = spent + steps, served + 1
            # Fresh factors pay once a vector costs clearly more than the mean since the last.
            if (steps - 0.5) * served > spent:
                factors = factors_near(plan, work, series, last)
                spent, served = _STEPS_OF_A_JACOBIAN, 0
    return series.count


def _start(plan: Plan, track: Track, series: Series, first: int, last: Floats) -> None:
    """From the last solution. Lanes beyond the last case repeat it."""
    width, values = len(series.slots), track.values
    for slot in plan.unknowns:
        values[slot] = last[slot]
    for lane in range(LANES):
        inputs = series.inputs[min(first + lane, series.count - 1) * width :]
        for i in range(width):
            flat(values)[series.slots[i] * LANES + lane] = inputs[i]


def _foresee(plan: Plan, track: Track, series: Series, forecast: Forecast, first: int) -> None:
    count, depth, unknowns, change = len(plan.unknowns), forecast.depth, plan.unknowns, track.step
    weights = forecast.weights[(first - depth) // LANES * depth :]
    last = series.values[(first - 1) * plan.size :]
    for i in range(count):
        change[i] = 0.0
    for k in range(depth - 1):  # As differences from the last, which keeps constants exact.
        weight, earlier = weights[k], series.values[(first - depth + k) * plan.size :]
        for i in range(count):
            change[i] += weight * (earlier[unknowns[i]] - last[unknowns[i]])
    for i in range(count):
        x = last[unknowns[i]] + change[i]
        track.values[unknowns[i]] = (
            x if x > plan.lower[i] and x < plan.upper[i] else last[unknowns[i]]
        )


def _steps_abreast(
    plan: Plan, abreast: Abreast, work: Work, track: Track, factors: Factors
) -> Truths:
    """Those lanes that converge. They go on with the others while that still improves them."""
    count, unknowns, values, step = len(plan.unknowns), plan.unknowns, track.values, track.step
    work.tally[RESIDUALS], work.tally[STRAYED], scale = 0, 0, factors.scale
    taken, stalls, contraction = 0, 0, spread(1.0)
    is_going, has_converged = contraction > 0, contraction < 0
    for _ in range(MOST_SECANT_STEPS):
        _corrections(plan, abreast, work, track, factors, is_going)
        misfit, square = largest_of(track.residual, count), dot(step, step, count)
        if taken > 0:
            contraction = sqrt(square / track.squares[taken - 1])
            is_slow = is_going and contraction >= SLOW_CONTRACTION
            has_converged = has_converged or (is_slow and misfit < ROUNDOFF)
            is_stalled = is_slow and not has_converged and square < _SHORT * _SHORT
            is_going = is_going and contraction < SLOW_CONTRACTION
            if in_any(is_stalled) and stalls < _MOST_STALLS:
                is_going, contraction = is_going or is_stalled, spread(1.0)
                taken, stalls = 0, stalls + 1
            else:
                broyden_update(step, track.steps, track.squares, taken, count)
                square = dot(step, step, count)
        is_going = is_going and square < count + 1
        is_inside = is_going
        for i in range(count):
            target = values[unknowns[i]] - step[i] * scale[i]
            x = min(max(target, plan.lower[i]), plan.upper[i])
            values[unknowns[i]] = x if is_going else values[unknowns[i]]
            is_inside = is_inside and abs(target - x) < 10 * TOLERANCE * scale[i]
        error = max(largest_of(step, count), misfit)
        is_last = error < LAST_STEP and error * max(contraction, 0.01) < TOLERANCE
        has_converged = has_converged or (is_last and is_inside)
        is_going = is_going and (is_inside or not is_last)
        if not in_any(is_going and not has_converged):
            break
        copy(step, track.steps[taken * count :], count)
        track.squares[taken], taken = square + 1e-300, taken + 1
    clear_traces(plan, values, scale)
    is_sound = has_converged and outscaled(plan, values, scale) == 0
    return is_sound and raised(abreast.limits, values, track.outputs) == 0


def _corrections(
    plan: Plan, abreast: Abreast, work: Work, track: Track, factors: Factors, is_going: Truths
) -> None:
    """As in `iteration.py`. If a lane leaves the shortcuts, all do."""
    count, residual = len(plan.unknowns), track.residual
    work.tally[RESIDUALS] += 1
    if work.tally[STRAYED] == 0:
        deliver(abreast.quick, track.values, track.outputs, residual)
        if in_any(is_going and not dot(residual, residual, count) < inf):
            work.tally[STRAYED] = 1
    if work.tally[STRAYED] == 1:
        deliver(abreast.residual, track.values, track.outputs, residual)
    for i in range(count):
        residual[i] *= factors.weights[i]
    substitute(plan.jacobian.pattern, factors.lu, residual, track.step, track.line)


def _read(
    plan: Plan, abreast: Abreast, track: Track, series: Series, first: int, count: int
) -> None:
    """Write out the lanes' verdicts, values and flags."""
    reading, values, outputs = abreast.reading, track.values, track.outputs
    size, flags = plan.size, reading.warnings.size
    track.verdicts[0] = track.verdicts[0] if raised(reading.refusals, values, outputs) == 0 else 0.0
    complete(reading, outputs, values)
    evaluate(reading.warnings, values, outputs)
    for lane in range(count):
        case = first + lane
        series.solved[case] = 1 if flat(track.verdicts)[lane] == 1 else 0
        _copy_lane(flat(values)[lane:], series.values[case * size :], size)
        _copy_lane(flat(outputs)[lane:], series.flags[case * flags :], flags)


def _copy_lane(lane: Floats, row: Floats, count: int) -> None:
    for i in range(count):
        row[i] = lane[i * LANES]
