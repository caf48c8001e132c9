"""A whole reconciliation: reading the table, sharing out its rows, and summing up."""

from __future__ import annotations

import re
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing
from fnmatch import fnmatchcase
from itertools import islice
from typing import Any

import numpy as np

from flowsheet.errors import InputError, listed, nearest
from flowsheet.model.origin import unlabel
from flowsheet.model.scheme import SchemeData
from flowsheet.solver.solver import Solver, solver_of
from flowsheet.studies.reconciliation.basis import Freedom
from flowsheet.studies.reconciliation.economy import economy_of
from flowsheet.studies.reconciliation.findings import Evidence
from flowsheet.studies.reconciliation.readings import Correlations, Readings, Sample
from flowsheet.studies.reconciliation.result import Layout, Points, ReconciliationData
from flowsheet.studies.reconciliation.rows import Job, Outcome
from flowsheet.studies.sweep.pools import Workers, check_workers, start_workers
from flowsheet.studies.sweep.run import _progress
from flowsheet.studies.sweep.workers import usable_cores
from flowsheet.system.evaluator import CASADI_LOCK, Indices
from flowsheet.tables.blocks import LEFT_OUT
from flowsheet.tables.records import TableLike, open_rows
from flowsheet.tables.tags.log import Log
from flowsheet.tables.tags.mapping import Tags
from flowsheet.tables.times import instant

_FIRST_STATES, _LARGEST_BATCH, _SECONDS_PER_BATCH, _MOST_KINDS = 4, 64, 0.3, 12
_NUMBER = re.compile(r"(?<![\w.])-?\d[\d.]*(?:e[+-]?\d+)?")


def _expanded(patterns: Iterable[str], paths: list[str], scheme: SchemeData) -> list[str]:
    found: list[str] = []
    for pattern in patterns:
        if "*" not in pattern:
            scheme.quantity(pattern)
            found.append(pattern)
        elif matches := [path for path in paths if fnmatchcase(path, pattern)]:
            found += matches
        else:
            raise InputError(f"nothing matches {pattern}; {nearest(pattern, paths)}")
    return list(dict.fromkeys(found))


def _slots(solver: Solver, paths: Iterable[str]) -> Indices:
    return np.array([solver.system.slot(path) for path in paths], dtype=np.intp)


def _parsed(solver: Solver, settings: Mapping[str, object]) -> dict[str, float]:
    quantity = solver.scheme.quantity
    return {path: quantity(path).parse(unlabel(x)[0], path) for path, x in settings.items()}


