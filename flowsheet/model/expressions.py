"""What an element's `equations` method yields."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache, wraps
from inspect import signature
from typing import Any, TypeAlias, TypeVar, cast

import casadi as ca

from flowsheet.model.symbols import quick

Expr: TypeAlias = Any
"""A CasADi expression or a plain number."""


def as_sx(value: Expr) -> ca.SX:
    """Skips CasADi's slow conversion where none is needed."""
    return value if isinstance(value, ca.SX) else ca.SX(value)


@dataclass(frozen=True)
class Notice:
    """Warn when `condition` holds at the solution. `text` may format `values` with braces."""

    condition: Expr
    text: str
    values: tuple[Expr, ...] = ()


@dataclass(frozen=True)
class Limit(Notice):
    """Refuse when `condition` holds: as bad input if only parameters decide it, else as unsolved.

    `{name}` in the text stands for the element's name.
    """


def outside_range(
    quantity: str, value: Expr, low: float, high: float, *, when: Expr = True
) -> Notice:
    """Warn that a correlation is extrapolated, provided that `when` holds."""
    span = f"{low:g} to {high:g}" if high < math.inf else f"from {low:g} up"
    return Notice(
        ca.logic_and(when, ca.logic_or(value < low, value > high)),
        f"{quantity} is {{:.4g}}, outside the range {span}; the result is extrapolated",
        (value,),
    )


Equations: TypeAlias = Iterator[tuple[str, Expr, Expr] | Notice]
"""Items are `(name, left, right)`, a `Notice` or a `Limit`. Sides may be vectors or dicts."""

_Function = TypeVar("_Function", bound=Callable[..., Any])


def compiled(function: _Function) -> _Function:
    """Trace a function of scalars once, and replay it inside CasADi from then on.

    That is far quicker than running its Python again for every use. It may return a scalar or a
    named tuple of scalars, and gives floats when it is called with numbers.
    """

    @cache
    def traced() -> tuple[ca.Function, type | None]:
        arguments = [quick(ca.SX.sym(name)) for name in signature(function).parameters]
        value = function(*arguments)
        record = type(value) if isinstance(value, tuple) else None
        outputs = [as_sx(part) for part in (value if record else [value])]
        return ca.Function("compiled", arguments, outputs), record

    @wraps(function)
    def replay(*arguments: Expr, **named: Expr) -> Any:
        if named:
            arguments = signature(function).bind(*arguments, **named).args
        body, record = traced()
        parts = body.call(list(arguments))
        if isinstance(parts[0], ca.DM):
            parts = [float(part) for part in parts]
        elif isinstance(parts[0], ca.SX):
            parts = [quick(part) for part in parts]
        return record(*parts) if record else parts[0]

    return cast(_Function, replay)
