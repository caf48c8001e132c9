"""Why there is no solution, in terms of the scheme's own paths and equations."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np
import scipy

from flowsheet.errors import listed
from flowsheet.solver.design import Shortfall
from flowsheet.solver.fallbacks import Path
from flowsheet.solver.newton import Attempt, Linearisation
from flowsheet.system.evaluator import Floats, Indices
from flowsheet.system.problem import Problem

Namer = Callable[[int], str]


def _largest(sizes: Floats, most: int, share: float = 0.05) -> Indices:
    order = np.argsort(-sizes, kind="stable")[:most]
    return order[sizes[order] > share * sizes.max(initial=0.0)]


def _shown(problem: Problem, path: str, value: float) -> str:
    unit = problem.system.scheme.quantity(path).unit
    return f"{value:.6g}" + ("" if unit == "1" else f" {unit}")


def _owner(problem: Problem, path: str) -> str:
    """The element that a path belongs to."""
    owner = path
    while owner and owner not in problem.system.scheme:
        owner = owner.rpartition(".")[0]
    return owner or path


def dependent_equations(linear: Linearisation, name_of: Namer) -> str:
    """Name the equations that repeat each other and the unknowns that this leaves loose."""
    problem, matrix = linear.problem, linear.matrix
    count = matrix.shape[0]
    # Inverse iteration on the shifted symmetric form finds both null vectors at once.
    symmetric = scipy.sparse.block_array([[None, matrix], [matrix.T, None]])
    factors = scipy.sparse.linalg.splu(
        (symmetric + 1e-14 * scipy.sparse.eye_array(2 * count)).tocsc()
    )
    vector = np.cos(np.arange(2.0 * count))
    for _ in range(3):
        vector = factors.solve(vector)
        vector /= np.abs(vector).max()
    rows = problem.rows[_largest(np.abs(vector[:count]), 30, 1e-3)]
    slots = problem.unknowns[_largest(np.abs(vector[count:]), 30)]
    return (
        "its equations are numerically singular\n"
        f"  these equations are dependent: {listed(map(problem.system.row_name, rows), 6)}\n"
        f"  so nothing determines: {listed(map(name_of, slots), 6)}\n"
        "  replace one of those equations or specifications with an independent one"
    )


def _pressed_limits(attempt: Attempt, name_of: Namer) -> list[str]:
    """The unknowns that sit near a bound and that Newton's step would take across it."""
    linear = attempt.linearisation
    problem, x = linear.problem, attempt.values[linear.problem.unknowns]
    with np.errstate(all="ignore"):
        step = np.nan_to_num(-linear.solve(attempt.scaled_residual()))
        room = np.where(step < 0, x - problem.lower, problem.upper - x) / linear.scale
        overshoot = np.where((np.abs(step) > 1e-6) & (room < 0.05), np.abs(step) / (room + 1e-9), 0)
    paths = [name_of(problem.unknowns[i]) for i in _largest(overshoot, 3, 1e-3) if overshoot[i] > 1]
    return [f"{path} must be {problem.system.scheme.quantity(path).allowed}" for path in paths]


def stalled_iteration(attempt: Attempt, name_of: Namer, warnings: list[str]) -> str:
    """Name the limits that an iteration pressed against and the equations it left unmet.

    `warnings` are those of its last point; the ones of the same elements may tell the cause.
    """
    problem = attempt.linearisation.problem
    residual = np.abs(attempt.scaled_residual())
    if not np.isfinite(residual).all():
        rows = problem.rows[~np.isfinite(residual)]
        names = listed(map(problem.system.row_name, rows), 5)
        return (
            f"these equations give no finite value: {names}\n"
            "  look for a division by zero, a root or logarithm of a negative number, or a "
            "function from `math` in place of casadi's"
        )
    limits = _pressed_limits(attempt, name_of)
    if not limits and attempt.linearisation.is_singular and residual.max() < 1e-3:
        return dependent_equations(attempt.linearisation, name_of)
    unmet = [problem.system.row_name(row) for row in problem.rows[_largest(residual, 5)]]
    owners = {_owner(problem, name.partition(":")[0]) for name in unmet}
    lines = [f"these equations cannot all be met: {listed(unmet)}"]
    lines += [f"  limit reached: {limit}" for limit in limits]
    clues = [text for text in warnings if text.partition(":")[0] in owners and "range" not in text]
    lines += [f"  at the last trial, {text}" for text in clues[:4]]
    return "\n".join([*lines, "  check the inputs of those elements, and relax what is fixed"])


