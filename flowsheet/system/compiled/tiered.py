"""Evaluates routines over their instances: by an interpreter first, later as machine code."""

from collections.abc import Callable
from functools import cached_property, partial
from itertools import accumulate, pairwise

import casadi as ca
import numpy as np

from flowsheet.system.compiled.calls import Call, Calls
from flowsheet.system.compiled.kept_code import is_enabled
from flowsheet.system.compiled.routine import SHARE_OF_LOADING, Routine
from flowsheet.system.evaluator import Floats, Indices, mapped, picked

Part = tuple[Routine, Indices]
"""A routine, and a row of slots for each of its instances."""

_LEAST_WORK = 20_000_000  # Loading the compiler takes as long as so many interpreted instructions.


class TieredEvaluator:
    """The outputs of all parts in one vector, or those of them that `order` picks.

    It compiles once the interpreter has done as much work as compiling takes, so a short run
    never waits. The code is kept only if it repeats the interpreter's last answer exactly.
    """

    def __init__(
        self, name: str, size: int, parts: list[Part], order: Indices | None = None
    ) -> None:
        self._name, self.order = name, order
        self.parts = [(routine, np.ascontiguousarray(slots, np.int64)) for routine, slots in parts]
        self._offsets = [0, *accumulate(routine.outputs * len(slots) for routine, slots in parts)]
        self._values, self._whole = np.zeros(size), np.zeros(self._offsets[-1])
        self._output = self._whole if order is None else np.zeros(len(order))
        self.work = sum(routine.length * len(slots) for routine, slots in parts)
        self._work = 0
        self._may_compile = is_enabled()
        self.is_compiled = False

    @cached_property
    def function(self) -> ca.Function:
        """The same for use in expressions."""
        values = ca.MX.sym("values", len(self._values))
        parts = (mapped(routine.function, values, slots) for routine, slots in self.parts)
        whole = ca.vcat([ca.MX(0, 1), *parts])
        if self.order is not None:
            whole = picked(whole, self.order) if len(self.order) else ca.MX(0, 1)
        return ca.Function(self._name, [values], [whole])

    @cached_property
    def _runs(self) -> list[Callable[[], None]]:
        return [
            routine.interpreted(self._values, slots, self._whole[start:end])
            for (routine, slots), (start, end) in zip(
                self.parts, pairwise(self._offsets), strict=True
            )
        ]

    def __call__(self, values: Floats) -> Floats:
        """The next call overwrites the result."""
        self._values[:] = values
        for run in self._runs:
            run()
        if self.order is not None:
            self._whole.take(self.order, out=self._output, mode="clip")
        if self._may_compile:
            self._work += self.work
            if self._is_due():
                self.compile()
        return self._output

    def _is_due(self) -> bool:
        due = (cost := self.cost) and cost + _LEAST_WORK
        may_load = self._work >= SHARE_OF_LOADING * cost + _LEAST_WORK
        return self._work >= due or (may_load and self.is_kept)

    def is_repaid(self, work: int, cost: int) -> bool:
        """Whether so much work repays something that needs its code, and costs so much in all."""
        return work >= cost or (work >= SHARE_OF_LOADING * cost and self.is_kept)

    @cached_property
    def is_kept(self) -> bool:
        """Whether all of its code is in the cache. Asking loads the compiler."""
        return all(routine.for_instances(len(slots)).is_kept for routine, slots in self.parts)

    @property
    def cost(self) -> int:
        """The work that compiling would still take. `work` is that of one interpreted call."""
        return sum(
            {routine: routine.cost_for(len(slots)) for routine, slots in self.parts}.values()
        )

    def calls(self, values: Floats) -> Calls:
        """Its table for native routines, tried at `values`. NotImplementedError if it has none."""
        self(values)
        if self._may_compile:
            self.compile()
        if not self.is_compiled:
            raise NotImplementedError("only the interpreter can evaluate this")
        size = self._offsets[-1]
        sources = np.arange(size) if self.order is None else self.order
        return Calls(self._compiled_parts, size, sources, np.arange(len(sources)))

    def compile(self) -> None:
        """Change to machine code if that is possible. Call it after an evaluation."""
        self._may_compile = False
        parts = []
        for (routine, slots), offset in zip(self.parts, self._offsets, strict=False):
            if (code := routine.for_instances(len(slots)).code) is None:
                return
            parts.append(Call(code, slots, len(slots), offset))
        trial = np.zeros_like(self._whole)
        for run in self._machine_runs(parts, trial):
            run()
        if np.array_equal(trial, self._whole, equal_nan=True):
            self._compiled_parts, self._runs = parts, self._machine_runs(parts, self._whole)
            self.is_compiled = True

    def _machine_runs(self, parts: list[Call], whole: Floats) -> list[Callable[[], None]]:
        values, first = self._values.ctypes.data, whole.ctypes.data
        return [
            partial(x.code, values, x.slots.ctypes.data, first + x.offset * whole.itemsize, x.count)
            for x in parts
        ]
