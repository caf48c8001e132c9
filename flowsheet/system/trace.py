"""Running a component's `equations` on symbols."""

from __future__ import annotations

import copy
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Any

import casadi as ca
import numpy as np

from flowsheet.errors import InputError
from flowsheet.model.declarations import (
    Inlet,
    Outlet,
    Parameter,
    Result,
    Signal,
    State,
    Tap,
    Total,
    Variable,
)
from flowsheet.model.element import Component, Element, is_inlined
from flowsheet.model.expressions import Expr, Limit, Notice, as_sx
from flowsheet.model.symbols import quick
from flowsheet.system.author_errors import running
from flowsheet.system.completion import completed_equations
from flowsheet.system.layout import Layout, blank


class Trace:
    """The expressions behind a template, over its local vector z."""

    rows: ca.SX
    formulas: ca.SX
    """Those of the results."""

    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self.z = ca.SX.sym("z", len(layout.locals))
        self.symbols: list[ca.SX] = [quick(symbol) for symbol in ca.vertsplit(self.z)]
        self.notices: list[Notice] = []
        self.assignments: list[tuple[int, Expr]] = []
        """The locals that an equation gives explicitly, each with its formula."""
        self._row_names: list[str] = []
        self._merges: list[list[int]] = []
        self._properties: list[list[int]] = []
        self._assigning_rows: list[int] = []
        with running(layout.component, "equations"):
            self._trace_equations()
        with running(layout.component, "shortcut_holds"):
            holds = self.traced.shortcut_holds()
        self.holds = None if holds is None else as_sx(holds)
        self._plain_rows = self.rows
        if layout.component.takes_shortcut:
            self.rows = self.rows + ca.if_else(self.holds, 0, np.nan)

    def facts(self) -> dict[str, Any]:
        """All that a system needs to know of it, as plain data."""
        rows, places = map(list, ca.jacobian_sparsity(self._plain_rows, self.z).get_triplet())
        return {
            "row_names": self._row_names,
            "equation_count": self._equation_count,
            "merges": self._merges,
            "assigned": [i for i, _ in self.assignments],
            "assigning_rows": self._assigning_rows,
            "properties": self._properties,
            "result_locals": self._result_locals,
            "pattern": [rows, places],
            "flow_balances": self._flow_balances(rows, places),
            "has_shortcut": self.holds is not None,
            "checks": {
                stage: [[x.text for x in notices], self.read_by([x.condition for x in notices])]
                for stage, notices in self.stages.items()
            },
        }

    def read_by(self, expressions: list[Expr]) -> list[int]:
        """The locals that some expressions depend on."""
        whole = ca.vcat([ca.SX(1, 1), *map(as_sx, expressions)])
        return sorted(self._index[symbol.element_hash()] for symbol in ca.symvar(whole))

    @cached_property
    def stages(self) -> dict[str, list[Notice]]:
        """Its notices, sorted into "input" and "state" limits and "warning"s."""
        is_input = [isinstance(x.quantity, Parameter) for x in self._layout.locals]
        stages: dict[str, list[Notice]] = {"input": [], "state": [], "warning": []}
        for notice in self.notices:
            if not isinstance(notice, Limit):
                stages["warning"].append(notice)
            elif all(is_input[i] for i in self.read_by([notice.condition])):
                stages["input"].append(notice)
            else:
                stages["state"].append(notice)
        return {stage: notices for stage, notices in stages.items() if notices}

    def puppet(self) -> Any:
        """A copy of the component whose members are the local symbols."""
        puppet = copy.copy(self._layout.component)
        members: dict[str, Any] = {
            name: None
            for name, declared in puppet.declarations.items()
            if isinstance(declared, State | Tap | Signal | Parameter)
        }
        members |= dict.fromkeys(puppet.declared(Total), 0.0)
        each: dict[str, list[Any]] = {}
        for local, symbol in zip(self._layout.locals, self.symbols, strict=True):
            if local.quantity is None:
                each.setdefault(local.member, []).append(symbol)
            elif not local.member:
                if not isinstance(local.quantity, Result):
                    members[local.name] = symbol
            elif not is_inlined(local.quantity):
                parts = each.setdefault(local.member, [])
                if len(parts) == local.part:
                    parts.append(blank(puppet.declarations[local.member].kind))  # type: ignore[attr-defined]
                    parts[-1]._tracing = True
                vars(parts[-1])[local.name] = symbol
        members |= {member: _sum(parts) for member, parts in each.items()}
        vars(puppet).update(members, _tracing=True, _each=each)
        return puppet

    def _trace_equations(self) -> None:
        owner = type(self._layout.component).__name__
        self.traced = puppet = self.puppet()
        self._index = {symbol.element_hash(): i for i, symbol in enumerate(self.symbols)}
        rows: list[ca.SX] = []
        for item in completed_equations(puppet):
            if isinstance(item, Notice):
                self.notices.append(_checked(item, owner))
                continue
            for name, left, right in _scalar_equations(item, owner):
                i, j = self._lone_variable(left), self._lone_variable(right)
                if i is not None and j is not None:
                    self._merges.append([i, j])
                    continue
                if i is not None and not isinstance(self._layout.component, Element):
                    self._properties.append([len(rows), i])
                    left, right = right, left
                elif i is not None and self._layout.is_downstream(i):
                    self.assignments.append((i, right))
                    self._assigning_rows.append(len(rows))
                self._row_names.append(name)
                rows.append(ca.SX.binary(ca.OP_SUB, left, right))
        self._equation_count = len(rows)
        results = []
        for i, (name, quantity) in enumerate(self._layout.quantities.items()):
            if isinstance(quantity, Result):
                if name not in vars(puppet) and not is_inlined(quantity):
                    raise InputError(f"{owner}.equations must assign its result: self.{name} = ...")
                results.append((i, as_sx(getattr(puppet, name))))
                self._row_names.append(name)
            elif vars(puppet)[name] is not self.symbols[i]:
                raise InputError(
                    f"{owner}.equations assigns {name}; yield an equation, or declare it a Result"
                )
        for local, symbol in zip(self._layout.locals, self.symbols, strict=True):
            is_bound = local.member and isinstance(local.quantity, Variable)
            if is_bound and vars(puppet._each[local.member][local.part])[local.name] is not symbol:
                path = f"{local.member}.{local.name}"
                raise InputError(f"{owner}.equations assigns {path}; yield an equation for it")
        self._result_locals = [i for i, _ in results]
        equations = ca.vcat([ca.SX(0, 1), *rows])
        if isinstance(self._layout.component, Element):
            # Elements ask for one property several times. The search is slow, so it spares streams,
            # which do not, and results, which a solve seldom evaluates.
            equations = ca.cse(equations)
        self.formulas = ca.vcat([ca.SX(0, 1), *(value for _, value in results)])
        self.rows = ca.vertcat(equations, self.formulas - self.z[self._result_locals, 0])

    def _lone_variable(self, side: ca.SX) -> int | None:
        i = self._index.get(side.element_hash())
        if i is None or not isinstance(self._layout.locals[i].quantity, Variable):
            return None
        return None if isinstance(self._layout.binding(i), Tap) else i

    def _flow_balances(self, rows: list[int], places: list[int]) -> list[list[Any]]:
        layout = self._layout
        signs = [
            {Inlet: 1.0, Outlet: -1.0}.get(type(layout.binding(i)), 0.0)
            * isinstance(local.quantity, Variable)
            * bool(local.quantity and local.quantity.is_flow)
            for i, local in enumerate(layout.locals)
        ]
        read: list[list[int]] = [[] for _ in self._row_names]
        for row, place in zip(rows, places, strict=True):
            read[row].append(place)
        found = []
        for row, used in enumerate(read[: self._equation_count]):
            expected = [signs[i] for i in used]
            if len(used) < 2 or not all(expected):
                continue
            slope = ca.jacobian(self._plain_rows[row], self.z[used])
            if slope.is_constant() and abs(np.dot(ca.DM(slope).nonzeros(), expected)) == len(used):
                found.append([row, used, expected])
        return found


