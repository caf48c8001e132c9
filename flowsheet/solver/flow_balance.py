"""Start values of flows, which are often set by a demand further on rather than by a source."""

from __future__ import annotations

import numpy as np

from flowsheet.model.declarations import Inlet, Outlet
from flowsheet.system.evaluator import Floats, Mask
from flowsheet.system.graphs import structural_rank
from flowsheet.system.problem import Problem
from flowsheet.system.superlu import factorised
from flowsheet.system.template import Template


def _rows_passing_flows_on(template: Template) -> list[int]:
    """Those that give an outlet's flow from an inlet's, whatever else they read.

    An element that draws a flow in proportion to another lists those equations in `draws`.
    """
    draws = getattr(template.component, "draws", ())

    def is_flow_at(port: type, i: int) -> bool:
        quantity = template.locals[i].quantity
        return bool(quantity and quantity.is_flow) and isinstance(template.binding(i), port)

    return [row for row, name in enumerate(template.row_names) if name in draws] + [
        row
        for row, target in zip(template.assigning_rows, template.assigned, strict=True)
        if is_flow_at(Outlet, target)
        and any(is_flow_at(Inlet, i) for i in template.pattern_locals[template.pattern_rows == row])
    ]


class FlowBalance:
    """Moves the flows by the least amount that satisfies the equations among flows.

    A flow that a start rule chose is kept, unless those equations need it. Then it is `settled`:
    the rule should leave it alone.
    """

    def __init__(self, problem: Problem, chosen: Mask) -> None:
        self._problem = problem
        system, unknowns = problem.system, problem.unknowns
        moves = system.is_flow[unknowns]
        passes_on = np.zeros(system.row_count, dtype=bool)
        for group in system.groups:
            passes_on[group.rows[:, _rows_passing_flows_on(group.template)]] = True
        rows, columns = problem.cells
        reads_others = np.bincount(rows, ~moves[columns], len(problem.rows)) > 0
        is_balanced = ~reads_others | passes_on[problem.rows]
        self._rows = np.flatnonzero(is_balanced)
        is_inside = is_balanced[rows] & moves[columns]
        self._cells = rows[is_inside], columns[is_inside]
        self.settled: Mask = problem.fixed.copy()
        candidates = np.flatnonzero(moves & chosen[unknowns])
        self._questions = len(candidates)
        rank = self._rank(moves) if len(candidates) else 0
        # A scheme's own estimates, such as its fuel, come from elements without ports: keep first.
        for column in sorted(candidates, key=lambda c: self._has_ports(int(unknowns[c]))):
            moves[column] = False
            if self._rank(moves) < rank:
                moves[column] = self.settled[unknowns[column]] = True
        self._flows = np.flatnonzero(moves)

    def _has_ports(self, slot: int) -> bool:
        system = self._problem.system
        name = system.node_of_slot(slot).name
        return name not in system.scheme or bool(system.scheme._wiring.graph.degree(name))

    def _rank(self, columns: Mask) -> int:
        is_kept = columns[self._cells[1]]
        return structural_rank(self._cells[0][is_kept], self._cells[1][is_kept], self._questions)

    def apply(self, values: Floats) -> None:
        """Improve the values in place. Shares and compositions make it take a few steps."""
        for _ in range(5):
            if self._step(values) < 0.3:
                break

    def _step(self, values: Floats) -> float:
        """One linearised step; returns the largest relative change."""
        problem, rows, flows = self._problem, self._rows, self._flows
        residual = problem.assembly.residual(values)[rows]
        if not (np.abs(residual) > 1e-9).any():
            return 0.0
        slots = problem.unknowns[flows]
        x = values[slots]
        freedom = np.maximum(np.abs(x), problem.small[flows])
        scatter = problem.assembly.scatter
        data = scatter.sums(problem.assembly.jacobian_entries(values))
        row_at, column_at = (np.full(count, -1) for count in scatter.shape)
        row_at[rows], column_at[flows] = np.arange(len(rows)), np.arange(len(flows))
        i, j = row_at[scatter.indices], column_at[scatter.columns]
        kept = (i >= 0) & (j >= 0) & (data != 0)
        i, j = i[kept], j[kept]
        # A flow in very many rows must not become a pivot early, or the factors fill up.
        readers = np.bincount(j, minlength=len(flows))
        freedom /= np.where(readers > 100, readers, 1)
        slopes = data[kept] * freedom[j]
        weights = 1 / np.maximum(np.sqrt(np.bincount(i, slopes**2, len(rows))), 1e-150)
        slopes, residual = slopes * weights[i], residual * weights
        if not (np.isfinite(residual).all() and np.isfinite(slopes).all()):
            return 0.0
        # The augmented form stays sparse even where one flow appears in very many rows.
        count, diagonal = len(flows), np.arange(len(flows) + len(rows))
        entries = np.concatenate([slopes, slopes, np.where(diagonal < count, 1, -1e-14)])
        i, j = np.concatenate([i + count, j, diagonal]), np.concatenate([j, i + count, diagonal])
        order = np.lexsort([i, j])
        starts = np.searchsorted(j[order], np.arange(len(diagonal) + 1)).astype(np.int32)
        factors = factorised(entries[order], i[order].astype(np.int32), starts)
        step = factors.solve(np.append(np.zeros(count), -residual))
        floor = np.where(problem.lower[flows] == 0, 0.1 * x, problem.lower[flows])
        values[slots] = np.clip(x + step[:count] * freedom, floor, problem.upper[flows])
        return float(np.abs(step[:count]).max(initial=0))
