"""A sweep from its cases to its results file. docs/sweeps.md describes it."""

from __future__ import annotations

import math
import os
import shutil
import sys
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from flowsheet.disk.atomic import check_writable
from flowsheet.errors import InputError, listed
from flowsheet.interrupts import check_interrupt, interruptible
from flowsheet.model.origin import unlabel
from flowsheet.model.scheme import SchemeData
from flowsheet.solver.solver import solver_of
from flowsheet.studies.roles import check_apart, distinct, input_name
from flowsheet.studies.sweep.case_solver import Job
from flowsheet.studies.sweep.cases import Grid, Samples
from flowsheet.studies.sweep.identity import Witnesses, sweep_mark
from flowsheet.studies.sweep.pools import Workers, start_workers
from flowsheet.studies.sweep.result import Scratch, SweepData
from flowsheet.studies.sweep.results_file import ResultsFile
from flowsheet.studies.sweep.rows import Layout, Outcomes
from flowsheet.studies.sweep.workers import MOST_THREADS, usable_cores
from flowsheet.tables.blocks import ROWS_AT_ONCE, Block, Row, Rows, blocks_of
from flowsheet.tables.cells import MAX_ROWS
from flowsheet.tables.records import TableLike, open_rows

_SECONDS_PER_BATCH = 0.25
_WIDEST_SHEET = 16_384
_BATCHES_AHEAD = 4  # For each worker. This bounds the memory, and what an interruption wastes.


def run_sweep(
    scheme: SchemeData,
    kind: str,
    rows: Rows,
    get: str | Iterable[str],
    *,
    set: Mapping[str, object] | None,
    free: str | Iterable[str],
    target: Path | None,
    overwrite: bool,
    write_workbook: Callable[[SweepData, Path], None],
    workers: int | None,
    scheduler: Any,
    progress: bool | Callable[[int, int], None] | None,
    wrt: str | Iterable[str] = (),
) -> SweepData:
    """`flowsheet.sweep` describes the arguments. `write_workbook` serves an .xlsx target."""
    if not (get := distinct(get)):
        raise InputError("name at least one result to get, such as --get boiler.efficiency")
    for path in get:
        scheme.quantity(path)
    settings = {
        path: float(scheme.quantity(path).parse(unlabel(value)[0], path))
        for path, value in (set or {}).items()
    }
    layout = Layout(rows.labels, rows.paths, get, distinct(wrt))
    usual = math.ceil(usable_cores() / MOST_THREADS)  # Threads share what one of them compiles.
    share = len(rows) // (workers if isinstance(workers, int) and workers > 0 else usual)
    job = Job(scheme, settings, distinct(free), layout.inputs, layout.results, layout.wrt, share)
    if target and target.suffix.lower() == ".xlsx" and len(layout.headings) > _WIDEST_SHEET:
        raise InputError(f"a workbook cannot hold {len(layout.headings)} columns; write a .csv")
    workbook = target if target and target.suffix.lower() == ".xlsx" else None
    scratch = None
    if target is None or workbook:  # The result then reads its rows from a file of its own.
        scratch = Scratch()
        target = scratch.folder / "sweep.csv"
    journal = Path(f"{workbook}.unfinished.csv") if workbook else target
    with interruptible(), closing(start_workers(job, workers, scheduler, len(rows))) as pool:
        _check_specification(job, rows)
        _check_derivatives(job)
        mark = sweep_mark(job)
        with closing(ResultsFile(journal, layout, mark)) as file:
            if not overwrite:
                witnesses = Witnesses(job)
                file.resume(_completed(rows, scheme), rows, witnesses)
                _confirm(witnesses, pool, journal)
            resumed = file.rows
            file.begin()
            with _progress(progress, scheme.name, resumed, len(rows)) as show:
                for finished in _solved(_completed(rows, scheme), resumed, len(rows), pool):
                    check_interrupt()  # Or a case that it cut short would be stored as failed.
                    file.append(*finished)
                    show(file.rows, len(rows))
    result = SweepData(
        scheme.copy(), kind, settings, job.free, file.counts.failed, resumed,
        rows.notes + pool.notes, file.rows, file.counts, layout, journal.absolute(),
        (mark, file.older_mark), scratch,
    )  # fmt: skip
    if workbook:
        write_workbook(result, workbook)
        shutil.move(journal, target)
        result = replace(result, _file=target)
    return result


def open_cases(
    scheme: SchemeData,
    cases: TableLike | None,
    grid: Mapping[str, object] | None,
    vary: Mapping[str, object] | None,
    samples: int | None,
    seed: int,
    encoding: str | None = None,
) -> tuple[str, Rows]:
    """Their kind, as in `Sweep.kind`, and their rows."""
    if (cases is not None) + bool(grid) + bool(vary) != 1 or (samples is not None and not vary):
        raise InputError("give the cases in one way: a table, --grid, or --vary with --samples")
    if cases is not None:
        return "table", open_rows(cases, scheme, encoding)
    if grid:
        return "grid", Grid(grid, scheme)
    return "samples", Samples(vary or {}, samples, seed, scheme)


