"""Total derivatives at a solution, by the implicit function theorem: dx/dp = -(dH/dx)^-1 dH/dp."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from flowsheet.errors import PathError, SolveError, nearest
from flowsheet.solver.native.slopes import slopes_of
from flowsheet.solver.solved import Solved
from flowsheet.studies.sensitivity.factors import ScaledFactors
from flowsheet.system.assembly import Assembly
from flowsheet.system.evaluator import CASADI_LOCK, Floats, Indices
from flowsheet.system.slots import System

_COLUMNS_AT_ONCE = 32


@dataclass(frozen=True)
class SensitivityData:
    """`values[i, j]` is d of[i] / d wrt[j], in SI, with every other input held."""

    of: list[str]
    wrt: list[str]
    values: Floats
    of_values: Floats
    wrt_values: Floats

    @property
    def elasticities(self) -> Floats:
        """Per cent change of each result for one per cent of each input; 0 for a result of 0."""
        results = self.of_values[:, None]
        change = self.values * self.wrt_values
        return np.divide(change, results, out=np.zeros_like(change), where=results != 0)

    def __getitem__(self, paths: tuple[str, str]) -> float:
        for path, known in zip(paths, (self.of, self.wrt), strict=True):
            if path not in known:
                raise PathError(f"{path} is not in this sensitivity; {nearest(path, known)}")
        return float(self.values[self.of.index(paths[0]), self.wrt.index(paths[1])])

    def to_dict(self, *, elasticities: bool = False) -> dict[str, Any]:
        """What `flowsheet jacobian --json` prints."""
        matrix = self.elasticities if elasticities else self.values
        return {"format": 1, "of": self.of, "wrt": self.wrt, "values": matrix.tolist()}


def sensitivity(
    solution: Solved, of: Iterable[str], wrt: Iterable[str] | None = None
) -> SensitivityData:
    """Of results by inputs, or by all inputs if `wrt` is left out."""
    wrt = solution.inputs if wrt is None else wrt
    of, wrt = ([paths] if isinstance(paths, str) else list(paths) for paths in (of, wrt))
    problem, values = solution._case.problem, solution._complete
    system = problem.system
    results, inputs = (
        np.array([system.slot(p) for p in paths], dtype=np.intp) for paths in (of, wrt)
    )
    for path, slot in zip(wrt, inputs, strict=True):
        if not problem.fixed[slot]:
            raise solution._specification.no_input(path)
    distinct, position = np.unique(inputs, return_inverse=True)
    with CASADI_LOCK:
        assembly, count = problem.linearisation(results, distinct)
        slopes = slopes_of(assembly)
    place = np.full(len(values), -1)
    place[assembly.columns[:count]] = np.arange(count)
    is_unknown = place[results] >= 0
    wanted = place[results[is_unknown]]
    if (found := slopes.total(values, wanted)) is None:
        with CASADI_LOCK:
            found = _by_scipy(system, assembly, count, values, wanted)
    total = (results[:, None] == inputs).astype(float)
    total[is_unknown] = found[:, position]
    return SensitivityData(of, wrt, total, values[results], values[inputs])


def _by_scipy(
    system: System, assembly: Assembly, count: int, values: Floats, wanted: Indices
) -> Floats:
    """Of the unknowns at the places `wanted`, by the assembly's columns from `count` on."""
    try:
        factors = ScaledFactors(assembly, system.scale[assembly.columns[:count]], values)
    except RuntimeError:
        raise SolveError(
            f"{system.scheme.name} has no derivatives here, as its Jacobian is singular; "
            "move an input away from zero or from a limit"
        ) from None
    entries = -factors.scale[wanted], wanted, np.arange(len(wanted) + 1)
    picks = sparse.csr_array(entries, shape=(len(wanted), count))
    if len(wanted) <= factors.by_inputs.shape[1]:
        return _chained(factors.by_inputs.T, factors.lu, picks.T, "T").T
    return _chained(picks, factors.lu, factors.by_inputs, "N")


def _chained(left: Any, factors: Any, right: Any, transposed: str) -> Floats:
    """left @ inverse @ right, a few columns at a time, so that only the answer is held whole."""
    if right.shape[1] <= _COLUMNS_AT_ONCE:
        return left @ factors.solve(right.toarray(), trans=transposed)
    product = np.empty((left.shape[0], right.shape[1]))
    for start in range(0, right.shape[1], _COLUMNS_AT_ONCE):
        block = slice(start, start + _COLUMNS_AT_ONCE)
        product[:, block] = left @ factors.solve(right[:, block].toarray(), trans=transposed)
    return product
