"""The report of a global sensitivity study."""

import os
from collections.abc import Iterator

from flowsheet.disk.atomic import check_writable
from flowsheet.report import inputs
from flowsheet.report.charts.indices import sensitivity_indices
from flowsheet.report.index_tables import index_table, spread_text
from flowsheet.report.markup import Markup, note, table, tag
from flowsheet.report.page import Page, warning_list
from flowsheet.studies.global_sensitivity.result import GlobalSensitivityData
from flowsheet.units.display import check_units

_PER_FIGURE, _MOST_BARS, _MOST_ROWS = 4, 12, 25
_READINGS = {
    "sobol": (
        "The first-order index is the share of a result's variance that an input causes alone. "
        "The total index adds its interactions with the others."
    ),
    "screening": (
        "The bound comes from exact derivatives, and an input whose bound is small can be held "
        "fixed. The effect is the mean change of the result for one standard deviation more of "
        "the input, in standard deviations of the result."
    ),
}


def write_sensitivity_report(
    result: GlobalSensitivityData, path: str | os.PathLike[str], units: str = "si"
) -> None:
    """Write the indices, their plots and the inputs' ranges as one HTML file."""
    check_units(units)
    check_writable(path)
    scheme = result.scheme
    page = Page("Sensitivity report", scheme.name, scheme.description, units)
    page.key_figure("method", "Sobol indices" if result.method == "sobol" else "screening")
    page.key_figure("inputs varied", str(len(result.inputs)))
    page.key_figure("samples used", f"{result.samples_used} of {result.samples}")
    page.key_figure("cases", str(result.cases))
    page.key_figure("failed", str(result.failed))
    page.section("Warnings", [warning_list(result.warnings, units)])
    page.section("Indices", _indices(page, result, units))
    page.section("What was varied", _varied(result, units))
    page.section("Assumptions", inputs.assumptions(scheme, units))
    remark = tag("p", "The study's own ranges and settings replace these.", class_="lead")
    page.section("Inputs of the scheme", [remark, *inputs.all_inputs(scheme, units)])
    page.write(path)


def _indices(page: Page, result: GlobalSensitivityData, units: str) -> Iterator[Markup]:
    yield tag("p", _READINGS[result.method], class_="lead")
    for i in range(0, len(result.of), _PER_FIGURE):
        figure = sensitivity_indices(result, result.of[i : i + _PER_FIGURE], _MOST_BARS)
        yield from page.plot(figure, "The inputs that matter most over their ranges.")
    for path in result.of:
        if found := index_table(result, path, units, _MOST_ROWS):
            yield tag("h3", found.title)
            yield table(found.headings, found.rows, found.numeric)
            if found.rest:
                yield note(found.rest)


def _varied(result: GlobalSensitivityData, units: str) -> Iterator[Markup]:
    yield tag("p", f"The inputs are drawn independently, with seed {result.seed}.", class_="lead")
    yield from inputs.shared_by_cases(result.scheme, result.settings, result.free, units)
    kinds = {
        path: "uniform" if "low" in x else "normal" for path, x in result.distributions.items()
    }
    rows = [[path, kind, spread_text(result, path, units)] for path, kind in kinds.items()]
    yield table(["input", "distribution", "varies"], rows)
