"""Which fixed values of a design are its targets, and how they hang on the freed inputs."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import casadi as ca
import numpy as np
import scipy

from flowsheet.model.declarations import Inlet, Outlet, Parameter, Result
from flowsheet.model.formula import UserElement
from flowsheet.solver.newton import Linearisation
from flowsheet.solver.specification import Case, Specification
from flowsheet.system.assembly import Assembly
from flowsheet.system.evaluator import Floats
from flowsheet.system.problem import Problem
from flowsheet.system.slots import Node
from flowsheet.system.template import Template, per_template

# What is left to the solver in a rating: the lower, the sooner.
_JUST_SET, _SET, _PERHAPS_SET, _FREED, _GIVEN, _SIZE = range(1, 7)
_LEAST_DIRECT_SHARE = 0.3


def responses(linear: Linearisation, values: Floats, slots: Sequence[int]) -> Floats:
    """The derivatives of all unknowns by some fixed slots, one column each."""
    problem = linear.problem
    by_slots = Assembly(problem.system, problem.rows, np.array(slots, dtype=np.intp), {})
    columns = np.nan_to_num(by_slots.jacobian(values).toarray()) * linear.weights[:, None]
    return -linear.solve(columns) * linear.scale[:, None]


def _standing(spec: Specification, case: Case, slot: int) -> int | None:
    """How much a fixed value looks like a target; None if it is plainly an input."""
    scheme, path = spec.scheme, spec.name_of(slot, case)
    quantity = scheme.quantity(path)
    if isinstance(quantity, Parameter) or quantity.default is not None:
        return None
    if not spec.own.fixed[slot]:
        return _JUST_SET
    if spec.system.is_result[slot]:
        return _SET
    owner, _, name = path.rpartition(".")
    if owner not in scheme:  # A port.
        return _PERHAPS_SET if spec.system.is_pressure[slot] else _SET
    element = scheme[owner]
    if not element.declared(Inlet) or spec.system.is_pressure[slot]:
        return _GIVEN
    if name not in element.values:
        return _PERHAPS_SET if quantity.usually_given else _SET
    return _GIVEN if element.declared(Outlet) else _PERHAPS_SET


def levers_and_targets(
    spec: Specification, case: Case, values: Floats
) -> tuple[list[int], list[int]]:
    """Freed inputs and as many fixed values, such that swapping them gives a plain rating.

    An input that was freed for an equation has no target, and is left out.
    """
    problem, system = case.problem, spec.system
    freed = [slot for slot in spec.freed(problem) if not system.is_result[slot]]
    sizes = spec.sizes_in(problem)
    given = np.flatnonzero(problem.fixed & problem.in_use & ~system.is_parameter).tolist()
    standings = {s: rank for s in given if (rank := _standing(spec, case, s)) is not None}
    if not standings or not freed:
        return [], []
    has_equations = any(
        isinstance(user, UserElement) and user.quantity is None
        for user in spec.scheme._user.values()
    )
    candidates = list(standings)
    places = np.searchsorted(problem.unknowns, freed)
    with np.errstate(all="ignore"):
        linear = Linearisation(problem, values)
        pull = responses(linear, values, candidates)[places] / linear.scale[places, None]
        pull = np.nan_to_num(np.abs(pull * values[candidates])).max(axis=0)
    costs = np.full(len(problem.unknowns), 0.1)
    size_cost = _GIVEN - 0.3 if has_equations else _SIZE
    costs[places] = [size_cost if slot in sizes else _FREED for slot in freed]
    # Among equals, the target is the value that moves the freed inputs most.
    ties = 0.5 * np.argsort(np.argsort(-pull, kind="stable")) / len(candidates)
    costs = np.append(costs, np.array([*standings.values()]) + ties)
    columns = np.append(problem.unknowns, candidates)
    weighted = scipy.sparse.csr_array(
        system.pattern[problem.rows][:, columns].multiply(np.round(1000 * costs))
    )
    found = set(
        columns[scipy.sparse.csgraph.min_weight_full_bipartite_matching(weighted)[1]].tolist()
    )
    return [s for s in freed if s not in found], [s for s in candidates if s in found]


def pairs(problem: Problem, levers: Sequence[int], targets: Sequence[int]) -> dict[int, int]:
    """A lever for each target, such that few equations lie between them."""
    from scipy.optimize import linear_sum_assignment  # Slow to load, and seldom needed.

    reads = problem.system.pattern[problem.rows].astype(float)
    is_passable = ~problem.fixed
    is_passable[targets] = True
    reads = reads.multiply(is_passable)
    reads.eliminate_zeros()
    graph = scipy.sparse.block_array([[None, reads.T], [reads, None]], format="csr")
    steps = scipy.sparse.csgraph.dijkstra(graph, indices=targets, unweighted=True)[:, levers]
    rows, columns = linear_sum_assignment(np.sqrt(np.minimum(steps, 1e6)))
    return {targets[i]: levers[j] for i, j in zip(rows, columns, strict=True)}


@per_template
def _pressure_rows(template: Template, size: int) -> list[int]:
    """The equations for a pressure or a difference of pressures that read a local size."""
    name = f"pressure rows {size}"
    return template.shelf.facts(name, lambda: {"rows": _traced_rows(template, size)})["rows"]


def _traced_rows(template: Template, size: int) -> list[int]:
    pressures = {
        symbol.element_hash()
        for symbol, local in zip(template.trace.symbols, template.locals, strict=True)
        if local.quantity is not None and local.quantity.unit == "Pa"
    }
    rows = template.pattern_rows[template.pattern_locals == size]
    return [
        row
        for row in rows[rows < template.equation_count].tolist()
        if template.trace.rows[row].n_dep() == 2
        and (left := ca.symvar(template.trace.rows[row].dep(0)))
        and all(symbol.element_hash() in pressures for symbol in left)
    ]


def _is_asked_for_a_drop(problem: Problem, node: Node) -> bool:
    return any(
        isinstance(quantity, Result) and quantity.unit == "Pa" and problem.fixed[slot]
        for slot, quantity in enumerate(node.template.quantities.values(), node.first_slot)
    )


def sized_by_pressure_drop(problem: Problem, values: Floats, sizes: Collection[int]) -> int | None:
    """A size that meets the targets by the pressure that it costs, and not by what it transfers.

    That marks the far root: an economiser so large that it boils, at a pressure low enough for
    the temperature asked. An eigenvalue is the share of the sizes' effect on the targets that
    would remain with the drops held.
    """
    system = problem.system
    drops = {
        node.first_row + row: slot
        for slot in sizes
        for node in [system.node_of_slot(slot)]
        if not _is_asked_for_a_drop(problem, node)
        for row in _pressure_rows(node.template, slot - node.first_slot)
    }
    if not drops:
        return None
    linear = Linearisation(problem, values)
    rows = np.searchsorted(problem.rows, [*drops])
    # The drops keep following the flows, which they may be all that determines.
    is_state = ~(system.is_pressure | system.is_flow)[problem.unknowns]
    by_states = linear.matrix[rows].toarray() * is_state
    extra_drops = np.zeros((len(problem.rows), len(rows)))
    extra_drops[rows, np.arange(len(rows))] = 1
    shares, vectors = np.linalg.eig(
        np.eye(len(rows)) - np.nan_to_num(by_states @ linear.solve(extra_drops))
    )
    worst = np.argmin(shares.real)
    if shares[worst].real > _LEAST_DIRECT_SHARE:
        return None
    return [*drops.values()][int(np.argmax(np.abs(vectors[:, worst])))]
