"""A scheme's graph laid out as one vector of slots and one list of rows.

Nothing here depends on which values are fixed, so one system serves every specification.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import scipy

from flowsheet.errors import InputError, PathError, listed, nearest
from flowsheet.model.declarations import (
    Inlet,
    Outlet,
    Parameter,
    Quantity,
    Reading,
    Result,
    State,
    Tap,
)
from flowsheet.model.element import Element
from flowsheet.model.formula import UserElement
from flowsheet.model.scheme import SchemeData
from flowsheet.model.topology import Topology
from flowsheet.system.bound_paths import bound_paths
from flowsheet.system.evaluator import Floats, Indices, Mask
from flowsheet.system.graphs import lowest_connected
from flowsheet.system.kept_traces import library_at_rest
from flowsheet.system.layout import blank
from flowsheet.system.template import Template, Templates, template_for

# How far inside an open bound the solver keeps a value, as a share of the quantity's scale.
_INSIDE = 1e-14


@dataclass(eq=False)
class Node:
    """An element or a stream, with its first slot and row. A stream is named by its outlet."""

    name: str
    template: Template
    first_slot: int = 0
    first_row: int = 0
    slots: Indices = field(init=False)

    @property
    def is_equipment(self) -> bool:
        """Whether it is an element, and neither a stream nor a user's formula."""
        component = self.template.component
        return isinstance(component, Element) and not isinstance(component, UserElement)


@dataclass
class Group:
    """The nodes that share a template. `slots` and `rows` have one line per node."""

    template: Template
    nodes: list[Node]
    slots: Indices
    rows: Indices


