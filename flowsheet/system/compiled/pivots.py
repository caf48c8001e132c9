"""The order of pivots for a sparse matrix, without the time that importing SciPy's takes."""

from heapq import heappop, heappush
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from flowsheet.system.evaluator import Floats, Indices
from flowsheet.system.superlu import factorised


class Columns(NamedTuple):
    """A square matrix in compressed columns, under SciPy's names."""

    data: Floats
    indices: NDArray[np.int32]
    indptr: NDArray[np.int32]


def pivot_order(matrix: Columns, small_pivot: float) -> tuple[Indices, Indices, int]:
    """The pivots' columns and rows, and the factors' entries. RuntimeError if it is singular.

    The entries with the largest product go on the diagonal, and SuperLU keeps to them where it
    can. That fills in a third less than its own choice.
    """
    matched = heaviest_matching(matrix)
    rows, starts = matched[matrix.indices].astype(np.int32), matrix.indptr.astype(np.int32)
    order = np.lexsort((rows, np.repeat(np.arange(len(matched)), np.diff(starts))))
    options = {"ColPerm": "MMD_AT_PLUS_A", "DiagPivotThresh": small_pivot, "SymmetricMode": True}
    factors = factorised(matrix.data[order], rows[order], starts, options)
    return np.argsort(factors.perm_c), np.argsort(factors.perm_r[matched]), factors.nnz


def heaviest_matching(matrix: Columns) -> Indices:
    """A column for each row, whose entries have about the largest product of sizes."""
    # Whole costs keep the sums exact, and their ties end most searches early.
    costs = np.round(-10 * np.log(np.maximum(np.abs(matrix.data), 1e-300))).astype(int)
    entries = [
        *zip(matrix.indices.tolist(), costs.tolist(), (matrix.data != 0).tolist(), strict=True)
    ]
    columns = [
        {row: cost for row, cost, exists in entries[start:end] if exists}
        for start, end in pairwise(matrix.indptr.tolist())
    ]
    column_of, prices = [-1] * len(columns), [0] * len(columns)
    for column in range(len(columns)):
        _augment(columns, column, column_of, prices)
    return np.array(column_of, dtype=np.intp)


def _augment(
    columns: list[dict[int, int]], new: int, column_of: list[int], prices: list[int]
) -> None:
    """Match one more column along the cheapest chain of exchanges, by Dijkstra's search.

    Each matched column has the row for which its cost and that row's price are least together.
    """
    reached: dict[int, tuple[int, int]] = {}  # For a row, its distance and the row before it.
    queue: list[tuple[int, bool, int, int]] = []
    column, row, offset = new, -1, 0
    while column >= 0:
        for other, cost in columns[column].items():
            if other not in reached:
                heappush(queue, (offset + cost + prices[other], column_of[other] >= 0, other, row))
        while row < 0 or row in reached:
            if not queue:
                raise RuntimeError("the matrix is singular")
            distance, _, row, before = heappop(queue)
        reached[row] = distance, before
        if (column := column_of[row]) >= 0:
            offset = distance - columns[column][row] - prices[row]
    for other, (nearer, _) in reached.items():
        prices[other] += distance - nearer
    while row >= 0:
        before = reached[row][1]
        column_of[row], row = column_of[before] if before >= 0 else new, before
