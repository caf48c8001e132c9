"""A calibration from its table to its result. docs/calibration.md describes it."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from contextlib import closing
from typing import Any

import numpy as np

from flowsheet.errors import InputError, listed
from flowsheet.model.scheme import SchemeData
from flowsheet.solver.solver import solver_of
from flowsheet.studies.calibration.data import sort_measurements
from flowsheet.studies.calibration.findings import findings
from flowsheet.studies.calibration.fit import Fit, Weighting, best_fit, check_settled, rough_fit
from flowsheet.studies.calibration.judgement import Judgement, judge
from flowsheet.studies.calibration.model import Model, State
from flowsheet.studies.calibration.outcome import outcome
from flowsheet.studies.calibration.parameters import Parameters
from flowsheet.studies.calibration.patterns import Patterns
from flowsheet.studies.calibration.result import CalibrationData
from flowsheet.studies.calibration.suspects import find_suspects
from flowsheet.studies.calibration.validation import Blocks
from flowsheet.studies.roles import check_apart, distinct, input_name
from flowsheet.studies.sweep.pools import check_workers
from flowsheet.tables.records import Rows, TableLike, open_rows
from flowsheet.tables.tags.log import Log
from flowsheet.tables.tags.mapping import Tags

_SAMPLE = 50  # The points of a long log on which the fit first finds its way.
_MOST_ROUNDS = 3


def run_calibration(
    scheme: SchemeData,
    measurements: TableLike,
    fit: str | Iterable[str] | Mapping[str, object],
    *,
    deviations: Mapping[str, object],
    set: Mapping[str, object],
    free: str | Iterable[str],
    given: str | Iterable[str],
    ignore: str | Iterable[str],
    keep_suspects: bool,
    progress: bool,
    encoding: str | None,
    tags: Tags | None,
    offsets: Mapping[str, object],
    curves: Mapping[str, object],
    priors: Mapping[str, object],
    workers: int | None,
    scheduler: Any,
) -> CalibrationData:
    """`flowsheet.calibrate` describes the arguments."""
    check_workers(workers, scheduler)
    bounds = dict(fit) if isinstance(fit, Mapping) else dict.fromkeys(distinct(fit))
    settings, free, given, ignore = dict(set), *map(distinct, (free, given, ignore))
    parameters = Parameters(scheme, bounds, settings, curves, priors)
    settings = {path: value for path, value in settings.items() if path not in bounds}
    table: Rows
    if tags is None:
        table = open_rows(measurements, scheme, encoding)
    else:
        table = log = Log(
            measurements, tags, scheme, "calibrate",
            set=settings, free=free, given=given, ignore=ignore, encoding=encoding,
        )  # fmt: skip
        settings = {path: value for path, value in log.settings.items() if path not in bounds}
        free, given, ignore = log.free, log.given, []
    name = os.fspath(measurements) if isinstance(measurements, str | os.PathLike) else "the table"
    columns = [path for path in table.paths if path not in ignore]
    check_apart(solver_of(scheme), {"fitted": bounds, "set": settings, "freed": free})
    for column in columns:  # Two instruments may measure one quantity.
        check_apart(solver_of(scheme), {"fitted": bounds, "set": settings, "a column": [column]})
    data = sort_measurements(
        table, name, scheme, deviations, offsets, free=free, given=given, ignore=ignore
    )
    model = Model(parameters, data, settings, free, progress, workers, scheduler)
    with closing(model.solver):
        first = model.first()
        start, blocks = _start(first), Blocks.split(data) if data.is_log else None
        if not Fit(start, Weighting(start.known)).sees(len(parameters.levers)):
            raise InputError(
                f"no reading depends on {listed(bounds)}, so nothing is identifiable; "
                f"fit an input that acts on {listed(data.paths)}"
            )
        before, rough = first.predicted, rough_fit(start)
        del first, start  # Their solutions may take much memory.
        if blocks:
            final, judgement = _fit_log(rough, blocks.count, keep_suspects)
        else:
            final, judgement = _fit_tests(rough, keep_suspects)
        check_settled(final)
        tuned = scheme.copy()
        if given:  # The exchange belongs to the table, and not to the scheme.
            settings = {path: value for path, value in settings.items() if input_name(scheme, path)}
        tuned.free(*(input_name(scheme, path) or path for path in free if not given))
        tuned.set({input_name(scheme, path) or path: value for path, value in settings.items()})
        result = outcome(tuned, before, final, judgement, blocks)
    result.warnings.extend(findings(result, data))
    return result


def _start(first: State) -> State:
    """The points to begin with, which in a long log are a few from all over its range."""
    points = list(first.solved.cases)
    if len(points) > 2 * _SAMPLE:
        ranks = np.linspace(0, len(points) - 1, _SAMPLE).round().astype(int)
        points = Patterns(first).by_load[ranks].tolist()
    elif not first.is_stale:
        return first
    return first.model.anew(first.values, points)


def _fit_tests(rough: State, keep_suspects: bool) -> tuple[Fit, Judgement]:
    suspects, flagged, used = find_suspects(rough, not keep_suspects)
    final = best_fit(rough, Weighting(used))
    if suspects:  # Judge again, now that they no longer pull on the fit.
        suspects, flagged, now_used = find_suspects(final.state, not keep_suspects)
        if (now_used != used).any():
            final = best_fit(final.state, Weighting(now_used))
    return final, Judgement(final.weighting, suspects, flagged, is_imperfect=False)


def _fit_log(state: State, blocks: int, keep_suspects: bool) -> tuple[Fit, Judgement]:
    model = state.model
    points = model.data.in_order
    if len(state.solved.cases) + len(state.solved.errors) < len(points):
        sampled = best_fit(state, judge(state, blocks, keep_suspects).weighting)
        state = model.anew(sampled.state.values, points)
    else:
        state = model.regained(state)
    for round_ in range(1, _MOST_ROUNDS + 1):  # Until the fit no longer changes what is believed.
        judgement = judge(state, blocks, keep_suspects)
        fit = best_fit(state, judgement.weighting)
        if fit.state is state or round_ == _MOST_ROUNDS:
            break
        state = model.regained(fit.state)
    return fit, judgement
