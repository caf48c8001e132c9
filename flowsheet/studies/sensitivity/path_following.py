"""Newton's method with continuation, as a graph that CasADi evaluates without this package.

CasADi's own rootfinders know no bounds and cannot retreat, so they only confirm this one's root.
"""

import math

import casadi as ca
import numpy as np

from flowsheet.system.assembly import Assembly
from flowsheet.system.evaluator import Floats, Indices
from flowsheet.system.slots import System

LINEAR_SOLVER = "qr", {"eps": 0.0}
"""Without a threshold, a singular matrix gives NaN where it would raise an error."""

_MOST_STEPS = 400
_SHORTEST_STRIDE = 1e-4
_ON_THE_WAY, _AT_THE_END = 1e-4, 1e-9  # The last relative step; its square is about the error.
_CONTRACTION = 0.8
# Across a kink, as where a spray opens, a step outgrows the one before however short the stride.
_MOST_LAPSES, _LONGEST_LAPSE = 3, 0.3
_TOWARD_BOUND = 0.9
_SINGULAR = 1e13


class ScaledSystem:
    """An assembly's rows, for its first `count` columns, both of order one at `values`."""

    def __init__(self, system: System, assembly: Assembly, values: Floats, inputs: Indices) -> None:
        self.values, self.inputs = values, inputs
        self.unknowns = assembly.columns[: len(assembly.rows)]
        count = len(self.unknowns)
        self.scale = np.maximum(np.abs(values[self.unknowns]), system.scale[self.unknowns])
        self.start = values[self.unknowns] / self.scale
        self.lower, self.upper, self.small = (
            ca.DM(array[self.unknowns] / self.scale)
            for array in (system.lower, system.upper, system.scale)
        )
        columns = abs(assembly.jacobian(values)[:, :count]).multiply(self.scale)
        self.weights = weights = ca.DM(1 / np.maximum(columns.max(axis=1).toarray(), 1e-300))
        x, u = ca.MX.sym("x", count), ca.MX.sym("u", len(inputs))
        slots = self.slots(x, u)
        rows = weights * assembly.residual.function(slots)
        matrix = assembly.symbolic_jacobian(slots)[:, :count]
        matrix = ca.diag(weights) @ matrix @ ca.diag(ca.DM(self.scale))
        self.residual = ca.Function("residual", [x, u], [rows])
        self.linearised = ca.Function("linearised", [x, u], [matrix, rows])

    def slots(self, x: ca.MX, u: ca.MX) -> ca.MX:
        """The whole vector of slots, from scaled unknowns and the inputs."""
        slots = ca.MX(ca.DM(self.values))
        slots[[*self.unknowns.tolist(), *self.inputs.tolist()]] = ca.vertcat(x * self.scale, u)
        return slots


def followed(system: ScaledSystem, u: ca.MX, explicit: Indices) -> tuple[ca.MX, ca.MX]:
    """The root that is reached by moving the inputs to `u`, and whether it was reached.

    The slots `explicit` are formulas of the others. They do not judge a step, as one may leap:
    the quality of water does at the critical pressure.
    """
    state = ca.vertcat(0, 1, math.inf, 0, system.start, system.start)
    step = _step(system, ca.DM(1.0 * ~np.isin(system.unknowns, explicit)))
    before, inputs = ca.MX.sym("state", state.numel()), ca.MX.sym("u", u.numel())
    idle = ca.Function("idle", [before, inputs], [before])
    # A graph has no while loop, so the steps that are left over do nothing.
    is_under_way = before[1] - before[0] > 0
    either = ca.Function.if_else("either", step, idle)(is_under_way, before, inputs)
    loop = ca.Function("turn", [before, inputs], [either]).fold(_MOST_STEPS)
    state = loop(state, ca.repmat(u, 1, _MOST_STEPS))
    return state[4 : 4 + len(system.start)], state[0] == 1


def _step(system: ScaledSystem, judges: ca.DM) -> ca.Function:
    """One Newton step, and the choice of where to aim the next.

    The state is the share of the way that is solved, the share aimed at, the last step's length,
    how many steps at this aim did not contract, the solved point and the present one. The two
    shares are equal once it has ended.
    """
    count, own = len(system.start), ca.DM(system.values[system.inputs])
    state, u = ca.MX.sym("state", 4 + 2 * count), ca.MX.sym("u", len(system.inputs))
    done, aim, last, lapses, solved, x = ca.vertsplit(state, [*range(5), 4 + count, 4 + 2 * count])
    matrix, rows = system.linearised(x, (1 - aim) * own + aim * u)
    probe = ca.DM(np.cos(np.arange(count)))
    step, echo = ca.horzsplit(ca.solve(matrix, ca.horzcat(-rows, probe), *LINEAR_SOLVER))
    lowest = ca.fmax(x - _TOWARD_BOUND * (x - system.lower) - 1e-9, system.lower)
    highest = ca.fmin(x + _TOWARD_BOUND * (system.upper - x) + 1e-9, system.upper)
    moved = ca.fmin(ca.fmax(x + step, lowest), highest)
    length = ca.norm_2(judges * step / ca.fmax(ca.fabs(solved), ca.fmax(system.small, 1)))
    error = ca.norm_2(step / ca.fmax(ca.fabs(x), system.small))
    # Each test is false for NaN.
    is_root = ca.logic_and(
        error < ca.if_else(aim == 1, _AT_THE_END, _ON_THE_WAY), ca.norm_2(echo) < _SINGULAR
    )
    stride = aim - done
    shorter = ca.if_else(stride > _SHORTEST_STRIDE, done + stride / 2, done)
    contracts = length < ca.fmax(_CONTRACTION * last, _AT_THE_END)
    may_lapse = ca.logic_and(lapses < _MOST_LAPSES, length < _LONGEST_LAPSE)
    advance = ca.vertcat(aim, ca.fmin(aim + 2 * stride, 1), math.inf, 0, moved, moved)
    go_on = ca.vertcat(done, aim, length, lapses + 1 - contracts, solved, moved)
    retreat = ca.vertcat(done, shorter, math.inf, 0, solved, solved)
    is_hopeful = ca.logic_and(ca.logic_or(contracts, may_lapse), error < math.inf)
    following = ca.if_else(is_hopeful, go_on, retreat)
    return ca.Function("step", [state, u], [ca.if_else(is_root, advance, following)])