def run_reconciliation(
    scheme: SchemeData,
    measurements: TableLike,
    *,
    tags: Tags | None,
    deviations: Mapping[str, object],
    correlations: Correlations,
    set: Mapping[str, object],
    free: list[str],
    given: list[str],
    ignore: list[str],
    get: list[str],
    keep_all: bool,
    fuel: str | None,
    load: str | None,
    workers: int | None,
    scheduler: Any,
    progress: bool | Callable[[int, int], None] | None,
    encoding: str | None,
) -> ReconciliationData:
    """See `flowsheet.reconcile`. Without `keep_all`, only what tables show is worked out."""
    check_workers(workers, scheduler)
    scheme = scheme.copy()
    solver = solver_of(scheme)
    slot, every = solver.system.slot, [path for path, _, _ in solver.system.paths()]
    free, get = _expanded(free, list(scheme.inputs), scheme), _expanded(get, every, scheme)
    table: Any
    if tags is None:
        table = open_rows(measurements, scheme, encoding)
    else:
        table = Log(
            measurements, tags, scheme, "reconcile",
            set=set, free=free, given=given, ignore=ignore, encoding=encoding,
        )  # fmt: skip
        set, free, given = table.settings, table.free, table.given
    for path in free:
        if slot(path) not in {*solver.input_names, *solver._freed_names}:
            raise InputError(f"{path} is a result, so it cannot be freed; free an input instead")
    settings = _parsed(solver, set)
    readings = Readings(
        table, scheme, deviations, correlations,
        settings=settings, free=free, given=given, ignore=ignore,
    )  # fmt: skip
    meters, by_slot = readings.meters, {slot(path): x for path, x in settings.items()}
    read, conditions = _slots(solver, (m.path for m in meters)), _slots(solver, readings.conditions)
    with CASADI_LOCK:
        freedom = Freedom(solver, by_slot, conditions, read, _slots(solver, free).tolist())
        plant = freedom.plant(_first_samples(readings))

    varied = [*free, *(m.path for m in meters if m.prior is not None)]
    varied += [solver._freed_names[s] for s in plant.basis.tolist() if s in solver._freed_names]
    columns = {slot(m.path) for m in meters if m.prior is None}
    unknowns = list({slot(p): p for p in varied if slot(p) not in columns}.values())
    own = solver._known | by_slot
    clean = {path: own[slot(path)] for path in unknowns if slot(path) in own}
    economy = economy_of(solver, plant.usual, meters, fuel, load)
    costed = [
        path
        for path in (clean if economy.fuels else ())
        if slot(path) in plant.basis and not scheme.quantity(path).usually_given
    ]
    defined = [path for path in every if path in scheme._user and not solver.given[slot(path)]]
    shown = [*(meter.path for meter in meters), *unknowns]
    results = [p for p in dict.fromkeys(get or [*defined, *economy.main]) if p not in shown]
    paths = [*shown, *results, *readings.conditions, *economy.paths]
    paths = list(dict.fromkeys([*every, *paths] if keep_all and not get else paths))
    wanted, places = np.unique(_slots(solver, paths), return_inverse=True)
    job = Job(
        scheme, plant.fixed, plant.basis, read, plant.usual, conditions, readings.correlation,
        wanted, {slot(path): clean[path] for path in costed},
        _slots(solver, economy.fuels), _slots(solver, economy.outputs),
        len(readings) // (workers or usable_cores()),
    )  # fmt: skip
    points = Points(Layout(meters, dict(zip(paths, places.tolist(), strict=True)), costed))
    tally = _Tally(readings, points.layout, economy.load, [*unknowns, *results])
    with (
        closing(start_workers(job, workers, scheduler, len(readings), "reconciliation")) as pool,
        _progress(progress, scheme.name, 0, len(readings)) as show,
    ):
        for rows in _reconciled(iter(readings), pool):
            for sample, outcome in rows:
                tally.add(sample, outcome)
            points._add(rows)
            show(len(points), len(readings))
    notes = [*readings.notes, *pool.notes]
    against = (economy.load, scheme.quantity(economy.load)) if economy.load else None
    return ReconciliationData(
        scheme, points, readings.labels, unknowns, results, clean, economy.fuels, economy.load,
        tally.evidence.findings(against), tally.failed, tally.left_out,
        [*solver.scheme._notes, *notes, *tally.warnings(tags is not None)], readings.span,
    )  # fmt: skip


