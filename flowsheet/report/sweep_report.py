"""The report of a sweep."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator

from flowsheet.disk.atomic import check_writable
from flowsheet.report import inputs
from flowsheet.report.charts.sweep import sweep_results
from flowsheet.report.markup import Markup, note, table, tag, with_unit
from flowsheet.report.page import Page, column, warning_list
from flowsheet.report.sweep_digest import Digest, Tally
from flowsheet.studies.sweep.result import SweepData

_PER_FIGURE, _MOST_FIGURES, _PER_TABLE = 4, 6, 6
_SOURCES = {"table": "a table", "grid": "a grid", "samples": "random samples"}


def write_sweep_report(result: SweepData, path: str | os.PathLike[str], units: str = "si") -> None:
    """Write the ranges, plots, failures and warnings of a sweep as one HTML file."""
    check_writable(path)
    digest, scheme = Digest(result, units), result.scheme
    page = Page("Sweep report", scheme.name, scheme.description, units)
    page.key_figure("cases from", _SOURCES.get(result.kind, result.kind))
    page.key_figure("cases", str(len(result)))
    page.key_figure("solved", str(len(result) - result.failed))
    page.key_figure("without a solution", str(result.failed))
    page.section("Warnings", _warnings(digest))
    page.section("Ranges", _ranges(digest, units))
    page.section("Results", _plots(page, digest))
    page.section("Cases", _cases(digest))
    page.section("Assumptions", inputs.assumptions(scheme, units))
    remark = tag("p", "The sweep's own inputs and settings replace these.", class_="lead")
    page.section("Inputs of the scheme", [remark, *inputs.all_inputs(scheme, units)])
    page.write(path)


def _tally(title: str, tally: Tally) -> Iterator[Markup]:
    if tally.kinds:
        yield tag("h3", title)
        rows = [(text, count, first) for count, first, text in tally.kinds.values()]
        yield table(["message, as in its first case", "cases", "first case"], rows, [1, 2], "prose")


def _warnings(digest: Digest) -> Iterator[Markup]:
    if digest.sweep.notes or not (digest.failures.kinds or digest.warnings.kinds):
        yield warning_list(digest.sweep.notes)
    yield from _tally("Why cases have no solution", digest.failures)
    yield from _tally("Warnings of the solved cases", digest.warnings)


def _ranges(digest: Digest, units: str) -> Iterator[Markup]:
    sweep = digest.sweep
    rows = [
        [path, "input" if path in sweep.inputs else "predicted", *column(ends, unit), unit]
        for path, ends in digest.ranges.items()
        for unit in [digest.scales[path].unit]
    ]
    if rows:
        yield table(["path", "origin", "lowest", "mean", "highest", "unit"], rows, [2, 3, 4])
    yield from inputs.shared_by_cases(sweep.scheme, sweep.settings, sweep.free, units)


def _plots(page: Page, digest: Digest) -> Iterator[Markup]:
    results = [path for path in digest.sweep.results if path in digest.ranges]
    plotted, count = results[: _PER_FIGURE * _MOST_FIGURES], len(digest.sweep)
    some = f"{len(digest.cases)} of the {count} cases, drawn by lot"
    caption = f"The results of {some if len(digest.cases) < count else 'the sweep'}."
    for i in range(0, len(plotted), _PER_FIGURE):
        yield from page.plot(sweep_results(digest, plotted[i : i + _PER_FIGURE]), caption)
    if len(plotted) < len(results):
        yield note(f"The first {len(plotted)} of {len(results)} results are plotted.")


def _cases(digest: Digest) -> Iterator[Markup]:
    sweep, rows = digest.sweep, digest.first_rows
    if len(rows) < len(sweep):
        rows = rows[:24]
        text = f"The first {len(rows)} of {len(sweep)} cases. The sweep's own table has them all."
        yield tag("p", text, class_="lead")
    paths = list(digest.scales)
    for i in range(0, min(len(paths), 4 * _PER_TABLE), _PER_TABLE):
        columns = {}
        for path in paths[i : i + _PER_TABLE]:
            scale, values = digest.scales[path], (row.values[path] for row in rows)
            numbers = [None if math.isnan(value) else scale(value) for value in values]
            columns[with_unit(path, scale.unit)] = column(numbers, scale.unit)
        failed = tag("span", "no solution", class_="bad")
        lines = [
            [case, *row.labels.values(), *cells, "" if row.converged else failed]
            for case, (row, *cells) in enumerate(zip(rows, *columns.values(), strict=True), 1)
        ]
        first = 1 + len(sweep.labels)
        numeric = range(first, first + len(columns))
        yield table(["case", *sweep.labels, *columns, ""], lines, numeric, "values")
