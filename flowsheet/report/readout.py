"""A solution as a reader sees it: values in a system of units, and the tables made of them."""

from __future__ import annotations

import copy
from collections.abc import Callable
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple, TypeVar

from flowsheet.model.declarations import Port, Quantity, Variable
from flowsheet.model.names import outwards, parent
from flowsheet.model.topology import Link
from flowsheet.report.media import Medium
from flowsheet.report.result_tables import (
    Cell,
    ResultTable,
    result_tables,
    rounded,
    with_one_unit_a_column,
)
from flowsheet.report.routes import PartRoutes, Routes
from flowsheet.solver.solved import Solved
from flowsheet.system.balances import gained_from_outside
from flowsheet.system.evaluator import CASADI_LOCK
from flowsheet.system.layout import blank
from flowsheet.system.running import Running
from flowsheet.system.stand_ins import Shut
from flowsheet.units.display import check_units, shown

if TYPE_CHECKING:
    from matplotlib.axes import Axes

    from flowsheet.report.chart_style import Chart

_GAUGE = "gauge pressure"
_Answer = TypeVar("_Answer")


class Entry(NamedTuple):
    """One line of a list of values."""

    path: str
    value: float
    unit: str
    origin: str
    description: str


def amount(value: float, unit: str) -> str:
    """A rounded number with its unit."""
    return f"{rounded(value)} {unit}".strip()


