import numpy as np
import pytest
from scipy import sparse
from scipy.sparse import csgraph

from flowsheet.system.graphs import lowest_connected, nearest_sources, structural_rank

SIZE = 60


@pytest.fixture(params=[0, 20, 60, 150])
def edges(request):
    ends = np.random.default_rng(request.param).integers(SIZE, size=(2, request.param))
    return ends.astype(np.int32)


def matrix(edges, weights=1.0):
    return sparse.csr_array((weights * np.ones(edges.shape[1]), tuple(edges)), shape=(SIZE, SIZE))


def test_components_are_scipys(edges):
    labels = csgraph.connected_components(matrix(edges), directed=False)[1]
    expected = np.unique(labels, return_index=True)[1][labels]
    assert lowest_connected(SIZE, *edges).tolist() == expected.tolist()


def test_the_rank_is_scipys(edges):
    expected = csgraph.structural_rank(matrix(edges))
    assert structural_rank(*edges) == structural_rank(*edges, times=10**6) == expected


def test_nearest_sources_are_scipys(edges):
    edges = np.unique(edges, axis=1)
    costs = np.random.default_rng(1).uniform(1, 2, edges.shape[1])
    ways = {node: [] for node in range(SIZE)}
    for a, b, cost in zip(*edges.tolist(), costs, strict=True):
        ways[a].append((b, cost))
        ways[b].append((a, cost))
    found = csgraph.dijkstra(matrix(edges, costs), False, [3, 7], True, limit=5, min_only=True)[2]
    assert nearest_sources(ways, [3, 7], 5) == {i: x for i, x in enumerate(found) if x >= 0}
