"""Sweeps as users call them."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any

from flowsheet.api.scheme import Scheme, as_scheme
from flowsheet.errors import InputError
from flowsheet.studies.roles import distinct
from flowsheet.studies.sweep.result import SweepData
from flowsheet.studies.sweep.run import checked_output, open_cases, run_sweep
from flowsheet.tables.records import TableLike
from flowsheet.units.display import check_units

if TYPE_CHECKING:
    from flowsheet.files.tags_file import TagsLike


class Sweep(SweepData):
    """The outcome of `sweep`. Iterate over it for a row per case, in order.

    `sweep[path]` is an input or a result of every case as an array in SI, with NaN where a case
    failed. Each such reading goes through the whole file, so iterate once for many columns.
    """

    scheme: Scheme

    def report(self, path: str | os.PathLike[str], *, units: str = "si") -> None:
        """Write one self-contained HTML file, in "si", "engineering", "metric" or "us" units."""
        from flowsheet.report.sweep_report import write_sweep_report

        write_sweep_report(self, path, units)


def sweep(
    scheme: Scheme | str | os.PathLike[str],
    cases: TableLike | None = None,
    get: str | Iterable[str] = (),
    *,
    grid: Mapping[str, object] | None = None,
    vary: Mapping[str, object] | None = None,
    samples: int | None = None,
    seed: int = 0,
    set: Mapping[str, object] | None = None,
    free: str | Iterable[str] = (),
    output: str | os.PathLike[str] | None = None,
    overwrite: bool = False,
    units: str = "si",
    workers: int | None = None,
    scheduler: Any = None,
    progress: bool | Callable[[int, int], None] | None = None,
    encoding: str | None = None,
    tags: TagsLike | None = None,
    wrt: str | Iterable[str] = (),
) -> Sweep:
    """Solve a scheme for many cases, and read the paths `get` off each. A failed case is a row.

    The cases are one of:
    - `cases`: a CSV, TSV or XLSX file, a list of dicts, a dict of columns or a pandas frame;
    - `grid`: for each path a list of values or "first:last:count";
    - `vary` with `samples` and `seed`: for each path `(low, high)` or "mean ± deviation".

    `set` and `free` hold for every case, as in `Scheme.solve`. Rows go to `output` (.csv or
    .xlsx) as they finish, and the same call resumes after an interruption. A file from anything
    else is refused unless `overwrite` is true. `workers` is the number of local processes, by
    default one per core; `scheduler` is a Dask address or client to use instead. `progress`
    shows a bar (by default on a terminal or in Jupyter), or is called with rows done and due.
    `units` ("si", "engineering", "metric" or "us") are those of an .xlsx file; all else is SI.
    `encoding` is that of a text file of cases, where the guess is wrong. With `tags`, an
    installed name, a file or a dict, the cases are a plant's export, and each row keeps its place.
    `wrt` names inputs by which every result is differentiated: see `Sweep.derivatives`.
    """

    def write_workbook(result: SweepData, path: Path) -> None:
        from flowsheet.report import sweep_workbook

        sweep_workbook.write_workbook(result, path, units)

    check_units(units)
    scheme = as_scheme(scheme)
    if tags is None:
        kind, rows = open_cases(scheme, cases, grid, vary, samples, seed, encoding)
    elif cases is None or grid or vary or samples is not None:
        raise InputError("tags describe a table; give one, without --grid or --vary")
    else:
        from flowsheet.files.tags_file import load_tags
        from flowsheet.tables.tags.log import Log

        log = Log(
            cases, load_tags(tags), scheme, "sweep", set=set, free=distinct(free), encoding=encoding
        )
        kind, rows, set, free = "table", log, log.settings, log.free
    target = None if output is None else checked_output(output, cases, len(rows), overwrite)
    found = run_sweep(
        scheme, kind, rows, get, set=set, free=free, target=target, overwrite=overwrite,
        write_workbook=write_workbook, workers=workers, scheduler=scheduler, progress=progress,
        wrt=wrt,
    )  # fmt: skip
    return Sweep(**vars(found))