class Readout:
    """What the report, the plots and the workbook all read."""

    def __init__(self, solution: Solved, units: str) -> None:
        check_units(units)
        self.solution, self.units = solution, units
        self.scheme = solution._with_settings(solution._specification.scheme)  # What is in service.
        self.topology = self.whole_topology = Routes(self.scheme)
        self.elements = self.topology.elements
        self.part: str | None = None
        """In one of `by_part`: the part's name, or "" for what belongs to none."""
        running = self.scheme if isinstance(self.scheme, Running) else None
        self.whole = running.whole if running else self.scheme
        self.out_of_service = running.states() if running else {}
        self._all = self
        self._streams: dict[Link, Any] = {}
        self._memo: dict[object, Any] = {}

    def by_part(self) -> list[Readout]:
        """One for each part in service, and last one for the rest, with their own elements."""
        if not self.scheme.parts:
            return [self]
        scopes, found = {scope for name in self.elements for scope in outwards(name)}, []
        for scope in (scope for scope in [*self.scheme.parts, ""] if scope in scopes):
            own = copy.copy(self)
            own.paths, own.part = self.paths, scope
            vars(own).pop("tables", None)
            own.topology = PartRoutes(self.topology, scope, deep=False)
            own.elements = own.topology.elements
            found.append(own)
        return found

    @property
    def part_title(self) -> str:
        """Such as "Part a: bkz75"; empty for a scheme without parts."""
        if not self.part:
            return "" if self.part is None else "Outside the parts"
        origin = self.scheme._wiring.parts[self.part].scheme
        return f"Part {self.part}" + f": {origin}" * (origin != self.part)

    def holds(self, name: str) -> bool:
        """Whether an element is its own, and no neighbour."""
        return self.part is None or parent(name) == self.part

    @cached_property
    def paths(self) -> dict[str, None]:
        """Every path of the solution, in order."""
        return dict.fromkeys(self.solution)

    def first(self, name: str, *members: str) -> str | None:
        """The path of the first of these quantities that an element has."""
        return next((path for m in members if (path := f"{name}.{m}") in self.paths), None)

    def read(self, name: str, member: str) -> float | None:
        """The SI value of a quantity, if an element or a port has it."""
        path = self.first(name, member)
        return self.solution[path] if path else None

    def stream(self, link: Link) -> Any:
        """The stream in a link, with SI numbers for its quantities, so that its methods run."""
        if link not in self._streams:
            node = self.solution._specification.system.node_at[link.source]
            stream = self._streams[link] = blank(type(node.template.component))
            values = self.solution._complete[node.slots].tolist()
            vars(stream).update(zip(node.template.quantities, values, strict=False))
        return self._streams[link]

    def exchanged(self, name: str) -> dict[str, float]:
        """The values of an element's `exchange`: what it gains other than by a port."""
        with CASADI_LOCK:
            node = self.solution._specification.system.node_at[name]
            return gained_from_outside(node, self.solution._complete)

    def memo(self, analysis: Callable[[Readout], _Answer]) -> _Answer:
        """`analysis` of the whole scheme, worked out once for all chapters, plots and parts."""
        if analysis not in self._memo:
            self._memo[analysis] = analysis(self._all)
        answer: _Answer = self._memo[analysis]
        return answer

    def convert(self, value: float, like: str, *, difference: bool = False) -> tuple[float, str]:
        """An SI value, or a difference of two, in the unit that the path `like` is shown in."""
        quantity = self.scheme.quantity(like)
        number, unit = shown(value, quantity, self.units, like)
        return number - (shown(0, quantity, self.units, like)[0] if difference else 0), unit

    def shown(self, value: float, unit: str, *, difference: bool = False) -> tuple[float, str]:
        """A value in an SI unit, as a number and a unit of the reader's."""
        return shown(value, Quantity(unit, "", difference=difference), self.units)

    def power(self, watts: float) -> tuple[float, str]:
        """The same for a plant's power, which is in MW also where heat is not."""
        return shown(watts, Quantity("W", "", shown_as="power"), self.units)

    def medium(self, link: Link) -> Medium:
        """What flows in a link."""
        return self.topology.media[self.topology.medium[link]]

    def look(self, link: Link) -> Medium:
        """What it is drawn as, by its state."""
        medium = self.medium(link)
        return medium.look(self.stream(link)) if medium.look else medium

    def chart(
        self, height: float, rows: int = 1, columns: int = 1, **more: Any
    ) -> tuple[Chart, list[Axes]]:
        """An empty figure in the reports' look, and its panels. `height` is in inches."""
        from flowsheet.report.chart_style import chart

        return chart(height, rows, columns, **more)

    def value(self, path: str) -> tuple[float, str]:
        """A path's number and unit."""
        return self.convert(self.solution[path], path)

    def entry(self, path: str) -> Entry:
        """A path's value with its origin and meaning."""
        doc = self.scheme.quantity(path).doc
        return Entry(path, *self.value(path), self.solution.origin(path), doc)

    @cached_property
    def tables(self) -> dict[str, ResultTable]:
        """The tables that the elements declare, by title, with their rows in flow order."""
        order = [name for name in self.topology.reading_order if self.holds(name)]
        if self.part is None and (parts := self.scheme.parts):
            order.sort(key=lambda name: [*parts, ""].index(parent(name)))
        tables = result_tables(self.solution, order, self.units)
        return {table.title: table for table in tables}

    def table(self, title: str, paths: dict[str, dict[str, str]]) -> ResultTable:
        """A further table, from the paths in each row by their headings."""
        cells = {
            name: {heading: Cell(*self.value(path), "") for heading, path in columns.items()}
            for name, columns in paths.items()
        }
        return with_one_unit_a_column(title, cells)

    def _stream_columns(self, link: Link) -> dict[str, str]:
        known = self.medium(link).columns
        columns = {
            key: path for key, own in known.items() if (path := self.first(link.source, own))
        }
        if columns:
            # Where nothing flows, the other values mean nothing.
            idle = "flow" in columns and abs(self.solution[columns["flow"]]) < 1e-9
            return {"flow": columns["flow"]} if idle else columns
        port = self.elements[link.upstream].declared(Port)[link.source.rpartition(".")[2]]
        stream = port.kind()
        names = list(stream.declared(Variable) or stream.declared(Quantity))[:6]
        return {name: f"{link.source}.{name}" for name in names}

    def stream_tables(self) -> list[ResultTable]:
        """One table for each medium, with a row for each link."""
        paths: dict[str, dict[str, dict[str, str]]] = {name: {} for name in self.topology.media}
        for link in self.topology.in_flow_order():
            if not any(
                isinstance(self.elements[x], Shut) for x in (link.upstream, link.downstream)
            ):
                rows = paths[self.topology.medium[link]]
                rows[f"{link.source} → {link.target}"] = self._stream_columns(link)
        tables = []
        for medium in self.topology.media.values():
            rows, reference = paths[medium.name], self.topology.meant_by(medium.gauge_reference)
            table = self.table(medium.label.capitalize(), rows)
            if "pressure" in table.units and reference in self.paths:
                # The absolute pressure would hide the difference in its last digit.
                for name, row in table.rows.items():
                    if row.pop("pressure", None) is not None:
                        row[_GAUGE], table.units[_GAUGE] = self.gauge(
                            rows[name]["pressure"], reference
                        )
                del table.units["pressure"]
            tables.append(table)
        return tables

    def gauge(self, path: str, reference: str) -> tuple[float, str]:
        """A pressure above another, in the unit for small differences."""
        above = self.solution[path] - self.solution[reference]
        return self.shown(above, "Pa", difference=True)

    def drawn_paths(self, link: Link) -> list[str]:
        """The few paths whose values stand beside a link in the drawing."""
        wanted = self.look(link).drawn
        paths = [path for own in wanted if (path := self.first(link.source, own))]
        return paths or list(self._stream_columns(link).values())[:3]

    def stream_label(self, link: Link) -> tuple[str, ...]:
        """Those values as text."""
        values = map(self.value, self.drawn_paths(link))
        return tuple(amount(number if abs(number) > 1e-6 else 0, unit) for number, unit in values)
