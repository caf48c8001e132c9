"""`flowsheet optimize`."""

from __future__ import annotations

import argparse
import math
import re
from typing import TYPE_CHECKING

from flowsheet.cli import options
from flowsheet.cli.printing import print_json, print_table
from flowsheet.cli.study_options import add_workers, workers
from flowsheet.disk.atomic import check_writable
from flowsheet.errors import SolveError
from flowsheet.units.display import shown

if TYPE_CHECKING:
    from flowsheet.api.optimization import StudyResult
    from flowsheet.report.scales import Scale
    from flowsheet.studies.optimization.result import Variant


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "study", metavar="STUDY", help="a built-in name, FILE.toml or FILE.py:function"
    )
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="PATH=VALUE",
        help="change an input, or hold a variable, in every variant that has the path",
    )
    parser.add_argument(
        "--variant", action="append", default=[], metavar="NAME", help="run only this variant"
    )
    parser.add_argument(
        "--starts", type=int, default=1, metavar="N", help="search from N points; keep the best"
    )
    add_workers(parser)
    options.add_report(parser)
    parser.add_argument("--json", action="store_true", help="print the result as JSON, in SI")


def run(arguments: argparse.Namespace) -> None:
    from flowsheet.api.optimization import load_study, optimize

    settings = options.settings(arguments)
    study = load_study(arguments.study)
    if arguments.report:
        check_writable(arguments.report)
    result = optimize(
        study,
        set=settings,
        variants=arguments.variant,
        starts=arguments.starts,
        **workers(arguments),
    )
    if arguments.report and arguments.json:  # No JSON is printed if the report fails.
        result.report(arguments.report, units=arguments.units)
    if arguments.json:
        print_json(result.to_dict())
    else:
        _print_result(result, arguments.units)
        if arguments.report:
            result.report(arguments.report, units=arguments.units)
    if failed := [f"{one.name}: {one.cause}" for one in result.unsolved if one.status == "failed"]:
        raise SolveError("\n  ".join(["the ranking is incomplete", *failed]))


def _number(value: float, largest: float | None = None, digits: int = 5) -> str:
    """With the decimals that suit the largest value beside it, and thousands set apart."""
    size = abs(value if largest is None else largest)
    if size and not 1e-4 <= size < 1e13:
        return "0" if size < 1e-12 else f"{value:.{digits - 1}e}"
    decimals = digits - 1 - math.floor(math.log10(size)) if size else 0
    return f"{value:z,.{max(decimals, 0)}f}".replace(",", " ")


def _print_result(result: StudyResult, system: str) -> None:
    print(f"{result.name}: {result.description}\n" if result.description else f"{result.name}\n")
    _print_ranking(result, system)
    _print_terms(result, system)
    for variant in result.variants:
        _print_variables(variant, system)
        _print_limits(result, variant, system)
    for variant in result.variants:
        if len(reached := variant.start_objectives) > 1:
            same = sum(
                x is not None and math.isclose(x, variant.objective, rel_tol=1e-6) for x in reached
            )
            print(f"{variant.name}: {same} of {len(reached)} starts reached this optimum")
    for lost in result.unsolved:
        if lost.status == "infeasible":
            print(f"{lost.name} is infeasible: {lost.cause}")
    _print_warnings(result)


def _print_warnings(result: StudyResult) -> None:
    """One of each kind, as most recur in every variant and mode with slightly other numbers."""
    kinds: dict[str, list[str]] = {}
    for variant in sorted(result.variants, key=lambda variant: variant is not result.best):
        place = f"{variant.name}: " * (len(result.variants) > 1)
        for warning in variant.warnings:
            kind = re.sub(r" -?\d[\d.e+-]*| \(in mode .*", "", warning)
            kinds.setdefault(kind, []).append(place + warning)
    for first, *others in kinds.values():
        print(f"warning: {first}" + f"; {len(others)} more like it" * bool(others))


def _scale(result: StudyResult, name: str, system: str) -> Scale:
    """How the objective or a figure is shown."""
    from flowsheet.report.scales import scale_of

    scheme = next(iter(result.best.solutions.values())).scheme
    return scale_of(scheme, name, system, result.units[name])


