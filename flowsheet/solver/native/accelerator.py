"""When a problem gets an engine."""

from __future__ import annotations

from flowsheet.solver.native.engine import Engine, engine_for
from flowsheet.solver.native.routines import cost_of_routines
from flowsheet.solver.newton import Effort
from flowsheet.system.compiled.kept_code import is_enabled
from flowsheet.system.evaluator import CASADI_LOCK, Floats
from flowsheet.system.outputs import Outputs
from flowsheet.system.problem import Problem

# Work is counted in instructions that the interpreter runs in the same time.
_WORK_OF_A_STEP = 10_000  # That of Python, round each residual.
_COST_OF_TABLES = 3_000_000
_COST_OF_UNKNOWN = 1_000
_USUAL_SOLVE = Effort(residuals=8)


class Accelerator:
    """Makes an engine once Python's work on warm solves shows that it will be repaid."""

    def __init__(self, problem: Problem, outputs: Outputs) -> None:
        self._problem, self._outputs = problem, outputs
        self.engine: Engine | None = None
        self._is_possible = is_enabled() and len(problem.unknowns) > 0
        self._work = 0

    def _cost(self) -> int:
        tables = _COST_OF_TABLES + _COST_OF_UNKNOWN * len(self._problem.unknowns)
        assembly = self._problem.assembly
        # Shortcuts, results and checks together are about three times as long as the residual.
        templates = 4 * assembly.residual.cost + assembly.jacobian_entries.cost
        return tables + templates + cost_of_routines()

    def count(self, effort: Effort, values: Floats, times: int = 1) -> None:
        """Note a warm solve that Python made, and which ended at `values`."""
        if self.engine or not self._is_possible:
            return
        assembly = self._problem.assembly
        self._work += times * (
            effort.residuals * (_WORK_OF_A_STEP + assembly.residual.work)
            + effort.jacobians * (10 * _WORK_OF_A_STEP + assembly.jacobian_entries.work)
        )
        if assembly.jacobian_entries.is_repaid(self._work, self._cost()):
            self.build(values)

    def expect(self, solves: int, values: Floats) -> None:
        """Make the engine at once if so many warm solves near `values` will repay it."""
        self.count(_USUAL_SOLVE, values, solves)

    def build(self, values: Floats) -> None:
        """Make an engine whose pivots suit a solution, if that is possible."""
        with CASADI_LOCK:
            if self.engine or not self._is_possible:
                return
            self._work = 0
            try:
                self.engine = engine_for(self._problem, self._outputs, values)
            except NotImplementedError:
                self._is_possible = False
