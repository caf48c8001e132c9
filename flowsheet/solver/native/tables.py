"""What the native iteration knows of a problem, and the space in which one thread works."""

from dataclasses import dataclass

import numpy as np

from flowsheet.solver.native.linear import Desk, Factors, Jacobian, desk_for
from flowsheet.solver.newton import MOST_SECANT_STEPS
from flowsheet.system.compiled.calls import Calls
from flowsheet.system.compiled.records import Record
from flowsheet.system.evaluator import Floats, Indices

RESIDUALS, JACOBIANS, STRAYED = range(3)
"""Places in a tally: what a solve has cost, and whether it has left the shortcuts."""


@dataclass(frozen=True)
class Plan(Record):
    """It never changes, so threads share it."""

    size: int  # Of the vector of all values.
    unknowns: Indices
    lower: Floats
    upper: Floats
    small: Floats
    explicit_rows: Indices
    explicit_slots: Indices
    explicit_lower: Floats
    quick: Calls
    residual: Calls
    jacobian: Jacobian
    limits: list[Calls]
    probe: Floats  # A right-hand side that shows up dependent equations.


@dataclass(frozen=True)
class Work(Record):
    """Vectors over the unknowns, unless they say otherwise."""

    tally: Indices
    outputs: Floats  # Of whichever templates were called last.
    desk: Desk
    factors: Factors
    residual: Floats
    step: Floats
    rest: Floats
    previous: Floats
    steps: Floats  # All secant steps so far, and the squares of their lengths.
    squares: Floats


def work_for(plan: Plan, most_outputs: int) -> Work:
    count, desk = len(plan.unknowns), desk_for(plan.jacobian)
    return Work(
        tally=np.zeros(3, dtype=np.intp),
        outputs=np.zeros(max(most_outputs, 1)),
        desk=desk,
        factors=desk.factors,
        residual=np.zeros(count),
        step=np.zeros(count),
        rest=np.zeros(count),
        previous=np.zeros(count),
        steps=np.zeros(MOST_SECANT_STEPS * count),
        squares=np.zeros(MOST_SECANT_STEPS),
    )
