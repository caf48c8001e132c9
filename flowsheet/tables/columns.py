"""A column of numbers: from the text of its cells to checked SI values."""

import math
import re
from contextlib import suppress
from dataclasses import dataclass, field

from flowsheet.errors import InputError
from flowsheet.model.declarations import Quantity
from flowsheet.tables.cells import Numeral, cell_at, value_at
from flowsheet.tables.headings import bare_unit, converts
from flowsheet.units.conversion import converted, spread_slope
from flowsheet.units.numbers import choose_reading, split_number

# What historians, loggers and spreadsheets write where they have no reading.
_STATUS = re.compile(
    r"^#|^[\W_]+$|^n\.? ?[adv]\.?$|\b(?:bad|no|not|none|null|nil|off|out|over|under|inf|oos)\b"
    r"|time[d ]*out|fail|fault|err|invalid|missing|unknown|undef|unavail|uncertain|questionable"
    r"|shut|stale|offline|disconn|range|overflow|underflow|configure|created|comm|calib|maint"
    r"|suspect|sensor|empty|void|stopped|disabled|inactive|fehler|störung|ungültig|kein"
    r"|\bнет\b|ошиб|недост|обрыв|сбой|отказ|откл|неиспр|плох|ремонт",
    re.IGNORECASE,
)
_PLAIN = {  # Numbers that have one meaning, by the column's decimal mark.
    mark: re.compile(rf"-?[0-9]+{fraction}(?:[eE][-+]?[0-9]+)?")
    for mark, fraction in {".": r"(?:\.[0-9]+)?", ",": "(?:,[0-9]+)?", "": ""}.items()
}


class _Beside(str):
    """A number whose unit stands in the next cell."""

    shown_unit = ""


def is_status(text: str) -> bool:
    """Whether a cell holds a word in place of a reading, as `Bad`, `I/O Timeout` or `#DIV/0!`."""
    return text[:1] != "=" and bool(_STATUS.search(text[:60]))


@dataclass
class Column:
    """`spread` is the standard deviation in its heading.

    "1,234" is read by the decimal `marks` that other cells prove. Without such proof it is a
    decimal if the comma is the file's `usual_mark`, and is otherwise refused. So is "1.234".
    """

    position: int
    quantity: Quantity
    unit: str
    spread: str
    usual_mark: str
    marks: set[str] = field(default_factory=set)
    unit_position: int | None = None

    def cell(self, cells: list[str]) -> str:
        """Its cell in a row; empty if the value is missing."""
        text = value_at(cells, self.position)
        if text and self.unit_position is not None and not split_number(text)[1]:
            numeral = Numeral(text) if isinstance(text, Numeral) else _Beside(text)
            numeral.shown_unit = value_at(cells, self.unit_position)
            return numeral
        return text

    def agree(self, one: str, other: str) -> None:
        """Refuse two statements of the unit, unless they mean the same."""
        first, second = map(self.quantity.conversion, (one, other))
        if not all(map(math.isclose, first, second)):
            raise InputError(f"its unit is given as both {one} and {other}; keep the right one")

    def note_marks(self, rows: list[list[str]]) -> None:
        """Learn from the cells that only one decimal mark can explain."""
        everything = "".join([cell_at(cells, self.position) for cells in rows])
        unproven = {mark for mark in ".," if mark in everything} - self.marks
        for text in map(self.cell, rows):
            if not unproven:
                return
            is_news = not (unproven.isdisjoint(text) or isinstance(text, Numeral))
            if is_news and len(numbers := split_number(text)[0]) == 1:
                self.marks.update(numbers)
                unproven -= self.marks

    def plain_values(self, rows: list[list[str]]) -> list[float]:
        """What `value` gives for its cells. NaN for any but a bare number within range."""
        texts = [cell_at(cells, self.position) for cells in rows]
        if self.unit_position is not None or set(map(type, texts)) != {str}:
            return [math.nan] * len(texts)
        mark = next(iter(self.marks), self.usual_mark) if len(self.marks) < 2 else ""
        is_plain, quantity = _PLAIN[mark].fullmatch, self.quantity
        conversion = self.unit or quantity.unit, quantity.unit, quantity.difference, quantity.basis
        values = dict.fromkeys(texts, math.nan)  # Readings repeat.
        for text in filter(is_plain, values):
            try:
                value = converted(float(text.replace(",", ".")), *conversion)
            except InputError:
                continue
            if quantity.admits(value):
                values[text] = value
        return [values[text] for text in texts]

    def _read(self, text: str) -> tuple[float, str]:
        """The number in a cell, and its unit: the cell's own, or else the column's."""
        numbers, unit = split_number(text)
        if text.startswith("="):
            raise InputError("the formula has no stored value; save the file from a spreadsheet")
        if not numbers or unit[:1] in (":", "-", "."):
            raise InputError(f"{text[:40]!r} is not a number")
        if not unit and (shown := bare_unit(getattr(text, "shown_unit", ""))):
            # A format may add any text, such as a currency, which is no reason to refuse the cell.
            if converts(shown, self.quantity):
                self.agree(self.unit or shown, shown)
                unit = shown
            elif self.unit_position is not None or not (self.unit or self.quantity.unit == "1"):
                unit = shown
        decimal = None
        if isinstance(text, Numeral):
            decimal = "."
        elif len(self.marks) == 1:
            (decimal,) = self.marks
        elif not self.marks and self.usual_mark in text:
            decimal = self.usual_mark
        return choose_reading(text, numbers, decimal), unit or self.unit or self.quantity.unit

    def as_shown(self, text: str) -> float | str:
        """The number in a cell, in the column's unit; or its text, if it holds anything else."""
        numbers, rest = split_number(text)
        own, quantity = self.unit or self.quantity.unit, self.quantity
        is_unit = rest in ("", own) or (rest[:1] not in ":-." and converts(rest, quantity))
        if text[:1] != "=" and not (numbers and is_unit):
            return text
        number, unit = self._read(text)
        if unit == own or not self.unit:
            return number
        slope, offset = quantity.conversion(own)
        value = converted(number, unit, quantity.unit, quantity.difference, quantity.basis)
        return (value - offset) / slope

    def bare_number(self, text: str) -> float | None:
        """The number in a cell that names no unit."""
        if not (split_number(text)[1] or getattr(text, "shown_unit", "")):
            with suppress(InputError):
                return self._read(text)[0]
        return None

    def value(self, path: str, text: str) -> float:
        """A cell in SI, checked against the quantity's range."""
        quantity = self.quantity
        try:
            number, unit = self._read(text)
            value = converted(number, unit, quantity.unit, quantity.difference, quantity.basis)
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
        if not quantity.admits(value):
            typed = f"{number:g}" if unit == "1" else f"{number:g} {unit}"
            raise InputError(f"{path} = {typed} is out of range; it must be {quantity.allowed}")
        return value

    def deviation(self, text: str, values: "Column", value: float) -> float:
        """The standard deviation, in SI, of a value in the column `values`."""
        number, unit = self._read(text)
        if not 0 < number < math.inf:
            raise InputError(f"the standard deviation {text} must be above 0")
        si_unit = self.quantity.unit
        if unit != "%" or si_unit == "1":
            return number * spread_slope(unit, si_unit, self.quantity.basis)
        # A share of the reading as the instrument shows it: 1 % of 150 °C is 1.5 K.
        zero = self.quantity.conversion(values.unit)[1]
        return number / 100 * abs(value - zero)
