"""Reconciliation as users call it."""

import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from flowsheet.api.scheme import Scheme, as_scheme
from flowsheet.files.reconciliation_file import checked_suffix, table_rows, write_text
from flowsheet.files.tags_file import TagsLike, load_tags
from flowsheet.interrupts import interruptible
from flowsheet.studies.reconciliation.readings import Correlations
from flowsheet.studies.reconciliation.result import ReconciliationData
from flowsheet.studies.reconciliation.run import run_reconciliation
from flowsheet.studies.roles import distinct
from flowsheet.tables.records import TableLike
from flowsheet.units.display import check_units


class Reconciliation(ReconciliationData):
    """The outcome of `reconcile`. It has one of its `points` for each row of the table."""

    scheme: Scheme

    def save(self, path: str | os.PathLike[str], *, units: str = "si") -> None:
        """Write a .csv or .json file in SI, or an .xlsx file in `units`."""
        check_units(units)
        if checked_suffix(path) != ".xlsx":
            return write_text(self, path)
        from flowsheet.report.reconciliation.workbook import write_workbook

        write_workbook(table_rows(self, units), path)

    def report(self, path: str | os.PathLike[str], *, units: str = "si") -> None:
        """Write one self-contained HTML file, in "si", "engineering", "metric" or "us" units."""
        from flowsheet.report.reconciliation.document import write_report

        write_report(self, path, units)


@interruptible()
def reconcile(
    scheme: Scheme | str | os.PathLike[str],
    measurements: TableLike,
    *,
    deviations: Mapping[str, object] | None = None,
    correlations: Correlations = (),
    set: Mapping[str, object] | None = None,
    free: str | Iterable[str] = (),
    given: str | Iterable[str] = (),
    ignore: str | Iterable[str] = (),
    get: str | Iterable[str] | None = None,
    tags: TagsLike | None = None,
    fuel: str | None = None,
    load: str | None = None,
    workers: int | None = None,
    progress: bool | Callable[[int, int], None] | None = None,
    encoding: str | None = None,
    scheduler: Any = None,
) -> Reconciliation:
    """Adjust each row's readings, as little as their errors allow, to satisfy the scheme.

    `measurements` is a CSV, TSV or XLSX file, a list of dicts, a dict of columns or a pandas
    frame; with `tags`, a plant's export. A column with a standard deviation is a reading, and an
    input without one is exact, as is a result that is `given`. `deviations` maps a column or a
    pattern to its deviation; for an input without a column, that makes its value a prior.
    `correlations` maps pairs of columns to the coefficient of their errors.

    `free` makes inputs unknowns of each row, with nothing fixed in exchange. Every path is kept,
    unless `get` lists those to keep beside the readings and unknowns. `fuel` is the path in
    which costs are counted, and `load` the one to plot against; the scheme's summary knows both.
    `workers`, `scheduler`, `progress` and `encoding` are as in `sweep`. A row that fails says why,
    and has no values.
    """
    found = run_reconciliation(
        as_scheme(scheme), measurements, tags=None if tags is None else load_tags(tags),
        deviations=deviations or {}, correlations=correlations or (), set=set or {},
        free=distinct(free), given=distinct(given), ignore=distinct(ignore),
        get=distinct(get or ()), keep_all=get is None, fuel=fuel, load=load, workers=workers,
        scheduler=scheduler, progress=progress, encoding=encoding,
    )  # fmt: skip
    return Reconciliation(**vars(found))
