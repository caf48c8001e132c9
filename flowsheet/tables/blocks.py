"""Rows of cases many at a time, as arrays, so that a row costs little work of Python's."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from itertools import islice
from typing import Protocol, TypeVar

import numpy as np
from numpy.typing import NDArray

LEFT_OUT = "left out: "
"""How the reason begins for a row that a plant's tags leave out."""

ROWS_AT_ONCE = 4096
T = TypeVar("T")


@dataclass
class Row:
    """One case or one operating point."""

    index: int
    place: str
    labels: dict[str, str] = field(default_factory=dict)
    values: dict[str, float] = field(default_factory=dict)
    missing: list[str] = field(default_factory=list)
    problems: list[str] = field(default_factory=list)
    deviations: dict[str, float] = field(default_factory=dict)
    statuses: dict[str, str] = field(default_factory=dict)


class Rows(Protocol):
    """What the studies use of a table. With a method `blocks`, it makes its own."""

    paths: list[str]
    labels: list[str]
    notes: list[str]

    def __iter__(self) -> Iterator[Row]: ...

    def __len__(self) -> int: ...


@dataclass
class Block:
    """Rows that follow one another."""

    values: NDArray[np.float64]
    """A column for each path, in SI. NaN where a row has no value."""
    labels: list[list[str]] = field(default_factory=list)
    """The cells of each column of labels."""
    faulty: dict[int, Row] = field(default_factory=dict)
    """The rows with an empty or a bad cell, by their position."""

    def __len__(self) -> int:
        return len(self.values)

    def part(self, start: int, stop: int) -> Block:
        return Block(
            self.values[start:stop],
            [column[start:stop] for column in self.labels],
            {i - start: row for i, row in self.faulty.items() if start <= i < stop},
        )


def in_lists(items: Iterable[T]) -> Iterator[list[T]]:
    """As many at a time as make a block."""
    remaining = iter(items)
    while some := list(islice(remaining, ROWS_AT_ONCE)):
        yield some


def blocks_of(rows: Rows) -> Iterator[Block]:
    """All the rows, in order."""
    if own := getattr(rows, "blocks", None):
        return iter(own())
    return (_block(some, rows.paths, rows.labels) for some in in_lists(rows))


def _block(rows: Sequence[Row], paths: list[str], labels: list[str]) -> Block:
    return Block(
        np.array([[row.values.get(path, np.nan) for path in paths] for row in rows], dtype=float),
        [[row.labels[name] for row in rows] for name in labels],
        {i: row for i, row in enumerate(rows) if row.missing or row.problems},
    )
