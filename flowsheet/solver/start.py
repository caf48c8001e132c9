"""Start values from nothing.

Pressures spread from the fixed ones, and from those of elements with `anchors_pressure`. States
travel downstream through each component's start rules, in sweeps, and the flows are balanced
before each.
"""

from __future__ import annotations

from collections.abc import Mapping
from functools import cached_property

import networkx as nx
import numpy as np

from flowsheet.model.element import Element
from flowsheet.solver.flow_balance import FlowBalance
from flowsheet.solver.sizing import choose
from flowsheet.solver.start_rules import start_rules
from flowsheet.system.evaluator import Floats, Indices, Mask
from flowsheet.system.graphs import nearest_sources
from flowsheet.system.kept_traces import library_at_rest
from flowsheet.system.problem import Problem
from flowsheet.system.slots import Node, System
from flowsheet.system.template import Template

# How poor a guide one pressure is to the next: across a feed valve, and a pump or a turbine.
_THROTTLE_COST, _STEP_COST = 200.0, 1000.0


class StartPlan:
    """The order in which a system's components are visited."""

    def __init__(self, system: System) -> None:
        self.system = system
        self._streams = [
            node for node in system.nodes if node.name in system.scheme._wiring.partner
        ]
        self._loose: list[Node] = []
        self._balances: dict[Problem, FlowBalance] = {}
        self._feeding: dict[Node, list[Node]] = {stream: [] for stream in self._streams}
        self._passes: list[tuple[Node, Node, Node]] = []  # From, to, and through.
        passages: dict[Template, list[tuple[list[str], list[str]]]] = {}
        for node in system.nodes:
            element = node.template.component
            if not isinstance(element, Element):
                continue
            if node.template not in passages:
                passages[node.template] = element.passages()
            feeds_a_link = False
            for ports in passages[node.template]:
                inlets, outlets = (
                    [n for port in side if (n := system.node_at.get(f"{node.name}.{port}"))]
                    for side in ports
                )
                feeds_a_link |= bool(outlets)
                for outlet in outlets:
                    self._feeding[outlet] += inlets
                    self._passes += [(inlet, outlet, node) for inlet in inlets]
            if not feeds_a_link:
                self._loose.append(node)
        self._order = self._downstream_order()

    def _downstream_order(self) -> list[Node]:
        """Streams of one type together, each after those that feed it (loops apart)."""
        sources = [stream for stream in self._streams if not self._feeding[stream]]
        graph: nx.DiGraph[Node | str] = nx.DiGraph()
        graph.add_edges_from((inlet, outlet) for inlet, outlet, _ in self._passes)
        graph.add_edges_from(("root", stream) for stream in [*sources, *self._streams])
        order = list(nx.dfs_postorder_nodes(graph, "root"))[-2::-1] if self._streams else []
        return sorted(order, key=lambda stream: type(stream.template.component).__name__)

    def _producer(self, stream: Node) -> Node:
        return self.system.node_at[stream.name.rpartition(".")[0]]

    @cached_property
    def _sweep(self) -> list[Node]:
        inner: dict[Node, list[Node]] = {}
        for node in self.system.nodes:
            if not isinstance(node.template.component, Element) and node not in self._feeding:
                inner.setdefault(self._producer(node), []).append(node)
        visits = []
        outlets: dict[tuple[Node, Template], list[Node]] = {}
        for stream in self._order:
            producer = self._producer(stream)
            # Each visit rewrites all of the element's outlets, so the earlier ones follow again.
            so_far = outlets.setdefault((producer, stream.template), [])
            so_far.append(stream)
            visits += [producer, *inner.get(producer, ()), *so_far]
        for node in self._loose:
            visits += [node, *inner.get(node, ())]
        return visits

    @cached_property
    def _held(self) -> Mask:
        held = np.zeros(self.system.size, dtype=bool)
        for group in self.system.groups:
            held[group.slots[:, start_rules(group.template).held]] = True
        return held

    @library_at_rest()
    def seed(self, problem: Problem, known: Mapping[int, float]) -> Floats:
        """Declared guesses, the known values, and the sources' states copied downstream."""
        system, fixed = self.system, problem.fixed
        values = system.guess.copy()
        values[list(known)] = list(known.values())
        for node in self._loose:
            start_rules(node.template).apply(values, fixed, node.slots)
        self._spread_pressures(values, fixed)
        seeded: set[Node] = set()
        for stream in self._order:
            upstream = next((s for s in self._feeding[stream] if s in seeded), None)
            if upstream is None:
                producer = self._producer(stream)
                start_rules(producer.template).apply(values, fixed, producer.slots)
            else:
                free = ~(fixed[stream.slots] | system.is_pressure[stream.slots])
                values[stream.slots[free]] = values[upstream.slots[free]]
            if upstream is None or (fixed[stream.slots] != fixed[upstream.slots]).any():
                start_rules(stream.template).apply(values, fixed, stream.slots)
            seeded.add(stream)
        return values

    @cached_property
    def _pressure_graph(self) -> dict[int, list[tuple[int, float]]]:
        """The streams' pressures, and the cost of each way from one to the next."""
        system = self.system
        is_variable = system.is_pressure & ~system.is_result
        slot_of = {
            s: int(own[0]) for s in self._streams if len(own := s.slots[is_variable[s.slots]])
        }
        ways: dict[int, list[tuple[int, float]]] = {slot: [] for slot in slot_of.values()}
        for inlet, outlet, node in self._passes:
            if inlet in slot_of:
                before, after = slot_of[inlet], slot_of[outlet]
                cost = _cost_of_passing(node, before, after)
                ways[before].append((after, cost))
                ways[after].append((before, cost))
        return ways

    def _nearest_pressures(self, known: Mask, reach: float = np.inf) -> tuple[Indices, Indices]:
        """The pressures within reach of a known one, and the nearest such for each."""
        ways = self._pressure_graph
        nearest = nearest_sources(ways, (slot for slot in ways if known[slot]), reach)
        return np.array([*nearest], dtype=np.intp), np.array([*nearest.values()], dtype=np.intp)

    def _spread_pressures(self, values: Floats, fixed: Mask) -> None:
        """Give each stream the pressure of the nearest fixed one, avoiding pumps and valves."""
        following, leading = self._nearest_pressures(fixed)
        values[following] = values[leading]

    def _anchors(self, fixed: Mask) -> list[tuple[Node, Indices, Indices]]:
        """The elements whose start rules set pressures, last first, with the pressures that follow.

        A turbine's come from its flow, so a whole cycle may have no fixed pressure to spread.
        """
        system, chosen = self.system, {}
        for node in dict.fromkeys(reversed(self._sweep)):
            element = node.template.component
            anchors = isinstance(element, Element) and element.anchors_pressure
            if isinstance(anchors, str):
                anchors = fixed[node.slots[node.template.position[anchors]]]
            if anchors:
                held = node.slots[start_rules(node.template).held]
                chosen[node] = held[system.is_pressure[held] & ~fixed[held]]
        if not chosen:
            return []
        known = fixed.copy()
        known[np.concatenate([*chosen.values()])] = True
        following, leading = self._nearest_pressures(known, _STEP_COST / 2)
        return [
            (node, following[mine], leading[mine])
            for node, held in chosen.items()
            if (mine := np.isin(leading, held)).any()
        ]

    @library_at_rest()
    def sweep(
        self, problem: Problem, values: Floats, times: int, effects: Mapping[int, float]
    ) -> None:
        """Improve the values in place. The inputs in `effects` are chosen anew on the way."""
        unsized: dict[Node, list[int]] = {}
        for slot in effects:
            unsized.setdefault(self.system.node_of_slot(slot), []).append(slot)
        if problem not in self._balances:
            self._balances[problem] = FlowBalance(problem, self._held)
        balance = self._balances[problem]
        read = problem.in_use & self.system.is_result
        steps = {
            node: (start_rules(node.template), node in self._feeding or self._is_read(node, read))
            for node in self._sweep
        }
        anchors = self._anchors(problem.fixed)
        kept = balance.settled.copy()
        for _, _, leading in anchors:
            kept[leading] = True  # A stream whose pressure moved mid-sweep would lose its state.
        with np.errstate(all="ignore"):
            for _ in range(times):
                balance.apply(values)
                for node, following, leading in 2 * anchors:  # Twice, as a cycle has no last one.
                    trial = values.copy()
                    start_rules(node.template).apply(trial, balance.settled, node.slots, False)
                    values[following] = trial[leading]
                for node in self._sweep:
                    for slot in unsized.get(node, ()):
                        choose(self.system, node, slot, values, effects[slot])
                    rules, with_results = steps[node]
                    rules.apply(values, kept, node.slots, with_results)
        values[problem.unknowns] = np.clip(values[problem.unknowns], problem.lower, problem.upper)

    @staticmethod
    def _is_read(node: Node, read: Mask) -> bool:
        return not node.is_equipment or bool(read[node.slots[node.template.result_locals]].any())


def _cost_of_passing(node: Node, inlet: int, outlet: int) -> float:
    """1 where an equation ties two pressures closely."""
    template = node.template
    if getattr(template.component, "steps_pressure", False):
        return _STEP_COST
    read = node.slots[template.pattern_locals]
    rows = template.pattern_rows[read == inlet].tolist()
    tied = not set(rows).isdisjoint(template.pattern_rows[read == outlet].tolist())
    return 1.0 if tied else _THROTTLE_COST
