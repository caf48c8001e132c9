"""`flowsheet reconcile`."""

from __future__ import annotations

import argparse
import sys
from typing import TYPE_CHECKING

from flowsheet.api.scheme import load
from flowsheet.cli import options
from flowsheet.cli.printing import print_table
from flowsheet.cli.study_options import (
    add_encoding,
    add_path_list,
    add_tags,
    add_workers,
    assignments,
    workers,
)
from flowsheet.disk.inputs import note_input
from flowsheet.errors import InputError, SolveError

if TYPE_CHECKING:
    from flowsheet.api.reconciliation import Reconciliation


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_scheme(parser)
    parser.add_argument(
        "measurements", metavar="MEASUREMENTS", help="a CSV, TSV or XLSX table, a row per point"
    )
    for flag, metavar, doc in (
        ("--sd", "PATH=VALUE", 'standard deviation of a column, as in "*.T=3 K"; or of a prior'),
        ("--correlation", "A,B=VALUE", "between the errors of two readings"),
    ):
        parser.add_argument(flag, action="extend", nargs="+", default=[], metavar=metavar, help=doc)
    add_tags(parser)
    add_path_list(parser, "--given", "columns of results that are exact; --free an input")
    add_path_list(parser, "--ignore", "columns to leave out")
    add_path_list(parser, "--get", "further results to show; a path may have a *")
    parser.add_argument("--fuel", metavar="PATH", help="in which to count costs")
    parser.add_argument("--load", metavar="PATH", help="against which to judge the meters")
    parser.add_argument("-o", "--output", metavar="FILE", help="write a .csv, .xlsx or .json file")
    parser.add_argument("--json", action="store_true", help="print every result as JSON, in SI")
    add_workers(parser)
    add_encoding(parser)
    options.add_report(parser)


def _correlations(items: list[str]) -> list[tuple[str, str, float]]:
    found = []
    for pair, text in assignments(items, "--correlation", "a.m,b.m=0.2").items():
        try:
            first, second = map(str.strip, pair.split(","))
            found.append((first, second, float(text)))
        except ValueError:
            raise InputError(
                f"cannot read --correlation {pair}={text}; write it like --correlation a.m,b.m=0.2"
            ) from None
    return found


def run(arguments: argparse.Namespace) -> None:
    from flowsheet.api.reconciliation import reconcile
    from flowsheet.files.reconciliation_file import checked_suffix, json_pieces

    scheme = load(arguments.scheme)
    note_input(arguments.measurements)
    suffix = checked_suffix(arguments.output) if arguments.output else ""
    options.check_outputs(arguments.output, arguments.report)
    wants_all = (arguments.json or suffix == ".json") and not arguments.get
    result = reconcile(
        scheme,
        arguments.measurements,
        deviations=assignments(arguments.sd, "--sd", "boiler.fuel_flow=0.05"),
        correlations=_correlations(arguments.correlation),
        set=options.settings(arguments),
        free=arguments.free,
        given=arguments.given,
        ignore=arguments.ignore,
        get=None if wants_all else arguments.get,
        tags=arguments.tags,
        fuel=arguments.fuel,
        load=arguments.load,
        **workers(arguments),
        progress=True,
        encoding=arguments.encoding,
    )
    if result.failed + result.left_out == len(result):
        raise SolveError("\n  ".join(["no row was reconciled", *result.warnings]))
    if arguments.output:
        result.save(arguments.output, units=arguments.units)
    if arguments.report:
        result.report(arguments.report, units=arguments.units)
    if arguments.json:
        for piece in json_pieces(result):
            sys.stdout.write(piece)
    else:
        _print_digest(result, arguments.units)
    stream = sys.stderr if arguments.json else sys.stdout
    for finding in result.findings:
        print(f"finding: {finding.text(arguments.units)}", file=stream)
    for warning in result.warnings:
        print(f"warning: {warning}", file=stream)
    if suffix == ".csv" and arguments.units != "si":
        advice = f"write .xlsx for {arguments.units} units"
        print(f"warning: {arguments.output} is in SI; {advice}", file=stream)
    if written := list(filter(None, (arguments.output, arguments.report))):
        print(f"wrote {', '.join(written)}", file=stream)


def _print_digest(result: Reconciliation, units: str) -> None:
    from flowsheet.report.reconciliation.digest import Digest
    from flowsheet.report.reconciliation.tables import tables, verdict

    digest = Digest(result)
    print(f"{result.scheme.name}: {verdict(digest)}\n")
    for table in tables(digest, units):
        print_table(table.title, table.headings, table.rows, table.numeric)
