"""The patterns in a log's misfits: what neighbouring rows share is no noise, but a model's error.

Misfits are laid out with a row for each point and a column for each instrument, NaN where unused.
"""

from __future__ import annotations

import numpy as np
from scipy.ndimage import median_filter
from scipy.special import ndtri

from flowsheet.studies.calibration.model import State
from flowsheet.system.evaluator import Floats, Indices, Mask

_NEIGHBOURS = 9
_SHARED_BEYOND_DOUBT = 2.8  # Standard errors.
_STANDS_OUT = 5.0  # The same for one instrument, whose scatter is known only roughly.
_NEGLIGIBLE = 0.01  # A variance, in that of the readings.


def typical_size(values: Floats) -> float:
    """The standard deviation about zero, whatever a minority of them does."""
    return float(np.median(np.abs(values)) / ndtri(0.75)) if len(values) else 0.0


class Patterns:
    """Rows are neighbours in time, or in the main direction in which they differ, such as load."""

    def __init__(self, state: State) -> None:
        self._model = model = state.model
        results = state.solved.results
        solved = np.flatnonzero(~np.isnan(results).all(axis=1))
        spread = np.nan_to_num(results[solved] - np.nanmean(results[solved], axis=0))
        spread /= np.maximum(spread.std(axis=0), 1e-6 * np.abs(results[solved[0]]) + 1e-300)
        main = np.linalg.svd(np.nan_to_num(spread), full_matrices=False)[0][:, 0]
        self.by_load: Indices = solved[np.argsort(main, kind="stable")]
        self.by_time = np.array([p for p in model.data.in_order if p in state.solved.cases])

    def _laid_out(self, misfits: Floats, used: Mask) -> Floats:
        model = self._model
        table = np.full((len(model.data.points), len(model.data.names)), np.nan)
        table[model.point[used], model.column[used]] = misfits[used]
        return table

    def _products(self, table: Floats, order: Indices) -> Floats:
        """Of each misfit and the next one of its instrument."""
        products = np.full((len(order), table.shape[1]), np.nan)
        for column, values in enumerate(table[order].T):
            known = np.flatnonzero(~np.isnan(values))
            products[known[:-1], column] = values[known[:-1]] * values[known[1:]]
        return products

    def shared(self, misfits: Floats, used: Mask) -> tuple[Floats, bool]:
        """For each instrument the variance that neighbours share, and whether that is no chance."""
        table, variances, is_real = self._laid_out(misfits, used), [], False
        for order in (self.by_time, self.by_load):
            products = self._products(table, order)
            counts = (~np.isnan(products)).sum(axis=0)
            variances.append(np.nansum(products, axis=0) / np.where(counts, counts, np.nan))
            by_row = np.nansum(products, axis=1)
            is_real |= by_row.sum() > _SHARED_BEYOND_DOUBT * np.linalg.norm(by_row)
        variance = np.maximum(np.fmax(*variances), 0)
        for shared, column in zip(variance, table.T, strict=True):  # As in one bad day.
            own = column[~np.isnan(column)]
            is_real |= shared * np.sqrt(len(own)) > _STANDS_OUT * max(typical_size(own), 1.0) ** 2
        return variance, bool(is_real and np.nanmax(variance) > _NEGLIGIBLE)

    def jumps(self, misfits: Floats, used: Mask, order: Indices) -> Floats:
        """How far each misfit is from its neighbours', in their scatter or in deviations."""
        table = self._laid_out(misfits, used)
        jumps = np.zeros_like(table)
        for column in range(table.shape[1]):
            rows = order[~np.isnan(table[order, column])]
            values = table[rows, column]
            if len(rows) >= _NEIGHBOURS:
                steps = values - median_filter(values, _NEIGHBOURS, mode="mirror")
                jumps[rows, column] = steps / max(typical_size(np.diff(values)) / np.sqrt(2), 1.0)
            else:
                jumps[rows, column] = values / max(typical_size(misfits[used]), 1.0)
        return np.abs(jumps[self._model.point, self._model.column])
