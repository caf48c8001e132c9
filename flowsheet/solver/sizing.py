"""Start values of freed inputs, from their own element's start rules and not from the user."""

from __future__ import annotations

import numpy as np

from flowsheet.model.declarations import Outlet, Parameter, Quantity, Variable
from flowsheet.solver.start_rules import start_rules
from flowsheet.system.evaluator import Floats, Mask
from flowsheet.system.slots import Node, System

USUAL_EFFECT = 0.4
_LADDER = np.append(1e-6, 1.5 ** np.arange(-8.0, 3))
_SIZES = np.geomspace(1e-3, 1e9, 21)


def is_size(quantity: Quantity) -> bool:
    """Whether it is an area or a conductance, whose effect grows from nothing and levels off."""
    is_extent = quantity.unit == "W/K" or (quantity.unit == "m^2" and quantity.name == "area")
    return is_extent and isinstance(quantity, Parameter) and quantity.default is None


def choose(system: System, node: Node, slot: int, values: Floats, effect: float) -> None:
    """Set an input of a node, in place, to suit the streams that now arrive there."""
    local = int(np.flatnonzero(node.slots == slot)[0])
    quantity = node.template.locals[local].quantity
    assert quantity is not None
    size = _size_with_effect(node, local, values, effect) if is_size(quantity) else None
    if size is None:
        values[slot] = _least_objectionable(node, local, quantity, values)
    else:
        values[slot] = _short_of_plateau(system, node, local, values, size)


def _tried(node: Node, local: int, values: Floats, candidates: Floats) -> Floats:
    """The node's local vector after its start rules, one line for each candidate."""
    rules = start_rules(node.template)
    places = np.arange(len(node.slots))
    nothing_fixed: Mask = np.zeros(len(places), dtype=bool)
    lines = np.tile(values[node.slots], (len(candidates), 1))
    lines[:, local] = candidates
    for line in lines:
        rules.apply(line, nothing_fixed, places, with_results=False)
    return lines


def _size_with_effect(node: Node, local: int, values: Floats, effect: float) -> float | None:
    """The size that changes the outlets by a share of what an endless one would."""
    template = node.template
    states = [
        i
        for i, own in enumerate(template.locals)
        if isinstance(template.binding(i), Outlet)
        and isinstance(own.quantity, Variable)
        and own.quantity.unit in ("K", "J/kg")
    ]
    outlets = _tried(node, local, values, _SIZES)[:, states]
    changes = np.abs(outlets - outlets[0])
    most = changes.max(axis=0)
    responds = most > 1e-6 * np.abs(outlets[0])
    if not responds.any():
        return None
    shares = (changes[:, responds] / most[responds]).max(axis=1)
    above = int(np.argmax(shares >= effect))
    around = slice(above - 1, above + 1)
    return float(np.exp(np.interp(effect, shares[around], np.log(_SIZES[around]))))


def _short_of_plateau(system: System, node: Node, local: int, values: Floats, size: float) -> float:
    """The size, or a smaller one if an outlet's temperature would rise and then stand still.

    A target on that temperature could not tell the solver which way to go from there.
    """
    sizes = size * _LADDER
    lines = _tried(node, local, values, sizes)
    for port in node.template.component.declared(Outlet):
        if (stream := system.node_at.get(f"{node.name}.{port}")) is None:
            continue
        names = list(stream.template.quantities)
        shared = {own.name: i for i, own in enumerate(node.template.locals) if own.member == port}
        units = {i: q.unit for i, q in enumerate(stream.template.quantities.values())}
        if not any(units[names.index(name)] == "J/kg" for name in shared):
            continue
        states = np.tile(values[stream.slots], (len(sizes), 1))
        states[:, [names.index(name) for name in shared]] = lines[:, list(shared.values())]
        places, nothing_fixed = np.arange(len(names)), np.zeros(len(names), dtype=bool)
        for state in states:
            start_rules(stream.template).apply(state, nothing_fixed, places)
        for T in states[:, [i for i, unit in units.items() if unit == "K"]].T:
            rise = np.abs(T - T[0])[:-1]
            flat = (np.abs(np.diff(T)) < 1e-3 * rise) & (rise > 0.01 * T[0])
            if flat.any():
                size = min(size, sizes[max(int(np.argmax(flat)) - 2, 1)])
    return size


def _least_objectionable(node: Node, local: int, quantity: Quantity, values: Floats) -> float:
    """The middle of the values at which the element has fewest limits broken and warnings."""
    lower, upper = quantity.lower, quantity.upper
    if np.isfinite(upper) and np.isfinite(lower):
        candidates = lower + (upper - lower) * np.geomspace(1e-3, 0.99, 30)
    else:
        spread = max(quantity.scale, 1.0) * np.geomspace(1e-3, 1e5, 45)
        candidates = upper - spread if np.isfinite(upper) else max(lower, 0.0) + spread
    lines = _tried(node, local, values, candidates)
    objections = np.zeros(len(candidates))
    for stage, checks in node.template.checks.items():
        raised = np.array([np.count_nonzero(checks.routine(line)) for line in lines])
        objections += raised * (100 if stage == "input" else 1)
    best = np.flatnonzero(objections == objections.min())
    return float(candidates[best[len(best) // 2]])
