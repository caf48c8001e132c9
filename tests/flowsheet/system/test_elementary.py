"""The functions that serve all lanes at once, beside the C library's."""

import numpy as np
import pytest

from flowsheet.system.compiled import elementary
from flowsheet.system.compiled.elementary import (
    lanes_atan,
    lanes_exp,
    lanes_expm1,
    lanes_log,
    lanes_log1p,
    lanes_pow,
    lanes_tanh,
)
from flowsheet.system.compiled.generic import compiled
from flowsheet.system.compiled.lanes import LANES, Vectors

NAMES = ["exp", "expm1", "tanh", "log", "log1p", "atan", "pow"]
ODD = [0, 1, -1, 2, np.inf, -np.inf, np.nan, 5e-324, 1e-305, 1.7e308, -1.7e308, 709.5, -740, 0.5]


def apply(x: Vectors, y: Vectors, found: Vectors, count: int) -> None:
    for i in range(count):
        found[i], found[count + i] = lanes_exp(x[i]), lanes_expm1(x[i])
        found[2 * count + i], found[3 * count + i] = lanes_tanh(x[i]), lanes_log(x[i])
        found[4 * count + i], found[5 * count + i] = lanes_log1p(x[i]), lanes_atan(x[i])
        found[6 * count + i] = lanes_pow(x[i], y[i])


@pytest.mark.parametrize("arrangement", ["sorted", "shuffled", "odd", "odd among usual"])
def test_they_are_right_to_the_last_few_bits(arrangement):
    assert {f"lanes_{name}" for name in NAMES} == {f.__name__ for f in elementary.FUNCTIONS}
    random = np.random.default_rng(0)
    sizes = np.concatenate([10 ** random.uniform(-e, e, 4000) for e in (0.01, 1, 3, 20, 305)])
    x = np.sort([*sizes, *-sizes])
    y = random.uniform(-4, 4, len(x))
    if arrangement == "shuffled":
        random.shuffle(x)
    elif arrangement.startswith("odd"):
        x, y = (np.repeat(axis, LANES) for axis in np.meshgrid(ODD, ODD))
        if arrangement != "odd":
            x[1::2] = 0.7
    found = np.zeros((len(NAMES), len(x)))
    compiled(apply)[0](x.ctypes.data, y.ctypes.data, found.ctypes.data, len(x) // LANES)
    with np.errstate(all="ignore"):
        for name, ours in zip(NAMES, found, strict=True):
            theirs = np.pow(x, y) if name == "pow" else getattr(np, name)(x)
            np.testing.assert_allclose(
                ours, theirs, 4e-14 if name == "pow" else 1e-15, 0, True, name
            )
