"""Many cases in one call, each from the one before, in the subset of Python that compiles."""

from dataclasses import dataclass

from flowsheet.solver.native.iteration import linearise, solve
from flowsheet.solver.native.linear import Factors
from flowsheet.solver.native.tables import JACOBIANS, RESIDUALS, Plan, Work
from flowsheet.system.compiled.calls import Calls, copy, deliver, evaluate, raised
from flowsheet.system.compiled.records import Record
from flowsheet.system.evaluator import Floats, Indices

_RESIDUALS_OF_STALE_FACTORS = 9
MOST_FAILURES = 8
"""A case that fails takes long, so a call ends after so many, and Ctrl-C can be heard."""


@dataclass(frozen=True)
class Reading(Record):
    """What is read off a solved vector."""

    stages: list[Calls]  # Of results, each after those that it reads.
    refusals: Calls  # The limits on inputs.
    warnings: Calls


@dataclass(frozen=True)
class Series(Record):
    """Cases that differ in the values at `slots`. Matrices lie row after row, a case to a row."""

    count: int
    slots: Indices
    inputs: Floats
    start: Floats  # A solution, with what all cases share written in.
    factors: Factors  # Those at the start.
    solved: Indices  # 1 for each case that is. The rows of the others mean nothing.
    values: Floats  # The solutions, with the results of the reading.
    flags: Floats  # The conditions of their warnings.
    tally: Indices  # What the cases have cost in all.


def complete(reading: Reading, outputs: Floats, values: Floats) -> None:
    for stage in reading.stages:
        deliver(stage, values, outputs, values)


def solve_series(plan: Plan, reading: Reading, work: Work, series: Series) -> int:
    """Returns how many of the cases it has tried."""
    last, factors, failures = series.start, series.factors, 0
    for case in range(series.count):
        if failures >= MOST_FAILURES:
            return case
        values = series.values[case * plan.size :]
        is_solved = solve_case(plan, work, series, case, last, factors)
        if not is_solved or raised(reading.refusals, values, work.outputs) != 0:
            factors, failures = factors_near(plan, work, series, last), failures + 1
            continue
        if work.tally[JACOBIANS] > 0:
            factors = work.factors
        elif work.tally[RESIDUALS] >= _RESIDUALS_OF_STALE_FACTORS:
            factors = factors_near(plan, work, series, values)
        complete(reading, work.outputs, values)
        evaluate(reading.warnings, values, series.flags[case * reading.warnings.size :])
        last, series.solved[case] = values, 1
    return series.count


def solve_case(
    plan: Plan, work: Work, series: Series, case: int, last: Floats, factors: Factors
) -> bool:
    """In its row, from the solution `last`. It may overwrite the factors in the work space."""
    values, width = series.values[case * plan.size :], len(series.slots)
    copy(last, values, plan.size)
    for i in range(width):
        values[series.slots[i]] = series.inputs[case * width + i]
    is_solved = solve(plan, work, values, factors)
    series.tally[RESIDUALS] += work.tally[RESIDUALS]
    series.tally[JACOBIANS] += work.tally[JACOBIANS]
    return is_solved


def factors_near(plan: Plan, work: Work, series: Series, values: Floats) -> Factors:
    """Fresh ones in the work space, or the start's if the equations are singular there."""
    series.tally[JACOBIANS] += 1
    return work.factors if linearise(plan, work, values, work.factors) else series.factors
