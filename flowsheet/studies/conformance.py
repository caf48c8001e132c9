"""The check that every element should pass, built in or not."""

from __future__ import annotations

from collections.abc import Iterator

import casadi as ca
import numpy as np

from flowsheet.errors import InputError
from flowsheet.model.declarations import Outlet, Parameter, Port, Quantity
from flowsheet.model.scheme import SchemeData
from flowsheet.solver.solved import Solved
from flowsheet.solver.solver import solver_of
from flowsheet.system.evaluator import CASADI_LOCK, Floats
from flowsheet.system.slots import Node
from flowsheet.units.conversion import is_coherent, to_si

_BALANCE_TOLERANCE = 1e-8


def check_element(scheme: SchemeData, name: str) -> None:
    """Raise AssertionError, listing the faults, unless the named element of a scheme conforms.

    The scheme must solve. The element must then conserve all that its streams carry, declare every
    quantity in a coherent SI unit and describe it, and give finite residuals and first and second
    derivatives: at the solution, at zero flow, and with each input moved over its range.
    """
    element, solution = scheme[name], solver_of(scheme).solve()
    faults = [] if type(element).__doc__ else ["the class has no docstring"]
    faults += _declaration_faults(element.declared(Quantity))
    faults += [
        f"{what} is not conserved: {error:.2g} of it is unaccounted for; see `exchange`"
        for what, error in solution.balances().get(name, {}).items()
        if not abs(error) < _BALANCE_TOLERANCE
    ]
    with CASADI_LOCK:
        faults += _numerical_faults(solution, solution._specification.system.node_at[name])
    if faults:
        heading = f"{type(element).__name__} {name} does not conform:"
        raise AssertionError("\n  ".join([heading, *dict.fromkeys(faults)]))


def _declaration_faults(quantities: dict[str, Quantity]) -> Iterator[str]:
    for key, quantity in quantities.items():
        if not quantity.doc:
            yield f"{key} has no description"
        try:
            to_si(f"1 {quantity.unit}", quantity.unit, key)
        except InputError:
            yield f"{key} has the unknown unit {quantity.unit!r}"
            continue
        if not is_coherent(quantity.unit):
            yield f"{key} is declared in {quantity.unit}, which is not a coherent SI unit"
        if quantity.default is not None and not quantity.admits(quantity.default):
            yield f"the default of {key} is not {quantity.allowed}"


def _trial_points(node: Node, solved: Floats) -> Iterator[tuple[str, Floats]]:
    template = node.template
    yield "at the solution", solved

    def changed(places: list[int], value: Floats | float) -> Floats:
        point = solved.copy()
        point[places] = value
        return point

    flows = [i for i, x in enumerate(template.locals) if x.quantity and x.quantity.is_flow]
    by_port = [i for i in flows if isinstance(template.binding(i), Port)]
    yield "at zero flow", changed(by_port, 0.0)
    for kind in {template.binding(i).kind for i in by_port}:
        places = [i for i in by_port if template.binding(i).kind is kind]
        yield f"at zero flow of {kind.__name__.lower()}", changed(places, 0.0)
    index = {(x.member, x.name): i for i, x in enumerate(template.locals)}
    pairs = [
        (i, index[source])
        for i, x in enumerate(template.locals)
        if isinstance(template.binding(i), Outlet)
        and (source := (x.member.removesuffix("out") + "in", x.name)) in index
    ]
    outlets, inlets = [i for i, _ in pairs], [j for _, j in pairs]
    yield "with each outlet equal to its inlet", changed(outlets, solved[inlets])
    for i, (key, quantity) in enumerate(template.quantities.items()):
        if isinstance(quantity, Parameter) or quantity.default is not None:
            size = max(abs(solved[i]), quantity.scale)
            spread = [0.0, *(size * ratio for ratio in (0.01, 0.5, 2, 100))]
            for value in (quantity.lower, quantity.upper, *spread):
                if quantity.admits(value):
                    yield f"with {key} = {value:g}", changed([i], value)


def _numerical_faults(solution: Solved, node: Node) -> Iterator[str]:
    template = node.template
    rows, z = template.trace.rows, template.trace.z
    weights = ca.DM.ones(rows.numel())
    # One product with a vector shows whether any second derivative is not finite.
    curvature = ca.jtimes(ca.gradient(ca.dot(weights, rows), z), z, ca.DM.ones(z.numel()))
    slopes = ca.sum2(ca.jacobian(rows, z))
    function = ca.Function("conformance", [z], [ca.densify(x) for x in (rows, slopes, curvature)])
    limits = template.checks.get("input")
    for where, point in _trial_points(node, solution._complete[node.slots]):
        if limits and limits.routine(point).any():
            continue  # The element refuses these inputs.
        values, first, second = (np.isfinite(x.full().ravel()) for x in function.call([point]))
        for what, finite in (("value", values), ("derivative", first)):
            if not finite.all():
                row = template.row_names[int(np.argmin(finite))]
                yield f"{row!r} has no finite {what} {where}"
                break
        else:
            if not second.all():
                yield f"a second derivative is not finite {where}"
