"""Tables of cases and measurements, as people save them: CSV, TSV and XLSX.

    table = read_table("cases.csv", scheme)  # Raises InputError with every fault of the header.
    table.paths    # ["boiler.load", "ambient.T"]: the scheme's spelling, in column order
    table.units    # {"boiler.load": "", "ambient.T": "degC"}: as the file gives them
    table.labels   # ["time"]: headings of the columns that are carried through as text
    table.notes    # remarks to show as warnings, such as numbers that were taken for labels
    len(table)     # the number of rows, never 0

    for row in table:     # Streams from the disk each time; a bad cell never raises.
        row.index         # 0, 1, 2 ...
        row.place         # "cases.csv, line 7"
        row.labels        # {"time": "2025-01-01 06:00"}, with every label heading
        row.values        # {path: SI value, within its range}, without empty and bad cells
        row.missing       # paths whose cell is empty or says "-", "n/a", "NaN" and the like
        row.problems      # one message per bad cell, without the place
        row.statuses      # {path: text} of those bad cells that hold a word, such as "Bad"
        row.deviations    # {path: standard deviation in SI}, where the table gives one

    rows = table.checked_rows()  # All rows, or InputError that lists the bad cells.

A heading is `path`, `path [unit]`, `path (unit)` or `path, unit`; `raw` finds other units.
A standard deviation follows a heading (`eco1.gas_out.T [degC] ± 2`, `boiler.fuel_flow +- 1.5 %`)
or has a column of its own (`eco1.gas_out.T sd`), in the unit of the values unless it names one.
"""

import os
import re
from collections.abc import Iterator
from itertools import islice

import numpy as np

from flowsheet.errors import InputError, listed
from flowsheet.model.scheme import SchemeData
from flowsheet.problems import Problems
from flowsheet.tables.blocks import Block, Row, in_lists
from flowsheet.tables.cells import cell_at
from flowsheet.tables.columns import Column, is_status
from flowsheet.tables.headings import PathIndex, converts, sounds_like_label, split_heading
from flowsheet.tables.layout import MAX_TITLE_ROWS, is_number
from flowsheet.tables.plausibility import SAMPLE_ROWS, implausible
from flowsheet.tables.raw import RawTable
from flowsheet.units.conversion import spread_slope

__all__ = ["Row", "Table", "read_table"]

_UNIT_IN_TITLE = re.compile(r"°\s?\w|\bdeg ?[CF]\b|\b[kM]Pa\b|\bbar[ag]?\b|\bpsi[ag]?\b|\bt/h\b")


