"""Bounded least squares on a model, holding still what the readings cannot determine.

Each trial solves every point, so the steps are Gauss-Newton's within a trust region, and the search
ends as soon as the next would be small beside the standard errors.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np
from scipy.optimize import lsq_linear

from flowsheet.errors import SolveError
from flowsheet.studies.calibration.model import State, Weights
from flowsheet.studies.calibration.statistics import Directions
from flowsheet.system.evaluator import Floats, Mask

_MOST_TRIALS, _MOST_TRIALS_OF_A_LOG = 150, 40
_HOLD = 10.0  # The weight that keeps an idle direction at the start values.
_ROBUST_FROM = 5.0  # Standard deviations; larger misfits count only in proportion.
_SETTLED = 0.01  # The gain in chi-square that one more step may still promise.
_SHORT_STEP, _MANY_POINTS = 0.1, 200  # With these, a step keeps its derivatives.
_EXACT = 1e-7
_FIRST_REACH, _LEAST_REACH = 0.5, 1e-7  # Of a step, as a share of each value's size.


@dataclass(frozen=True)
class Weighting:
    """The readings to use, and the factor on the deviation of each.

    Where rows repeat each other's errors, they all count less, by the factor `worth`, and factors
    are `kept_plausible`.
    """

    used: Mask
    inflation: Floats | float = 1.0
    worth: float = 1.0
    kept_plausible: bool = False


def prior_rows(state: State, spreads: Floats) -> tuple[Floats, Floats]:
    """The Jacobian and the residuals of what is expected of the values."""
    matrix = np.diag(1 / spreads)[np.isfinite(spreads)]
    return matrix, matrix @ (state.model.space.centre - state.values)


def bounded_step(matrix: Floats, residuals: Floats, lower: Floats, upper: Floats) -> Floats:
    """Least squares within bounds."""
    both = np.asarray(np.linalg.qr(np.column_stack([matrix, residuals]), mode="r"))
    with np.errstate(all="ignore"):
        return lsq_linear(both[:, :-1], both[:, -1], (lower, upper), method="bvls", tol=1e-14).x


class Fit:
    """A state as a linear problem: `matrix` times a step should be `residuals`.

    Its rows are the readings, the user's priors, the plausible values and what is `held`.
    """

    def __init__(self, state: State, weighting: Weighting) -> None:
        space = state.model.space
        self.state, self.weighting, self.used = state, weighting, weighting.used & state.known
        self.weights = Weights(state, self.used, weighting.inflation)
        by_value, misfit = self.weights @ state.jacobian, self.weights @ state.misfit
        priors, from_priors = prior_rows(state, space.prior)
        told = np.vstack([by_value, priors])
        self.directions = directions = Directions(told, space.sizes(state.values))
        # The pull is judged from the start values, so that a direction is not let go and caught
        # in turn.
        moved = state.values - space.start
        self.held = directions.idle(np.concatenate([misfit, from_priors]) + told @ moved)
        holding = _HOLD * directions.changes[:, self.held].T / directions.sizes
        spreads = np.where(weighting.kept_plausible, space.plausible, np.inf)
        plausible, from_plausible = prior_rows(state, spreads)
        root = np.sqrt(weighting.worth)
        self.matrix = np.vstack([root * by_value, priors, plausible, holding])
        others = from_priors, from_plausible, -holding @ moved
        self.residuals = np.concatenate([root * misfit, *others])
        self.count, self.prior_count = len(misfit), len(priors)
        self.mean_square = float(np.mean(misfit**2))

    def sees(self, count: int) -> bool:
        """Whether any reading depends on the first values."""
        by_value = self.matrix[: self.count, :count]
        return not Directions(by_value, self.directions.sizes[:count]).blind.all()

    def step(self, reach: float = np.inf) -> tuple[Floats, float]:
        """The best values within reach, and the gain that they promise."""
        space, values, sizes = self.state.model.space, self.state.values, self.directions.sizes
        ends = (space.lower - values) / sizes, (space.upper - values) / sizes
        limits = np.maximum(ends[0], -reach), np.minimum(ends[1], reach)
        step = bounded_step(self.matrix * sizes, self.residuals, *limits)
        change = self.matrix @ (step * sizes)
        reached = np.where(step <= ends[0] + 1e-12, space.lower, values + step * sizes)
        reached = np.where(step >= ends[1] - 1e-12, space.upper, reached)
        return reached, float(change @ (2 * self.residuals - change))

    def gain(self, trial: State) -> float:
        """What another state gains, on the points that both have solved."""
        state, count = self.state, self.count
        misfit = self.weights @ np.where(trial.known, trial.misfit, state.misfit)
        others = self.residuals[count:] - self.matrix[count:] @ (trial.values - state.values)
        after = self.weighting.worth * misfit @ misfit + others @ others
        return float(self.residuals @ self.residuals - after)


def _softened(state: State, weighting: Weighting) -> Weighting:
    sizes = state.misfit / state.deviation / _ROBUST_FROM
    return replace(weighting, inflation=(1 + sizes**2) ** 0.25)


def _descend(state: State, weighting: Weighting, is_rough: bool) -> Fit:
    model, reach = state.model, _FIRST_REACH
    is_log = model.data.is_log
    fit = Fit(state, _softened(state, weighting) if is_rough else weighting)
    for _ in range(_MOST_TRIALS_OF_A_LOG if is_log else _MOST_TRIALS):
        cost, scatter = float(fit.residuals @ fit.residuals), max(fit.mean_square, 1e-8)
        enough = min(scatter, 1.0) * _SETTLED * len(state.values) if is_log else _EXACT * scatter
        if fit.step()[1] < max(enough, 0.01 * cost * is_rough) or reach < _LEAST_REACH:
            break
        values, promised = fit.step(reach)
        if is_log and promised < enough and reach < _FIRST_REACH:
            break
        length = float(np.max(np.abs(values - fit.state.values) / fit.directions.sizes))
        trial = model.near(values, fit.state)
        gained = -np.inf if trial is None else fit.gain(trial)
        if gained < 0.25 * promised:
            reach = length / 3
        elif gained > 0.7 * promised:
            reach = max(reach, 4 * length)
        if trial is not None and gained > 0:
            is_linear = length < _SHORT_STEP and abs(gained - promised) < 0.2 * promised
            if is_linear and len(trial.solved.cases) > _MANY_POINTS:
                trial.borrow_derivatives(fit.state)
            fit = Fit(trial, _softened(trial, weighting) if is_rough else weighting)
        elif promised < 1e-6 * cost:  # It is lost in the rounding of the solutions.
            break
    return fit


def rough_fit(state: State) -> State:
    """A fit that a grossly wrong reading cannot drag far."""
    everything = Weighting(state.known, kept_plausible=state.model.data.is_log)
    return _descend(state, everything, is_rough=True).state


def best_fit(state: State, weighting: Weighting) -> Fit:
    """The weighted least-squares fit, as far as it gets; see `check_settled`."""
    return _descend(state, weighting, is_rough=False)


def check_settled(fit: Fit) -> None:
    """Refuse a fit that stopped short of the best. In a log, kinks may hold it a little off."""
    state, (values, gain) = fit.state, fit.step()
    model, cost = state.model, float(fit.residuals @ fit.residuals)
    allowed = _SETTLED * max(1.0, fit.mean_square)
    if gain < (max(len(values), 0.02 * cost) if model.data.is_log else allowed):
        return
    driven = int(np.argmax(np.abs(values - state.values) / fit.directions.sizes))
    worst = int(np.argmax(np.abs(state.misfit / model.deviation) * fit.used))
    raise SolveError(
        f"the calibration of {model.solver.scheme.name} found no best fit: the readings drive "
        f"{model.names[driven]} beyond {state.values[driven]:.5g}, where it could not go on\n"
        f"  the largest misfit is {model.data.names[model.column[worst]]} at "
        f"{model.data.points[model.point[worst]].place}\n"
        "  check that column and its unit, give bounds, or fit other inputs"
    )
