"""The readings as a function of the parameters, over all operating points at once."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from scipy import sparse

from flowsheet.errors import FlowsheetError, InputError
from flowsheet.studies.calibration.data import Measurements
from flowsheet.studies.calibration.parameters import Parameters
from flowsheet.studies.calibration.points import Pass, PointSolver
from flowsheet.system.evaluator import Floats, Mask

_MOST_LOST = 0.03  # The share of a log's rows that a step may cost their solution.
_FAILURES_SHOWN = 3


class Model:
    """Its values are the fitted inputs, then the offsets of inputs, then those of readings."""

    def __init__(
        self,
        parameters: Parameters,
        data: Measurements,
        settings: dict[str, object],
        free: list[str],
        progress: bool = False,
        workers: int | None = None,
        scheduler: Any = None,
    ) -> None:
        self.parameters, self.data, self._settings = parameters, data, settings
        self.measured, self.deviation = np.array(data.value), np.array(data.deviation)
        self.point, self.column = np.array(data.point), np.array(data.column)
        self.uncertain = list(dict.fromkeys(p for point in data.points for p in point.deviations))
        self.shifted = list(data.input_offsets)
        self.offset_columns = [i for i, name in enumerate(data.names) if data.offsets.get(name)]
        priors = [data.offsets[data.names[column]] for column in self.offset_columns]
        self.space = parameters.space.with_offsets([*data.input_offsets.values(), *priors])
        self.moved = [*parameters.levers, *self.shifted]
        results = [*data.paths, *(curve.against for curve in parameters.variations.values())]
        of, count = list(dict.fromkeys(results)), len(data.points)
        self.solver = PointSolver(parameters.scheme, free, of, count, progress, workers, scheduler)
        self.result = np.array([self.solver.of.index(path) for path in data.paths])[self.column]

    @property
    def names(self) -> list[str]:
        offsets = [*self.shifted, *(self.data.names[column] for column in self.offset_columns)]
        return [*self.parameters.names, *(f"the offset of {name}" for name in offsets)]

    def _case(self, point: int, values: Floats) -> dict[str, object]:
        moved = dict(zip(self.moved, values.tolist(), strict=False))
        inputs = dict(self.data.points[point].inputs)
        for path in self.shifted:
            shift, quantity = moved.pop(path), self.parameters.scheme.quantity(path)
            if path in inputs and quantity.admits(inputs[path] + shift):
                inputs[path] += shift
        return {**self._settings, **inputs, **moved}

    def _cases(self, points: Iterable[int], values: Floats) -> dict[int, dict[str, object]]:
        return {point: self._case(point, values) for point in points}

    def _refusal(self, solved: Pass) -> FlowsheetError:
        errors = list(solved.errors.items())[:_FAILURES_SHOWN]
        kind = type(errors[0][1])
        if kind is InputError and not solved.cases and len({str(e) for _, e in errors}) == 1:
            return errors[0][1]  # It is no fault of a row.
        lines = [f"{self.data.points[point].place}: {error}" for point, error in errors]
        most = ["most rows have no solution"] * self.data.is_log
        return kind("\n  ".join([*most, *lines, "correct such rows or take them out of the table"]))

    def first(self) -> State:
        """The state at the start values. Only a log may have points without a solution."""
        points, values = self.data.in_order, self.space.start
        if self.data.is_log:  # A few from all over it show a general fault quickly.
            few = self._cases(points[:: max(len(points) // 10, 1)], values)
            if not (trial := self.solver.solve(few, None, len(few) - 1, True)).cases:
                raise self._refusal(trial)
            self.solver.forget_failures()
        most = len(points) // 2 if self.data.is_log else _FAILURES_SHOWN - 1
        solved = self.solver.solve(self._cases(points, values), None, most, search=True)
        if len(solved.errors) > most * self.data.is_log:
            raise self._refusal(solved)
        seen = dict(zip(self.solver.of, solved.results.T, strict=True))
        # The curves are still level, so that their knots can move.
        if knots := self.parameters.place_knots(seen):
            self._settings = {**self._settings, **knots}
        return State(self, values, solved, is_stale=bool(knots))

    def anew(self, values: Floats, points: list[int]) -> State:
        """The state of these points, each from the one before, with whichever of them solve."""
        cases = self._cases(points, values)
        return State(self, values, self.solver.solve(cases, None, len(cases), search=True))

    def near(self, values: Floats, start: State) -> State | None:
        """The state at other values, if the points get there from `start` without trouble."""
        count, is_log = len(start.solved.cases), self.data.is_log
        spare = int(_MOST_LOST * (count + start.lost) + 0.7) * is_log - start.lost
        cases = self._cases(start.solved.cases, values)
        solved = self.solver.solve(cases, start.solved, spare, search=False)
        if len(solved.errors) > spare:
            return None
        lost = start.lost + len(solved.errors)
        solved.errors |= start.solved.errors
        return State(self, values, solved, lost)

    def regained(self, state: State) -> State:
        """The same state, with those of its unsolved points that a patient search solves."""
        if not state.solved.errors:
            return state
        cases = self._cases(state.solved.errors, state.values)
        more, known = self.solver.solve(cases, None, len(cases), search=True), state.solved
        results = np.where(np.isnan(known.results), more.results, known.results)
        both = Pass(
            results, known.cases | more.cases, known.solutions | more.solutions, more.errors
        )
        return State(self, state.values, both) if more.cases else state

    def predicted_apart(self, values: Mapping[int, Floats], start: State) -> Floats:
        """The model's readings, if each point has values of its own."""
        cases = {point: self._case(point, values[point]) for point in start.solved.cases}
        solved = self.solver.solve(cases, start.solved, len(cases), search=False)
        return solved.results[self.point, self.result]


