"""One problem's compiled equations and pivots, and the calls of the native routines on them."""

from __future__ import annotations

from dataclasses import replace
from threading import local

import numpy as np

from flowsheet.solver.native.linear import Factors, factors_for
from flowsheet.solver.native.routines import address, routines
from flowsheet.solver.native.series import Reading, Series
from flowsheet.solver.native.slopes import jacobian_of
from flowsheet.solver.native.tables import JACOBIANS, RESIDUALS, Plan, Work, work_for
from flowsheet.solver.newton import Effort, Linearisation
from flowsheet.system.compiled.calls import Calls, only_for
from flowsheet.system.compiled.pivots import Columns
from flowsheet.system.compiled.tiered import TieredEvaluator
from flowsheet.system.evaluator import Floats, Mask
from flowsheet.system.outputs import Outputs
from flowsheet.system.problem import Problem


class Engine:
    """It never changes, and each thread has its own work space, so its calls need no lock."""

    def __init__(self, plan: Plan, reading: Reading, quick: TieredEvaluator) -> None:
        self.plan, self.reading, self._routines = plan, reading, routines()
        self.quick = quick  # The residual by the plan's shortcuts.
        every = [plan.quick, plan.residual, *plan.limits, *reading.stages]
        self._most_outputs = max(c.size for c in [*every, reading.refusals, reading.warnings])
        self._plan, self._reading = plan.address, reading.address
        self._threads = local()

    @property
    def work(self) -> Work:
        try:
            work: Work = self._threads.work
        except AttributeError:
            work = self._threads.work = work_for(self.plan, self._most_outputs)
        return work

    def factors_at(self, values: Floats) -> Factors | None:
        """None if the equations are singular there."""
        factors = factors_for(self.plan.jacobian)
        arguments = self._plan, self.work.address, address(values), factors.address
        return factors if self._routines.linearise(*arguments) else None

    def solve(self, values: Floats, factors: Factors, effort: Effort) -> bool:
        """Iterate in place. True at a converged point within the limits."""
        work = self.work
        verdict = self._routines.solve(self._plan, work.address, address(values), factors.address)
        tally = work.tally.tolist()
        effort.residuals += tally[RESIDUALS]
        effort.jacobians += tally[JACOBIANS]
        return bool(verdict)

    def completed(self, values: Floats) -> Floats:
        """A copy of a solution with every result filled in."""
        whole = values.copy()
        self._routines.complete(self._reading, address(self.work.outputs), address(whole))
        return whole

    def reading_of(self, wanted: Mask) -> Reading:
        """For a series, in which only the `wanted` results need to be worked out."""
        stages = (only_for(stage, wanted) for stage in self.reading.stages)
        return replace(self.reading, stages=[stage for stage in stages if stage.parts])

    def solve_series(self, reading: Reading, series: Series) -> int:
        arguments = self._plan, reading.address, self.work.address, series.address
        return self._routines.solve_series(*arguments)


def engine_for(problem: Problem, outputs: Outputs, values: Floats) -> Engine | None:
    """With the pivots and shortcuts that suit `values`. None if the equations are singular there.

    Raises NotImplementedError if something cannot be compiled.
    """
    assembly, linear = problem.assembly, Linearisation(problem, values)
    if linear.is_singular:
        return None
    scaled = Columns(linear._data, assembly.scatter.indices, assembly.scatter.indptr)
    jacobian = jacobian_of(assembly, scaled, problem.small, values)
    explicit_rows, explicit_slots = problem.explicit
    state, refusals, warnings = (
        outputs.conditions(stage).calls(values) for stage in ("state", "input", "warning")
    )
    plan = Plan(
        size=len(values),
        unknowns=problem.unknowns,
        lower=problem.lower,
        upper=problem.upper,
        small=problem.small,
        explicit_rows=explicit_rows,
        explicit_slots=explicit_slots,
        explicit_lower=problem.system.lower[explicit_slots],
        quick=linear.quick_residual.calls(values),
        residual=assembly.residual.calls(values),
        jacobian=jacobian,
        limits=[state, refusals] if outputs.limited_slots[problem.unknowns].any() else [state],
        probe=linear.probe,
    )
    reading = Reading(_stages(problem, outputs, values), refusals, warnings)
    return Engine(plan, reading, linear.quick_residual)


def _stages(problem: Problem, outputs: Outputs, values: Floats) -> list[Calls]:
    """Each writes the results that the iteration has not determined."""
    stages = []
    for evaluator, slots in outputs.stages:
        wanted = np.flatnonzero(~problem.in_use[slots])
        stages.append(replace(evaluator.calls(values), sources=wanted, targets=slots[wanted]))
    return stages
