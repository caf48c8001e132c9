"""Warm starts by a problem's engine, where it has one."""

from __future__ import annotations

from contextlib import suppress
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from flowsheet.solver.loops import REVERSED, Loop
from flowsheet.solver.newton import Effort
from flowsheet.solver.solved import Solved
from flowsheet.solver.specification import Case, Specification
from flowsheet.system.evaluator import CASADI_LOCK, Floats, Mask

if TYPE_CHECKING:
    from flowsheet.solver.native.slopes import SlopesOfEach


class NativeStarts(Specification):
    """None from any of these means only that Python must try. They need no lock."""

    def _solved_natively(self, case: Case, near: Solved) -> Solved | None:
        effort = Effort("warm start")
        if self.sizes_in(case.problem) or (values := self._iterated(case, near, effort)) is None:
            return None
        if self._gains and not self._act_rightly(case, values[None])[0]:
            return None
        return Solved(self, case, values, effort)

    def _act_rightly(self, case: Case, values: Floats) -> Mask:
        """For each row of `values`, whether `loops.wrong_way` is sure to find no control."""
        controls = self._untuned(case)
        inward = np.array([loop.inward(values.T, self.system) for loop in controls])
        are_right = np.asarray(~inward.reshape(len(controls), len(values)).any(axis=0))
        stopped = np.flatnonzero(~are_right)
        if len(stopped) and (slopes := self._slopes_of(case, controls, values[stopped[0]])):
            found, exist = slopes.at(values[stopped])
            gains = np.diagonal(found, axis1=1, axis2=2) * inward.T[stopped]
            are_right[stopped] = exist & (gains >= REVERSED).all(axis=1)
        return are_right

    @cached_property
    def _control_slopes(self) -> dict[tuple[object, ...], SlopesOfEach]:
        return {}

    def _slopes_of(self, case: Case, controls: list[Loop], at: Floats) -> SlopesOfEach | None:
        """Those of what the controls hold, by their shifts."""
        from flowsheet.solver.native.slopes import SlopesOfEach

        key = case.problem, *(loop.shift for loop in controls)
        if key not in self._control_slopes:
            held, shifts = np.array([(loop.measured, loop.shift) for loop in controls]).T
            with CASADI_LOCK, suppress(NotImplementedError):
                self._control_slopes[key] = SlopesOfEach(case.problem, held, shifts, at)
        return self._control_slopes.get(key)

    def _iterated(self, case: Case, near: Solved, effort: Effort) -> Floats | None:
        """A converged point within the limits."""
        engine = self.accelerator(case.problem).engine
        if engine is None or (factors := near._factors_by(engine, case.problem)) is None:
            return None
        values = self._with_inputs(near._start_for(case.problem), case)
        return values if engine.solve(values, factors, effort) else None
