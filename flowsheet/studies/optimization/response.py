"""How the values that a study reads in one mode follow its variables, to the second order."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cached_property

import casadi as ca
import numpy as np
from scipy import sparse

from flowsheet.errors import InputError, SolveError
from flowsheet.solver.native.slopes import slopes_of
from flowsheet.solver.solved import Solved
from flowsheet.solver.solver import Solver
from flowsheet.studies.optimization.native import NativeSolves
from flowsheet.system.compiled.kept_code import is_enabled
from flowsheet.system.compiled.tiered import TieredEvaluator
from flowsheet.system.evaluator import Evaluator, Floats, Indices
from flowsheet.system.problem import Problem
from flowsheet.system.superlu import factorised


class Derivatives:
    """The equations H(x, u) = 0 that determine the slots `read`, with the inputs u as columns."""

    def __init__(self, problem: Problem, read: Indices, inputs: Indices) -> None:
        self.assembly, self.count = problem.linearisation(read, inputs)
        self.unknowns = self.assembly.columns[: self.count]
        self.small = problem.system.scale[self.unknowns]
        self.picks = (read[:, None] == self.assembly.columns).astype(float)
        self.read, self._size = read, problem.system.size
        self.native: NativeSolves | None = None

    def note(self, scaled: sparse.csc_array, values: Floats) -> None:
        """Python has factorised this matrix. Machine code takes over once that will repay."""
        slopes = slopes_of(self.assembly)
        slopes.count(self.assembly, scaled, self.small, values)
        if slopes._jacobian and not self.native:
            with suppress(NotImplementedError):
                self.native = NativeSolves(slopes._jacobian)

    @cached_property
    def _products(self) -> tuple[TieredEvaluator, Indices]:
        return self.assembly.hessian_products(len(self.assembly.columns) - self.count)

    @cached_property
    def _hessian(self) -> tuple[Evaluator, Indices, Indices]:
        values, weights = ca.MX.sym("values", self._size), ca.MX.sym("weights", self.count)
        matrix = self.assembly.symbolic_hessian(values, weights)
        rows, columns = (np.array(i, dtype=np.intp) for i in matrix.sparsity().get_triplet())
        return Evaluator(ca.Function("hessian", [values, weights], [matrix])), rows, columns

    def curvature(self, values: Floats, weights: Floats, directions: Floats) -> Floats:
        """The second derivatives of weights · H along each pair of directions.

        The Hessian's product with a direction has a fifth of the Hessian's code, and takes several
        directions to a vector. Without machine code, the whole Hessian is the quicker.
        """
        if is_enabled():
            multiply, columns = self._products
            terms = multiply(np.concatenate([values, [0], weights, directions.T.ravel()]))
            if np.isfinite(terms).all():
                curvature = terms.reshape(directions.shape[1], -1) @ directions[columns]
                return (curvature + curvature.T) / 2
        evaluate, rows, columns = self._hessian
        entries = evaluate(values, weights)
        # A power such as x^1.5 has no second derivative at 0, where a flow that is absent stays.
        entries = np.where(np.isfinite(entries), entries, 0.0)
        return directions[rows].T @ (entries[:, None] * directions[columns])


class _PythonSolves:
    """Those of `NativeSolves` at one point, by SciPy's factors."""

    def __init__(self, derivatives: Derivatives, values: Floats) -> None:
        scatter, count = derivatives.assembly.scatter, derivatives.count
        data, end = (
            scatter.sums(derivatives.assembly.jacobian_entries(values)),
            scatter.indptr[count],
        )
        self._by_inputs = np.zeros((count, scatter.shape[1] - count))
        self._by_inputs[scatter.indices[end:], scatter.columns[end:] - count] = data[end:]
        self._scale = np.maximum(np.abs(values[derivatives.unknowns]), derivatives.small)
        data, rows = data[:end] * self._scale[scatter.columns[:end]], scatter.indices[:end]
        largest = np.full(count, 1e-300)
        np.maximum.at(largest, rows, np.abs(data))
        self._weights = 1 / largest
        scaled = data * self._weights[rows], rows, scatter.indptr[: count + 1]
        try:
            self._factors = factorised(*scaled)
        except RuntimeError:
            raise SolveError("its equations have no derivatives there") from None
        if count:
            derivatives.note(sparse.csc_array(scaled, shape=(count, count)), values)

    def steps(self, residual: Floats) -> Floats:
        sides = self._weights[:, None] * np.column_stack([residual, self._by_inputs])
        return -self._scale[:, None] * self._factors.solve(sides)

    def adjoint(self, pull: Floats) -> Floats:
        return -self._weights * self._factors.solve(self._scale * pull, trans="T")


class Response:
    """The values `y` that are read at one solved point, and `slopes`, dy/du."""

    def __init__(self, derivatives: Derivatives, values: Floats) -> None:
        self._derivatives, self._values = derivatives, values.copy()
        native, residual = derivatives.native, derivatives.assembly.residual(values).copy()
        if native is None or (steps := native.steps(self._values, residual)) is None:
            steps = self._python.steps(residual)
        self._directions = np.vstack([steps[:, 1:], np.eye(steps.shape[1] - 1)])
        # One more Newton step takes out the solver's tolerance, which a line search would feel.
        self.y = values[derivatives.read] + derivatives.picks[:, : derivatives.count] @ steps[:, 0]
        self.slopes = derivatives.picks @ self._directions

    @cached_property
    def _python(self) -> _PythonSolves:
        return _PythonSolves(self._derivatives, self._values)

    def curvature(self, weights: Floats) -> Floats:
        """The second derivatives of weights · y by the inputs, from one adjoint solve."""
        derivatives = self._derivatives
        pull, native = weights @ derivatives.picks[:, : derivatives.count], derivatives.native
        if native is None or (adjoint := native.adjoint(self._values, pull)) is None:
            adjoint = self._python.adjoint(pull)
        return derivatives.curvature(self._values, adjoint, self._directions)


class Follower:
    """Keeps one mode solved while the variables move, each time starting from the last point."""

    def __init__(self, solver: Solver, free: Iterable[str], derivatives: Derivatives) -> None:
        self._solver, self._free, self._derivatives = solver, list(free), derivatives
        self._last: Solved | None = None

    def restart(self) -> None:
        """Have the next point found by an ordinary solve, with all its fallbacks."""
        self._last = None

    def respond(self, settings: Mapping[str, float]) -> Response:
        """Raises `SolveError` if the mode has no physical solution there."""
        try:
            if self._last is None:
                self._last = self._solver.solve(settings, self._free, None)
            elif (found := self._solver.solve_near(settings, self._free, self._last)) is not None:
                self._last = found
            else:  # A shorter step of the search is cheaper than a patient solve.
                raise SolveError("the equations have no solution near the last one")
        except InputError as error:  # Inputs that are each in range may still not fit together.
            raise SolveError(str(error)) from None
        return Response(self._derivatives, self._last._complete)
