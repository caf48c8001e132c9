"""A table's headings, units and cells as text, before any of them is tied to a scheme.

table = RawTable("log.csv", vocabulary)  # The vocabulary knows the headings of values.
table.headings     # ["time", "gas.T"]: one for each position, perhaps empty
table.units        # {1: ["degC"]}: each unit that rows or columns near a heading give it
for number, cells in table.rows():  # Streams the rows of data, as often as it is called.
    table.source.place(number)      # "log.csv, line 7"
"""

import re
from collections import defaultdict
from collections.abc import Iterator

from flowsheet.errors import InputError
from flowsheet.tables.cells import Line, Source, cell_at, value_at
from flowsheet.tables.headings import Vocabulary, bare_unit
from flowsheet.tables.layout import find_header, is_number
from flowsheet.tables.shapes import UNIT_WORD, upright
from flowsheet.tables.sources import MAX_COLUMNS
from flowsheet.units.numbers import split_number

_PLAINEST = re.compile(r"-?[0-9]+(?:[.,][0-9]+)?").fullmatch  # Most cells, and quickly told.
_TOTALS = {"total", "totals", "grand total", "sum", "итого", "всего", "сумма"}
_ABOUT = re.compile(
    r"descr\w*|desc\.?|(?:long |tag ?)?name|tag|type|comment|beschreibung|описание|наименование",
    re.I,
)
_UNIT_AT_END = re.compile(r"(?:[\[(]([^\[(]+)[\])]|(?:,|\bin |\bв )([^,]+)|(°\s?\w))$")
_MOST_HEADER_ROWS = 8  # On either side of the headings.


def _is_value(cell: str) -> bool:
    """A number, unless it is a unit that starts with a digit."""
    return bool(split_number(cell)[0]) and cell != "1" and cell[:2] != "1/"


def _is_named(cells: list[str], word: re.Pattern[str]) -> bool:
    return any(word.fullmatch(cell.strip("#: ")) for cell in cells[:3])


