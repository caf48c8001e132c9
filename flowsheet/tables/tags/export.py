"""An export's rows as numbers, before they are tied to a scheme: columns, quality and time."""

import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from datetime import datetime

from flowsheet.errors import InputError, listed, nearest
from flowsheet.model.declarations import Quantity
from flowsheet.tables.cells import Numeral, cell_at, value_at
from flowsheet.tables.columns import Column, is_status
from flowsheet.tables.headings import converts, is_unit, sounds_like_label
from flowsheet.tables.raw import RawTable
from flowsheet.tables.records import TableLike, raw_table
from flowsheet.tables.shapes import OPC_GOOD
from flowsheet.tables.tags.mapping import Tags
from flowsheet.tables.times import DateOrder, is_clock, is_serial, joined, meanings

_WITH_UNIT = re.compile(r"(.+?) ?(?:\[([^\[\]]*)\]|\(((?:[^()]|\(\w+\))*)\)|, ([^,]+))")
_QUALITY = r"(?:quality|qual|qc|q|status|flag|qualität|качество|статус)"
_GOOD = re.compile(r"good|ok\b|valid|normal|gut\b|хорош|норм|достов|g$", re.I)
_TIME_WORD = re.compile(r"^$|^unnamed|^index$|^ts?$|time|date|datum|zeit|stamp|время|дата", re.I)
_NUMBER = Quantity("1", "a cell as it stands")
_HUGE = 1e30  # Loggers write the largest number that they have for a broken sensor.


def _folded(text: str) -> str:
    return " ".join(text[:300].split()).casefold()


def _narrow(text: str) -> str:
    """With plain letters and digits for the full-width ones of East Asian keyboards."""
    return "".join(unicodedata.normalize("NFKC", c) if c > "\uff00" else c for c in text)


def split_unit(heading: str) -> tuple[str, str]:
    """The name and the unit in a heading such as `S831 [degF]`."""
    found = _WITH_UNIT.fullmatch(" ".join(heading[:300].split()))
    return (found[1], "".join(found.groups("")[1:]).strip()) if found else (heading, "")


def is_quality_heading(heading: str, headings: list[str]) -> bool:
    """Whether a heading is a word such as `Quality`, alone or behind another heading."""
    found = re.fullmatch(rf"(.*?)[ ._:/-]*[(\[]?{_QUALITY}[)\]]?", heading[:300], re.I)
    return bool(found and (found[1] in headings if found[1] else len(heading) > 2))


class TagNames:
    """The vocabulary of a table whose headings are tags, in any letter case."""

    def __init__(self, names: Iterable[str]) -> None:
        self._exact = dict.fromkeys(names)
        self._by_folded = {_folded(name): name for name in self._exact}

    def find(self, heading: str) -> tuple[str, str]:
        """The tag that a heading names, if any, and the unit that it adds."""
        for text, unit in ((heading, ""), split_unit(heading.lstrip("# "))):
            if name := text if text in self._exact else self._by_folded.get(_folded(text)):
                return name, unit
        return "", ""

    def standing(self, text: str) -> int:
        name, unit = self.find(text)
        return 3 if name and not set(unit) & set(";\t|[") else 0

    def suits(self, heading: str, unit: str) -> bool:
        return is_unit(unit)


def _mostly(texts: list[str], test: Callable[[str], object]) -> bool:
    return bool(texts) and 2 * sum(bool(test(text)) for text in texts) > len(texts)


def find_time(raw: RawTable, taken: Iterable[int]) -> list[int]:
    """The position of the time stamps, or those of the date and of the time of day."""
    dates, clocks = [], []
    width = max(map(len, [raw.headings, *raw.sample]))
    for position in sorted(set(range(width)) - set(taken)):
        texts = [text for cells in raw.sample if (text := value_at(cells, position))]
        is_named = _TIME_WORD.search(cell_at(raw.headings, position))
        if _mostly(texts, is_serial) and not is_named:
            continue
        if _mostly(texts, lambda text: is_clock(joined("", text))):
            clocks.append(position)
        elif _mostly(texts, meanings):
            dates.append(position)
    if not dates:
        return []
    first = dates[0]
    for other in dates[1:]:
        is_twin = cell_at(raw.headings, other) == cell_at(raw.headings, first)
        if is_twin and any(cell_at(c, other) not in ("", cell_at(c, first)) for c in raw.sample):
            raise InputError(
                f"{raw.source.name}: columns {first + 1} and {other + 1} have different time "
                "stamps, so a row is not one moment; export all tags at common times"
            )
    stamps = (next(iter(meanings(cell_at(cells, first)).values()), None) for cells in raw.sample)
    has_clock = any(stamp and (stamp.hour or stamp.minute) for stamp in stamps)
    return [first] if has_clock else [first, *clocks[:1]]


@dataclass
class Record:
    """A row. `marks` has, by column, the text that stands for or against its number."""

    line: int
    time: datetime | None
    labels: list[str]
    numbers: list[float]
    marks: dict[int, str]
    fault: str = ""