def unreachable_target(path: Path, target: Floats, name_of: Namer, refusals: list[str]) -> str:
    """Say how far the specification could be followed, and what gave out there."""
    problem = path.last.linearisation.problem
    unmet = np.flatnonzero(problem.fixed & (path.reached != target))
    moving = [(name_of(slot), slot) for slot in unmet.tolist()]
    wanted = listed((f"{name} = {_shown(problem, name, target[s])}" for name, s in moving), 4)
    got = listed((f"{name} = {_shown(problem, name, path.reached[s])}" for name, s in moving), 4)
    lines = [f"{wanted} cannot be reached", f"  the nearest solution found has {got}"]
    limits = refusals or _pressed_limits(path.last, name_of)
    lines += [f"  limit reached: {limit}" for limit in limits]
    now, before = path.reached[problem.unknowns], path.before[problem.unknowns]
    floor = 1e-3 * problem.small
    runaway = np.abs(np.log((np.abs(now) + floor) / (np.abs(before) + floor)))
    if not refusals and runaway.any():
        slots = problem.unknowns[_largest(runaway, 3, 0.3)]
        names = [name_of(slot) for slot in slots]
        owners = dict.fromkeys(_owner(problem, name) for name in names)
        trends = (
            f"{name} has {'risen' if path.reached[s] > path.before[s] else 'fallen'} to "
            f"{_shown(problem, name, path.reached[s])}"
            for name, s in zip(names, slots, strict=True)
        )
        lines.append(f"  limited by {listed(owners)}: {listed(trends)}")
    return "\n".join([*lines, "  ask for less, or free an input that acts on it more strongly"])


def _within_reach(nearest: float, wanted: float) -> float:
    """A round value a little short of the nearest one, which itself may take an endless size."""
    step = 10.0 ** np.floor(np.log10(max(0.005 * abs(nearest), 0.03 * abs(wanted - nearest))))
    if wanted > nearest:
        return float(step * (np.floor(nearest / step) - 1))
    return float(step * (np.ceil(nearest / step) + 1))


def shortfall(found: Shortfall, problem: Problem, name_of: Namer) -> str:
    """Name the targets that cannot be met, their nearest values, and the inputs that gave out."""

    def stated(slot: int, values: Floats) -> str:
        return f"{name_of(slot)} = {_shown(problem, name_of(slot), values[slot])}"

    lines = [
        f"{listed(stated(slot, found.wanted) for slot in found.held)} cannot be reached",
        f"  the nearest solution found has {listed(stated(s, found.values) for s in found.held)}",
        *(f"  limit reached: {text}" for text in found.refusals),
    ]
    for lever in found.held.values():
        path, value, rises = name_of(lever), found.values[lever], found.rising[lever]
        quantity = problem.system.scheme.quantity(path)
        if value == (problem.system.upper if rises else problem.system.lower)[lever]:
            value = quantity.upper if rises else quantity.lower
            state = f"must be {quantity.allowed}, and has reached {_shown(problem, path, value)}"
        else:
            state = f"has {'risen' if rises else 'fallen'} to {_shown(problem, path, value)}"
            state += "" if found.refusals else f", and {'more' if rises else 'less'} does not help"
        lines.append(f"  limited by {_owner(problem, path)}: {path} {state}")
    example = " ".join(
        f"--set {name_of(slot)}={_within_reach(found.values[slot], found.wanted[slot]):.8g}"
        for slot in found.held
    )
    return "\n".join([*lines, f"  change what limits it, or ask for less, for example: {example}"])


def far_root(path: str) -> str:
    """The warning for a design that has only a root where more surface does not give more duty."""
    return (
        f"{path.rpartition('.')[0]}: {path} meets the targets through the pressure that it costs, "
        "and not through what it transfers; no other solution was found, so check the targets"
    )
