"""From the final fit to what a calibration reports: errors, intervals and the fitted scheme."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy.special import stdtrit

from flowsheet.model.origin import fitted
from flowsheet.model.rule_edits import add_curve
from flowsheet.model.rules import CurveRule
from flowsheet.model.scheme import SchemeData
from flowsheet.studies.calibration.fit import Fit
from flowsheet.studies.calibration.judgement import Judgement
from flowsheet.studies.calibration.model import State, Weights
from flowsheet.studies.calibration.result import (
    Agreement,
    CalibrationData,
    FittedInput,
    HeldOut,
    Offset,
    Reading,
    Suspect,
    Unsolved,
)
from flowsheet.studies.calibration.statistics import Directions, error_scale
from flowsheet.studies.calibration.validation import Blocks, Validation
from flowsheet.studies.roles import input_name
from flowsheet.system.evaluator import Floats, Mask


@dataclass(frozen=True)
class _Errors:
    """The product of `spread` with its transpose is the covariance, but for what is not seen."""

    chi_square: float
    freedom: int
    scale: float
    quantile: float
    spread: Floats
    correlations: Floats


def _correlations(spread: Floats) -> Floats:
    rows = spread / np.linalg.norm(spread, axis=1)[:, None]
    return np.clip(rows @ rows.T, -1.0, 1.0)


def _widened(fit: Fit, validation: Validation, scatter: float) -> Floats:
    """In each direction the larger of the fit's own spread and that between the blocks."""
    informative = fit.matrix[: len(fit.matrix) - int(fit.held.sum())].copy()
    informative[: fit.count] /= max(scatter * math.sqrt(fit.weighting.worth), 1.0)
    directions = Directions(informative, fit.directions.sizes)
    own = directions.spread()[:, ~directions.blind]
    relative = np.linalg.lstsq(
        own / directions.sizes[:, None], validation.spread() / directions.sizes[:, None]
    )[0]
    variances, axes = np.linalg.eigh(relative @ relative.T)
    return own @ axes * np.sqrt(np.maximum(variances, 1.0))


def _errors(fit: Fit, validation: Validation | None) -> _Errors:
    """With a `validation`, the rows are taken to share their errors."""
    state, directions = fit.state, fit.directions
    residuals = Weights(state, fit.used) @ state.misfit
    chi_square = float(residuals @ residuals)
    freedom = max(len(residuals) + fit.prior_count - int((~fit.held).sum()), 0)
    scale, quantile = error_scale(chi_square, freedom, not state.model.data.defaulted)
    spread = directions.spread()
    if validation:
        seen = _widened(fit, validation, scale)
        quantile = float(stdtrit(max(len(validation.values) - 1, 1), 0.975))
        spread = np.hstack([seen, spread[:, directions.blind]])
    elif fit.prior_count:  # The scatter of the readings says nothing about a prior.
        rows = fit.matrix[: fit.count + fit.prior_count].copy()
        rows[: fit.count] /= max(scale, 1e-3)
        rescaled = Directions(rows, directions.sizes)
        spread = rescaled.spread()
        seen = spread[:, ~rescaled.blind]
    else:
        # Scatter smaller than stated says nothing about a direction that was not fitted.
        seen = (spread * np.where(fit.held, max(scale, 1.0), scale))[:, ~directions.blind]
    return _Errors(chi_square, freedom, scale, quantile, seen, _correlations(spread))


def _fitted_inputs(
    tuned: SchemeData, fit: Fit, errors: _Errors, open_ones: set[int]
) -> dict[str, FittedInput]:
    """Also writes them into `tuned`."""
    parameters, space = fit.state.model.parameters, fit.state.model.space
    is_untouched = np.linalg.norm(fit.directions.changes[:, fit.held], axis=1) > 1 - 1e-9
    found = {}
    described = zip(parameters.names, parameters.paths, parameters.knots, strict=True)
    for i, (title, path, knot) in enumerate(described):
        start, low, high = (float(ends[i]) for ends in (space.start, space.lower, space.upper))
        value = start if is_untouched[i] else float(fit.state.values[i])
        error = math.inf if i in open_ones else float(np.linalg.norm(errors.spread[i]))
        reach = errors.quantile * error
        interval = max(value - reach, low), min(value + reach, high)
        at_bound = value in (low, high) and not is_untouched[i]
        against = "" if knot is None else parameters.variations[path].against
        found[title] = FittedInput(
            path, start, value, error, interval, (low, high), at_bound, against, knot
        )
        if knot is None:
            name = str(input_name(tuned, path))
            if not is_untouched[i]:
                tuned.set({name: fitted(value)})
            elif value != tuned.inputs[name]:
                tuned.set({name: value})
    for path, variation in parameters.variations.items():
        own = [one for one in found.values() if one.path == path]
        points = variation.points(np.array([one.value for one in own]))
        if input_name(tuned, path) is None:
            tuned.remove(path)
        name, (low, high) = str(input_name(tuned, path)), own[0].bounds
        add_curve(tuned, name, variation.against, [(x, min(max(y, low), high)) for x, y in points])
        tuned.set({name + CurveRule.ending: fitted(0.0)})
    return found


