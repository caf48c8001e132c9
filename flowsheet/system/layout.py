"""The local vector of one kind of element or stream."""

from __future__ import annotations

from typing import Any, NamedTuple

from flowsheet.model.declarations import Inlet, Quantity, State, Tap
from flowsheet.model.element import Component, Element

Bindings = tuple[tuple[str, int], ...]
"""The ports, states and readings in use, each with the number of its paths."""


def blank(kind: type[Component]) -> Component:
    """An instance with only the class's declarations, to stand for a stream or a tapped element."""
    instance = kind.__new__(kind)
    Component.__init__(instance)
    return instance


class Local(NamedTuple):
    """One local symbol. `member` is the port or reading it comes through, or "" if it is own."""

    member: str
    name: str
    quantity: Quantity | None
    part: int = 0  # Which of a tap's paths.


class Layout:
    """Own quantities first, then those of each binding."""

    def __init__(self, component: Component, bindings: Bindings) -> None:
        self.component = component
        self.bindings = bindings
        self.quantities = (
            component.quantities()
            if isinstance(component, Element)
            else component.declared(Quantity)
        )
        self.position = {name: i for i, name in enumerate(self.quantities)}
        self.locals = [Local("", name, quantity) for name, quantity in self.quantities.items()]
        for member, width in bindings:
            declared = component.declarations[member]
            if isinstance(declared, State | Tap):
                inner = blank(declared.kind).declared(Quantity)
                self.locals += [
                    Local(member, name, quantity, part)
                    for part in range(width)
                    for name, quantity in inner.items()
                ]
            else:
                self.locals += [Local(member, "", None)] * width

    def binding(self, i: int) -> Any:
        """The declaration through which local `i` comes, or None if it is own."""
        return self.component.declarations.get(self.locals[i].member)

    def is_downstream(self, i: int) -> bool:
        """Whether local `i` is the component's to determine, rather than given by a neighbour."""
        return not isinstance(self.binding(i), Inlet | Tap)