def checked_output(
    output: str | os.PathLike[str], cases: object, count: int, overwrite: bool
) -> Path:
    """Refuse a results file that cannot be written, or that would destroy something."""
    target = Path(output)
    check_writable(target)
    if target.suffix.lower() not in (".csv", ".xlsx"):
        raise InputError(f"cannot write a sweep to {output}; end the name in .csv or .xlsx")
    if isinstance(cases, str | os.PathLike) and target.exists():
        names = os.fspath(cases), os.fspath(cases).rpartition(":")[0]  # It may name a sheet.
        if any(os.path.exists(name) and target.samefile(name) for name in names):
            raise InputError(f"{output} holds the cases; write the results to another file")
    if target.suffix.lower() == ".xlsx":
        if count >= MAX_ROWS:
            raise InputError(f"a workbook cannot hold {count} cases; write a .csv file")
        if target.exists() and not overwrite:
            raise InputError(f"{output} exists; choose another file or replace it with --overwrite")
    return target


def _confirm(witnesses: Witnesses, pool: Workers, file: Path) -> None:
    """Refuse to add rows to a file whose own would now come out otherwise."""
    cases = witnesses.cases()
    if len(cases) and (difference := witnesses.disagreement(pool.result(pool.submit(cases))[0])):
        raise InputError(
            f"{file} is not from this sweep: {difference}, so the scheme, what is set or freed in "
            "it, or this version of the program differs; it is left as it is, so choose another "
            "file or replace it with --overwrite"
        )


def _own_values(scheme: SchemeData, paths: Iterable[str]) -> dict[str, float]:
    inputs = scheme.inputs
    return {path: inputs[name] for path in paths if (name := input_name(scheme, path))}


def _check_specification(job: Job, rows: Rows) -> None:
    """Refuse at once what would fail in every case, such as a fixed result with nothing freed."""
    scheme = job.scheme
    check_apart(
        solver_of(scheme), {"set": job.settings, "freed": job.free, "in the cases": job.inputs}
    )
    whole = (row for row in islice(rows, 1000) if len(row.values) == len(job.inputs))
    if first := next(whole, None):
        with suppress(InputError):  # The fault may be that of this case alone.
            solver_of(scheme).sizes(job.settings | first.values, job.free)
            return
        solver_of(scheme).sizes(
            job.settings | first.values | _own_values(scheme, job.inputs), job.free
        )


def _check_derivatives(job: Job) -> None:
    if job.wrt and not job.results:
        raise InputError("the cases set all that --get names; add a result to differentiate")
    slot = solver_of(job.scheme).system.slot
    given, freed = ({*map(slot, paths)} for paths in ([*job.settings, *job.inputs], job.free))
    for path in job.wrt:
        is_input = input_name(job.scheme, path) and slot(path) not in freed
        if not (is_input or slot(path) in given):
            raise solver_of(job.scheme).no_input(path)


def _completed(rows: Rows, scheme: SchemeData) -> Iterator[Block]:
    """An empty cell is a fault, whereas a key that a dict lacks keeps the scheme's value."""
    own = _own_values(scheme, rows.paths)
    usual = [own.get(path, np.nan) for path in rows.paths]
    for block in blocks_of(rows):
        is_lacking = np.isnan(block.values)
        is_lacking[list(block.faulty)] = False
        yield replace(block, values=np.where(is_lacking, usual, block.values))


def _fault(row: Row) -> str:
    lack = [f"no value for {listed(row.missing)}; fill in the cell"] if row.missing else []
    return "; ".join([*row.problems, *lack])


def _solved(
    blocks: Iterator[Block], done: int, count: int, pool: Workers
) -> Iterator[tuple[Block, Outcomes]]:
    """The cases but for the first `done`, a batch at a time and in order, with their outcomes."""
    waiting: deque[tuple[Block, Any]] = deque()
    size, count = 1, count - done
    block = Block(np.empty(0))
    while True:
        workers = max(pool.size(), 1)
        while count and len(waiting) < _BATCHES_AHEAD * workers:
            while done >= len(block):
                done, block = done - len(block), next(blocks)
            # Batches shrink towards the end, so that all workers finish together.
            share = max(count // (2 * workers), size // 8, 1)
            batch = block.part(done, done + min(size, share))
            done, count = done + len(batch), count - len(batch)
            waiting.append((batch, pool.submit(np.delete(batch.values, list(batch.faulty), 0))))
        if not waiting:
            return
        batch, future = waiting.popleft()
        outcomes, seconds = pool.result(future)
        fitting = int(_SECONDS_PER_BATCH / max(seconds, 1e-6))
        size = max(min(fitting, 4 * size, ROWS_AT_ONCE), size // 2, 1)
        if batch.faulty:
            outcomes = outcomes.spread({i: _fault(row) for i, row in batch.faulty.items()})
        yield batch, outcomes


@contextmanager
def _progress(
    wanted: bool | Callable[[int, int], None] | None, name: str, done: int, total: int
) -> Iterator[Callable[[int, int], None]]:
    if wanted is None:
        wanted = bool(sys.stderr and sys.stderr.isatty()) or "ipykernel" in sys.modules
    if wanted is True:
        from flowsheet.studies.sweep.progress import progress_display

        with progress_display(name, done, total) as show:
            yield show
    else:
        yield wanted or (lambda done, total: None)
