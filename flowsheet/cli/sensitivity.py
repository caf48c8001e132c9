"""`flowsheet sensitivity`."""

import argparse
import sys

from flowsheet.cli import options
from flowsheet.cli.printing import print_json, print_table
from flowsheet.cli.study_options import add_workers, assignments, workers

_MOST_PRINTED = 15


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_scheme(parser)
    options.add_service(parser)
    options.add_paths(parser, "--of", "a result to study", required=True)
    parser.add_argument(
        "--vary",
        action="append",
        default=[],
        metavar="PATH=SPREAD",
        help="an input, and LOW:HIGH or MEAN+-DEVIATION",
    )
    parser.add_argument(
        "--screen", action="store_true", help="bound every input's index, from derivatives"
    )
    parser.add_argument(
        "--spread",
        type=float,
        default=0.01,
        metavar="SHARE",
        help="for inputs that --screen finds without a range; default: 0.01, for 1 %% or 1 K",
    )
    parser.add_argument("--samples", type=int, metavar="N", help="default: 1024, or 128 to screen")
    parser.add_argument("--seed", type=int, default=0, metavar="N", help="of the samples")
    add_workers(parser)
    parser.add_argument(
        "-o", "--output", metavar="FILE.csv", help="keep the cases; run again to resume"
    )
    parser.add_argument("--overwrite", action="store_true", help="start FILE.csv afresh")
    parser.add_argument("--json", action="store_true", help="print the indices as JSON")
    options.add_report(parser)


def run(arguments: argparse.Namespace) -> None:
    from flowsheet.api.global_sensitivity import global_sensitivity
    from flowsheet.report.index_tables import index_table

    scheme = options.scheme_in_service(arguments)
    options.check_outputs(arguments.output, arguments.report)
    result = global_sensitivity(
        scheme,
        arguments.of,
        assignments(arguments.vary, "--vary", "boiler.load=0.5:1"),
        screen=arguments.screen,
        spread=arguments.spread,
        samples=arguments.samples,
        seed=arguments.seed,
        set=options.settings(arguments),
        free=arguments.free,
        output=arguments.output,
        overwrite=arguments.overwrite,
        **workers(arguments),
    )
    if arguments.report:
        result.report(arguments.report, units=arguments.units)
    for warning in result.warnings:
        print(f"warning: {warning}", file=sys.stderr)
    if arguments.json:
        return print_json(result.to_dict())
    for path in result.of:
        if found := index_table(result, path, arguments.units, _MOST_PRINTED):
            print_table(found.title, found.headings, found.rows, found.numeric)
            if found.rest:
                print(found.rest)
    print(f"{result.samples} samples in {result.cases} cases, of which {result.failed} failed")
    for file in filter(None, (arguments.output, arguments.report)):
        print(f"wrote {file}")
