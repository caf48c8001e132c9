"""Solving a sweep's cases in one process, each from a case solved there before."""

from __future__ import annotations

import math
import time
from collections.abc import Mapping
from dataclasses import dataclass, field
from threading import Event
from typing import TypeAlias

import numpy as np

from flowsheet.errors import FlowsheetError
from flowsheet.model.scheme import SchemeData
from flowsheet.solver.many import ManyCases
from flowsheet.solver.solved import Solved
from flowsheet.solver.solver import solver_of
from flowsheet.studies.sweep.rows import Outcomes
from flowsheet.system.evaluator import CASADI_LOCK, Floats, Indices

Batch: TypeAlias = Floats
"""A row of inputs for each case. NaN stands for one that the case does not set."""
Answer: TypeAlias = tuple[Outcomes, float]
"""The outcomes of a batch, and the seconds that its cases took on average."""

_MOST_STARTS = 64
_SHARE_OF_RETRIES = 0.2  # Of the time, at most.
_MOST_UNKNOWNS_KEPT = 50_000  # Over all starts: each holds the LU factors of its Jacobian.


@dataclass(frozen=True)
class Job:
    """What all cases of a sweep share."""

    scheme: SchemeData
    settings: dict[str, float]
    free: list[str]
    inputs: list[str]
    results: list[str]
    wrt: list[str] = field(default_factory=list)
    """The inputs by which each result is differentiated."""
    share: int = 0
    """How many cases a process can expect, which says whether compiling will repay."""

    def solver(self) -> CaseSolver:
        return CaseSolver(self)


class StartPool:
    """A bounded set of solved cases. Distances count each input by the range it has shown."""

    def __init__(self, width: int, capacity: int) -> None:
        self._points = np.zeros((capacity, width))
        self._last_used = np.zeros(capacity)
        self._solutions: list[Solved] = []
        self._low, self._high = np.full(width, np.inf), np.full(width, -np.inf)
        self._clock = 0

    def __len__(self) -> int:
        return len(self._solutions)

    def nearest(self, point: Floats) -> Solved | None:
        if not self._solutions:
            return None
        span = np.maximum(self._high, point) - np.minimum(self._low, point)
        offsets = (self._points[: len(self)] - point) / np.where(span > 0, span, 1.0)
        best = int(np.einsum("ij,ij->i", offsets, offsets).argmin())
        self._clock += 1
        self._last_used[best] = self._clock
        return self._solutions[best]

    def add(self, point: Floats, solution: Solved) -> None:
        """Keep a solved case, if need be in place of the one that has been idle longest."""
        self._low, self._high = np.minimum(self._low, point), np.maximum(self._high, point)
        place = len(self) if len(self) < len(self._points) else int(self._last_used.argmin())
        self._solutions[place : place + 1] = [solution]
        self._clock += 1
        self._points[place], self._last_used[place] = point, self._clock


class CaseSolver:
    """Compiles the scheme once, and keeps its pool of starts from batch to batch."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._own = job.scheme.inputs
        self._pool: StartPool | None = None
        self._last: Solved | None = None  # The latest solution of a case with all inputs.
        self._many: ManyCases | None = None
        self._seconds = self._seconds_alone = 0.0  # In all, and of cases that left the series.

    @property
    def suits_threads(self) -> bool:
        """Whether it spends its time in machine code, where threads do not wait for each other."""
        return self._many is not None and self._seconds_alone < 0.3 + 0.2 * self._seconds

    def solve(self, batch: Batch, abandoned: Event | None = None) -> Answer:
        """Several threads may call it at once."""
        began, job = time.perf_counter(), self._job
        width = len(job.results) * (1 + len(job.wrt))
        outcomes = Outcomes(np.full((len(batch), width), np.nan), {}, [()] * len(batch))
        waiting, due, tried = np.arange(len(batch)), 0.0, None
        while len(waiting) and not (abandoned and abandoned.is_set()):
            # A case that Python has solved may lead machine code to others, as among designs.
            if self._many and self._last is not tried and (before := time.perf_counter()) >= due:
                waiting = self._solve_together(batch, waiting, outcomes, abandoned)
                tried = self._last
                due = before + (time.perf_counter() - before) / _SHARE_OF_RETRIES
                continue
            with CASADI_LOCK:
                before = time.perf_counter()
                self._solve_alone(batch, int(waiting[0]), outcomes)
                self._seconds_alone += (tried is not None) * (time.perf_counter() - before)
            waiting = waiting[1:]
        self._seconds += (seconds := time.perf_counter() - began)
        return outcomes, seconds / max(len(batch), 1)

    def _solve_together(
        self, batch: Batch, cases: Indices, outcomes: Outcomes, abandoned: Event | None
    ) -> Indices:
        """Fill in what machine code can solve, and return the other cases."""
        assert self._many and self._last is not None
        found = self._many.solve_all(batch[cases], self._last, abandoned=abandoned)
        self._last = found.last
        outcomes.values[cases] = np.hstack([found.results, found.slopes.reshape(len(cases), -1)])
        for i, texts in zip(cases.tolist(), found.warnings, strict=True):
            outcomes.warnings[i] = texts
        return cases[~found.solved]

    def _note_whole(self, solution: Solved) -> None:
        """Go on by many cases at a time, as soon as the problem has an engine."""
        job, is_first = self._job, self._last is None
        self._last = solution
        if is_first:
            accelerator = solver_of(job.scheme).accelerator(solution._case.problem)
            accelerator.expect(job.share, solution._values)
        if self._many is None:
            self._many = ManyCases.like(solution, job.inputs, job.results, job.wrt)
            if self._many:
                self._many.expect(job.share)

    def _solve_alone(self, batch: Batch, i: int, outcomes: Outcomes) -> None:
        given = zip(self._job.inputs, batch[i].tolist(), strict=True)
        outcomes.warnings[i] = ()
        try:
            solution = self._solution({path: x for path, x in given if not math.isnan(x)})
            values = [solution[path] for path in self._job.results]
            if self._job.wrt:
                # Not at the top, as SciPy is slow to load.
                from flowsheet.studies.sensitivity.total import sensitivity

                slopes = sensitivity(solution, self._job.results, self._job.wrt)
                values += slopes.values.ravel().tolist()
            outcomes.values[i], outcomes.warnings[i] = values, solution.warnings
            return
        except FlowsheetError as error:
            reason = str(error)
        except MemoryError:
            raise  # It says nothing about the case.
        except Exception as error:  # Whatever one case does, the others go on.
            reason = f"{type(error).__name__}: {error}"
        outcomes.reasons[i] = "; ".join(line.strip() for line in reason.splitlines()) or "failed"

    def _solution(self, case: Mapping[str, float]) -> Solved:
        job = self._job
        settings = job.settings | dict(case)
        point = np.array([case.get(path, self._own.get(path, 0.0)) for path in job.inputs])
        near = self._pool.nearest(point) if self._pool else None
        solution = None
        if near is not None:
            solution = solver_of(job.scheme).solve_near(settings, job.free, near)
        if solution is None:
            # The verdict and its reason must not depend on which cases this process has seen.
            solution = solver_of(job.scheme).solve(settings, job.free)
        if self._pool is None:
            unknowns = solver_of(job.scheme).sizes(settings, job.free)["unknowns"]
            capacity = min(_MOST_STARTS, 2 + _MOST_UNKNOWNS_KEPT // (unknowns + 1))
            self._pool = StartPool(len(point), capacity)
        self._pool.add(point, solution)
        if len(case) == len(job.inputs):
            self._note_whole(solution)
        return solution
