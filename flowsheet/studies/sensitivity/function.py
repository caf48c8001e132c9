"""A solved scheme as one differentiable `casadi.Function`, from some inputs to some results."""

import math
import re
from collections.abc import Iterable

import casadi as ca
import numpy as np

from flowsheet.errors import InputError, SolveError
from flowsheet.model.declarations import Quantity
from flowsheet.solver.loops import REVERSED
from flowsheet.solver.solved import Solved
from flowsheet.studies.roles import check_apart, distinct
from flowsheet.studies.sensitivity.path_following import LINEAR_SOLVER, ScaledSystem, followed
from flowsheet.studies.sensitivity.total import sensitivity
from flowsheet.system.evaluator import CASADI_LOCK, Indices, mapped, picked


def scheme_function(
    solution: Solved, of: str | Iterable[str], wrt: str | Iterable[str]
) -> ca.Function:
    """It has a scalar for each path. Every other input keeps its value in the solution."""
    of, wrt = distinct(of), distinct(wrt)
    if not (of and wrt):
        raise InputError("a function needs at least one result (--of) and one input (--wrt)")
    if both := [path for path in of if path in wrt]:
        raise InputError(f"{both[0]} is both an input and a result of the function; choose one")
    check_apart(solution._specification, {"an input": wrt})
    own = sensitivity(solution, of, wrt)  # It refuses what has no derivatives.
    with CASADI_LOCK:
        function = _function(solution, of, wrt)
        if not np.isfinite(ca.vcat(function.call(own.wrt_values.tolist())).full()).all():
            raise SolveError(
                f"the function of {solution._specification.scheme.name} has no value at the "
                "solution itself; move an input away from zero or from a limit, or drop a result"
            )
    return function


def _function(solution: Solved, of: list[str], wrt: list[str]) -> ca.Function:
    problem, values, scheme = solution._case.problem, solution._complete, solution.scheme
    system = problem.system
    results, inputs = (np.array([*map(system.slot, paths)], dtype=np.intp) for paths in (of, wrt))
    arguments = [ca.MX.sym(path) for path in wrt]
    u = ca.vcat(arguments)
    assembly, count = problem.linearisation(results, inputs[:0])
    if not count:
        raise InputError(f"{of[0]} is an input, so there is nothing to solve; name a result")
    whole = ScaledSystem(system, assembly, values, inputs)
    search = _search(solution, inputs, [scheme.quantity(path) for path in wrt], assembly.columns)
    start, is_valid = search(u)
    # The search only supplies the root. Derivatives of every order come from the rootfinder,
    # by the implicit function theorem. After a failure it is given the solution's own point.
    options = {
        "jacobian_function": whole.linearised,
        "linear_solver": LINEAR_SOLVER[0],
        "linear_solver_options": LINEAR_SOLVER[1],
        "abstol": 1e-8,
        "max_iter": 5,
        "error_on_fail": False,
        "show_eval_warnings": False,
    }
    root = ca.rootfinder("root", "newton", whole.residual, options)
    safe = ca.if_else(is_valid, u, ca.DM(values[inputs]))
    x = root(ca.if_else(is_valid, start / whole.scale, ca.DM(whole.start)), safe)
    # No derivative of a sine vanishes, so the NaN reaches all of them.
    poison = ca.if_else(is_valid, 0, math.nan) * ca.sin(ca.sum1(u))
    found = picked(whole.slots(x, safe), results) + poison
    name = re.sub("[^A-Za-z0-9]+", "_", f"scheme {scheme.name}").strip("_")
    defaults = {"default_in": values[inputs].tolist()}
    return ca.Function(name, arguments, ca.vertsplit(found), wrt, of, defaults)


def _search(
    solution: Solved, inputs: Indices, quantities: list[Quantity], wanted: Indices
) -> ca.Function:
    """From the inputs to the `wanted` slots, and to whether `solve` would accept that point."""
    problem, values = solution._case.problem, solution._complete
    system, u = problem.system, ca.MX.sym("u", len(inputs))
    is_allowed = ca.mmin(ca.vcat([_is_within(u[i], q) for i, q in enumerate(quantities)]))
    allowed = ca.if_else(is_allowed, u, ca.DM(values[inputs]))
    if len(problem.unknowns):
        core = ScaledSystem(system, problem.assembly, values, inputs)
        x, is_reached = followed(core, allowed, problem.explicit[1])
        slots = core.slots(x, allowed)
    else:
        slots, is_reached = ca.MX(ca.DM(values)), 1
        slots[inputs.tolist()] = allowed
    for evaluate, targets in solution._specification.outputs.stages:
        if len(lacking := np.flatnonzero(~problem.in_use[targets])):
            slots[targets[lacking].tolist()] = picked(evaluate.function(slots), lacking)
    broken = [
        ca.sum1(mapped(checks.routine.function, slots, group.slots) != 0)
        for group in system.groups
        for stage in ("input", "state")
        if (checks := group.template.checks.get(stage))
    ]
    broken += _reversed_controls(solution, slots)
    point = picked(slots, wanted)
    is_valid = is_allowed * is_reached * (sum(broken) == 0) * (ca.norm_1(point) < math.inf)
    constant = {"is_diff_in": [False], "is_diff_out": [False, False], "never_inline": True}
    return ca.Function("search", [u], [point, is_valid], constant)


def _reversed_controls(solution: Solved, slots: ca.MX) -> list[ca.MX]:
    """The test of `loops.wrong_way` as expressions, for the controls that `solve` applies it to."""
    case, own = solution._case, solution._specification
    controls = own._untuned(case)
    if not controls:
        return []
    system, unknowns = own.system, case.problem.unknowns.tolist()
    shifts = np.array([loop.shift for loop in controls], dtype=np.intp)
    assembly, count = case.problem.linearisation(shifts[:0], shifts)
    matrix = assembly.symbolic_jacobian(slots)
    scaled = ScaledSystem(system, case.problem.assembly, solution._complete, shifts)
    matrix = ca.diag(scaled.weights) @ matrix
    steps = ca.solve(matrix[:, :count] @ ca.diag(scaled.scale), -matrix[:, count:], *LINEAR_SOLVER)
    return [
        steps[i, j] * scaled.scale[i] * loop.inward(slots, system) < REVERSED
        for j, loop in enumerate(controls)
        if loop.measured in unknowns
        for i in [unknowns.index(loop.measured)]
    ]


def _is_within(value: ca.MX, quantity: Quantity) -> ca.MX:
    is_open_below, is_open_above = quantity._open
    above = value > quantity.lower if is_open_below else value >= quantity.lower
    below = value < quantity.upper if is_open_above else value <= quantity.upper
    return above * below * (ca.fabs(value) < math.inf)
