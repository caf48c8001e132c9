"""Arguments that the commands of studies share."""

import argparse
import logging
from collections.abc import Iterable
from typing import Any

from flowsheet.errors import InputError


def add_path_list(
    parser: argparse.ArgumentParser, flag: str, doc: str, *, required: bool = False
) -> None:
    """An option that takes several paths, and may be repeated."""
    parser.add_argument(
        flag, action="extend", nargs="+", default=[], metavar="PATH", help=doc, required=required
    )


def add_encoding(parser: argparse.ArgumentParser) -> None:
    """--encoding."""
    parser.add_argument(
        "--encoding", metavar="NAME", help="of the table, such as gbk or cp1250; default: guessed"
    )


def add_tags(parser: argparse.ArgumentParser) -> None:
    """--tags."""
    parser.add_argument(
        "--tags", metavar="NAME|FILE.toml", help="what the columns of a plant's export measure"
    )


def add_workers(parser: argparse.ArgumentParser) -> None:
    """--workers and --scheduler."""
    parser.add_argument("--workers", type=int, metavar="N", help="default: one for each core")
    parser.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")


def workers(arguments: argparse.Namespace) -> dict[str, Any]:
    """Those two options, as a study's function takes them."""
    if arguments.scheduler:
        logging.disable(logging.ERROR)  # Dask logs tracebacks of faults that the study reports.
    return {"workers": arguments.workers, "scheduler": arguments.scheduler}


def assignments(items: Iterable[str], flag: str, example: str) -> dict[str, str]:
    """The values of an option that is written PATH=VALUE, by path."""
    parsed = {}
    for item in items:
        path, _, value = (part.strip() for part in item.partition("="))
        if not (path and value):
            raise InputError(f"cannot read {flag} {item}; write it like {flag} {example}")
        if path in parsed:
            raise InputError(f"{flag} names {path} twice; keep one")
        parsed[path] = value
    return parsed
