"""A scaled Jacobian's factors, and total derivatives, in the subset of Python that compiles."""

from dataclasses import dataclass
from math import inf

import numpy as np

from flowsheet.system.compiled.calls import Calls, accumulate
from flowsheet.system.compiled.records import Record
from flowsheet.system.compiled.sparse_lu import (
    LU,
    Pattern,
    Space,
    empty_lu,
    factorise,
    space_for,
    substitute,
    substitute_transposed,
)
from flowsheet.system.evaluator import Floats, Indices


@dataclass(frozen=True)
class Jacobian(Record):
    """A column for each unknown. Columns for inputs may follow them."""

    unknowns: Indices
    small: Floats
    entries: Calls
    pattern: Pattern


@dataclass(frozen=True)
class Factors(Record):
    """Those of a Jacobian whose columns are multiplied by `scale`, and its rows by `weights`."""

    scale: Floats
    weights: Floats
    lu: LU


@dataclass(frozen=True)
class Desk(Record):
    """One thread's space for a Jacobian."""

    outputs: Floats
    entries: Floats
    space: Space
    right: Floats
    answer: Floats
    factors: Factors


def factors_for(jacobian: Jacobian) -> Factors:
    scale, weights = np.zeros((2, len(jacobian.unknowns)))
    return Factors(scale, weights, empty_lu(jacobian.pattern))


def desk_for(jacobian: Jacobian) -> Desk:
    outputs, entries = np.zeros(jacobian.entries.size), np.zeros(len(jacobian.pattern.rows))
    right, answer = np.zeros((2, len(jacobian.unknowns)))
    return Desk(outputs, entries, space_for(jacobian.pattern), right, answer, factors_for(jacobian))


def evaluate_entries(jacobian: Jacobian, desk: Desk, values: Floats) -> bool:
    """False if some are not finite. Those count as zero."""
    entries, are_finite = desk.entries, True
    for i in range(len(desk.entries)):
        entries[i] = 0.0
    accumulate(jacobian.entries, values, desk.outputs, entries)
    for i in range(len(desk.entries)):
        if not abs(entries[i]) < inf:
            entries[i], are_finite = 0.0, False
    return are_finite


def scale_and_factorise(jacobian: Jacobian, desk: Desk, values: Floats, factors: Factors) -> bool:
    """The entries on the desk, which are left scaled."""
    count, pattern, entries = len(jacobian.unknowns), jacobian.pattern, desk.entries
    rows, weights = pattern.rows, factors.weights
    for row in range(count):
        weights[row] = 0.0
    for column in range(count):
        scale = max(abs(values[jacobian.unknowns[column]]), jacobian.small[column])
        factors.scale[column] = scale
        for i in range(pattern.starts[column], pattern.starts[column + 1]):
            entries[i] *= scale
            weights[rows[i]] = max(weights[rows[i]], abs(entries[i]))
    for row in range(count):
        weights[row] = 1 / weights[row] if weights[row] > 1e-300 else 1.0
    for i in range(len(desk.entries)):
        entries[i] *= weights[rows[i]]
    return factorise(pattern, entries, factors.lu, desk.space)


def differentiate(
    jacobian: Jacobian, desk: Desk, values: Floats, wanted: Indices, height: int, total: Floats
) -> bool:
    """Of the unknowns at the places `wanted` by the inputs, a row for each of them.

    False if the Jacobian is singular or not finite.
    """
    count, pattern, factors = len(jacobian.unknowns), jacobian.pattern, desk.factors
    width, starts = len(pattern.starts) - 1 - count, pattern.starts[count:]
    right, answer = desk.right, desk.answer
    if not evaluate_entries(jacobian, desk, values):
        return False
    if not scale_and_factorise(jacobian, desk, values, factors):
        return False
    for turn in range(min(height, width)):
        for i in range(count):
            right[i] = 0.0
        if height <= width:
            right[wanted[turn]] = -factors.scale[wanted[turn]]
            substitute_transposed(pattern, factors.lu, right, answer)
            for column in range(width):
                slope = 0.0
                for i in range(starts[column], starts[column + 1]):
                    slope += answer[pattern.rows[i]] * desk.entries[i]
                total[turn * width + column] = slope
        else:
            for i in range(starts[turn], starts[turn + 1]):
                right[pattern.rows[i]] = -desk.entries[i]
            substitute(pattern, factors.lu, right, answer, desk.space.line)
            for row in range(height):
                total[row * width + turn] = answer[wanted[row]] * factors.scale[wanted[row]]
    return True


@dataclass(frozen=True)
class Points(Record):
    """Solutions, a row of `size` values for each, and room for their derivatives."""

    size: int
    values: Floats
    wanted: Indices
    totals: Floats
    exist: Indices  # 1 where they do.


def differentiate_each(jacobian: Jacobian, desk: Desk, points: Points) -> None:
    height, count = len(points.wanted), len(points.exist)
    for i in range(count):
        values = points.values[i * points.size :]
        total = points.totals[i * len(points.totals) // count :]
        exists = differentiate(jacobian, desk, values, points.wanted, height, total)
        points.exist[i] = 1 if exists else 0
