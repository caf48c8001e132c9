"""`flowsheet sweep`."""

import argparse
import logging
import sys

from flowsheet.cli import options
from flowsheet.cli.study_options import add_encoding, add_path_list, add_tags, assignments
from flowsheet.disk.inputs import note_input
from flowsheet.errors import SolveError


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_scheme(parser)
    options.add_service(parser)
    parser.add_argument(
        "cases", metavar="CASES", nargs="?", help="a CSV, TSV or XLSX table with a row per case"
    )
    add_path_list(parser, "--get", "results to write", required=True)
    add_path_list(parser, "--wrt", "also write each result's derivatives by these inputs")
    parser.add_argument(
        "-o", "--output", metavar="FILE", required=True, help=".csv or .xlsx; run again to resume"
    )
    parser.add_argument("--overwrite", action="store_true", help="start FILE afresh")
    parser.add_argument(
        "--grid",
        action="append",
        default=[],
        metavar="PATH=VALUES",
        help="instead of a table, all combinations of FIRST:LAST:COUNT or A,B,C",
    )
    parser.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="PATH=SPREAD",
        help="instead of a table, random values from LOW:HIGH or MEAN+-DEVIATION",
    )
    parser.add_argument("--samples", type=int, metavar="N", help="the number of cases for --vary")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="for --vary")
    parser.add_argument("--workers", type=int, metavar="N", help="processes; default: one per core")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    add_tags(parser)
    add_encoding(parser)
    options.add_report(parser)


def run(arguments: argparse.Namespace) -> None:
    from flowsheet.api.sweep import sweep

    scheme = options.scheme_in_service(arguments)
    if arguments.cases:
        note_input(arguments.cases)
    options.check_outputs(arguments.output, arguments.report)
    if arguments.scheduler:
        logging.disable(logging.ERROR)  # Dask logs tracebacks of faults that the sweep reports.
    try:
        result = sweep(
            scheme,
            arguments.cases,
            arguments.get,
            grid=assignments(arguments.grid, "--grid", "boiler.load=0.5:1:6"),
            vary=assignments(arguments.vary, "--vary", "boiler.load=0.5:1"),
            samples=arguments.samples,
            seed=arguments.seed,
            set=options.settings(arguments),
            free=arguments.free,
            output=arguments.output,
            overwrite=arguments.overwrite,
            units=arguments.units,
            workers=arguments.workers,
            scheduler=arguments.scheduler,
            progress=True,
            encoding=arguments.encoding,
            tags=arguments.tags,
            wrt=arguments.wrt,
        )
    except KeyboardInterrupt:
        change = " without --overwrite" * arguments.overwrite
        print(f"finished rows are kept; to resume, run the command again{change}", file=sys.stderr)
        raise
    if arguments.units != "si" and arguments.output.lower().endswith(".csv"):
        advice = f"write .xlsx for {arguments.units} units"
        print(f"warning: {arguments.output} is in SI; {advice}", file=sys.stderr)
    for note in result.notes:
        print(f"warning: {note}", file=sys.stderr)
    counts = result._counts
    warned, left_out, first_failure = counts.warned, counts.left_out, counts.first_failure
    if result.failed == len(result):
        raise SolveError(
            f"no case was solved; {arguments.output} has the reasons\n  "
            + (first_failure or "the tags leave out every row")
        )
    if arguments.report:
        result.report(arguments.report, units=arguments.units)
    facts = [
        (len(result) - result.failed, "solved"),
        (result.failed - left_out, "failed"),
        (left_out, "left out"),
        (warned, "with warnings"),
        (result.resumed, "kept from an earlier run"),
    ]
    summary = ", ".join(f"{count} {words}" for count, words in facts if count)
    print(f"wrote {arguments.output}: {summary}")
    if first_failure:
        print(f"warning: the first to fail is {first_failure}", file=sys.stderr)
    if arguments.report:
        print(f"wrote {arguments.report}")