class Weights:
    """Turns misfits into independent ones of unit variance, for the readings that are used.

    An uncertain input of a point shifts its readings together, and so correlates them.
    """

    def __init__(self, state: State, used: Mask, inflation: Floats | float = 1.0) -> None:
        model, self._rows = state.model, np.flatnonzero(used)
        inverse = (1 / (model.deviation * inflation))[used]
        picks = np.arange(len(self._rows)), self._rows
        self._scaling = sparse.csr_array((inverse, picks), shape=(len(inverse), len(used)))
        self._common = None
        if model.uncertain:
            point, column = model.point[used], model.column[used]
            blocks = np.zeros((len(model.data.points), len(model.data.names), len(model.uncertain)))
            blocks[point, column] = state.shifts[used] * inverse[:, None]
            shapes, sizes, _ = np.linalg.svd(blocks, full_matrices=False)
            shapes *= np.sqrt(1 - 1 / np.hypot(1, sizes))[:, None, :]
            width = sizes.shape[1]
            places = (point[:, None] * width + np.arange(width)).ravel()
            entries = shapes[point, column].ravel(), (np.repeat(picks[0], width), places)
            self._common = sparse.csr_array(entries, shape=(len(inverse), sizes.size))

    def __matmul__(self, misfits: Any) -> Any:
        scaled, common = self._scaling @ misfits, self._common
        return scaled if common is None else scaled - common @ (common.T @ scaled)


@dataclass
class State:
    """The points solved for one set of values. Steps of the fit have `lost` some their solution.

    One that `is_stale` has the right results, but not the right derivatives.
    """

    model: Model
    values: Floats
    solved: Pass
    lost: int = 0
    is_stale: bool = False
    _borrowed: Floats | None = None

    def borrow_derivatives(self, near: State) -> None:
        """Spare a pass over the points, unless those of `near` are themselves borrowed."""
        if near._borrowed is None:
            self._borrowed = near._derivatives

    @cached_property
    def predicted(self) -> Floats:
        """What the scheme gives, without the instruments' offsets."""
        return self.solved.results[self.model.point, self.model.result]

    @cached_property
    def known(self) -> Mask:
        """The readings whose points are solved."""
        return ~np.isnan(self.predicted)

    @cached_property
    def offsets(self) -> Floats:
        """By column."""
        offsets = np.zeros(len(self.model.data.names))
        offsets[self.model.offset_columns] = self.values[len(self.model.moved) :]
        return offsets

    @cached_property
    def misfit(self) -> Floats:
        """0 where it is not known."""
        model = self.model
        return np.nan_to_num(model.measured - self.predicted - self.offsets[model.column])

    @cached_property
    def _derivatives(self) -> Floats:
        if self._borrowed is not None:
            return self._borrowed
        model = self.model
        wrt = model.moved + model.uncertain
        by_point = model.solver.differentiate(self.solved, wrt, strict=not model.data.is_log)
        return by_point[model.point, model.result]

    @cached_property
    def jacobian(self) -> Floats:
        """Of the readings by the values."""
        model = self.model
        by_offset = model.column[:, None] == np.array(model.offset_columns, dtype=int)
        return np.hstack([self._derivatives[:, : len(model.moved)], by_offset])

    @cached_property
    def shifts(self) -> Floats:
        """Of the readings, by one standard deviation of each uncertain input."""
        model = self.model
        spreads = [[p.deviations.get(x, 0.0) for x in model.uncertain] for p in model.data.points]
        return self._derivatives[:, len(model.moved) :] * np.array(spreads)[model.point]

    @cached_property
    def deviation(self) -> Floats:
        """Of each misfit, with the share of the uncertain inputs."""
        return np.sqrt(self.model.deviation**2 + (self.shifts**2).sum(axis=1))
