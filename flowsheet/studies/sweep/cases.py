"""Grids and random samples, made as they are needed so that their size costs no memory."""

from __future__ import annotations

import math
import re
from collections.abc import Iterable, Iterator, Mapping
from itertools import islice, product
from numbers import Integral
from random import Random

import numpy as np

from flowsheet.errors import InputError
from flowsheet.model.declarations import Quantity
from flowsheet.model.scheme import SchemeData
from flowsheet.studies.spreads import Distribution, sharing_unit
from flowsheet.tables.blocks import ROWS_AT_ONCE, Block, Row

MAX_CASES = 100_000_000
MAX_GRID_STEPS = 1_000_000


def _axis(given: object, quantity: Quantity, path: str) -> list[float]:
    """The values of a list, of "a,b,c" or of "first:last:count"."""
    if isinstance(given, str) and ":" in given:
        *ends, count = (part.strip() for part in given.split(":"))
        if len(ends) != 2 or not re.fullmatch("[0-9]{1,9}", count):
            raise InputError(
                f"{path}: cannot read {given!r}; write first:last:count, such as 0.5:1:6"
            )
        if not 2 <= int(count) <= MAX_GRID_STEPS:
            raise InputError(f"{path}: the count {count} must be from 2 to {MAX_GRID_STEPS}")
        first, last = (quantity.parse(end, path) for end in sharing_unit(ends))
        return [float(f"{value:.14g}") for value in np.linspace(first, last, int(count)).tolist()]
    if isinstance(given, str):
        given = given.split(";" if ";" in given else ",")
    values = list(given) if isinstance(given, Iterable) else [given]
    if not values:
        raise InputError(f"{path} has no values in the grid; give at least one")
    return [float(quantity.parse(value, path)) for value in sharing_unit(values)]


class Grid:
    """Every combination of the inputs' values. The last input varies fastest."""

    def __init__(self, axes: Mapping[str, object], scheme: SchemeData) -> None:
        self.paths = list(axes)
        self.labels: list[str] = []
        self.notes: list[str] = []
        self._axes = [_axis(given, scheme.quantity(path), path) for path, given in axes.items()]
        self._count = math.prod(map(len, self._axes))
        if self._count > MAX_CASES:
            raise InputError(
                f"the grid has {self._count} cases, more than the limit of {MAX_CASES}; "
                "take fewer steps, or random samples"
            )

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Row]:
        for i, values in enumerate(product(*self._axes)):
            yield Row(i, f"case {i + 1}", values=dict(zip(self.paths, values, strict=True)))

    def blocks(self) -> Iterator[Block]:
        axes = [np.array(axis) for axis in self._axes]
        for first in range(0, self._count, ROWS_AT_ONCE):
            rest, columns = np.arange(first, min(first + ROWS_AT_ONCE, self._count)), []
            for axis in reversed(axes):
                rest, steps = np.divmod(rest, len(axis))
                columns.append(axis[steps])
            yield Block(np.column_stack(columns[::-1]))


class Samples:
    """Independent draws. With the same seed, a longer run begins with the cases of a shorter."""

    def __init__(
        self, vary: Mapping[str, object], count: object, seed: int, scheme: SchemeData
    ) -> None:
        if not isinstance(count, Integral) or not 1 <= int(count) <= MAX_CASES:
            raise InputError(f"give the number of samples, from 1 to {MAX_CASES}")
        self.paths = list(vary)
        self.labels: list[str] = []
        self.notes: list[str] = []
        self._count, self._seed = int(count), int(seed)
        self._laws = {p: Distribution(given, scheme.quantity(p), p) for p, given in vary.items()}

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[Row]:
        for i, values in enumerate(self._draws()):
            yield Row(i, f"case {i + 1}", values=dict(zip(self.paths, values, strict=True)))

    def blocks(self) -> Iterator[Block]:
        draws, row = self._draws(), np.dtype((float, (len(self.paths),)))
        for _ in range(0, self._count, ROWS_AT_ONCE):
            yield Block(np.fromiter(islice(draws, ROWS_AT_ONCE), row))

    def _draws(self) -> Iterator[list[float]]:
        draw = Random(self._seed).random  # Python promises the same stream in every version.
        quantiles = [law.quantile for law in self._laws.values()]
        return ([quantile(draw()) for quantile in quantiles] for _ in range(self._count))
