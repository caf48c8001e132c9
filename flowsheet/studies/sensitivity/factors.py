"""A Jacobian's factors by SciPy, for derivatives that machine code does not find."""

import numpy as np
from scipy import sparse

from flowsheet.solver.native.slopes import slopes_of
from flowsheet.system.assembly import Assembly
from flowsheet.system.evaluator import Floats
from flowsheet.system.superlu import factorised


class ScaledFactors:
    """`lu` is of the unknowns' columns times `scale`, and of the rows times `weights`.

    `by_inputs` are the other columns, with the same weights.
    """

    def __init__(self, assembly: Assembly, small: Floats, values: Floats) -> None:
        """The unknowns have the least sizes `small`. RuntimeError if the matrix is singular."""
        scatter, count = assembly.scatter, len(small)
        rows, starts, end = scatter.indices, scatter.indptr, scatter.indptr[count]
        self.scale = np.maximum(np.abs(values[assembly.columns[:count]]), small)
        data, largest = scatter.sums(assembly.jacobian_entries(values)), np.full(count, 1e-300)
        with np.errstate(invalid="ignore", over="ignore"):
            data[:end] *= self.scale[scatter.columns[:end]]
            np.maximum.at(largest, rows[:end], np.abs(data[:end]))
            self.weights = 1 / largest
            data *= self.weights[rows]
        square = data[:end], rows[:end], starts[: count + 1]
        self.lu = factorised(*square)
        others = data[end:], rows[end:], starts[count:] - end
        self.by_inputs = sparse.csc_array(others, shape=(count, scatter.shape[1] - count))
        if count:
            matrix = sparse.csc_array(square, shape=(count, count))
            slopes_of(assembly).count(assembly, matrix, small, values)
