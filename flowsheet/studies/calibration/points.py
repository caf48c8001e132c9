"""Solving and differentiating a scheme at many operating points. Nothing else here solves."""

from __future__ import annotations

import sys
import time
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import numpy as np

from flowsheet.errors import FlowsheetError, SolveError
from flowsheet.model.scheme import SchemeData
from flowsheet.solver.solved import Solved
from flowsheet.solver.solver import solver_of
from flowsheet.studies.calibration.batches import Batches, Cases, Job
from flowsheet.studies.sensitivity.total import sensitivity
from flowsheet.system.evaluator import Floats

_MOST_FACTORS_KEPT = 30  # LU factors speed up a point's next solve, but outweigh its values.
_SECONDS_BETWEEN_LINES = 10.0
_MOST_VAIN_SEARCHES = 2  # For one point, as a search that fails is slow.


@dataclass
class Pass:
    """`results` has a row for each point of the table, which is NaN where it is not solved.

    `cases` are those that are solved. Only those that were solved alone have `solutions`.
    """

    results: Floats
    cases: dict[int, Mapping[str, object]]
    solutions: dict[int, Solved]
    errors: dict[int, FlowsheetError]


class PointSolver:
    """Each point is solved on its own, so the cost grows only in step with their number."""

    def __init__(
        self,
        scheme: SchemeData,
        free: list[str],
        of: list[str],
        count: int,
        progress: bool,
        workers: int | None,
        scheduler: Any,
    ) -> None:
        self.scheme, self.of = scheme, of
        self._free, self._count, self._progress = free, count, progress
        self._passes, self._last_line = 0, time.monotonic()
        self._vain, self._last_errors = Counter[int](), dict[int, FlowsheetError]()
        self._batches = Batches(Job(scheme, free, of, count), workers, scheduler)

    def close(self) -> None:
        self._batches.close()

    def _show(self, number: int, count: int) -> None:
        if self._progress and time.monotonic() >= self._last_line + _SECONDS_BETWEEN_LINES:
            self._last_line = time.monotonic()
            place = f"pass {self._passes}, point {number} of {count}"
            print(f"{self.scheme.name}: {place}", file=sys.stderr, flush=True)

    def _solved(
        self, point: int, case: Mapping[str, object], starts: Sequence[Solved], search: bool
    ) -> Solved:
        solver = solver_of(self.scheme)
        for start in starts:
            if (solution := solver.solve_near(case, self._free, start)) is not None:
                return solution
        if not search or self._vain[point] >= _MOST_VAIN_SEARCHES:
            raise self._last_errors.get(point) or SolveError("no solution near the last one")
        try:
            return solver.solve(case, self._free)
        except FlowsheetError as error:
            self._vain[point] += 1
            self._last_errors[point] = type(error)(*error.args)  # Without the frames it holds.
            raise

    def _kept(self, solved: Pass, point: int) -> Solved:
        """The solution of a solved point, which is found again if it was one of a batch."""
        if point in solved.solutions:
            return solved.solutions[point]
        return solver_of(self.scheme).solve(solved.cases[point], self._free)

    def _starts(self, point: int, near: Pass | None, previous: Solved | None) -> Iterator[Solved]:
        if near and point in near.cases:
            with suppress(SolveError):
                yield self._kept(near, point)
        if previous is not None:
            yield previous

    def solve(self, cases: Cases, near: Pass | None, most_errors: int, search: bool) -> Pass:
        """Solve the points in batches, and the rest from their solutions in `near` or each other.

        With `search`, the solver's fallbacks follow. It stops once it has more than `most_errors`.
        """
        self._passes += 1
        found, done = Pass(np.full((self._count, len(self.of)), np.nan), {}, {}, {}), set[int]()
        for points, results, _ in self._batches.solved(cases, []):
            found.results[points] = results
            done.update(points)
            self._show(len(done), len(cases))
        previous = None
        for point in [point for point in cases if point not in done]:
            self._show(len(done) + len(found.errors) + 1, len(cases))
            starts = list(self._starts(point, near, previous))
            try:
                solution = self._solved(point, cases[point], starts, search)
            except FlowsheetError as error:
                found.errors[point] = type(error)(*error.args)
                if len(found.errors) > most_errors:
                    break
                continue
            done.add(point)
            found.solutions[point] = previous = solution
            found.results[point] = [solution[path] for path in self.of]
            for start in starts if len(cases) > _MOST_FACTORS_KEPT else ():
                start._factors.clear()
        found.cases = {point: case for point, case in cases.items() if point in done}
        return found

    def forget_failures(self) -> None:
        """Let every point be searched for again."""
        self._vain.clear()

    def differentiate(self, solved: Pass, wrt: list[str], strict: bool) -> Floats:
        """By point, result and input. Unless `strict`, a point without derivatives gets zeros."""
        derivatives = np.zeros((self._count, len(self.of), len(wrt)))
        unkept = {p: case for p, case in solved.cases.items() if p not in solved.solutions}
        done = set[int]()
        for points, _, slopes in self._batches.solved(unkept, wrt):
            derivatives[points] = slopes
            done.update(points)
            self._show(len(done), len(solved.cases))
        for number, point in enumerate(sorted(solved.cases.keys() - done), len(done) + 1):
            self._show(number, len(solved.cases))
            try:
                derivatives[point] = sensitivity(self._kept(solved, point), self.of, wrt).values
            except SolveError:
                if strict:
                    raise
        return derivatives
