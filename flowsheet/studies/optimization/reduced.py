"""A plan as functions of its variables alone: all modes in one problem, each kept solved."""

from __future__ import annotations

from dataclasses import dataclass
from threading import Event

import casadi as ca
import numpy as np

from flowsheet.errors import SolveError
from flowsheet.solver.solver import solver_of
from flowsheet.studies.optimization.corners import Corner, without_corners
from flowsheet.studies.optimization.plan import Plan
from flowsheet.studies.optimization.response import Derivatives, Follower, Response
from flowsheet.system.evaluator import Floats


@dataclass(frozen=True)
class Reading:
    """What all modes give at some values of the variables: `y`, and `slopes`, dy/du."""

    y: Floats
    slopes: Floats
    responses: list[Response]


class Plant:
    """The values `symbols` that the objective and the constraints read, by the variables."""

    def __init__(self, plan: Plan, abandoned: Event | None = None) -> None:
        """`abandoned` brings Ctrl-C to a thread other than the main one."""
        self.plan, self._abandoned = plan, abandoned
        self.goals = ca.vertcat(plan.sign * plan.objective, *(row.slack for row in plan.rows))
        used = {symbol.element_hash() for symbol in ca.symvar(self.goals)}
        read = {key: s for key, s in plan.symbols.items() if s.element_hash() in used}
        paths = list(dict.fromkeys(path for _, path in read))
        # Every mode reads the same paths, so that equal specifications share their derivatives.
        self.symbols = ca.vertcat(
            ca.SX(0, 1),
            *(read.get((m, p), ca.SX.sym("unused")) for m in plan.settings for p in paths),
        )
        solver = solver_of(plan.scheme)
        slots = np.array([solver.system.slot(path) for path in paths], dtype=np.intp)
        starts = [lever.start for lever in plan.levers]
        shared: dict[object, Derivatives] = {}
        self._followers: dict[str, Follower] = {}
        self._columns: list[list[int]] = []
        for mode, free in plan.freed.items():
            own = [i for i, lever in enumerate(plan.levers) if lever.mode in (None, mode)]
            inputs = [solver.system.slot(plan.levers[i].path) for i in own]
            problem = solver.specify(plan.specification(mode, starts), free).problem
            if (key := (problem, *inputs)) not in shared:
                shared[key] = Derivatives(problem, slots, np.array(inputs, dtype=np.intp))
            self._followers[mode] = Follower(solver, free, shared[key])
            self._columns.append(own)

    def restart(self) -> None:
        """Forget the last point, before a jump to a new start."""
        for follower in self._followers.values():
            follower.restart()

    def read(self, values: Floats) -> Reading:
        """Raises `SolveError`, naming the mode, if one has no solution."""
        responses, slopes = [], []
        for (mode, follower), own in zip(self._followers.items(), self._columns, strict=True):
            if self._abandoned and self._abandoned.is_set():
                raise KeyboardInterrupt
            try:
                responses.append(follower.respond(self.plan.specification(mode, values.tolist())))
            except SolveError as error:
                where = f"in mode {mode}, " if len(self._followers) > 1 else ""
                raise SolveError(f"{where}{error}") from None
            slopes.append(np.zeros((len(responses[-1].y), len(values))))
            slopes[-1][:, own] = responses[-1].slopes
        return Reading(np.concatenate([r.y for r in responses]), np.vstack(slopes), responses)

    def curvature(self, reading: Reading, weights: Floats) -> Floats:
        """The second derivatives of weights · y by the variables."""
        total = np.zeros((len(self.plan.levers),) * 2)
        shares = np.split(weights, len(self._columns))
        for response, own, share in zip(reading.responses, self._columns, shares, strict=True):
            if own and share.any():
                total[np.ix_(own, own)] += response.curvature(share)
        return total


@dataclass(frozen=True)
class Point:
    """`goals` are the objective to minimise, then the slacks; `slopes` their derivatives by `x`."""

    x: Floats
    goals: Floats
    slopes: Floats
    reading: Reading


