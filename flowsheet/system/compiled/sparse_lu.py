"""Sparse LU along an order of pivots chosen once: its tables, and the native routines on them.

A pivot that has become small, as when a control meets its limit, gives way to the largest entry
of its column. So the factors' pattern is found along with their values.
"""

from dataclasses import dataclass

import numpy as np

from flowsheet.system.compiled.pivots import Columns, pivot_order
from flowsheet.system.compiled.records import Record
from flowsheet.system.evaluator import Floats, Indices

_SMALL_PIVOT = 0.01  # Beside the largest entry of its column.
_ROOM = 4  # For so many times the entries of the first matrix and its factors.


@dataclass(frozen=True)
class Pattern(Record):
    """A square compressed-column matrix without its values, and the order of its pivots."""

    starts: Indices
    rows: Indices
    pivot_columns: Indices
    pivot_rows: Indices  # Those that are preferred.
    room: int


@dataclass(frozen=True)
class LU(Record):
    """For each pivot, the cells of U from `starts`, and then those of L from `middles`."""

    pivot_rows: Indices
    inverses: Floats  # Of the pivots.
    starts: Indices
    middles: Indices
    rows: Indices  # The matrix's row of each cell.
    cells: Floats


@dataclass(frozen=True)
class Space(Record):
    """Work space, with an item for each row."""

    line: Floats
    pivot_of: Indices  # -1 while the row has none.
    seen_at: Indices  # The last pivot whose column had an entry in the row.
    waiting: Indices  # A heap of the earlier pivots that the column has yet to meet.
    below: Indices  # The column's rows that have no pivot.


def pattern_of(matrix: Columns) -> Pattern:
    """For all matrices with the pattern of this one, which is regular and scaled."""
    starts, rows = matrix.indptr.astype(np.intp), matrix.indices.astype(np.intp)
    pivot_columns, pivot_rows, entries = pivot_order(matrix, _SMALL_PIVOT)
    return Pattern(starts, rows, pivot_columns, pivot_rows, _ROOM * (entries + len(rows)))


def empty_lu(pattern: Pattern) -> LU:
    size = len(pattern.starts)
    pivot_rows, starts, middles = np.zeros((3, size), dtype=np.intp)
    cells = np.empty(pattern.room, dtype=np.intp), np.empty(pattern.room)
    return LU(pivot_rows, np.zeros(size), starts, middles, *cells)


def space_for(pattern: Pattern) -> Space:
    size = len(pattern.pivot_rows)
    return Space(np.zeros(size), *np.zeros((4, size), dtype=np.intp))


def factorise(pattern: Pattern, entries: Floats, lu: LU, space: Space) -> bool:
    """Column by column. False if the matrix is singular, or its factors outgrow their room."""
    size, line, rows, cells = len(pattern.pivot_rows), space.line, lu.rows, lu.cells
    for row in range(size):
        space.pivot_of[row], space.seen_at[row] = -1, -1
    for k in range(size):
        if lu.starts[k] + size > pattern.room:
            return False
        count = _eliminate(pattern, entries, lu, space, k)
        pivot, largest = -1, 0.0
        for i in range(count):
            if abs(line[space.below[i]]) > largest:
                pivot, largest = space.below[i], abs(line[space.below[i]])
        if pivot < 0:
            return False
        row = pattern.pivot_rows[k]
        is_free = space.seen_at[row] == k and space.pivot_of[row] < 0
        pivot = row if is_free and abs(line[row]) >= _SMALL_PIVOT * largest else pivot
        space.pivot_of[pivot], lu.pivot_rows[k], lu.inverses[k] = k, pivot, 1 / line[pivot]
        cell = lu.middles[k]
        for i in range(count):
            row = space.below[i]
            if row != pivot and line[row] != 0:
                rows[cell], cells[cell] = row, line[row] * lu.inverses[k]
                cell += 1
        lu.starts[k + 1] = cell
    return True


def _eliminate(pattern: Pattern, entries: Floats, lu: LU, space: Space, k: int) -> int:
    """Write the k-th column of U, leave the rest in `line`, and count its rows in `below`."""
    line, seen_at, pivot_of = space.line, space.seen_at, space.pivot_of
    column, cell, waiting, below = pattern.pivot_columns[k], lu.starts[k], 0, 0
    # The matrix's own column is subtracted from zero, in the same way as those of L are then.
    rows, cells, multiple = pattern.rows, entries, -1.0
    first, end = pattern.starts[column], pattern.starts[column + 1]
    while True:
        for other in range(first, end):
            row = rows[other]
            if seen_at[row] == k:
                line[row] -= multiple * cells[other]
            elif cells[other] != 0:
                seen_at[row], line[row] = k, -multiple * cells[other]
                if pivot_of[row] < 0:
                    space.below[below] = row
                    below += 1
                else:
                    _push(space.waiting, waiting, pivot_of[row])
                    waiting += 1
        if waiting == 0:
            break
        waiting -= 1
        earlier = _pop(space.waiting, waiting)
        rows, cells, multiple = lu.rows, lu.cells, line[lu.pivot_rows[earlier]]
        first, end = lu.middles[earlier], lu.starts[earlier + 1]
        rows[cell], cells[cell] = lu.pivot_rows[earlier], multiple
        cell += 1
    lu.middles[k] = cell
    return below


def _push(heap: Indices, place: int, item: int) -> None:
    """Into a heap of `place` items."""
    while place > 0:
        parent = (place - 1) // 2
        if heap[parent] < item:
            break
        heap[place], place = heap[parent], parent
    heap[place] = item


def _pop(heap: Indices, count: int) -> int:
    """The least item of a heap, which leaves `count`."""
    least, item, place, child = heap[0], heap[count], 0, 1
    while child < count:
        child += 1 if child + 1 < count and heap[child + 1] < heap[child] else 0
        if item < heap[child]:
            break
        heap[place], place, child = heap[child], child, 2 * child + 1
    heap[place] = item
    return least


def substitute(pattern: Pattern, lu: LU, right: Floats, answer: Floats, line: Floats) -> None:
    """Solve for one right-hand side, which is left as it is. `line` is work space."""
    size, rows, cells = len(pattern.pivot_rows), lu.rows, lu.cells
    pivot_rows, starts, middles = lu.pivot_rows, lu.starts, lu.middles
    for row in range(size):
        line[row] = right[row]
    for k in range(size):
        multiple = line[pivot_rows[k]]
        for cell in range(middles[k], starts[k + 1]):
            line[rows[cell]] -= multiple * cells[cell]
    for done in range(size):
        k = size - 1 - done
        multiple = line[pivot_rows[k]] * lu.inverses[k]
        answer[pattern.pivot_columns[k]] = multiple
        for cell in range(starts[k], middles[k]):
            line[rows[cell]] -= multiple * cells[cell]


def substitute_transposed(pattern: Pattern, lu: LU, right: Floats, answer: Floats) -> None:
    size, rows, cells = len(pattern.pivot_rows), lu.rows, lu.cells
    for k in range(size):
        rest = right[pattern.pivot_columns[k]]
        for cell in range(lu.starts[k], lu.middles[k]):
            rest -= cells[cell] * answer[rows[cell]]
        answer[lu.pivot_rows[k]] = rest * lu.inverses[k]
    for done in range(size):
        k = size - 1 - done
        rest = answer[lu.pivot_rows[k]]
        for cell in range(lu.middles[k], lu.starts[k + 1]):
            rest -= cells[cell] * answer[rows[cell]]
        answer[lu.pivot_rows[k]] = rest
