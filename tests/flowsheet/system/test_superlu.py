import os
import subprocess
import sys

import numpy as np
import pytest
from scipy import sparse
from scipy.sparse.linalg import splu

from flowsheet.system import superlu


@pytest.mark.parametrize("is_direct", [True, False])
def test_both_ways_give_the_bits_of_splu(is_direct, monkeypatch):
    if not is_direct:
        monkeypatch.setattr(superlu, "_direct", lambda: None)
    matrix = (sparse.random_array((50, 50), density=0.1, rng=0) + sparse.eye_array(50)).tocsc()
    right = np.arange(50.0)
    solved = superlu.factorised(matrix.data, matrix.indices, matrix.indptr).solve(right)
    assert solved.tolist() == splu(matrix).solve(right).tolist()
    with pytest.raises(RuntimeError):
        superlu.factorised(0 * matrix.data, matrix.indices, matrix.indptr)


@pytest.mark.skipif(sys.platform != "linux", reason="elsewhere the player needs LLVM")
def test_a_solve_from_a_warm_cache_loads_neither_sparse_matrices_nor_llvm(tmp_path):
    program = (
        "import sys, flowsheet; solution = flowsheet.load('ku80').solve(); "
        "print([x for x in ('scipy.sparse', 'llvmlite') if x in sys.modules]); "
        "print(solution.sensitivity(['steam.m'], ['gas.T']).values[0, 0] > 0)"
    )
    environment = os.environ | {"FLOWSHEET_CACHE": str(tmp_path), "FLOWSHEET_COMPILE": "1"}
    command = [sys.executable, "-c", program]
    printed = [subprocess.check_output(command, env=environment).split() for _ in range(3)]
    assert printed == [[b"[]", b"True"], [b"['llvmlite']", b"True"], [b"[]", b"True"]]