class Reduced:
    """The problem that IPOPT sees. Its x holds the variables, then one value for each corner."""

    def __init__(self, plant: Plant, start: Reading, lift_corners: bool) -> None:
        self.plant, self._count = plant, len(plant.plan.levers)
        y, goals = plant.symbols, plant.goals
        self.is_equality = np.array([row.side == 0 for row in plant.plan.rows], dtype=bool)
        self.corners: list[Corner] = []
        if lift_corners:
            wanted = self._pressed_corners(start)
            goals, self.corners = without_corners(goals, lambda n: n.element_hash() in wanted)
        slacks = [slack for corner in self.corners for slack in corner.slacks]
        self.is_equality = np.concatenate([self.is_equality, np.zeros(len(slacks), dtype=bool)])
        goals = ca.vertcat(goals, *slacks)
        inner = ca.vertcat(y, *(corner.symbol for corner in self.corners))
        weights = ca.SX.sym("weights", goals.numel())
        self._first = ca.Function("first", [inner], [goals, ca.jacobian(goals, inner)])
        self._second = ca.Function("second", [inner, weights], ca.hessian(weights.T @ goals, inner))
        values = ca.vertcat(ca.SX(0, 1), *(corner.value for corner in self.corners))
        self._corner_values = ca.Function("corners", [y], [values])
        self._true_goals = ca.Function("goals", [y], [plant.goals])

    def _pressed_corners(self, start: Reading) -> set[int]:
        """The corners that the objective and the constraints all press against their branches."""
        goals, corners = without_corners(self.plant.goals)
        if not corners:
            return set()
        symbols = ca.vertcat(*(corner.symbol for corner in corners))
        values = ca.vertcat(*(corner.value for corner in corners))
        by_corner = ca.substitute(ca.jacobian(goals, symbols), symbols, values)
        slopes = ca.Function("slopes", [self.plant.symbols], [by_corner])(start.y).full()
        harm = np.vstack([slopes[:1], -slopes[1:]]) * [corner.side for corner in corners]
        pressed = (harm >= 0).all(axis=0) & harm.any(axis=0)
        pressed &= ~slopes[1:][self.is_equality].any(axis=0)
        return {c.value.element_hash() for c, is_so in zip(corners, pressed, strict=True) if is_so}

    def true_goals(self, reading: Reading) -> Floats:
        """The objective and the study's own slacks, with every corner at its value."""
        return self._true_goals(reading.y).full().ravel()

    def first_point(self, values: Floats, reading: Reading) -> Point:
        corners = self._corner_values(reading.y).full().ravel()
        return self._point(np.concatenate([values, corners]), reading)

    def at(self, x: Floats) -> Point:
        """Raises `SolveError` where a mode has no solution or a formula has no value."""
        return self._point(x.copy(), self.plant.read(x[: self._count]))

    def _chain(self, x: Floats, reading: Reading) -> tuple[Floats, Floats]:
        """The arguments of the formulas, and their derivatives by x."""
        extra = len(self.corners)
        by_variables = np.pad(reading.slopes, ((0, 0), (0, extra)))
        slopes = np.vstack([by_variables, np.eye(extra, len(x), self._count)])
        return np.concatenate([reading.y, x[self._count :]]), slopes

    def _point(self, x: Floats, reading: Reading) -> Point:
        inner, chain = self._chain(x, reading)
        goals, slopes = (part.full() for part in self._first(inner))
        slopes[:, ~chain.any(axis=1)] = 0.0  # What cannot move may sit where a root has no slope.
        point = Point(x, goals.ravel(), slopes @ chain, reading)
        for i in np.flatnonzero(~np.isfinite(np.column_stack([goals, point.slopes])).all(axis=1)):
            rows = self.plant.plan.rows
            name = rows[i - 1].text if 0 < i <= len(rows) else "the objective"
            raise SolveError(
                f"{name} has no finite value or slope there (in Python, use casadi's functions, "
                "not math's)"
            )
        return point

    def hessian(self, point: Point, weights: Floats) -> Floats:
        """The exact second derivatives of weights · goals by x."""
        inner, chain = self._chain(point.x, point.reading)
        outer, pull = (
            np.nan_to_num(part.full(), posinf=0, neginf=0) for part in self._second(inner, weights)
        )
        total: Floats = chain.T @ outer @ chain
        through_modes = self.plant.curvature(point.reading, pull.ravel()[: len(point.reading.y)])
        total[: self._count, : self._count] += through_modes
        return total
