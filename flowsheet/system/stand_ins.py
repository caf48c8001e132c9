"""The elements that take the place of what is out of service."""

from collections.abc import Mapping
from typing import Any

from flowsheet.model.declarations import Declaration, Inlet, Outlet, Quantity, Tap, Variable
from flowsheet.model.element import Element, class_declarations
from flowsheet.model.expressions import Equations
from flowsheet.system.layout import blank
from flowsheet.system.template import template_for


def state_of(kind: type) -> dict[str, Variable]:
    """The variables that fix a stream's state. Its own equations give the last ones declared."""
    variables = list(class_declarations(kind).of_kind(Variable).items())
    return dict(variables[: len(variables) - template_for(blank(kind), (), {}).equation_count])


def can_shut(kind: type) -> bool:
    """Whether a stream is matter, whose flow a valve can stop."""
    return any(variable.is_flow for variable in state_of(kind).values())


class Bypassed(Element):
    """Each stream leaves as it came. `ways` holds its inlet, its outlet and its type."""

    def __init__(self, ways: tuple[tuple[str, str, type], ...]) -> None:
        self._ways = ways
        super().__init__()

    def declare(self) -> Mapping[str, Declaration[Any]]:
        inlets: dict[str, Declaration[Any]] = {name: Inlet(kind) for name, _, kind in self._ways}
        return {**inlets, **{name: Outlet(kind) for _, name, kind in self._ways}}

    def signature(self) -> object:
        return type(self), self._ways

    def passages(self) -> list[tuple[list[str], list[str]]]:
        return [([inlet], [outlet]) for inlet, outlet, _ in self._ways]

    def equations(self) -> Equations:
        for inlet, outlet, kind in self._ways:
            before, after = getattr(self, inlet), getattr(self, outlet)
            for name in state_of(kind):
                yield f"{outlet} {name}", getattr(after, name), getattr(before, name)


class Shut(Element):
    """A closed valve behind an outlet, or ahead of an inlet with the state found at `like`."""

    def __init__(self, kind: type, like: str | None = None) -> None:
        self._kind, self._feeds = kind, like is not None
        super().__init__(**({"like": like} if like else {}))

    def declare(self) -> Mapping[str, Declaration[Any]]:
        if not self._feeds:
            return {"end": Inlet(self._kind)}
        return {"end": Outlet(self._kind), "like": Tap(self._kind, "an inlet that is in use")}

    def signature(self) -> object:
        return type(self), self._kind, self._feeds

    def equations(self) -> Equations:
        state = state_of(self._kind)
        if self._feeds:
            for name, variable in state.items():
                value = 0 if variable.is_flow else getattr(self.like, name)
                yield name, getattr(self.end, name), value
        else:
            masses = [name for name, variable in state.items() if _is_mass(variable)]
            yield "no flow", sum(getattr(self.end, name) for name in masses or list(state)[:1]), 0

    like: Any
    end: Any


def _is_mass(quantity: Quantity) -> bool:
    return quantity.unit == "kg/s"
