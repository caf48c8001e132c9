"""What the subset offers for several cases at once, each in its own lane of a vector.

To Python these are the types and operations of a single lane.
"""

import math
from collections.abc import Sequence
from typing import Annotated, TypeAlias

import numpy as np

from flowsheet.system.evaluator import Floats

LANES = 4  # Eight are no quicker with vectors of 256 bits, and take twice as long to compile.
VECTOR = f"<{LANES} x double>"

Lanes: TypeAlias = Annotated[float, "lanes"]
Truths: TypeAlias = Annotated[bool, "lanes"]
Vectors: TypeAlias = Annotated[Floats, "lanes"]
"""An array whose items are `Lanes`."""


def vectors(count: int) -> Vectors:
    """Zeros, none of which straddles two lines of the processor's cache."""
    room = np.zeros((count + 1) * LANES)
    return room[-room.ctypes.data // room.itemsize % LANES :][: count * LANES]


def flat(array: Vectors) -> Floats:
    """The same memory, in which item `i` has lane `j` at `i * LANES + j`."""
    return array


def spread(number: float) -> Lanes:
    return number


def in_any(truths: Truths) -> bool:
    return truths


def in_all(truths: Truths) -> bool:
    return truths


def power_of_two(whole: Lanes) -> Lanes:
    """For whole numbers from -1022 to 1023."""
    return math.ldexp(1.0, int(whole))


def exponent_of(x: Lanes) -> Lanes:
    """The binary logarithm of a positive normal number, rounded down."""
    return math.frexp(x)[1] - 1.0


def polynomial(x: Lanes, coefficients: Sequence[float]) -> Lanes:
    """They begin with the constant term, and must be a global name."""
    return sum(c * x**k for k, c in reversed(list(enumerate(coefficients))))


_WHOLE = f"<{LANES} x i64>"
# Beside 2^52, a whole number lies in the lowest bits of a float.
INSTRUCTIONS = {
    "in_any": [f"bitcast <{LANES} x i1> {{}} to i{LANES}", f"icmp ne i{LANES} {{}}, 0"],
    "in_all": [f"bitcast <{LANES} x i1> {{}} to i{LANES}", f"icmp eq i{LANES} {{}}, -1"],
    "power_of_two": [
        f"fadd {VECTOR} {{}}, splat (double {2**52 + 1023}.0)",
        f"bitcast {VECTOR} {{}} to {_WHOLE}",
        f"shl {_WHOLE} {{}}, splat (i64 52)",
        f"bitcast {_WHOLE} {{}} to {VECTOR}",
    ],
    "exponent_of": [
        f"bitcast {VECTOR} {{}} to {_WHOLE}",
        f"lshr {_WHOLE} {{}}, splat (i64 52)",
        f"or {_WHOLE} {{}}, splat (i64 {1075 << 52})",
        f"bitcast {_WHOLE} {{}} to {VECTOR}",
        f"fsub {VECTOR} {{}}, splat (double {2**52 + 1023}.0)",
    ],
    "spread": [
        f"insertelement {VECTOR} poison, double {{}}, i32 0",
        f"shufflevector {VECTOR} {{}}, {VECTOR} poison, <{LANES} x i32> zeroinitializer",
    ],
    "flat": ["getelementptr i64, ptr {}, i64 0"],
}
"""The IR of those functions. Each instruction takes what the one before it gives."""
