"""Chosen rows of a system and their derivatives by chosen slots, from mapped local kernels."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np
import scipy

from flowsheet.system.compiled.tiered import TieredEvaluator
from flowsheet.system.evaluator import Floats, Indices, Mask, mapped
from flowsheet.system.slots import System
from flowsheet.system.template import Kernel, Template

Shapes = Mapping[Template, tuple[Mask, Mask]]
"""For each template, the rows and locals that its everyday kernel covers."""


@dataclass
class _Batch:
    template: Template
    kernel: Kernel
    slots: Indices
    rows: Indices  # Position in the assembly of each template row of each node, or -1.

    def part(self, nodes: Mask, template: Template) -> _Batch:
        kernel = template.kernel(self.kernel.rows, self.kernel.columns)
        return _Batch(template, kernel, self.slots[nodes], self.rows[nodes])


class _Scatter:
    """Sums local entries into a compressed-column matrix, dropping those that lie outside it."""

    def __init__(self, rows: list[Indices], columns: list[Indices], shape: tuple[int, int]) -> None:
        i, j = (np.concatenate([np.zeros(0, dtype=np.intp), *parts]) for parts in (rows, columns))
        self.kept = np.flatnonzero((i >= 0) & (j >= 0))
        cells, self.target = np.unique(j[self.kept] * shape[0] + i[self.kept], return_inverse=True)
        self.columns, rows_of_cells = np.divmod(cells, max(shape[0], 1))
        self.indices = rows_of_cells.astype(np.int32)
        self.indptr = np.searchsorted(self.columns, np.arange(shape[1] + 1)).astype(np.int32)
        self.shape = shape

    def sums(self, entries: Floats) -> Floats:
        return np.bincount(self.target, entries[self.kept], len(self.indices)).astype(float)

    def matrix(self, data: Floats) -> scipy.sparse.csc_array:
        return scipy.sparse.csc_array((data, self.indices, self.indptr), shape=self.shape)

    def symbolic(self, entries: ca.MX) -> ca.MX:
        summing = ca.Sparsity.triplet(
            len(self.indices), entries.numel(), self.target.tolist(), self.kept.tolist()
        )
        layout = ca.Sparsity(*self.shape, self.indptr.tolist(), self.indices.tolist())
        return ca.sparsity_cast(ca.densify(ca.mtimes(ca.DM(summing, 1.0), entries)), layout)


class Assembly:
    """Residuals and derivatives as functions of the whole vector of slots.

    With `shapes`, a node uses its template's everyday kernel if that covers what it needs, and
    the complete one if not: so any specification is served by two kernels per template. Without,
    kernels are cut to this assembly.
    """

    def __init__(
        self, system: System, rows: Indices, columns: Indices, shapes: Shapes | None = None
    ) -> None:
        self.rows, self.columns = rows, columns
        self._size = system.size
        row_at = np.full(system.row_count, -1)
        row_at[rows] = np.arange(len(rows))
        self._column_at = np.full(system.size, -1)
        self._column_at[columns] = np.arange(len(columns))
        self.shapes: dict[Template, tuple[Any, Any]] = {}
        self._batches: list[_Batch] = []
        self._quick: dict[bytes, TieredEvaluator] = {}
        for group in system.groups:
            template, placed = group.template, row_at[group.rows]
            in_use = (placed >= 0).any(axis=1)
            varied = self._column_at[group.slots] >= 0
            shape: tuple[Any, Any]
            if shapes is None:
                is_state = ~system.is_parameter[group.slots]
                shape = (placed >= 0).any(axis=0), (varied | is_state).any(axis=0)
            else:
                nothing = np.zeros(placed.shape[1], bool), np.zeros(varied.shape[1], bool)
                shape = shapes.get(template, nothing)
            self.shapes[template] = shape
            beyond = (placed[:, ~shape[0]] >= 0).any(axis=1) | varied[:, ~shape[1]].any(axis=1)
            complete = np.ones_like(shape[0]), np.ones_like(shape[1])
            for nodes, masks in ((in_use & ~beyond, shape), (in_use & beyond, complete)):
                if nodes.any():
                    kernel = template.kernel(*(np.flatnonzero(mask) for mask in masks))
                    self._batches.append(
                        _Batch(template, kernel, group.slots[nodes], placed[nodes])
                    )

    @cached_property
    def residual(self) -> TieredEvaluator:
        """The rows' residuals, in order. `.function` is the `casadi.Function` behind it."""
        return self._residual_of(self._batches)

    def quick_residual(self, values: Floats) -> TieredEvaluator:
        """The same by the shortcuts that hold at `values`. It gives NaN where they do not."""
        choices = [
            np.array([shortcut[1](values[slots])[0] for slots in batch.slots], dtype=bool)
            if (shortcut := batch.template.shortcut)
            else np.zeros(len(batch.slots), dtype=bool)
            for batch in self._batches
        ]
        key = b"".join(choice.tobytes() for choice in choices)
        if key not in self._quick:
            batches = []
            for batch, choice in zip(self._batches, choices, strict=True):
                if not choice.all():
                    batches.append(batch.part(~choice, batch.template))
                if choice.any() and batch.template.shortcut:
                    batches.append(batch.part(choice, batch.template.shortcut[0]))
            self._quick[key] = self._residual_of(batches)
        return self._quick[key]

    def _residual_of(self, batches: list[_Batch]) -> TieredEvaluator:
        parts = [(b.kernel.residual, b.slots) for b in batches]
        places = np.concatenate([[-1], *(b.rows[:, b.kernel.rows].ravel() for b in batches)])
        order = np.argsort(places)[len(places) - len(self.rows) :]
        return TieredEvaluator("residual", self._size, parts, order - 1)

    @cached_property
    def jacobian_entries(self) -> TieredEvaluator:
        parts = [(b.kernel.jacobian[0], b.slots) for b in self._batches]
        return TieredEvaluator("jacobian", self._size, parts)

    @cached_property
    def scatter(self) -> _Scatter:
        return _Scatter(
            [b.rows[:, b.kernel.jacobian[1]].ravel() for b in self._batches],
            [self._column_at[b.slots[:, b.kernel.jacobian[2]]].ravel() for b in self._batches],
            (len(self.rows), len(self.columns)),
        )

    def jacobian(self, values: Floats) -> scipy.sparse.csc_array:
        """The derivatives of the rows by the columns."""
        return self.scatter.matrix(self.scatter.sums(self.jacobian_entries(values)))

    def scaled_entries(self, values: Floats, scale: Floats) -> tuple[Floats, Floats]:
        """The Jacobian's entries with columns times `scale` and rows of order one, and the rows'
        weights. An entry that is not finite counts as zero.
        """
        scatter = self.scatter
        data = scatter.sums(self.jacobian_entries(values)) * scale[scatter.columns]
        data[~np.isfinite(data)] = 0.0
        largest = np.zeros(len(self.rows))
        np.maximum.at(largest, scatter.indices, np.abs(data))
        weights = 1.0 / np.where(largest > 1e-300, largest, 1.0)
        return data * weights[scatter.indices], weights

    def symbolic_jacobian(self, values: ca.MX) -> ca.MX:
        """The same as an expression. It evaluates far faster than CasADi's own for the whole."""
        return self.scatter.symbolic(self.jacobian_entries.function(values))

    def hessian_products(self, count: int) -> tuple[TieredEvaluator, Indices]:
        """The Hessian of a weighted sum of the rows, times each of `count` directions.

        It takes the slots, a 0, the weights and the directions in one vector. For each direction
        it gives terms, which add up at the columns that are returned with it.
        """
        zero, turns = self._size, np.arange(count)[:, None, None]
        first = zero + 1 + len(self.rows)
        parts, places, columns, size = [], [np.zeros((count, 0), np.intp)], [self.columns[:0]], 0
        for batch in self._batches:
            at = self._column_at[batch.slots[:, batch.kernel.columns]]
            if not (count and (at >= 0).any()):
                continue
            along = np.where(at >= 0, first + turns * len(self.columns) + at, zero)
            own = np.hstack([batch.slots, zero + 1 + batch.rows[:, batch.kernel.rows]])
            slots = np.hstack([np.tile(own, (count, 1)), np.vstack(list(along))])
            parts.append((batch.kernel.hessian_product, slots))
            places.append(size + np.arange(along.size).reshape(along.shape)[:, at >= 0])
            columns.append(at[at >= 0])
            size += along.size
        order, width = np.hstack(places).ravel(), first + count * len(self.columns)
        return TieredEvaluator("products", width, parts, order), np.concatenate(columns)

    def symbolic_hessian(self, values: ca.MX, weights: ca.MX) -> ca.MX:
        """The second derivatives of a weighted sum of the rows, as a full symmetric matrix."""
        padded = ca.vertcat(0, weights)
        parts, rows, columns = [], [], []
        for batch in self._batches:
            function, i, j = batch.kernel.hessian
            if len(i):
                places = batch.rows[:, batch.kernel.rows] + 1
                local = ca.reshape(padded[places.ravel().tolist()], *places.T.shape)
                parts.append(mapped(function, values, batch.slots, local))
                rows.append(self._column_at[batch.slots[:, i]].ravel())
                columns.append(self._column_at[batch.slots[:, j]].ravel())
        scatter = _Scatter(rows, columns, (len(self.columns), len(self.columns)))
        return scatter.symbolic(ca.vertcat(ca.MX(0, 1), *parts))
