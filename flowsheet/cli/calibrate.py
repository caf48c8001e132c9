"""`flowsheet calibrate`."""

from __future__ import annotations

import argparse
import math
from pathlib import Path
from typing import TYPE_CHECKING

from flowsheet.api.scheme import Scheme, load
from flowsheet.cli import options
from flowsheet.cli.printing import print_json, print_table
from flowsheet.cli.study_options import (
    add_encoding,
    add_path_list,
    add_tags,
    add_workers,
    assignments,
    workers,
)
from flowsheet.disk.inputs import allow_update, note_input, same_file
from flowsheet.errors import InputError
from flowsheet.units.display import shown

if TYPE_CHECKING:
    from flowsheet.api.calibration import Calibration
    from flowsheet.studies.uncertainty import Uncertainty


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_scheme(parser)
    parser.add_argument(
        "measurements",
        metavar="MEASUREMENTS",
        help="a CSV, TSV or XLSX table with a row of inputs and measured results per point",
    )
    add_path_list(parser, "--fit", "inputs to fit; PATH=LOW:HIGH gives bounds", required=True)
    parser.add_argument("-o", "--output", metavar="FILE.toml", help="write the fitted scheme")
    parser.add_argument(
        "--sd",
        action="append",
        default=[],
        metavar="PATH=VALUE",
        help='the standard deviation of a column, as in "*.T=3 K" or "boiler.fuel_flow=1.5 %%"',
    )
    for flag, metavar, doc in (
        ("--offset", "PATH=VALUE", 'how far a column may be off throughout, as in "*.T=2 K"'),
        ("--curve", "PATH=AGAINST", "let a fitted input vary, as in eco.factor=boiler.load:3"),
        ("--prior", "PATH=VALUE", "where a fitted input is expected, as in eco.factor=1+-0.2"),
    ):
        parser.add_argument(flag, action="append", default=[], metavar=metavar, help=doc)
    add_tags(parser)
    add_path_list(parser, "--given", "columns of results that define the point; --free an input")
    add_path_list(parser, "--ignore", "columns to leave out")
    parser.add_argument("--keep-suspects", action="store_true", help="fit suspect readings too")
    add_path_list(parser, "--get", "results of the fitted scheme to print with their uncertainty")
    parser.add_argument(
        "--uncertain",
        action="append",
        default=[],
        metavar="PATH=VALUE",
        help="for --get, the standard deviation of an input that is not fitted",
    )
    parser.add_argument("--json", action="store_true", help="print the findings as JSON, in SI")
    add_workers(parser)
    add_encoding(parser)
    options.add_report(parser)


def _check_export(scheme: Scheme, file: str) -> None:
    from flowsheet.files.scheme_writer import scheme_text

    if Path(file).suffix.lower() != ".toml":
        raise InputError(f"cannot write a scheme to {file}; end the name in .toml")
    try:
        scheme_text(scheme)
    except InputError as error:
        raise InputError(f"{error}\n  or leave out -o, and only print the fitted values") from None


def run(arguments: argparse.Namespace) -> None:
    from flowsheet.api.calibration import calibrate
    from flowsheet.studies.uncertainty import propagate

    scheme = load(arguments.scheme)
    note_input(arguments.measurements)
    in_place = bool(arguments.output) and same_file(arguments.output, arguments.scheme)
    if in_place and arguments.curve:
        raise InputError(f"cannot put a curve within {arguments.output}; write to another file")
    if in_place:
        allow_update(arguments.output)
    options.check_outputs(arguments.output, arguments.report)
    uncertain = assignments(arguments.uncertain, "--uncertain", "coal.moisture=0.01")
    if uncertain and not arguments.get:
        raise InputError("--uncertain applies to the results named with --get; add some")
    for path in [*arguments.get, *uncertain]:
        scheme.quantity(path)
    if arguments.output and not in_place:
        _check_export(scheme, arguments.output)
    fits = (item.partition("=") for item in arguments.fit)
    result = calibrate(
        scheme,
        arguments.measurements,
        {path.strip(): bounds if equals else None for path, equals, bounds in fits},
        deviations=assignments(arguments.sd, "--sd", "boiler.fuel_flow=0.05"),
        set=options.settings(arguments),
        free=arguments.free,
        given=arguments.given,
        ignore=arguments.ignore,
        keep_suspects=arguments.keep_suspects,
        progress=True,
        encoding=arguments.encoding,
        tags=arguments.tags,
        offsets=assignments(arguments.offset, "--offset", "eco.gas_out.T=3"),
        curves=assignments(arguments.curve, "--curve", "eco.factor=boiler.load"),
        priors=assignments(arguments.prior, "--prior", "eco.factor=1+-0.2"),
        **workers(arguments),
    )
    predicted = None
    if arguments.get:
        predicted = propagate(result.scheme.solve(), arguments.get, uncertain, calibration=result)
    if arguments.report:
        result.report(arguments.report, units=arguments.units)
    if in_place:
        from flowsheet.files.scheme_editor import update_scheme_file

        update_scheme_file(arguments.scheme, scheme, result.scheme)
    elif arguments.output:
        result.scheme.save(arguments.output)
    if arguments.json:
        return print_json(result.to_dict() | {"results": predicted.to_dict() if predicted else {}})
    print(
        f"{scheme.name}: {sum(reading.used for reading in result.readings)} readings at "
        f"{len(result.points)} operating points; chi-square {result.chi_square:.4g} for "
        f"{result.degrees_of_freedom} degrees of freedom"
    )
    if result.held_out and result.held_out.correlated:
        print("neighbouring rows share their misfits, and the standard errors allow for that")
    elif result.error_scale != 1:
        print(f"standard errors follow the scatter, {result.error_scale:.2g} times the deviations")
    print()
    display = _Display(result.scheme, arguments.units)
    _print_parameters(result, display)
    _print_readings(result, display)
    _print_offsets(result, display)
    _print_held_out(result, display)
    if predicted:
        _print_predictions(predicted, display)
    for warning in result.warnings:
        print(f"warning: {warning}")
    if written := list(filter(None, (arguments.output, arguments.report))):
        print(f"wrote {', '.join(written)}")


