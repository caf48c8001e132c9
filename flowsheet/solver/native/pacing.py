"""When a series is solved abreast: once enough cases have come, or are expected, to repay it."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from functools import cache
from threading import local

import numpy as np

from flowsheet.solver.native.abreast import Abreast, solve_abreast, track_for
from flowsheet.solver.native.engine import Engine
from flowsheet.solver.native.itinerary import forecast_for
from flowsheet.solver.native.series import Reading, Series
from flowsheet.system.compiled.across import Across, length_to_compile
from flowsheet.system.compiled.generic import compiled
from flowsheet.system.compiled.lanes import LANES
from flowsheet.system.evaluator import CASADI_LOCK, Mask
from flowsheet.system.outputs import Outputs
from flowsheet.system.problem import Problem

# Work is counted in the instructions of one residual for each case.
_COST_OF_LOADING = 3_000_000
_COST_OF_INSTRUCTION = 5_000  # Half of what it costs, as the cache keeps it for later runs.


@cache
def _routine() -> Callable[..., int]:
    return compiled(solve_abreast)[0]


class Pacer:
    """Solves a problem's series, with the results that are `wanted`. Threads may share it."""

    def __init__(self, engine: Engine, problem: Problem, outputs: Outputs, wanted: Mask) -> None:
        self._engine, self._problem, self._outputs = engine, problem, outputs
        self._wanted = wanted & ~problem.in_use
        self.reading = engine.reading_of(wanted)
        self.abreast: Abreast | None = None
        self._work, self._cost = 0, float(_COST_OF_LOADING)
        self._threads = local()

    def expect(self, cases: int) -> None:
        """Note that there are so many in all."""
        self._work = max(self._work, cases * self._engine.quick.work)
        if self._work >= self._cost:
            with CASADI_LOCK:
                if self._work >= self._cost:
                    self._consider()

    def _consider(self) -> None:
        problem, outputs = self._problem, self._outputs
        equations = self._engine.quick, problem.assembly.residual
        checks = map(outputs.conditions, ("state", "input", "warning"))
        every = [
            *(Across(evaluator, None, problem.fixed, is_hot=True) for evaluator in equations),
            *(Across(evaluator, None, problem.fixed) for evaluator in checks),
            *(
                Across(evaluator, np.where(self._wanted[slots], slots, -1), problem.fixed)
                for evaluator, slots in outputs.stages
            ),
        ]
        self._cost = _COST_OF_LOADING + _COST_OF_INSTRUCTION * length_to_compile(every)
        if self._work < self._cost:
            return
        with suppress(NotImplementedError):
            quick, residual, limits, refusals, warnings, *stages = (x.calls() for x in every)
            _routine()
            self.abreast = Abreast(quick, residual, limits, Reading(stages, refusals, warnings))
        self._cost = np.inf

    def solve(self, series: Series) -> int:
        """Returns how many of the cases it has tried."""
        engine, abreast = self._engine, self.abreast
        if abreast is None or series.count < LANES - 1:
            return engine.solve_series(self.reading, series)
        if not hasattr(self._threads, "track"):
            self._threads.track = track_for(engine.plan, abreast)
        forecast = forecast_for(series.inputs)
        tables = engine.plan, abreast, engine.work, self._threads.track, series, forecast
        return _routine()(*(table.address for table in tables))
