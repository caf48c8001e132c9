"""A system with a choice of fixed slots: the square set of equations that Newton's method sees."""

from __future__ import annotations

from functools import cached_property

import numpy as np
import scipy

from flowsheet.system.assembly import Assembly, Shapes
from flowsheet.system.evaluator import Indices, Mask
from flowsheet.system.graphs import structural_rank
from flowsheet.system.slots import System

_MOST_KEPT = 8


class Problem:
    """A result joins the unknowns, with its formula as a row, only if it is fixed or read."""

    def __init__(self, system: System, fixed: Mask, shapes: Shapes | None = None) -> None:
        self.system, self.fixed, self._shapes = system, fixed, shapes
        needed = system.rows_needed(np.flatnonzero(fixed))
        self.rows: Indices = np.flatnonzero(needed)
        self.in_use: Mask = system.is_live & ~system.is_result
        self.in_use[system.is_result] = needed[system.defining_row[system.is_result]]
        self.unknowns: Indices = np.flatnonzero(self.in_use & ~fixed)
        self.lower, self.upper = system.lower[self.unknowns], system.upper[self.unknowns]
        self._linearisations: dict[tuple[bytes, bytes], tuple[Assembly, int]] = {}
        self.small = system.scale[self.unknowns]

    @cached_property
    def assembly(self) -> Assembly:
        return Assembly(self.system, self.rows, self.unknowns, self._shapes)

    @cached_property
    def cells(self) -> tuple[Indices, Indices]:
        """Which unknowns each row reads, as pairs of their positions."""
        row_at, column_at = np.full(self.system.row_count, -1), np.full(self.system.size, -1)
        row_at[self.rows] = np.arange(len(self.rows))
        column_at[self.unknowns] = np.arange(len(self.unknowns))
        rows, columns = row_at[self.system.cells[0]], column_at[self.system.cells[1]]
        is_inside = (rows >= 0) & (columns >= 0)
        return rows[is_inside], columns[is_inside]

    @cached_property
    def is_well_posed(self) -> bool:
        """Whether each row can be paired with an unknown of its own, and none is left."""
        return len(self.rows) == len(self.unknowns) == structural_rank(*self.cells)

    @cached_property
    def incidence(self) -> scipy.sparse.csr_array:
        """The same as `cells`, as a matrix."""
        return self.system.pattern[self.rows][:, self.unknowns]

    @cached_property
    def explicit(self) -> tuple[Indices, Indices]:
        """Rows of the form `formula - unknown`, by position, and the slots of those unknowns."""
        defining = self.system.defining_row.copy()
        for group in self.system.groups:
            for row, local in group.template.properties:
                defining[group.slots[:, local]] = group.rows[:, row]
        slots = self.unknowns[defining[self.unknowns] >= 0]
        return np.searchsorted(self.rows, defining[slots]), slots

    def linearisation(self, results: Indices, inputs: Indices) -> tuple[Assembly, int]:
        """A square assembly that also determines `results`, with `inputs` as further columns.

        Also returns the number of unknowns, which come first among the columns.
        """
        key = results.tobytes(), inputs.tobytes()
        if key not in self._linearisations:
            if len(self._linearisations) >= _MOST_KEPT:
                del self._linearisations[next(iter(self._linearisations))]
            self._linearisations[key] = self._extended(results, inputs)
        return self._linearisations[key]

    def _extended(self, results: Indices, inputs: Indices) -> tuple[Assembly, int]:
        system = self.system
        needed = system.rows_needed(np.concatenate([np.flatnonzero(self.fixed), results]))
        joined = np.flatnonzero(system.is_result & ~self.in_use)
        unknowns = np.concatenate([self.unknowns, joined[needed[system.defining_row[joined]]]])
        columns = np.concatenate([unknowns, inputs])
        return Assembly(system, np.flatnonzero(needed), columns, self.assembly.shapes), len(
            unknowns
        )
