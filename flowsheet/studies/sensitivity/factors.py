"""A Jacobian's factors by SciPy, for derivatives that machine code does not find."""

from scipy import sparse

from flowsheet.solver.native.slopes import ScaledJacobian, slopes_of
from flowsheet.system.assembly import Assembly
from flowsheet.system.evaluator import Floats
from flowsheet.system.superlu import factorised


class ScaledFactors(ScaledJacobian):
    """`lu` is of the square matrix, and `by_inputs` has the other columns."""

    def __init__(self, assembly: Assembly, small: Floats, values: Floats) -> None:
        """RuntimeError if the matrix is singular."""
        super().__init__(assembly, small, values)
        count = len(small)
        self.lu = factorised(*self.square)
        self.by_inputs = sparse.csc_array(self.others, shape=(count, len(assembly.columns) - count))
        if count:
            slopes_of(assembly).count(assembly, self.square, small, values)