def _sum(parts: list[Any]) -> Any:
    """Of symbols, or of streams. Of those only the flows add up, and nothing else can be read."""
    first, *others = parts
    if not (others and isinstance(first, Component)):
        return sum(others, first)
    total = blank(type(first))
    for name, variable in total.declared(Variable).items():
        if variable.is_flow:
            vars(total)[name] = sum(getattr(part, name) for part in parts)
    total._tracing = True
    return total


def _checked(notice: Notice, owner: str) -> Notice:
    """A faulty text should fail now, and not on the day that its condition holds."""
    if not isinstance(notice.values, tuple):
        raise InputError(f"{owner}.equations: give the values of {notice.text!r} as a tuple")
    try:
        notice.text.format(*[0.0] * len(notice.values), name="")
    except (LookupError, ValueError):
        raise InputError(
            f"{owner}.equations: the braces in {notice.text!r} do not match its values"
        ) from None
    return notice


def _scalar_equations(item: Any, owner: str) -> Iterator[tuple[str, ca.SX, ca.SX]]:
    if not (isinstance(item, tuple) and len(item) == 3 and isinstance(item[0], str)):
        raise InputError(f'{owner}.equations must yield ("name", left, right)')
    name, left, right = item
    if isinstance(left, Mapping) != isinstance(right, Mapping):
        raise InputError(f"one side of {owner}'s equation {name!r} is a set of flows, but not both")
    if isinstance(left, Mapping):
        for key in left:
            yield f"{name} of {key}", as_sx(left[key]), as_sx(right[key])
        return
    left, right = as_sx(left), as_sx(right)
    if left.is_scalar() and right.is_scalar():
        yield name, left, right
        return
    lefts, rights = ca.vertsplit(left), ca.vertsplit(right)
    if len(lefts) != len(rights):
        raise InputError(f"the two sides of {owner}'s equation {name!r} differ in length")
    for i, sides in enumerate(zip(lefts, rights, strict=True)):
        yield f"{name} {i + 1}", *sides
