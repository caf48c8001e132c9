"""The few graph algorithms that every solve needs, on plain arrays.

Importing SciPy's takes longer than solving a boiler, so they serve only where that repays.
"""

from collections.abc import Iterable, Mapping
from heapq import heapify, heappop, heappush

import casadi as ca
import numpy as np
import scipy

from flowsheet.system.evaluator import Indices

_CELLS_WORTH_SCIPY = 200_000


def lowest_connected(count: int, ends: Indices, other_ends: Indices) -> Indices:
    """For each of so many nodes, the lowest that some edges connect it with."""
    lowest = np.arange(count)
    while not np.array_equal(first := lowest[ends], second := lowest[other_ends]):
        np.minimum.at(lowest, np.maximum(first, second), np.minimum(first, second))
        while not np.array_equal(further := lowest[lowest], lowest):
            lowest = further
    return lowest


def structural_rank(rows: Indices, columns: Indices, times: int = 1) -> int:
    """How many of some cells can be chosen without two in one row or column.

    `times` says how many such questions there will be.
    """
    if not len(rows):
        return 0
    shape = int(rows.max()) + 1, int(columns.max()) + 1
    if times * len(rows) > _CELLS_WORTH_SCIPY:
        cells = rows.astype(np.int32), columns.astype(np.int32)
        matrix = scipy.sparse.csr_array((np.ones(len(rows), dtype=bool), cells), shape=shape)
        return int((scipy.sparse.csgraph.maximum_bipartite_matching(matrix) >= 0).sum())
    return int(ca.sprank(ca.Sparsity.triplet(*shape, rows.tolist(), columns.tolist())))


def nearest_sources(
    neighbours: Mapping[int, list[tuple[int, float]]], sources: Iterable[int], reach: float
) -> dict[int, int]:
    """For each node within reach of a source, the nearest; of two as near, the lower."""
    nearest: dict[int, int] = {}
    queue = [(0.0, source, source) for source in sources]
    heapify(queue)
    while queue:
        distance, source, node = heappop(queue)
        if distance <= reach and node not in nearest:
            nearest[node] = source
            for neighbour, cost in neighbours[node]:
                heappush(queue, (distance + cost, source, neighbour))
    return nearest
