"""Calibration as users call it."""

import os
from collections.abc import Iterable, Mapping
from typing import Any

from flowsheet.api.scheme import Scheme, as_scheme
from flowsheet.files.tags_file import TagsLike, load_tags
from flowsheet.interrupts import interruptible
from flowsheet.studies.calibration.result import CalibrationData
from flowsheet.studies.calibration.run import run_calibration
from flowsheet.tables.records import TableLike


class Calibration(CalibrationData):
    """The outcome of `calibrate`. `calibration[path]` is a fitted value."""

    scheme: Scheme

    def report(self, path: str | os.PathLike[str], *, units: str = "si") -> None:
        """Write one self-contained HTML file, in "si", "engineering", "metric" or "us" units."""
        from flowsheet.report.calibration_report import write_calibration_report

        write_calibration_report(self, path, units)


@interruptible()
def calibrate(
    scheme: Scheme | str | os.PathLike[str],
    measurements: TableLike,
    fit: str | Iterable[str] | Mapping[str, object],
    *,
    deviations: Mapping[str, object] | None = None,
    set: Mapping[str, object] | None = None,
    free: str | Iterable[str] = (),
    given: str | Iterable[str] = (),
    ignore: str | Iterable[str] = (),
    keep_suspects: bool = False,
    progress: bool = False,
    encoding: str | None = None,
    tags: TagsLike | None = None,
    offsets: Mapping[str, object] | None = None,
    curves: Mapping[str, object] | None = None,
    priors: Mapping[str, object] | None = None,
    workers: int | None = None,
    scheduler: Any = None,
) -> Calibration:
    """Fit inputs by weighted least squares. The scheme is unchanged; the result has a fitted one.

    `measurements` is a CSV, TSV or XLSX file, a list of dicts, a dict of columns or a pandas
    frame, with a row per operating point. Its inputs say what the point is, and its results are
    the readings. `fit` lists inputs, or maps each to its bounds `(low, high)` or to None.
    `deviations` maps a column, or a pattern such as "*.T", to its standard deviation.

    `set` and `free` hold at every point, as in `Scheme.solve`; setting a fitted input gives its
    start. Columns of results that are `given` define the point, in exchange for freed inputs.
    Columns to `ignore` are not used. Suspect readings are left out, unless `keep_suspects`.
    With `progress`, a long fit says on standard error how far it is. `encoding` is that of a
    text file, where the guess is wrong. With `tags`, the table is a plant's export.

    `offsets` maps a column or pattern to how far it may be off throughout. `curves` maps a fitted
    input to the quantity that it varies with, or to that and its points: a number or a list.
    `priors` maps one to how far from its start it is expected, or to `(value, deviation)`.

    A log's rows are shared among all cores, or `workers` threads, or the workers of a Dask
    `scheduler`, which is an address or a `distributed.Client`.
    """
    found = run_calibration(
        as_scheme(scheme), measurements, fit, deviations=deviations or {}, set=set or {},
        free=free, given=given, ignore=ignore, keep_suspects=keep_suspects, progress=progress,
        encoding=encoding, tags=None if tags is None else load_tags(tags), offsets=offsets or {},
        curves=curves or {}, priors=priors or {}, workers=workers, scheduler=scheduler,
    )  # fmt: skip
    return Calibration(**vars(found))
