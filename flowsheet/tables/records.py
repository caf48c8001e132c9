"""Cases and measurements from a file or from Python, as the rows of one kind of table."""

from __future__ import annotations

import os
from collections.abc import Iterable, Iterator, Mapping
from numbers import Real
from typing import Any, TypeAlias

from flowsheet.errors import InputError
from flowsheet.model.origin import unlabel
from flowsheet.model.scheme import SchemeData
from flowsheet.tables.blocks import Rows as Rows
from flowsheet.tables.cells import Lines, Numeral, cleaned
from flowsheet.tables.columns import is_status
from flowsheet.tables.headings import PathIndex, Vocabulary, split_heading
from flowsheet.tables.plausibility import SAMPLE_ROWS, implausible
from flowsheet.tables.raw import RawTable
from flowsheet.tables.reader import Row, read_table
from flowsheet.units.conversion import converted
from flowsheet.units.numbers import split_number

TableLike: TypeAlias = (
    str | os.PathLike[str] | Iterable[Mapping[str, object]] | Mapping[str, Iterable[object]]
)
"""A file, a list of dicts, a dict of columns or a pandas frame."""


def _is_empty(cell: object) -> bool:
    if isinstance(cell, str):
        return not cell.strip()
    return cell is None or type(cell).__name__ == "NAType" or cell != cell


class _Records:
    """Keys are read like the headings of a file. None and NaN are empty cells."""

    def __init__(self, records: list[Mapping[str, object]], scheme: SchemeData) -> None:
        self._records, self._scheme = records, scheme
        self._columns: dict[str, tuple[str, str]] = {}  # Path and unit, by key.
        self._labels: list[str] = []
        self.notes: list[str] = []
        index = PathIndex(scheme)
        for key in dict.fromkeys(key for record in records for key in record):
            heading = split_heading(str(key))
            first = next(record[key] for record in records if key in record)
            is_number = isinstance(first, Real) or bool(split_number(str(first))[0])
            if index.is_label(str(key), heading, is_number) or heading is None:
                self._labels.append(key)
                continue
            if heading.spread or heading.is_deviation:
                raise InputError(f"{key}: in Python, give standard deviations with deviations=")
            path = index.resolve(heading.path)
            if path in dict(self._columns.values()):
                raise InputError(f"{path} is given twice, once as {key}; keep one")
            try:
                scheme.quantity(path).conversion(heading.unit)
            except InputError as error:
                raise InputError(f"{key}: {error}") from None
            self._columns[key] = path, heading.unit
        if not self._columns:
            example = next(iter(scheme.inputs), "element.quantity")
            raise InputError(f"no key of the rows is a path; use one such as {example}")
        self.paths = [path for path, _ in self._columns.values()]
        self.labels = [str(key) for key in self._labels]
        sample = records[:SAMPLE_ROWS]
        bare = {
            path: [x for r in sample if isinstance(x := r.get(key), int | float) and x == x]
            for key, (path, unit) in self._columns.items()
            if not unit
        }
        self.notes += implausible(scheme, bare)

    def __len__(self) -> int:
        return len(self._records)

    def __iter__(self) -> Iterator[Row]:
        quantities = {path: self._scheme.quantity(path) for path in self.paths}
        for index, record in enumerate(self._records):
            row = Row(index, f"row {index + 1}")
            for key in self._labels:
                row.labels[str(key)] = "" if _is_empty(record.get(key)) else str(record[key])
            for key, (path, unit) in self._columns.items():
                if key not in record:
                    continue
                cell, quantity = unlabel(record[key])[0], quantities[path]
                if _is_empty(cell):
                    row.missing.append(path)
                    continue
                if unit and isinstance(cell, Real):
                    cell = converted(
                        float(cell), unit, quantity.unit, quantity.difference, quantity.basis
                    )
                elif unit and isinstance(cell, str) and not split_number(cell)[1]:
                    cell = f"{cell} {unit}"
                try:
                    row.values[path] = float(quantity.parse(cell, path))
                except InputError as error:
                    row.problems.append(str(error))
                    if isinstance(record[key], str) and is_status(str(record[key])):
                        row.statuses[path] = str(record[key])
            yield row


class _RecordSource:
    """Records as the cells of a sheet, under a header that is row 0."""

    name, delimiter, notes = "the table", "", ()

    def __init__(self, records: list[Mapping[str, object]]) -> None:
        self._records = records
        self._keys = list(dict.fromkeys(key for record in records for key in record))

    def place(self, row: int) -> str:
        return f"{self.name}, row {row}"

    @staticmethod
    def _text(cell: object) -> str:
        if _is_empty(cell):
            return ""
        is_number = isinstance(cell, Real) and not isinstance(cell, bool)
        return Numeral(cell) if is_number else cleaned(str(cell))

    def rows(self) -> Lines:
        yield 0, [cleaned(str(key)) for key in self._keys]
        for number, record in enumerate(self._records, 1):
            cells = [self._text(record.get(key)) for key in self._keys]
            yield number, cells if any(cells) else ["NaN"] * len(cells)  # It keeps its place.


def open_rows(table: TableLike, scheme: SchemeData, encoding: str | None = None) -> Rows:
    """The rows of a table, with its headings checked against the scheme."""
    if isinstance(table, str | os.PathLike):
        return read_table(table, scheme, encoding)
    return _Records(_as_records(table), scheme)


def raw_table(table: TableLike, vocabulary: Vocabulary, encoding: str | None = None) -> RawTable:
    """The cells of a table whose headings are not paths."""
    if isinstance(table, str | os.PathLike):
        return RawTable(os.fspath(table), vocabulary, encoding)
    return RawTable(_RecordSource(_as_records(table)), vocabulary)


def _as_records(table: object) -> list[Mapping[str, object]]:
    given: Any = table
    if hasattr(given, "reset_index"):  # A frame. An index such as the time becomes a column.
        only_counts = given.index.name is None and given.index.dtype.kind == "i"
        given = given.reset_index(drop=only_counts).to_dict("records")
    elif isinstance(given, Mapping):
        if any(isinstance(c, str) or not isinstance(c, Iterable) for c in given.values()):
            raise InputError("a dict must hold a list for each column; put a single row in [ ]")
        columns = {key: list(column) for key, column in given.items()}
        if len({len(column) for column in columns.values()}) > 1:
            raise InputError("the columns differ in length; give each a value for every row")
        given = [
            dict(zip(columns, row, strict=True)) for row in zip(*columns.values(), strict=True)
        ]
    records = list(given) if isinstance(given, Iterable) else [given]
    if not records or not all(isinstance(record, Mapping) for record in records):
        raise InputError("the table must be a file name, a frame, or a list of at least one dict")
    return records
