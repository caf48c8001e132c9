"""The order in which to solve many cases, and a forecast of each from those before it."""

from collections.abc import Callable
from itertools import combinations_with_replacement

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from flowsheet.solver.native.abreast import Forecast
from flowsheet.system.compiled.lanes import LANES
from flowsheet.system.evaluator import Floats, Indices

_BITS = 12  # Of each coordinate, on the curve.
_MOST_SORTED = 5  # In more dimensions no case is near another.
_CASES_WORTH_A_PROBE = 30
_LEAST_WEIGHT = 0.03  # An input that does nothing at the start may do something elsewhere.
_DEPTHS = {1: 2 * LANES, 2: 4 * LANES, 3: 5 * LANES, 4: 7 * LANES}  # By the inputs that vary.
_RIDGE = 1e-9


def _unit_points(inputs: Floats) -> Floats:
    """The columns that vary, each from 0 to 1."""
    low, spans = inputs.min(axis=0), np.ptp(inputs, axis=0)
    return (inputs - low)[:, spans > 0] / spans[spans > 0]


def short_way(inputs: Floats, start: Floats, pull: Callable[[int, float], float]) -> Indices:
    """An order of the rows in which each is near the last, from the end nearer to `start`.

    `pull` tells how far the solution moves if one input of the start changes by so much.
    """
    spans = np.ptp(inputs, axis=0) if len(inputs) else np.zeros(0)
    if not 0 < len(varied := np.flatnonzero(spans)) <= _MOST_SORTED:
        return np.arange(len(inputs))
    points, weights = _unit_points(inputs), np.ones(len(varied))
    if len(varied) > 1 and len(inputs) >= _CASES_WORTH_A_PROBE * len(varied):
        steps = np.copysign(spans, inputs.mean(axis=0) - start) / 100
        pulls = np.array([pull(i, steps[i]) for i in varied.tolist()])
        if pulls.max() > 0:  # Which a NaN is not.
            weights = np.maximum(pulls / pulls.max(), _LEAST_WEIGHT)
    places = _hilbert_places(points * weights) if len(varied) > 1 else points[:, 0]
    order = np.argsort(places, kind="stable")
    first, last = np.abs(inputs[order[[0, -1]]] - start)[:, varied] / spans[varied] @ weights
    return order if first <= last else order[::-1]


def _hilbert_places(points: Floats) -> Indices:
    """How far along Hilbert's curve through the unit cube each lies, by Skilling's method."""
    axes = (points.T * ((1 << _BITS) - 1)).astype(np.int64, order="C")
    for bit in range(_BITS - 1, 0, -1):
        below = (1 << bit) - 1
        for axis in axes:
            is_set = axis >> bit & 1
            swapped = (axes[0] ^ axis) & below * (1 - is_set)
            axes[0] ^= swapped | below * is_set
            axis ^= swapped
    places, digit = np.zeros((2, len(points)), dtype=np.int64)
    for bit in reversed(range(_BITS)):
        for axis in axes:
            digit ^= axis >> bit & 1  # The bits are those of a Gray code.
            places = places << 1 | digit
    return places


def forecast_for(inputs: Floats) -> Forecast:
    """By the quadratic in the inputs that fits the last few solutions best."""
    points = _unit_points(inputs)
    width = points.shape[1]
    depth = _DEPTHS.get(width, 0)
    if not 0 < depth < len(points):
        return Forecast(0, np.zeros(0))
    padded = np.vstack([points, *[points[-1]] * (-len(points) % LANES)])
    near = sliding_window_view(padded, depth + LANES, axis=0)[::LANES]  # By vector, input, case.
    near = near - near[:, :, depth - 1 : depth]
    near /= np.maximum(np.abs(near).max(axis=(1, 2), keepdims=True), 1e-300)
    i, j = np.array([*combinations_with_replacement(range(width), 2)]).T
    terms = np.concatenate([np.ones_like(near[:, :1]), near, near[:, i] * near[:, j]], axis=1)
    known, wanted = terms[:, :, :depth], terms[:, :, depth:]
    # The ridge leaves out what those cases cannot tell, as across a line on which they all lie.
    normal = known @ known.transpose(0, 2, 1) + _RIDGE * np.eye(terms.shape[1])
    return Forecast(depth, known.transpose(0, 2, 1) @ np.linalg.solve(normal, wanted))