class Table:
    """A table whose header has been checked against a scheme. Iterate over it for its rows."""

    def __init__(self, raw: RawTable, index: PathIndex) -> None:
        self._raw, self._source, self._header = raw, raw.source, raw.headings
        self._columns: dict[str, Column] = {}
        self._deviations: dict[str, Column] = {}
        self._labels: dict[int, str] = {}
        self._doubtful: set[int] = set()  # Labels that may have been meant as values.
        self.notes: list[str] = []
        problems = Problems(self._source.place(raw.header_row))
        for position in range(len(self._header)):
            with problems.at(f"column {position + 1}"):
                self._take_heading(position, index)
        if not self._columns and not problems:
            example = next(iter(index.scheme.inputs), "element.quantity")
            limit = f", within the first {MAX_TITLE_ROWS} rows" * (len(raw.sample) > 90)
            way_out = f"head a column with one such as {example}{limit}"
            problems.add("", f"no heading is a path; {way_out}")
        self._check_units(problems)
        problems.check()
        self._count = self._survey(index.scheme)
        if not self._count:
            raise InputError(f"{self._source.name} has no rows below its header; add some")
        self.paths = list(self._columns)
        self.units = {path: column.unit for path, column in self._columns.items()}
        self.labels = list(self._labels.values())

    def _take_heading(self, position: int, index: PathIndex) -> None:
        if not (text := self._header[position]) or position in self._raw.unit_columns.values():
            return
        heading = split_heading(text)
        cells = [cell for row in self._raw.sample if (cell := cell_at(row, position))]
        holds_numbers = not cells or 2 * sum(map(is_number, cells)) >= len(cells)
        if index.is_label(text, heading, holds_numbers) or heading is None:
            name = " ".join(text.split())
            if holds_numbers and cells and not sounds_like_label(name):
                self._doubtful.add(position)
            taken = name in self._labels.values()
            self._labels[position] = f"{name} (column {position + 1})" if taken else name
            return
        path = index.resolve(heading.path)
        columns = self._deviations if heading.is_deviation else self._columns
        if path in columns:
            raise InputError(f"{path} is also in column {columns[path].position + 1}; keep one")
        usual_mark = "," if self._source.delimiter == ";" else "."
        quantity = index.scheme.quantity(path)
        columns[path] = Column(position, quantity, heading.unit, heading.spread, usual_mark)
        columns[path].unit_position = self._raw.unit_columns.get(position)

    def _numeric(self) -> list[Column]:
        return [*self._columns.values(), *self._deviations.values()]

    def _check_units(self, problems: Problems) -> None:
        for path, column in self._columns.items():
            with problems.at(f"column {column.position + 1}: {path}"):
                for unit in self._raw.units.get(column.position, ()):
                    column.unit = column.unit or unit
                    column.agree(column.unit, unit)
                column.quantity.conversion(column.unit)
                if column.spread:
                    column.deviation(column.spread, column, 0.0)
        for path, column in self._deviations.items():
            with problems.at(f"column {column.position + 1}: {path}"):
                if path not in self._columns:
                    raise InputError("it has a standard deviation but no values; add their column")
                stated = self._raw.units.get(column.position) or [self._columns[path].unit]
                column.unit = column.unit or stated[0]
                if column.unit != "%":
                    quantity = column.quantity
                    spread_slope(column.unit or quantity.unit, quantity.unit, quantity.basis)

    def _survey(self, scheme: SchemeData) -> int:
        """Count the rows, and learn the decimal mark and the columns that have no heading."""
        count, numeric = 0, self._numeric()
        known = {*self._labels, *(column.position for column in numeric)}
        known |= set(self._raw.unit_columns.values())
        width = len(self._header) if self._source.delimiter else None
        unnamed: set[int] = set()
        bare: dict[str, list[str]] = {p: [] for p, c in self._columns.items() if not c.unit}
        for rows in in_lists(cells for _, cells in self._raw.rows()):
            count += len(rows)
            for column in numeric:
                column.note_marks(rows)
            for path, texts in bare.items():
                filled = filter(None, map(self._columns[path].cell, rows))
                texts += islice(filled, SAMPLE_ROWS - len(texts))
            for cells in rows:
                if len(cells) > len(known) or len(self._header) > len(known):
                    unnamed.update(p for p, c in enumerate(cells[:width]) if c and p not in known)
        everywhere = set().union(*(column.marks for column in numeric))
        for column in numeric:
            column.marks = column.marks or everywhere
        self._labels = dict(
            sorted((self._labels | {p: f"column {p + 1}" for p in unnamed}).items())
        )
        if doubtful := [self._labels[p] for p in sorted(self._doubtful | unnamed)]:
            self.notes.append(f"{self._source.name}: no path, so only a label: {listed(doubtful)}")
        self.notes += self._raw.notes
        for path, texts in bare.items():
            numbers = [x for x in map(self._columns[path].bare_number, texts) if x is not None]
            doubts = implausible(scheme, {path: numbers}) or self._stray_unit(path)
            self.notes += [f"{self._source.name}: {doubt}" for doubt in doubts if numbers]
        return count

    def _stray_unit(self, path: str) -> list[str]:
        """A unit in a title, or one that spanned several columns before the file became text."""
        column = self._columns[path]
        titles = " ".join(cell for cells in self._raw.titles for cell in cells)
        near = [*self._raw.units.get(column.position - 1, ()), *_UNIT_IN_TITLE.findall(titles)]
        si_unit = column.quantity.unit
        return [
            f"{path} has no unit of its own, so it is read in SI; if it is in {unit}, "
            f"head it {path} [{unit}]"
            for unit in near
            if si_unit != "1" and converts(unit, column.quantity)
            if unit != si_unit
        ][:1]

    def _row(self, index: int, number: int, cells: list[str]) -> Row:
        row = Row(index, self._source.place(number))
        row.labels = {name: "".join(cells[p : p + 1]) for p, name in self._labels.items()}
        if self._source.delimiter and any(cells[len(self._header) :]):
            row.problems.append(
                f"the row has {len(cells)} cells and the header {len(self._header)}; "
                f"put quotes around a cell that contains {self._source.delimiter!r}"
            )
            return row
        for path, column in self._columns.items():
            if not (text := column.cell(cells)):
                row.missing.append(path)
                continue
            try:
                row.values[path] = column.value(path, text)
            except InputError as error:
                row.problems.append(str(error))
                if is_status(text):
                    row.statuses[path] = text
                continue
            own = self._deviations.get(path)
            if own is None or not (spread := own.cell(cells)):
                own, spread = column, column.spread
            try:
                if spread and (deviation := own.deviation(spread, column, row.values[path])):
                    row.deviations[path] = deviation
            except InputError as error:
                row.problems.append(f"{path}: {error}")
        return row

    def __iter__(self) -> Iterator[Row]:
        return (self._row(i, number, cells) for i, (number, cells) in enumerate(self._raw.rows()))

    def blocks(self) -> Iterator[Block]:
        """The same rows. Columns of plain numbers are read whole, and other rows one by one."""
        first, width = 0, len(self._header)
        for lines in in_lists(self._raw.rows()):
            rows = [cells for _, cells in lines]
            values = np.column_stack([c.plain_values(rows) for c in self._columns.values()])
            is_odd = np.isnan(values).any(axis=1) | [len(cells) > width for cells in rows]
            if self._deviations or any(column.spread for column in self._columns.values()):
                is_odd[:] = True
            block = Block(values, [[cell_at(cells, p) for cells in rows] for p in self._labels])
            for i in np.flatnonzero(is_odd).tolist():
                row = self._row(first + i, *lines[i])
                values[i] = [row.values.get(path, np.nan) for path in self.paths]
                if row.missing or row.problems:
                    block.faulty[i] = row
            first += len(lines)
            yield block

    def __len__(self) -> int:
        return self._count

    def checked_rows(self) -> list[Row]:
        """Every row, provided that no cell is bad. Cells may be missing."""
        rows, problems = [], Problems(self._source.name)
        for row in self:
            rows.append(row)
            for problem in row.problems:
                problems.add(row.place.rpartition(", ")[2], problem)
        problems.check()
        return rows


def read_table(
    path: str | os.PathLike[str], scheme: SchemeData, encoding: str | None = None
) -> Table:
    """Open a table and check its header. `book.xlsx:Name` picks one of several sheets."""
    index = PathIndex(scheme)
    return Table(RawTable(os.fspath(path), index, encoding), index)