class System:
    """Every quantity has a slot; merged variables share the lowest of theirs (`merged`)."""

    def __init__(self, scheme: SchemeData) -> None:
        if not scheme.elements and not scheme._user:
            raise InputError(f"{scheme.name} is empty; add elements to it")
        scheme._wiring.check_closed(scheme.name)
        self.scheme = scheme
        self.topology = Topology(scheme)
        self.nodes: list[Node] = []
        self.node_at: dict[str, Node] = {}  # By element name and by port or state path.
        self._slot_cache: dict[str, int] = {}
        readings = self._create_nodes()
        self.merged: Indices = np.arange(self.size)
        self._bind(readings)
        self._check_stand_ins()
        self._merge()
        self._describe_slots()

    @library_at_rest()
    def _create_nodes(self) -> dict[Node, dict[str, list[str]]]:
        """Make the nodes, sorted by name so that the order of declaration changes nothing."""
        scheme, readings = self.scheme, {}
        streams: list[Node] = []
        own: Templates = {}
        for name, element in sorted({**scheme.elements, **scheme._user}.items()):
            paths = bound_paths(self.topology, name, element)
            bindings = []
            for member, targets in paths.items():
                declared = element.declarations[member]
                bindings.append((member, len(targets)))
                if isinstance(declared, State) and not isinstance(declared, Inlet):
                    stream = Node(targets[0], template_for(blank(declared.kind), (), own))
                    streams.append(stream)
                    self.node_at[stream.name] = stream
                    if isinstance(declared, Outlet):
                        self.node_at[scheme._wiring.partner[stream.name]] = stream
            node = self.node_at[name] = Node(name, template_for(element, tuple(bindings), own))
            self.nodes.append(node)
            readings[node] = paths
        self.nodes += streams
        self.size = self.row_count = 0
        for node in self.nodes:
            node.first_slot, node.first_row = self.size, self.row_count
            self.size += len(node.template.quantities)
            self.row_count += len(node.template.row_names)
        return readings

    def _bind(self, readings: dict[Node, dict[str, list[str]]]) -> None:
        for node in self.nodes:
            parts = [self.own_slots(node)]
            for member, paths in readings.get(node, {}).items():
                declared = node.template.component.declarations[member]
                try:
                    if isinstance(declared, State):
                        parts.append(self.own_slots(self.node_at[paths[0]]))
                    elif isinstance(declared, Tap):
                        parts += [self._tapped_slots(path, declared) for path in paths]
                    else:
                        is_named = isinstance(node.template.component, UserElement) or (
                            isinstance(declared, Reading)
                            and self.scheme[node.name].given_path(member)
                        )
                        slots = [self._locate(path, bool(is_named)) for path in paths]
                        parts.append(np.array(slots, dtype=np.intp))
                except InputError as error:
                    own = isinstance(node.template.component, UserElement)
                    raise InputError(
                        f"{node.name if own else f'{node.name}.{member}'}: {error}"
                    ) from None
            node.slots = np.concatenate(parts)

    def _check_stand_ins(self) -> None:
        """Refuse elements that were meant to replace an implied one, but do not."""
        elements, candidates = self.topology.elements, self.topology.defaults.candidates
        for name, is_implied in self.scheme._wiring.graph.nodes(data="implied"):
            scope, _, wanted = name.rpartition(".")
            if is_implied and (unread := candidates(type(elements[name]), wanted, scope)):
                raise InputError(
                    f"nothing reads {listed(unread)}, as the other elements look for {wanted}; "
                    f"rename {'one' if unread[1:] else unread[0]} to {wanted}, "
                    "or name it in the elements that it serves"
                )

    def _tapped_slots(self, path: str, tap: Tap) -> Indices:  # type: ignore[type-arg]
        target = self.node_at.get(path)
        if target is None or not isinstance(target.template.component, tap.kind):
            fitting = [
                p for p, n in self.node_at.items() if isinstance(n.template.component, tap.kind)
            ]
            kind = tap.kind.__name__
            wanted = f"an element of type {kind}"
            if not issubclass(tap.kind, Element):
                wanted = f"a linked port that carries {kind.lower()}"
                fitting = [
                    p for p in fitting if p.startswith(f"{path}.") and p.endswith("_out")
                ] or fitting
            raise InputError(f"{path} must be {wanted}; {nearest(path, fitting)}")
        position = target.template.position
        return target.first_slot + np.array(
            [position[n] for n in blank(tap.kind).declared(Quantity)]
        )

    def _merge(self) -> None:
        by_template = defaultdict(list)
        for node in self.nodes:
            by_template[node.template].append(node)
        self.groups = [
            Group(
                template,
                nodes,
                np.array([node.slots for node in nodes], dtype=np.intp),
                np.add.outer(
                    [node.first_row for node in nodes], np.arange(len(template.row_names))
                ),
            )
            for template, nodes in by_template.items()
        ]
        pairs = np.concatenate(
            [
                group.slots[:, np.array(group.template.merges, dtype=np.intp).ravel()].reshape(
                    -1, 2
                )
                for group in self.groups
            ]
        )
        self.merged = lowest_connected(self.size, *pairs.T)
        for group in self.groups:
            group.slots = self.merged[group.slots]
            for node, slots in zip(group.nodes, group.slots, strict=True):
                node.slots = slots

    def _describe_slots(self) -> None:
        table = np.zeros((self.size, 7))
        self.defining_row = np.full(self.size, -1)
        self.is_equation: Mask = np.zeros(self.row_count, dtype=bool)
        for group in self.groups:
            template = group.template
            own = np.add.outer(
                [n.first_slot for n in group.nodes], np.arange(len(template.position))
            )
            table[own] = np.reshape([_facts(q) for q in template.quantities.values()], (-1, 7))
            count = template.equation_count
            self.defining_row[own[:, template.result_locals]] = group.rows[:, count:]
            self.is_equation[group.rows[:, :count]] = True
        columns: list[Floats] = list(table.T.copy())
        self.guess, self.scale, self.lower, self.upper = columns[:4]
        self.is_parameter, self.is_flow, self.is_pressure = (c.astype(bool) for c in columns[4:])
        np.maximum.at(self.lower, self.merged, table[:, 2])
        np.minimum.at(self.upper, self.merged, table[:, 3])
        self.is_result: Mask = self.defining_row >= 0
        self.is_live: Mask = self.merged == np.arange(self.size)
        self.is_equation[self._redundant_balances()] = False

    def _redundant_balances(self) -> Indices:
        """One mass balance of each closed circuit, since the others imply it."""
        parts = [
            (
                np.repeat(group.rows[:, row], len(used)),
                group.slots[:, used].ravel(),
                signs * len(group.nodes),
            )
            for group in self.groups
            for row, used, signs in group.template.flow_balances
        ]
        if not parts:
            return np.zeros(0, dtype=np.intp)
        rows, slots, signs = (np.concatenate(column) for column in zip(*parts, strict=True))
        # Rows and slots are the nodes, so each circuit is known by its first row.
        circuit = lowest_connected(self.row_count + self.size, rows, self.row_count + slots)[rows]
        crosses_boundary = np.bincount(slots, signs)[slots] != 0
        return circuit[np.bincount(circuit, crosses_boundary)[circuit] == 0]

    @cached_property
    def cells(self) -> tuple[Indices, Indices]:
        """A row and a slot for each time that the one reads the other."""
        rows = [g.rows[:, g.template.pattern_rows].ravel() for g in self.groups]
        slots = [g.slots[:, g.template.pattern_locals].ravel() for g in self.groups]
        return np.concatenate(rows, dtype=np.int32), np.concatenate(slots, dtype=np.int32)

    @cached_property
    def pattern(self) -> scipy.sparse.csr_array:
        """The same as a matrix."""
        reads = np.ones(len(self.cells[0]), dtype=bool)
        return scipy.sparse.csr_array((reads, self.cells), shape=(self.row_count, self.size))

    @cached_property
    def results_read(self) -> tuple[Indices, Indices]:
        """Pairs of a row, and the row of another result that it reads."""
        rows, slots = self.cells
        read = self.defining_row[slots]
        is_other = (read >= 0) & (read != rows)
        return rows[is_other], read[is_other]

    def rows_needed(self, slots: Indices) -> Mask:
        """The equations, and the rows of the results that they, limits or `slots` depend on."""
        needed = self.is_equation.copy()
        limited = [
            group.slots[:, checks.reads].ravel()
            for group in self.groups
            if (checks := group.template.checks.get("state"))
        ]
        asked = self.defining_row[np.concatenate([slots, *limited])]
        needed[asked[asked >= 0]] = True
        readers, read = self.results_read
        while len(lacking := read[needed[readers] & ~needed[read]]):
            needed[lacking] = True
        return needed

    @staticmethod
    def own_slots(node: Node) -> Indices:
        """A node's slots before merging."""
        return np.arange(node.first_slot, node.first_slot + len(node.template.position))

    def _locate(self, path: str, by_user: bool = True) -> int:
        """A user's own path hides an element's result from the user, but not from elements."""
        self.scheme.quantity(path)
        owner, _, name = path.rpartition(".")
        node = None if by_user else self.node_at.get(owner)
        if node and name in node.template.position:
            return node.first_slot + node.template.position[name]
        path = self.scheme._aliases.get(path, path)
        owner, _, name = (path, "", "value") if path in self.scheme._user else path.rpartition(".")
        if owner not in self.node_at:
            raise PathError(f"{path} has no value, as the port {owner} is not linked")
        node = self.node_at[owner]
        return node.first_slot + node.template.position[name]

    def slot(self, path: str) -> int:
        """The slot that holds the value at a path."""
        if path not in self._slot_cache:
            self.scheme._check_listed(path)
            self._slot_cache[path] = int(self.merged[self._locate(path)])
        return self._slot_cache[path]

    def paths(self) -> Iterator[tuple[str, int, Quantity]]:
        """Every path with its slot and declaration, element by element."""
        unlisted, own = self.scheme._unlisted, {*self.scheme._user, *self.scheme._aliases}
        for name, element in self.scheme.elements.items():
            for owner in [name, *(f"{name}.{member}" for member in element.declared(State))]:
                if owner not in unlisted and (node := self.node_at.get(owner)):
                    for i, (key, quantity) in enumerate(node.template.quantities.items()):
                        if (path := f"{owner}.{key}") not in own:
                            yield path, int(self.merged[node.first_slot + i]), quantity
        named = [path for path, user in self.scheme._user.items() if user.quantity]
        for path in [*named, *self.scheme._aliases]:
            if path not in unlisted:
                yield path, self.slot(path), self.scheme.quantity(path)

    @cached_property
    def _starts(self) -> tuple[Indices, Indices]:
        return np.array([n.first_slot for n in self.nodes]), np.array(
            [n.first_row for n in self.nodes]
        )

    def node_of_slot(self, slot: int) -> Node:
        return self.nodes[int(np.searchsorted(self._starts[0], slot, side="right")) - 1]

    def node_of_row(self, row: int) -> Node:
        return self.nodes[int(np.searchsorted(self._starts[1], row, side="right")) - 1]

    def slot_name(self, slot: int) -> str:
        """A path for a slot. Elements come before streams, so their names win a merge."""
        node = self.node_of_slot(slot)
        if isinstance(node.template.component, UserElement):
            return node.name
        return f"{node.name}.{list(node.template.quantities)[slot - node.first_slot]}"

    def row_name(self, row: int) -> str:
        node = self.node_of_row(row)
        if isinstance(node.template.component, UserElement):
            return node.name
        return f"{node.name}: {node.template.row_names[row - node.first_row]}"


def _facts(quantity: Quantity) -> tuple[float, ...]:
    """Guess, scale, bounds, and whether it is a parameter, a flow and a pressure."""
    lower, upper = quantity.lower, quantity.upper
    if isinstance(quantity, Result):
        lower, upper = -np.inf, np.inf  # A formula decides; its range binds only typed values.
    else:
        lower += 0 if quantity.admits(lower) else _INSIDE * quantity.scale
        upper -= 0 if quantity.admits(upper) else _INSIDE * quantity.scale
    is_pressure = quantity.unit == "Pa" and not quantity.difference
    is_parameter = isinstance(quantity, Parameter)
    return quantity.guess, quantity.scale, lower, upper, is_parameter, quantity.is_flow, is_pressure
