"""Many cases of one problem, which differ only in the values of some inputs."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import partial
from threading import Event, local
from typing import NamedTuple

import numpy as np

from flowsheet.solver.native.itinerary import short_way
from flowsheet.solver.native.pacing import Pacer
from flowsheet.solver.native.series import Series
from flowsheet.solver.native.slopes import SlopesOfEach
from flowsheet.solver.native_starts import NativeStarts
from flowsheet.solver.newton import Effort
from flowsheet.solver.other_roots import on_branch
from flowsheet.solver.solved import Solved
from flowsheet.system.evaluator import CASADI_LOCK, Floats, Mask
from flowsheet.system.many_warnings import warnings_of_each

_MOST_VALUES = 1 << 20  # Of all the cases in one call. This bounds the memory.
_MOST_CASES = 1024


class Answers(NamedTuple):
    """A row for each case. One that is not `solved` has NaN, and is left to the solver proper."""

    solved: Mask
    results: Floats
    slopes: Floats  # By case, result and input of `wrt`.
    warnings: list[Sequence[str]]
    last: Solved  # A start for further cases.


class ManyCases:
    """Cases like a solved one, but for their values at the paths `inputs`. Threads may share it."""

    def __init__(
        self, like: Solved, inputs: Sequence[str], results: Sequence[str], wrt: Sequence[str]
    ) -> None:
        solver, problem = like._specification, like._case.problem
        engine = solver.accelerator(problem).engine
        assert engine is not None and isinstance(solver, NativeStarts)
        self._solver, self._engine, self._case = solver, engine, like._case
        self._quantities = [solver.scheme.quantity(path) for path in inputs]
        self._inputs, self._results, self._wrt = (
            np.array([solver.system.slot(path) for path in paths], dtype=np.intp)
            for paths in (inputs, results, wrt)
        )
        self._slopes = None
        if wrt:
            self._slopes = SlopesOfEach(problem, self._results, self._wrt, like._complete)
        self._pacer = Pacer(engine, problem, solver.outputs, solver.outputs.behind(self._results))
        self._sizes = solver.sizes_in(problem)
        self._seen = 0
        self._pulls: dict[int, float] = {}  # For a unit of each input, as first found.
        self.tally = np.zeros(2, dtype=np.intp)  # Residuals and Jacobians so far, for benchmarks.
        self._threads = local()
        self._most = min(max(_MOST_VALUES // solver.system.size // 16, 1) * 16, _MOST_CASES)

    @classmethod
    def like(
        cls,
        solution: Solved,
        inputs: Sequence[str],
        results: Sequence[str],
        wrt: Sequence[str] = (),
    ) -> ManyCases | None:
        """None if the problem has no engine, or if the cases set a control's gain.

        The results are differentiated by `wrt`, which may be any paths that are fixed.
        """
        solver, case = solution._specification, solution._case
        assert isinstance(solver, NativeStarts)
        slots = {solver.system.slot(path) for path in inputs}
        are_fixed = case.problem.fixed[[*slots, *map(solver.system.slot, wrt)]].all()
        is_possible = slots.isdisjoint(solver._gains) and are_fixed and len(slots) == len(inputs)
        if is_possible and solver.accelerator(case.problem).engine:
            with CASADI_LOCK, suppress(NotImplementedError):
                return cls(solution, inputs, results, wrt)
        return None

    def solve_all(
        self, inputs: Floats, start: Solved, *, warns: bool = True, abandoned: Event | None = None
    ) -> Answers:
        """A case for each row of `inputs`. Without `warns`, no warning is worded."""
        count, shape = len(inputs), (len(self._results), len(self._wrt))
        solved, warnings = np.zeros(count, dtype=bool), list[Sequence[str]]([()] * count)
        results, slopes = np.full((count, shape[0]), np.nan), np.full((count, *shape), np.nan)
        inputs = np.asarray(inputs, dtype=float)
        waiting = np.flatnonzero(self._admitted(inputs))
        if self._sizes and (start._notes or start._case.problem is not self._case.problem):
            waiting = waiting[:0]  # Only a sound design can vouch for its neighbours.
        sizes, last = np.empty((count, len(self._sizes))), start
        here = start._values[self._inputs]
        waiting = waiting[short_way(inputs[waiting], here, partial(self._pull, start))]
        self._seen += len(waiting)
        self.expect(self._seen)
        untried = waiting
        while len(untried) and not (abandoned and abandoned.is_set()):
            is_solved, values, flags = self._series(inputs[untried[: self._most]], last)
            cases, untried = np.split(untried, [len(is_solved)])
            if not is_solved.all():
                cases, values, flags = cases[is_solved], values[is_solved], flags[is_solved]
            if not len(cases):
                continue
            solved[cases], results[cases] = True, values[:, self._results]
            if self._slopes:
                slopes[cases], solved[cases] = self._slopes.at(values)
            if self._solver._gains:
                solved[cases] &= self._solver._act_rightly(self._case, values)
            if warns:
                for case, texts in zip(cases.tolist(), self._warnings(values, flags), strict=True):
                    warnings[case] = texts
            sizes[cases], last = values[:, self._sizes], self._solution(values[-1])
            final = cases[-1]
        if self._sizes:
            chain = waiting[solved[waiting]]
            solved[chain] = on_branch(start._values[self._sizes], sizes[chain])
        results[~solved], slopes[~solved] = np.nan, np.nan
        return Answers(
            solved, results, slopes, warnings, last if last is start or solved[final] else start
        )

    def expect(self, cases: int) -> None:
        """Compile for several cases to a vector at once, if so many in all will repay it."""
        self._pacer.expect(cases)

    def _pull(self, start: Solved, column: int, step: float) -> float:
        """How far the unknowns move, each beside its size, if an input changes. NaN if unknown."""
        if column in self._pulls:
            return self._pulls[column] * abs(step)
        problem, inputs = self._case.problem, start._values[None, self._inputs].copy()
        inputs[0, column] += step
        is_solved, values, _ = self._series(inputs, start)
        if not is_solved[0]:
            return np.nan
        before = start._start_for(problem)[problem.unknowns]
        changes = (values[0, problem.unknowns] - before) / np.maximum(np.abs(before), problem.small)
        self._pulls[column] = (pull := float(np.linalg.norm(changes))) / abs(step)
        return pull

    def _series(self, inputs: Floats, start: Solved) -> tuple[Mask, Floats, Floats]:
        """Of the first few cases: which are solved, their values, and their warnings' flags."""
        count, problem = len(inputs), self._case.problem
        solved, values = np.zeros(count, dtype=np.intp), self._room()[:count]
        flags = np.empty((count, self._pacer.reading.warnings.size))
        if factors := start._factors_by(self._engine, problem):
            shared = self._solver._with_inputs(start._start_for(problem), self._case)
            count = self._pacer.solve(
                Series(
                    count, self._inputs, inputs, shared, factors, solved, values, flags, self.tally
                )
            )
        return solved[:count] == 1, values[:count], flags[:count]

    def _warnings(self, values: Floats, flags: Floats) -> list[list[str]]:
        solver = self._solver
        with CASADI_LOCK:
            warnings = warnings_of_each(solver.outputs, values, flags)
        doubts = solver.in_force(self._case, [])
        if not (solver.loops or solver.scheme._notes or doubts):
            return warnings
        of_loops, common = (
            tuple(f"{x.name}: " for x in solver.loops),
            [*solver.scheme._notes, *doubts],
        )
        return [
            [*solver.scheme._notes, *solver.in_force(self._case, texts)]
            if any(text.startswith(of_loops) for text in texts)
            else common + texts
            for texts in warnings
        ]

    def _solution(self, values: Floats) -> Solved:
        changes = dict(zip(self._inputs.tolist(), values[self._inputs].tolist(), strict=True))
        case = replace(self._case, changes=self._case.changes | changes)
        return Solved(self._solver, case, values.copy(), Effort("warm start"))

    def _room(self) -> Floats:
        """This thread's, for the solutions. Fresh memory would cost as much as a small solve."""
        if not hasattr(self._threads, "room"):
            self._threads.room = np.empty((self._most, self._solver.system.size))
        return self._threads.room

    def _admitted(self, inputs: Floats) -> Mask:
        """The rows whose values are all within range."""
        admitted = np.ones(len(inputs), dtype=bool)
        for quantity, numbers in zip(self._quantities, inputs.T, strict=True):
            if len(numbers) and not all(map(quantity.admits, (numbers.min(), numbers.max()))):
                admitted &= [*map(quantity.admits, numbers.tolist())]
        return admitted