class Export:
    """The `wanted` columns that a table has. `quantities` tell what some of them measure."""

    def __init__(
        self,
        table: TableLike,
        tags: Tags,
        wanted: list[str],
        quantities: dict[str, Quantity],
        encoding: str | None,
    ) -> None:
        every = tags.columns([*tags.tags, *tags.watched])
        self._tags, self._known = tags, TagNames(every)
        self._raw = raw = raw_table(table, self._known, encoding)
        self.source, self.notes = raw.source, list[str]()
        self.units: dict[str, list[str]] = {}
        """By column, the units that the table states."""
        self._positions = self._find_columns(wanted)
        if not self._positions:
            raise InputError(
                f"{self.source.name} has none of the columns that {tags.name} maps, such as "
                f"{listed(wanted, 4)}; check its headings, or draft tags with: flowsheet tags"
            )
        self.names = [name for name in wanted if name in self._positions]
        self._columns = [self._column(name, quantities.get(name)) for name in self.names]
        self._qualities = self._find_qualities()
        self._time = self._find_time()
        self._labels = self._find_labels()
        self._order = DateOrder(tags.date_order)
        self._survey()

    @property
    def has_time(self) -> bool:
        return bool(self._time)

    @property
    def headings(self) -> list[str]:
        return self._raw.headings

    @property
    def labels(self) -> list[str]:
        """That of the time is first."""
        own = self._time[0] if len(self._time) == 1 else len(self.headings)
        time = [cell_at(self.headings, own) or "time"] * self.has_time
        names = [self.headings[position] for position in self._labels]
        return [*time, *(f"{name} (label)" if name in time else name for name in names)]

    def _find_columns(self, wanted: list[str]) -> dict[str, int]:
        positions: dict[str, int] = {}
        for position, heading in enumerate(self.headings):
            name, unit = self._known.find(heading)
            if not name or re.fullmatch(_QUALITY, unit, re.I):
                continue
            if heading != name and name in self.headings and not unit:  # As `t` beside `T`.
                continue
            first = positions.setdefault(name, position)
            is_same = all(cell_at(c, first) == cell_at(c, position) for c in self._raw.sample)
            if name in wanted and not is_same:
                raise InputError(
                    f"{self.source.name}: {name} heads both column {first + 1} and column "
                    f"{position + 1}; rename or delete one"
                )
            stated = [unit, *self._raw.units.get(position, ())]
            self.units[name] = [text for text in stated if text.strip("-")]
        return positions if positions.keys() & set(wanted) else {}

    def _column(self, name: str, quantity: Quantity | None) -> Column:
        tag, position = self._tags.tags.get(name), self._positions[name]
        beside = self._raw.unit_columns.get(position)
        if beside is not None:
            self.units[name] += {value_at(cells, beside) for cells in self._raw.sample} - {""}
        stated = [u for u in self.units[name] if quantity and converts(u, quantity)]
        unit = (tag.unit if tag else "") or "".join(stated[:1])
        usual_mark = "," if self.source.delimiter == ";" else "."
        return Column(position, quantity or _NUMBER, unit, "", usual_mark, unit_position=beside)

    def _position(self, heading: str) -> int | None:
        folded = list(map(_folded, self.headings))
        return folded.index(_folded(heading)) if _folded(heading) in folded else None

    def _find_qualities(self) -> dict[int, list[int]]:
        """For each column of quality marks, the columns that it speaks for."""
        plain = [p for p, text in enumerate(self.headings) if re.fullmatch(_QUALITY, text, re.I)]
        plain = [p for p in plain if not self._known.standing(self.headings[p])]
        plain = [p for p in plain if self._holds_qualities(p)]
        for_row = self._position(self._tags.row_quality) if self._tags.row_quality else None
        if for_row is None and len(plain) == 1:
            for_row = plain.pop()
        found: dict[int, list[int]] = {}
        if for_row is not None:
            found[for_row] = list(range(len(self.names)))
        for i, name in enumerate(self.names):
            tag, beside = self._tags.tags.get(name), self._positions[name] + 1
            pattern = re.compile(rf"{re.escape(name)}[ ._:/-]*[(\[]?{_QUALITY}[)\]]?", re.I)
            own = [p for p, text in enumerate(self.headings) if pattern.fullmatch(text)]
            own = [p for p in own if self.headings[p] not in self._positions]
            own += [beside] * (beside in plain)
            if tag and tag.quality:
                own = [p for p in [self._position(tag.quality)] if p is not None]
                absent = f"there is no column {tag.quality}, so the quality of {name} is unknown"
                self.notes += [absent] * (not own)
            for position in own[:1]:
                found.setdefault(position, []).append(i)
        return found

    def _holds_qualities(self, position: int) -> bool:
        """A column headed only `Status` may tell of a pump, and one headed `Q` be a flow."""
        texts = {cell_at(cells, position) for cells in self._raw.sample}
        return self.headings[position].casefold() in ("quality", "качество") or any(
            _GOOD.match(text) or text.casefold() in ("bad", "192", *self._tags.good)
            for text in texts
        )

    def _is_good(self, text: str, position: int, line: int) -> bool:
        if not text or self._tags.good:
            return not text or text.casefold().removesuffix(".0") in self._tags.good
        if not (is_serial(text) or text.casefold() in ("true", "false")):
            return bool(_GOOD.match(text))
        if not self._has_opc_codes:  # 0 is good to some historians, and bad to others.
            raise InputError(
                f"{self.source.place(line)}: {self.headings[position]} has the quality code "
                f"{text[:20]}, whose meaning is unknown; under [quality] in the tags file, list "
                "the codes of sound readings, as in good = [0]"
            )
        return is_serial(text) and float(text.replace(",", ".")) in OPC_GOOD

    def _find_time(self) -> list[int]:
        named = [
            column - 1 if isinstance(column, int) else self._position(column)
            for column in self._tags.time_columns
        ]
        taken = {*self._positions.values(), *self._qualities}
        usable = [p for p in named if p is not None and p not in taken]
        if named and usable == named and any(cell_at(c, usable[0]) for c in self._raw.sample):
            return usable
        found = find_time(self._raw, taken)
        for column, position in zip(self._tags.time_columns, named, strict=True):
            if position is None and not found:
                near = nearest(str(column), filter(None, self.headings))
                self.notes.append(f"there is no column {column}, so the rows have no time; {near}")
        return found

    def _find_labels(self) -> list[int]:
        taken = {*self._positions.values(), *self._qualities, *self._time}
        named = set(map(_folded, self._tags.labels))
        found = {
            text: position
            for position, text in enumerate(self.headings)
            if _folded(text) in named
            or (position not in taken and re.fullmatch(r"\D+", text) and sounds_like_label(text))
        }
        return list(found.values())

    def _stamp(self, cells: list[str]) -> str:
        texts = [cell_at(cells, position) for position in self._time]
        return joined(*texts) if len(texts) == 2 else "".join(texts)

    def _survey(self) -> None:
        """Read on until the decimal mark and the order of day and month are proved."""
        codes = {cell_at(cells, p) for cells in self._raw.sample for p in self._qualities}
        self._has_opc_codes = bool(codes & {"192", "192.0"})
        marks, has_unusual = set[str](), False
        unusual = "." if self._columns[0].usual_mark == "," else ","
        for count, (line, cells) in enumerate(self._raw.rows()):
            has_unusual = has_unusual or any(
                unusual in cell_at(cells, c.position) for c in self._columns
            )
            if count < len(self._raw.sample) or (has_unusual and not marks):
                for column in self._columns:
                    column.note_marks([cells])
                    marks |= column.marks
            elif marks and (self._order.is_settled or not self._time):
                break
            if self._time:
                self._order.learn(self._stamp(cells), self.source.place(line))
        for column in self._columns:
            column.marks = column.marks or marks
        if (order := self._order.order()) != (self._order.stated or order):
            self.notes.append(f"the dates have the {order}, and not the {self._order.stated}")

    def _number(self, column: Column, cells: list[str]) -> float | str:
        """In the column's unit, or else the text that stands in its place."""
        text = cell_at(cells, column.position)
        if type(text) is str and len(column.marks) < 2 and column.unit_position is None:
            has_points = "." in (column.marks or column.usual_mark)
            swapped = text if has_points else text.replace(".", "x").replace(",", ".")
            try:
                number = float(swapped)
                return number if abs(number) < _HUGE else text * (number == number)
            except ValueError:
                pass
        if not (text := column.cell(cells)) or (is_status(text) and not isinstance(text, Numeral)):
            return text
        return column.as_shown(text if text.isascii() else _narrow(text))

    def records(self) -> Iterator[Record]:
        order, bad_numbers = self._order.order(), set(self._tags.bad_numbers)
        for line, cells in self._raw.rows():
            stamp, place = self._stamp(cells), self.source.place(line)
            time = self._order.learn(stamp, place).get(order) if self._time else None
            if time and is_serial(stamp):
                stamp = time.isoformat(" ")
            labels = [stamp] * self.has_time + [cell_at(cells, p) for p in self._labels]
            record = Record(line, time, labels, [math.nan] * len(self.names), {})
            if self.source.delimiter and any(cells[len(self.headings) :]):
                record.fault = "more cells than the header has"
                yield record
                continue
            for i, column in enumerate(self._columns):
                try:
                    number = self._number(column, cells)
                except InputError as error:
                    raise InputError(f"{place}: {self.names[i]}: {error}") from None
                if isinstance(number, str):
                    record.marks |= {i: number[:30]} if number else {}
                elif number in bad_numbers or not abs(number) < _HUGE:
                    record.marks[i] = f"{number:g}"
                else:
                    record.numbers[i] = number
            for position, served in self._qualities.items():
                if not self._is_good(text := _narrow(cell_at(cells, position)), position, line):
                    for i in served:
                        record.numbers[i], record.marks[i] = math.nan, f"quality {text[:22]}"
            yield record
        self.notes += self._raw.notes
