"""What is read off a solved vector: results not needed by the solver, warnings and limits."""

from __future__ import annotations

from bisect import bisect_right
from collections import defaultdict
from functools import cached_property

import networkx as nx
import numpy as np

from flowsheet.system.compiled.tiered import TieredEvaluator
from flowsheet.system.evaluator import Floats, Indices, Mask
from flowsheet.system.slots import Group, Node, System
from flowsheet.system.template import Checks


class Outputs:
    """Evaluators for one system, each built when first needed."""

    def __init__(self, system: System) -> None:
        self._system = system
        self._checks: dict[str, tuple[TieredEvaluator, list[tuple[Group, Checks]], list[int]]] = {}

    def completed(self, values: Floats, known: Mask) -> Floats:
        """A copy of the values with every result filled in. Those that are `known` stay as is."""
        complete = values.copy()
        for evaluate, slots in self.stages:
            complete[slots] = np.where(known[slots], values[slots], evaluate(complete))
        return complete

    @cached_property
    def stages(self) -> list[tuple[TieredEvaluator, Indices]]:
        """Nodes in batches, each after the nodes whose results it reads."""
        system = self._system
        owner = np.repeat(
            np.arange(len(system.nodes)), [len(n.template.row_names) for n in system.nodes]
        )
        is_formula = np.zeros(system.row_count, dtype=bool)
        is_formula[system.defining_row[system.is_result]] = True
        readers, read = (rows[is_formula[system.results_read[0]]] for rows in system.results_read)
        graph: nx.DiGraph[int] = nx.DiGraph()
        graph.add_nodes_from(dict.fromkeys(owner[is_formula].tolist()))
        edges = set(zip(owner[read].tolist(), owner[readers].tolist(), strict=True))
        graph.add_edges_from(sorted(edge for edge in edges if edge[0] != edge[1]))
        clusters = nx.condensation(graph)
        stages = []
        for generation in nx.topological_generations(clusters):
            members = [clusters.nodes[cluster]["members"] for cluster in generation]
            nodes = [system.nodes[i] for i in sorted(set().union(*members))]
            # Nodes that read each other's results settle by repetition.
            stages += [self._stage(nodes)] * (2 * max(map(len, members)) - 1)
        return stages

    def _stage(self, nodes: list[Node]) -> tuple[TieredEvaluator, Indices]:
        by_template = defaultdict(list)
        for node in nodes:
            by_template[node.template].append(node.slots)
        parts, targets = [], []
        for template, lines in by_template.items():
            slots = np.array(lines)
            parts.append((template.results, slots))
            targets.append(slots[:, template.result_locals].ravel())
        return TieredEvaluator("results", self._system.size, parts), np.concatenate(targets)

    @cached_property
    def limited_slots(self) -> Mask:
        """The parameters that some limit on inputs reads."""
        read = np.zeros(self._system.size, dtype=bool)
        for group in self._system.groups:
            if checks := group.template.checks.get("input"):
                read[group.slots[:, checks.reads]] = True
        return read

    def behind(self, slots: Indices) -> Mask:
        """The results that it takes to know `slots`, and the warnings with their figures."""
        system, read = self._system, []
        for group in system.groups:
            if checks := group.template.checks.get("warning"):
                read.append(group.slots[:, np.append(checks.reads, checks.shown)].ravel())
        needed = system.rows_needed(np.concatenate([slots, *read]))
        return system.is_result & needed[system.defining_row]

    def conditions(self, stage: str) -> TieredEvaluator:
        """A flag for each of the "input" or "state" limits, or of the "warning"s."""
        if stage not in self._checks:
            groups = [group for group in self._system.groups if stage in group.template.checks]
            checks = [group.template.checks[stage] for group in groups]
            pairs = list(zip(groups, checks, strict=True))
            parts = [(check.routine, group.slots) for group, check in pairs]
            sizes = [len(check.texts) * len(group.slots) for group, check in pairs]
            starts = np.cumsum([0, *sizes]).tolist()
            self._checks[stage] = TieredEvaluator("checks", self._system.size, parts), pairs, starts
        return self._checks[stage][0]

    def notice_at(self, stage: str, flag: int) -> tuple[Node, Checks, int]:
        """Whose a flag is, and its place among those checks."""
        _, pairs, starts = self._checks[stage]
        place = bisect_right(starts, flag) - 1
        group, check = pairs[place]
        n, i = divmod(flag - starts[place], len(check.texts))
        return group.nodes[n], check, i

    def raised(self, stage: str, values: Floats) -> list[str]:
        """The texts of those that hold."""
        # Sections repeat a notice; the first speaks for all.
        texts: dict[tuple[str, str], str] = {}
        for flag in self.conditions(stage)(values).nonzero()[0].tolist():
            node, check, i = self.notice_at(stage, flag)
            text = check.text(i, values[node.slots], node.name)
            wording = check.texts[i]
            text = text if "{name}" in wording else f"{node.name}: {text}"
            texts.setdefault((node.name, wording), text)
        return sorted(set(texts.values()))
