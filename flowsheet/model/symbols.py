"""CasADi's symbols with quicker arithmetic.

Its own operators try every kind of matrix before `SX`, which takes most of a trace's time.
These make the same expressions.
"""

from collections.abc import Callable
from typing import Any

import casadi as ca


class Symbol(ca.SX):  # type: ignore[misc]
    """An expression whose operators go straight to `SX`, and give another such."""


def quick(value: ca.SX) -> ca.SX:
    """The same object, as a `Symbol`."""
    value.__class__ = Symbol
    return value


def _operator(name: str, operation: int, is_reflected: bool) -> Callable[[Any, Any], Any]:
    general, binary, operands = getattr(ca.SX, name), ca.SX.binary, {Symbol, ca.SX, float, int}

    def apply(self: Any, other: Any) -> Any:
        if type(other) not in operands:
            return general(self, other)
        return quick(binary(operation, *((other, self) if is_reflected else (self, other))))

    return apply


for _name, _reflected, _operation in (
    ("__add__", "__radd__", ca.OP_ADD),
    ("__sub__", "__rsub__", ca.OP_SUB),
    ("__mul__", "__rmul__", ca.OP_MUL),
    ("__truediv__", "__rtruediv__", ca.OP_DIV),
    ("__pow__", "__rpow__", ca.OP_POW),
    ("__lt__", "__gt__", ca.OP_LT),
    ("__le__", "__ge__", ca.OP_LE),
):
    setattr(Symbol, _name, _operator(_name, _operation, False))
    setattr(Symbol, _reflected, _operator(_reflected, _operation, True))
