"""How the values that a study reads in one mode follow its variables, to the second order."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from contextlib import suppress
from functools import cached_property

import casadi as ca
import numpy as np

from flowsheet.errors import InputError, SolveError
from flowsheet.solver.native.responses import NativeSolves
from flowsheet.solver.native.slopes import slopes_of
from flowsheet.solver.solved import Solved
from flowsheet.solver.solver import Solver
from flowsheet.studies.sensitivity.factors import ScaledFactors
from flowsheet.system.compiled.kept_code import is_enabled
from flowsheet.system.compiled.tiered import TieredEvaluator
from flowsheet.system.evaluator import Evaluator, Floats, Indices
from flowsheet.system.problem import Problem


class Derivatives:
    """The equations H(x, u) = 0 that determine the slots `read`, with the inputs u as columns."""

    def __init__(self, problem: Problem, read: Indices, inputs: Indices) -> None:
        self.assembly, self.count = problem.linearisation(read, inputs)
        self.unknowns = self.assembly.columns[: self.count]
        self.small = problem.system.scale[self.unknowns]
        self.picks = (read[:, None] == self.assembly.columns).astype(float)
        self.read, self._size = read, problem.system.size
        self._native: NativeSolves | None = None

    @property
    def native(self) -> NativeSolves | None:
        """None until Python's factorisations have repaid the compiler."""
        if not self._native and (jacobian := slopes_of(self.assembly)._jacobian):
            with suppress(NotImplementedError):
                self._native = NativeSolves(jacobian)
        return self._native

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


class Response:
    """The values `y` that are read at one solved point, and `slopes`, dy/du."""

    def __init__(self, derivatives: Derivatives, values: Floats) -> None:
        self._derivatives, self._values = derivatives, values.copy()
        native, residual = derivatives.native, derivatives.assembly.residual(values).copy()
        if native is None or (steps := native.steps(self._values, residual)) is None:
            factors = self._factors
            sides = np.column_stack([factors.weights * residual, factors.by_inputs.toarray()])
            steps = -factors.scale[:, None] * factors.lu.solve(sides)
        self._directions = np.vstack([steps[:, 1:], np.eye(steps.shape[1] - 1)])
        # One more Newton step takes out the solver's tolerance, which a line search would feel.
        self.y = values[derivatives.read] + derivatives.picks[:, : derivatives.count] @ steps[:, 0]
        self.slopes = derivatives.picks @ self._directions

    @cached_property
    def _factors(self) -> ScaledFactors:
        try:
            return ScaledFactors(self._derivatives.assembly, self._derivatives.small, self._values)
        except RuntimeError:
            raise SolveError("its equations have no derivatives there") from None

    def curvature(self, weights: Floats) -> Floats:
        """The second derivatives of weights · y by the inputs, from one adjoint solve."""
        derivatives = self._derivatives
        pull, native = weights @ derivatives.picks[:, : derivatives.count], derivatives.native
        if native is None or (adjoint := native.adjoint(self._values, pull)) is None:
            factors = self._factors
            adjoint = -factors.weights * factors.lu.solve(factors.scale * pull, trans="T")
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