class RawTable:
    """`notes` are remarks to show as warnings; some arise only while the rows are read."""

    def __init__(
        self, reference: str | Source, vocabulary: Vocabulary, encoding: str | None = None
    ) -> None:
        header = upright(find_header(reference, vocabulary, encoding), vocabulary)
        if sum(map(bool, header.cells)) > MAX_COLUMNS:
            raise InputError(
                f"{header.source.name} has more columns than the limit of {MAX_COLUMNS}; drop some"
            )
        self.source, self.headings, self.header_row = header.source, header.cells, header.number
        self.units: dict[int, list[str]] = defaultdict(list)
        self.unit_columns: dict[int, int] = {}
        """For a column of values, the one beside it that gives a unit in each row."""
        self.titles = [cells for _, cells in header.above[-_MOST_HEADER_ROWS:]]
        self.notes = list(self.source.notes)
        self._vocabulary = vocabulary
        self._values = [p for p, text in enumerate(header.cells) if vocabulary.standing(text) > 1]
        self._repeats = [header.cells]
        self._last_header_row = header.number
        self._read_above(header.above)
        self._read_below(header.below[:_MOST_HEADER_ROWS])
        self.sample = [cells for number, cells in header.below if number > self._last_header_row]
        """The first rows below the header."""
        self._find_unit_columns()

    def _note(self, text: str) -> None:
        if text not in self.notes:
            self.notes.append(text)

    def _texts(self, cells: list[str]) -> dict[int, str]:
        """What a row has in the columns of values, other than their own headings."""
        texts = {p: value_at(cells, p) for p in self._values}
        return {p: text for p, text in texts.items() if text and text != self.headings[p]}

    def _unit_in(self, position: int, text: str) -> str:
        """The unit that a cell is, or that ends it, as in "Gas temperature, °C"."""
        end = _UNIT_AT_END.search(text[-60:])
        for unit in (bare_unit(text), "".join(end.groups("")).strip() if end else ""):
            if not _is_value(unit) and self._vocabulary.suits(self.headings[position], unit):
                return unit
        return ""

    def _units_in(self, cells: list[str]) -> dict[int, str]:
        """In a row of units every cell counts, so that a wrong one is refused and not skipped."""
        texts = self._texts(cells)
        found = {p: unit for p, text in texts.items() if (unit := self._unit_in(p, text))}
        plain = any(found[p] == bare_unit(texts[p]) != "1" for p in found)
        bracketed = any(text[0] + text[-1] in ("[]", "()") for text in texts.values())
        if plain or bracketed or _is_named(cells, UNIT_WORD):
            own = {p: t for p, t in texts.items() if not _is_named([t], UNIT_WORD)}
            return {p: found.get(p) or bare_unit(text) for p, text in own.items()}
        return {p: unit for p, unit in found.items() if unit != "1"}

    def _take_units(self, cells: list[str], units: dict[int, str]) -> None:
        self._repeats.append(cells)
        for position, unit in units.items():
            self.units[position].append(unit)

    def _second_table(self, first: int, second: int) -> InputError:
        return InputError(
            f"{self.source.place(second)}: the headings or units here differ from those of "
            f"{self.source.place(first).rpartition(', ')[2]}; "
            "put each block in a file or sheet of its own, or all under one header"
        )

    def _read_above(self, lines: list[Line]) -> None:
        earlier: tuple[int, list[int]] | None = None
        for number, cells in lines:
            named = [p for p, cell in enumerate(cells) if self._vocabulary.standing(cell) > 2]
            if earlier and any(is_number(cell_at(cells, p)) for p in earlier[1]):
                raise self._second_table(earlier[0], self.header_row)
            if named and not any(map(is_number, cells)):
                earlier = number, named
        for number, cells in lines:
            has_path = any(self._vocabulary.standing(cell) > 2 for cell in cells)
            is_full = len(cells) == len(self.headings) and len(self._values) > 1
            is_like_data = is_full and all(is_number(cells[p]) for p in self._values)
            if is_like_data or (has_path and any(map(is_number, cells))):
                self._note(f"{self.source.place(number)}: values above the header are left out")
                break
        for _, cells in lines[-_MOST_HEADER_ROWS:]:
            if not any(map(_is_value, self._texts(cells).values())):
                units = self._units_in(cells)
                if not _is_named(cells, UNIT_WORD):  # A title's other words are no units.
                    units = {p: unit for p, unit in units.items() if self._unit_in(p, unit)}
                if units:
                    self._take_units(cells, units)

    def _read_below(self, lines: list[Line]) -> None:
        """Units and descriptions. A first case that has only words for values is neither."""
        undecided: list[list[str]] = []
        misfits: dict[int, str] = {}
        for number, cells in lines:
            texts = self._texts(cells)
            if any(map(_is_value, texts.values())):
                break
            labels = [c for p, c in enumerate(cells) if p not in self._values]
            units = self._units_in(cells)
            if "1" in texts.values() and not units:
                break
            is_unlabelled = bool(labels) and all(c in ("", "-", *self.headings) for c in labels)
            if is_unlabelled and not units and all(len(t) < 9 for t in texts.values()):
                misfits = texts
            if (
                units
                or set(cells) <= {"", "-"}
                or (texts and is_unlabelled)
                or _is_named(cells, UNIT_WORD)
                or (texts and _is_named(labels, _ABOUT))
            ):
                self._repeats += undecided
                self._last_header_row = number
                if texts:
                    self._take_units(cells, units)
            else:
                undecided.append(cells)
                self.titles.append(cells)
        if not self.units:  # Too short for descriptions, so they are units, and will be refused.
            self.units.update({position: [text] for position, text in misfits.items()})

    def _find_unit_columns(self) -> None:
        for position in self._values:
            beside = position + 1
            heading = cell_at(self.headings, beside)
            if heading and not UNIT_WORD.fullmatch(re.sub(r"[ ._]?\d+$", "", heading)):
                continue
            texts = {text for cells in self.sample if (text := value_at(cells, beside))} - {"1"}
            if texts and (heading or all(self._unit_in(position, text) for text in texts)):
                self.unit_columns[position] = beside

    def _restates_units(self, cells: list[str]) -> bool:
        units = self._units_in(cells)
        is_same = all(unit in self.units.get(p, ()) for p, unit in units.items())
        return bool(units) and is_same and units.keys() == self.units.keys()

    def _starts_block(self, cells: list[str]) -> bool:
        """Whether a row without numbers gives other headings, or other units."""
        standing, texts = self._vocabulary.standing, self._texts(cells)
        if any(map(standing, texts.values())):
            return True
        others = (c for p, c in enumerate(cells) if p not in self._values and standing(c) > 1)
        has_headings = any(value_at(cells, p) for p in self._values)
        units = self._units_in(cells)
        has_units = any(unit != "1" and self._unit_in(p, unit) for p, unit in units.items())
        return (has_headings and any(others)) or has_units

    def _has_number(self, cells: list[str]) -> bool:
        for position in self._values:
            if _PLAINEST(cell := cell_at(cells, position)) or split_number(cell)[0]:
                return True
        return False

    def rows(self) -> Iterator[Line]:
        """The rows below the header, without comments, totals and repeats of the header."""
        total_row, previous = 0, self.headings
        bare_repeats: list[int] = []
        for number, cells in self.source.rows():
            is_repeat = cells in self._repeats
            if cells == self.headings and number > self._last_header_row and self.units:
                bare_repeats += [number] * (previous not in self._repeats)
            elif is_repeat and previous == self.headings and number > self._last_header_row:
                del bare_repeats[-1:]
            previous = cells
            if number <= self._last_header_row or is_repeat:
                continue
            if next(filter(None, cells)).casefold().rstrip(":") in _TOTALS:
                total_row = total_row or number
                self._note(f"{self.source.place(total_row)}: rows of totals are left out")
                continue
            if not self._has_number(cells):
                if cells[0].startswith(("# ", "```")) or (
                    cells[0][:1] == "#" and 0 not in self._values and not any(cells[1:])
                ):
                    continue
                if self._restates_units(cells):
                    continue
                if self._starts_block(cells):
                    raise self._second_table(self.header_row, number)
                if all(cell_at(cells, p) == self.headings[p] for p in self._values):
                    continue
            yield number, cells
        if bare_repeats:
            place = self.source.place(bare_repeats[0])
            self._note(f"{place}: the header is repeated without units, so those above still hold")
