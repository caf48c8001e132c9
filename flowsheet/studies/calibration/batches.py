"""A log's points by the batch in machine code, on this machine's cores or on a cluster."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from flowsheet.errors import FlowsheetError
from flowsheet.interrupts import interrupt_held
from flowsheet.model.scheme import SchemeData
from flowsheet.solver.many import ManyCases
from flowsheet.solver.solved import Solved
from flowsheet.solver.solver import solver_of
from flowsheet.studies.sweep.pools import start_workers
from flowsheet.studies.sweep.workers import result_of, usable_cores
from flowsheet.system.evaluator import CASADI_LOCK, Floats, Mask

Cases = Mapping[int, Mapping[str, object]]
"""By the number of each point, all that is set there."""

_FEWEST, _LARGEST = 24, 128  # Points that are alike, and those of one batch.
_USUAL_PASSES = 8
_MOST_TRIES = 3


class Batch(NamedTuple):
    """Points that share the `settings`, and have a row of `inputs` each, for the `paths`."""

    points: list[int]
    settings: dict[str, object]
    paths: tuple[str, ...]
    inputs: Floats
    wrt: tuple[str, ...]


class Answer(NamedTuple):
    """A row for each point that is `solved`."""

    solved: Mask
    results: Floats
    slopes: Floats


@dataclass(frozen=True)
class Job:
    """What all passes over so many points share."""

    scheme: SchemeData
    free: list[str]
    of: list[str]
    count: int

    def solver(self) -> BatchSolver:
        return BatchSolver(self)


class BatchSolver:
    """It keeps one solution for each batch, and none for its points."""

    def __init__(self, job: Job) -> None:
        self._job = job
        self._examples: dict[object, Solved | None] = {}
        self._many: dict[object, ManyCases | None] = {}
        self._starts: dict[object, Solved] = {}

    def solve(self, batch: Batch) -> Answer | None:
        """None if machine code cannot serve. Several threads may call it at once."""
        kind = repr(batch.settings), batch.paths
        with CASADI_LOCK:
            if kind not in self._examples:
                self._examples[kind] = self._example(batch)
            if (example := self._examples[kind]) is None:
                return None
            if (many := self._many.get((kind, batch.wrt))) is None:
                many = ManyCases.like(example, batch.paths, self._job.of, batch.wrt)
                self._many[kind, batch.wrt] = many
        if many is None:
            return None
        start = self._starts.get((kind, batch.points[0]), example)
        solved, results, slopes, _, last = many.solve_all(batch.inputs, start, warns=False)
        if solved.any() and len(rest := np.flatnonzero(~solved)):  # The start may have been far.
            more = many.solve_all(batch.inputs[rest], last, warns=False)
            solved[rest], results[rest], slopes[rest] = more.solved, more.results, more.slopes
        self._starts[kind, batch.points[0]] = last
        return Answer(solved, results[solved], slopes[solved])

    def _example(self, batch: Batch) -> Solved | None:
        """A solution of one of the points, whose problem has an engine if that will repay."""
        job, solver = self._job, solver_of(self._job.scheme)
        for row in batch.inputs[:: -(-len(batch.inputs) // _MOST_TRIES)].tolist():
            with suppress(FlowsheetError):
                settings = batch.settings | dict(zip(batch.paths, row, strict=True))
                solution = solver.solve(settings, job.free)
                accelerator = solver.accelerator(solution._case.problem)
                accelerator.expect(_USUAL_PASSES * job.count, solution._values)
                return solution
        return None


class Batches:
    """The batches, and so their starts, are the same for any number of threads."""

    def __init__(self, job: Job, workers: int | None, scheduler: Any) -> None:
        self._solver, self._threads = job.solver(), ThreadPoolExecutor(workers or usable_cores())
        self._cluster = None
        if scheduler is not None:
            self._cluster = start_workers(job, workers, scheduler, job.count, "calibration")

    def close(self) -> None:
        self._threads.shutdown(cancel_futures=True)
        if self._cluster:
            self._cluster.close()

    def solved(self, cases: Cases, wrt: list[str]) -> Iterator[tuple[list[int], Floats, Floats]]:
        """Those points that machine code solves, with their results and derivatives."""
        batches, cluster = list(_batches(cases, tuple(wrt))), self._cluster
        with interrupt_held():
            futures = [
                cluster.submit(one) if cluster else self._threads.submit(self._solver.solve, one)
                for one in batches
            ]
        for batch, future in zip(batches, futures, strict=True):
            if found := cluster.result(future) if cluster else result_of(future):
                yield np.array(batch.points)[found.solved].tolist(), found.results, found.slopes


def _batches(cases: Cases, wrt: tuple[str, ...]) -> Iterator[Batch]:
    """Of the points that are enough alike. What is not a plain number is the same for all."""
    alike = defaultdict(list)
    for point, case in cases.items():
        alike[tuple(path for path, x in case.items() if isinstance(x, float))].append(point)
    for paths, points in alike.items():
        if paths and len(points) >= _FEWEST:
            settings = {path: x for path, x in cases[points[0]].items() if path not in paths}
            for part in np.array_split(points, 2 * -(-len(points) // (2 * _LARGEST))):
                inputs = np.array([[cases[point][path] for path in paths] for point in part])
                yield Batch(part.tolist(), settings, paths, inputs, wrt)