def _print_ranking(result: StudyResult, system: str) -> None:
    variants, best = result.variants, result.best
    figures = list(dict.fromkeys(name for variant in variants for name in variant.figures))
    scale = _scale(result, result.objective_name, system)
    scales = {name: _scale(result, name, system) for name in figures}
    sizes = {
        name: max(abs(own(one.figures[name])) for one in variants if name in one.figures)
        for name, own in scales.items()
    }
    size = max(abs(scale(variant.objective)) for variant in variants)
    rows = [
        [
            variant.name,
            _number(scale(variant.objective), size, 6),
            *(
                [_number((variant.objective - best.objective) * scale.slope, size, 6)]
                * (len(variants) > 1)
            ),
            *(
                _number(scales[f](variant.figures[f]), sizes[f], 4) if f in variant.figures else ""
                for f in figures
            ),
            ("best" if variant is best and len(variants) > 1 else variant.status)
            + ("" if variant.feasible else ", breaks a constraint"),
        ]
        for variant in variants
    ]
    titles = [(result.objective_name, scale.unit)]
    titles += [("against the best", titles[0][1])] * (len(variants) > 1)
    titles += [(name, scales[name].unit) for name in figures]
    headings = [f"{name}\n{unit}" if unit not in ("", "1") else name for name, unit in titles]
    rows += [[lost.name, *[""] * len(headings), lost.status] for lost in result.unsolved]
    print_table(
        "Ranking" if len(rows) > 1 else "Result",
        ["", *headings, ""],
        rows,
        range(1, len(headings) + 1),
    )


def _print_terms(result: StudyResult, system: str) -> None:
    variants, scale = result.variants, _scale(result, result.objective_name, system)
    if names := list(dict.fromkeys(name for variant in variants for name in variant.terms)):
        size = max(
            abs(term * scale.slope) for variant in variants for term in variant.terms.values()
        )
        rows = [
            [
                name,
                *(
                    _number(v.terms[name] * scale.slope, size, 6) if name in v.terms else ""
                    for v in variants
                ),
            ]
            for name in names
        ]
        rows.append(
            ["total", *(_number(scale(variant.objective), size, 6) for variant in variants)]
        )
        headings = ["", *(variant.name for variant in variants)]
        print_table(f"Terms of {result.objective_name}", headings, rows, range(1, len(headings)))


def _print_variables(variant: Variant, system: str) -> None:
    if not variant.variables:
        return
    scheme, rows = next(iter(variant.solutions.values())).scheme, []
    for one in variant.variables:
        quantity = scheme.quantity(one.path)
        value, unit = shown(one.value, quantity, system, one.path)
        ends = [
            "" if end is None else f"{shown(end, quantity, system, one.path)[0]:.6g}"
            for end in (one.lower, one.upper)
        ]
        rows.append([one.path, _mode(variant, one.mode), _number(value), *ends, unit])
    headings = ["", "mode" * (len(variant.solutions) > 1), "value", "lower", "upper", ""]
    print_table(f"{variant.name}: variables", headings, rows, [2, 3, 4])


def _print_limits(result: StudyResult, variant: Variant, system: str) -> None:
    scheme, rows = next(iter(variant.solutions.values())).scheme, []
    scale = _scale(result, result.objective_name, system)
    for one in variant.constraints:
        if one.state != "slack":
            value, unit, slope = one.value, "", 1.0
            if one.path:
                quantity = scheme.quantity(one.path)
                value, unit = shown(one.value, quantity, system, one.path)
                slope = shown(one.value + 1, quantity, system, one.path)[0] - value
            value = 0.0 if abs(value) < 1e-6 and one.limit == 0 else value
            cost = [_number(one.price * scale.slope / slope, digits=4), f"per {unit or 'unit'}"]
            cost = cost if one.state == "active" else ["", "broken"]
            rows.append([one.text, _mode(variant, one.mode), _number(value), unit, *cost])
    if rows:
        title = "active constraints" if variant.feasible else "broken constraints"
        cost_heading = f"cost of tightening\n{scale.unit}".strip() * variant.feasible
        headings = ["", "mode" * (len(variant.solutions) > 1), "value", "", cost_heading, ""]
        print_table(f"{variant.name}: {title}", headings, rows, [2, 4])


def _mode(variant: Variant, mode: str | None) -> str:
    return (mode or "all") if len(variant.solutions) > 1 else ""