def _measured_against(suspects: list[Suspect], fit: Fit) -> Iterator[Suspect]:
    """With their offsets from the final fit, which is what the tables show."""
    state, model = fit.state, fit.state.model
    misfits = model.measured - state.predicted
    cell_of = {
        cell: i for i, cell in enumerate(zip(model.data.point, model.data.column, strict=True))
    }
    for suspect in suspects:
        column = model.data.names.index(suspect.instrument)
        if suspect.point is None:
            own = _counted(fit, column)
        else:
            own = np.arange(len(misfits)) == cell_of[suspect.point, column]
        if (own := own & state.known).any():
            offset = float(misfits[own].mean())
            yield replace(
                suspect, offset=offset, estimate=offset if suspect.left_out else suspect.estimate
            )


def _counted(fit: Fit, column: int) -> Mask:
    """An instrument's readings that were used, or else all."""
    own = fit.state.known & (fit.state.model.column == column)
    return own & fit.used if (own & fit.used).any() else own


def _root_mean_square(values: Floats) -> float:
    known = values[~np.isnan(values)]
    return float(np.sqrt(np.mean(known**2))) if len(known) else math.nan


def _agreements(
    fit: Fit, before: Floats, flagged: Mask, validation: Validation | None
) -> Iterator[Agreement]:
    state, model = fit.state, fit.state.model
    for column, (name, path) in enumerate(zip(model.data.names, model.data.paths, strict=True)):
        if len(counted := np.flatnonzero(_counted(fit, column))):
            own = state.known & (model.column == column)
            misfits = (model.measured - state.predicted)[counted]
            held_out, interval = validation.error(counted) if validation else (None, None)
            yield Agreement(
                name,
                path,
                int(own.sum()),
                int((own & fit.used).sum()),
                bool(flagged[own].any()),
                _root_mean_square(model.deviation[counted]),
                _root_mean_square((model.measured - before)[counted]),
                _root_mean_square(misfits),
                float(misfits.mean()),
                held_out,
                interval,
            )


def _offsets(state: State, errors: _Errors) -> dict[str, Offset]:
    model, data = state.model, state.model.data
    columns = [(data.names[column], data.paths[column]) for column in model.offset_columns]
    named = [*((path, path) for path in model.shifted), *columns]
    return {
        name: Offset(
            path,
            float(state.values[i]),
            float(np.linalg.norm(errors.spread[i])),
            float(model.space.prior[i]),
            is_input=i < len(model.moved),
        )
        for i, (name, path) in enumerate(named, len(model.parameters.levers))
    }


def outcome(
    tuned: SchemeData, before: Floats, fit: Fit, judgement: Judgement, blocks: Blocks | None
) -> CalibrationData:
    """Also writes the fitted values into `tuned`. Points without a solution drop out."""
    state, model, directions = fit.state, fit.state.model, fit.directions
    data, names, count = model.data, model.parameters.names, len(model.parameters.levers)
    validation = Validation(fit, blocks) if blocks else None
    errors = _errors(fit, validation if judgement.is_imperfect else None)
    groups = [[i for i in group if i < count] for group in directions.unidentifiable(fit.held)]
    number = {point: i for i, point in enumerate(sorted(state.solved.cases))}
    readings = [
        Reading(
            number[point],
            data.points[point].label,
            data.paths[data.column[i]],
            data.value[i],
            data.deviation[i],
            float(before[i]),
            float(state.predicted[i]),
            bool(judgement.flagged[i]),
            bool(fit.used[i]),
            data.names[data.column[i]],
            float(validation.predicted[i]) if validation else None,
        )
        for i, point in enumerate(data.point)
        if state.known[i]
    ]
    suspects = [
        suspect if suspect.point is None else replace(suspect, point=number[suspect.point])
        for suspect in _measured_against(judgement.suspects, fit)
    ]
    unsolved = [
        Unsolved(data.points[point].place, " ".join(str(error).split()))
        for point, error in sorted(state.solved.errors.items())
    ]
    held_out = None
    if blocks and validation:
        held_out = HeldOut(len(validation.values), blocks.kind, judgement.is_imperfect)
    agreements = _agreements(fit, before, judgement.flagged, validation)
    return CalibrationData(
        scheme=tuned,
        parameters=_fitted_inputs(tuned, fit, errors, {i for group in groups for i in group}),
        correlations=errors.correlations[:count, :count],
        unidentifiable=[tuple(names[i] for i in group) for group in groups if group],
        points=[dict(data.points[point].inputs) for point in number],
        readings=readings,
        suspects=suspects,
        chi_square=errors.chi_square,
        degrees_of_freedom=errors.freedom,
        error_scale=errors.scale,
        warnings=[],
        _spread=errors.spread[:count],
        _blind=(directions.sizes[:, None] * directions.changes)[:count, directions.blind],
        instruments={agreement.name: agreement for agreement in agreements},
        offsets=_offsets(state, errors),
        held_out=held_out,
        unsolved=unsolved,
        times=[data.points[point].time for point in number],
    )