class _Display:
    """Numbers in the chosen system of units."""

    def __init__(self, scheme: Scheme, system: str) -> None:
        self._scheme, self._system = scheme, system

    def _shown(self, path: str, value: float) -> tuple[float, str]:
        return shown(value, self._scheme.quantity(path), self._system, path)

    def unit(self, path: str) -> str:
        return self._shown(path, 0.0)[1]

    def value(self, path: str, value: float) -> str:
        return f"{self._shown(path, value)[0]:.5g}"

    def where(self, path: str, value: float) -> str:
        return f"{path} = {self.value(path, value)} {self.unit(path)}".strip()

    def difference(self, path: str, value: float) -> str:
        if not math.isfinite(value):
            return "unknown"
        return f"{float(f'{self._shown(path, value)[0] - self._shown(path, 0.0)[0]:.3g}'):g}"


def _print_parameters(result: Calibration, display: _Display) -> None:
    rows = [
        (
            p.path if p.at is None else f"{p.path} at {display.where(p.against, p.at)}",
            display.value(p.path, p.start),
            display.value(p.path, p.value),
            display.difference(p.path, p.standard_error),
            " to ".join(display.value(p.path, end) for end in p.interval) if p.identifiable else "",
            display.unit(p.path),
            "not identifiable" if not p.identifiable else "at bound" * p.at_bound,
        )
        for p in result.parameters.values()
    ]
    headings = ["", "start", "fitted", "standard error", "95 % interval", "", ""]
    print_table("Fitted inputs", headings, rows, range(1, 5))
    if (count := len(rows)) > 1:
        lines = [
            [f"{i + 1} {path}", *(f"{r:z.2f}" for r in result.correlations[i, : i + 1])]
            for i, path in enumerate(result.parameters)
        ]
        numbers = range(1, count + 1)
        print_table("Correlations", ["", *map(str, numbers)], lines, numbers)


def _print_readings(result: Calibration, display: _Display) -> None:
    rows = [
        (
            name,
            f"{one.used} of {one.readings}",
            *(
                display.difference(one.path, size)
                for size in (one.deviation, one.before, one.after, one.mean)
            ),
            display.unit(one.path),
            "suspect" * one.suspect,
        )
        for name, one in result.instruments.items()
    ]
    headings = [
        "",
        "used",
        "standard deviation",
        "misfit before",
        "misfit after",
        "its mean",
        "",
        "",
    ]
    print_table("Readings (root mean squares)", headings, rows, range(1, 6))


def _print_offsets(result: Calibration, display: _Display) -> None:
    rows = [
        (
            name,
            *(display.difference(one.path, x) for x in (one.prior, one.value, one.standard_error)),
            display.unit(one.path),
        )
        for name, one in result.offsets.items()
    ]
    if rows:
        print_table("Offsets", ["", "prior", "fitted", "standard error", ""], rows, range(1, 4))


def _print_held_out(result: Calibration, display: _Display) -> None:
    if not result.held_out:
        return
    rows = [
        (
            name,
            display.difference(one.path, one.held_out),
            " to ".join(display.difference(one.path, end) for end in one.interval),
            display.unit(one.path),
        )
        for name, one in result.instruments.items()
        if one.held_out is not None and one.interval
    ]
    title = f"Error on each of {result.held_out.blocks} {result.held_out.kind}, held out in turn"
    print_table(title, ["", "root mean square", "95 % interval", ""], rows, [1, 2])


def _print_predictions(predicted: Uncertainty, display: _Display) -> None:
    rows = [
        (
            path,
            display.value(path, float(value)),
            display.difference(path, predicted[path]),
            display.unit(path),
            f"{predicted.sources[shares.argmax()]} ({shares.max():.0%})" if shares.any() else "",
        )
        for path, value, shares in zip(
            predicted.of, predicted.values, predicted.shares, strict=True
        )
    ]
    headings = ["", "value", "standard deviation", "", "largest share of variance"]
    print_table("Results of the fitted scheme", headings, rows, [1, 2])