def _first_samples(readings: Readings) -> list[Sample]:
    """A few rows to find a first state at: an ordinary early one, and others in case it fails."""
    usable = list(islice((sample for sample in readings if not sample.left_out), 200))
    if not usable:
        first = next(iter(readings))
        raise InputError(f"no row can be used; {first.place}: {first.left_out}")
    numbers = np.array([[*one.values, *one.conditions] for one in usable])
    numbers = numbers[:, ~np.isnan(numbers).all(axis=0)]
    middle = np.nanmedian(numbers, axis=0)
    oddness = np.abs(numbers - middle) / (np.abs(numbers) + np.abs(middle) + 1e-300)
    order = np.argsort(np.nan_to_num(oddness, nan=1).sum(axis=1), kind="stable")
    return [usable[i] for i in order[:: -(-len(usable) // _FIRST_STATES)]]


def _reconciled(samples: Iterator[Sample], pool: Workers) -> Iterator[list[tuple[Sample, Outcome]]]:
    """Finished rows, a batch at a time and in the table's order."""
    waiting: deque[tuple[list[Sample], Any]] = deque()
    size = 1
    while True:
        while len(waiting) < 3 * max(pool.size(), 1) and (batch := list(islice(samples, size))):
            waiting.append((batch, pool.submit([s for s in batch if not s.left_out])))
        if not waiting:
            return
        batch, future = waiting.popleft()
        outcomes, seconds = pool.result(future)
        size = max(min(int(_SECONDS_PER_BATCH / max(seconds, 1e-6)), 2 * size, _LARGEST_BATCH), 1)
        solved = iter(outcomes)
        yield [(s, Outcome(LEFT_OUT + s.left_out) if s.left_out else next(solved)) for s in batch]


class _Tally:
    """Counts what the rows have to say. Messages that differ only in numbers are one kind."""

    def __init__(self, readings: Readings, layout: Layout, load: str, shown: list[str]) -> None:
        self._is_dated = bool(np.isfinite(readings.span).all())
        span = readings.span if self._is_dated else (0, len(readings))
        self.evidence = Evidence(layout.meters, span, self._is_dated)
        self._layout, self._load, self._total = layout, layout.places.get(load), len(readings)
        self._shown, self._rows, self.failed, self.left_out = shown, 0, 0, 0
        self._kinds: dict[str, dict[str, tuple[int, str]]] = {}
        self._unseen = np.zeros(max(layout.places.values()) + 1, dtype=int)
        self._read, self._checked = np.zeros((2, len(layout.meters)), dtype=int)

    def _count(self, group: str, text: str, place: str) -> None:
        kinds, kind = self._kinds.setdefault(group, {}), _NUMBER.sub("", text)
        kind = kind if kind in kinds or len(kinds) < _MOST_KINDS else ""
        count, example = kinds.get(kind, (0, f"{place.rpartition(', ')[2]}: {text}"))
        kinds[kind] = count + 1, example

    def add(self, sample: Sample, outcome: Outcome) -> None:
        moment = instant(sample.time) if sample.time else np.nan
        moment, self._rows = moment if self._is_dated else self._rows, self._rows + 1
        if sample.left_out:
            self.left_out += 1
            return self._count("left out", sample.left_out, sample.place)
        if outcome.reason:
            self.failed += 1
            return self._count("failed", outcome.reason, sample.place)
        for text in outcome.warnings:
            self._count("", text, sample.place)
        self._unseen += np.isnan(outcome.results[0])
        self._read += ~np.isnan(sample.values)
        self._checked += ~np.isnan(outcome.tests)
        load = np.nan if self._load is None else outcome.results[0, self._load]
        self.evidence.add(sample, outcome, float(load), moment)

    def warnings(self, has_tags: bool) -> Iterator[str]:
        good, layout = self._rows - self.failed - self.left_out, self._layout
        for group in ("failed", *["left out"] * (not has_tags), ""):
            for kind, (count, example) in self._kinds.get(group, {}).items():
                rows = f"{count} {'' if kind else 'more '}row{'s' * (count > 1)} {group}".strip()
                is_alone = self._total == 1 and not group
                yield example.partition(": ")[2] if is_alone else f"{rows}, as {example}"
        first = [*self._shown, *(meter.path for meter in layout.meters), *layout.places]
        counts = {path: self._unseen[layout.places[path]] for path in first}
        if never := [path for path, count in counts.items() if count == good > 0]:
            yield f"the readings do not determine {listed(never)}; add a reading, or give a prior"
        if some := [f"{path} ({count})" for path, count in counts.items() if 0 < count < good]:
            yield f"in some rows the readings do not determine {listed(some)}"
        meters = zip(layout.meters, self._read, self._checked, strict=True)
        if alone := [m.name for m, n, checked in meters if n and not checked and m.prior is None]:
            yield f"nothing checks {listed(alone, 20)}, so an error there would pass unnoticed"
