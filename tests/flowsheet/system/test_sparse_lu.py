import inspect
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linear_sum_assignment

from flowsheet.system.compiled import sparse_lu
from flowsheet.system.compiled.generic import compiled
from flowsheet.system.compiled.pivots import heaviest_matching
from flowsheet.system.compiled.subset import module_of


@pytest.fixture(scope="module")
def routines():
    return compiled(sparse_lu.factorise, sparse_lu.substitute, sparse_lu.substitute_transposed)


def solutions(routines, pattern, entries, right):
    """Of the matrix and of its transpose, or None."""
    lu, space = sparse_lu.empty_lu(pattern), sparse_lu.space_for(pattern)
    entries, answers = np.array(entries, dtype=float), np.zeros((2, len(right)))
    if not routines[0](pattern.address, entries.ctypes.data, lu.address, space.address):
        return None
    given = pattern.address, lu.address, right.ctypes.data
    routines[1](*given, answers[0].ctypes.data, space.line.ctypes.data)
    routines[2](*given, answers[1].ctypes.data)
    return answers


@pytest.mark.parametrize("size", [1, 2, 7, 60, 200])
def test_one_order_solves_other_matrices_of_the_pattern(routines, size):
    random = np.random.default_rng(size)
    dense = random.normal(size=(size, size)) * (random.random((size, size)) < 3 / size)
    matrix = sparse.csc_array(dense + 3 * random.permutation(np.eye(size)))
    pattern = sparse_lu.pattern_of(matrix)
    matrix.data = random.normal(size=matrix.nnz)
    right, dense = random.normal(size=size), matrix.toarray()
    expected = np.linalg.solve(dense, right), np.linalg.solve(dense.T, right)
    np.testing.assert_allclose(solutions(routines, pattern, matrix.data, right), expected, 1e-7)


@pytest.mark.parametrize("size", [1, 2, 7, 60, 200])
def test_the_matching_is_the_heaviest(size):
    random = np.random.default_rng(size)
    exists = (random.random((size, size)) < 4 / size) | random.permutation(np.eye(size, dtype=bool))
    costs = random.integers(0, 60, (size, size))
    matched = heaviest_matching(sparse.csc_array(exists * np.exp(-costs / 10)))
    costs = np.where(exists, costs, np.inf)
    assert sorted(matched) == list(range(size))
    assert costs[range(size), matched].sum() == costs[linear_sum_assignment(costs)].sum()
    with pytest.raises(RuntimeError, match="singular"):
        heaviest_matching(sparse.csc_array([[1.0, 1.0], [0, 0]]))


@pytest.mark.parametrize("small", [0, 1e-20])
def test_a_small_pivot_gives_way(routines, small):
    pattern = sparse_lu.pattern_of(sparse.csc_array([[1, 0.1], [0.1, 1]]))
    answers = solutions(routines, pattern, [small, 1, 1, small], np.array([2.0, 3.0]))
    np.testing.assert_allclose(answers, [[3, 2], [3, 2]])


def test_a_singular_matrix_or_too_little_room_is_refused(routines):
    pattern = sparse_lu.pattern_of(sparse.csc_array([[1, 0.1], [0.1, 1]]))
    assert solutions(routines, pattern, [1, 1, 1, 1], np.ones(2)) is None
    assert solutions(routines, replace(pattern, room=2), [2, 1, 1, 2], np.ones(2)) is None


def test_python_beyond_the_subset_is_refused():
    with pytest.raises(SyntaxError, match="leaves the subset"):
        module_of(beyond)


def test_a_source_that_is_not_what_was_imported_is_refused(monkeypatch):
    source = inspect.getsource(sparse_lu.substitute)
    monkeypatch.setattr(inspect, "getsource", lambda _: source.replace("-=", "+="))
    with pytest.raises(NotImplementedError, match="has changed"):
        module_of(sparse_lu.substitute)


def beyond(x: float) -> float:
    return [x][0]
