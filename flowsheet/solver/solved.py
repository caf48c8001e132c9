"""A converged state of a scheme, read by path."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np

from flowsheet.model.origin import Labelled
from flowsheet.model.scheme import SchemeData
from flowsheet.solver.newton import Attempt, Effort, Linearisation
from flowsheet.solver.specification import Case, Specification
from flowsheet.system.balances import imbalances
from flowsheet.system.evaluator import CASADI_LOCK, Floats
from flowsheet.system.problem import Problem
from flowsheet.system.running import Running

if TYPE_CHECKING:
    from flowsheet.solver.native.engine import Engine
    from flowsheet.solver.native.linear import Factors

JSON_FORMAT = 1


class Solved(Mapping[str, float]):
    """Maps every path to its SI value. Only a successful solve makes one; it never changes."""

    converged = True
    _whole: Floats | None = None

    def __init__(
        self, specification: Specification, case: Case, end: Attempt | Floats, effort: Effort
    ) -> None:
        self._specification, self._case = specification, case
        self._values = end.values if isinstance(end, Attempt) else end
        self._notes: list[str] = []
        self._factors: dict[object, Any] = {}  # Python's by problem, and native ones by engine.
        # A warm solve's factorisation is still near enough to pass on; a cold one's may not be.
        if isinstance(end, Attempt) and effort.method == "warm start":
            self._factors[case.problem] = end.linearisation
        self.effort = effort

    @property
    def _complete(self) -> Floats:
        # Before Python 3.12, `cached_property` has one lock for all solutions.
        if self._whole is None:
            self._whole = self._specification.completed(self._case.problem, self._values)
        return self._whole

    def _start_for(self, problem: Problem) -> Floats:
        return self._values if problem is self._case.problem else self._complete

    def _linearised(self, problem: Problem) -> Linearisation:
        if problem not in self._factors:
            self._factors[problem] = Linearisation(problem, self._start_for(problem))
        return self._factors[problem]

    def _factors_by(self, engine: Engine, problem: Problem) -> Factors | None:
        if (factors := self._factors.get(engine)) is None:
            factors = self._factors[engine] = engine.factors_at(self._start_for(problem))
        return factors

    def __getitem__(self, path: str) -> float:
        slot = self._specification.system.slot(path)
        return float((self._values if self._case.problem.in_use[slot] else self._complete)[slot])

    def __iter__(self) -> Iterator[str]:
        return (path for path, _, _ in self._specification.system.paths())

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __repr__(self) -> str:
        name, count = self._specification.scheme.name, len(self._case.problem.unknowns)
        return f"<Solution of {name}: {count} unknowns, {len(self.warnings)} warnings>"

    @property
    def scheme(self) -> SchemeData:
        """A copy of the scheme as it was solved, with this solve's settings applied."""
        solved = self._specification.scheme
        return self._with_settings(solved.whole if isinstance(solved, Running) else solved)

    def _with_settings(self, original: SchemeData) -> SchemeData:
        scheme, names, case = original.copy(), self._specification.input_names, self._case
        scheme.free(*(path for slot, path in names.items() if not case.problem.fixed[slot]))
        for slot, value in case.changes.items():
            scheme.set({names.get(slot, case.names[slot]): Labelled(value, case.origins[slot])})
        return scheme

    @property
    def inputs(self) -> list[str]:
        """The paths that were fixed."""
        names = self._case.names | self._specification.input_names
        return [names[slot] for slot in np.flatnonzero(self._case.problem.fixed).tolist()]

    @property
    def freed(self) -> list[str]:
        """The inputs that were freed and solved for, such as the sizes of a design."""
        own, case = self._specification, self._case
        return [own.name_of(slot, case) for slot in own.freed(case.problem)]

    @cached_property
    def warnings(self) -> list[str]:
        """Extrapolations and other things an engineer should know, each naming its element."""
        with CASADI_LOCK:
            raised = self._specification.warnings(self._case, self._complete)
        return [*self._specification.scheme._notes, *raised, *self._notes]

    def unit(self, path: str) -> str:
        """The SI unit of a path; "1" for a pure number."""
        return self._specification.scheme.quantity(path).unit

    def origin(self, path: str) -> str:
        """One of "input", "default", "assumed" and "fitted" for a fixed value, else "predicted"."""
        own, slot = self._specification, self._specification.system.slot(path)
        if not self._case.problem.fixed[slot]:
            return "predicted"
        return self._case.origins.get(slot) or own.scheme.origin(own.input_names[slot])

    def to_dict(self) -> dict[str, Any]:
        """What `flowsheet solve --json` prints."""
        paths = list(self._specification.system.paths())
        return {
            "format": JSON_FORMAT,
            "converged": True,
            "values": {path: float(self._complete[slot]) for path, slot, _ in paths},
            "units": {path: quantity.unit for path, _, quantity in paths},
            "warnings": list(self.warnings),
        }

    def balances(self) -> dict[str, dict[str, float]]:
        """Relative imbalance of each conserved thing, for each element and for "overall"."""
        with CASADI_LOCK:
            return imbalances(self._specification.system, self._complete)
