"""Reconciling rows in one process. Each starts from the same state, so none depends on another."""

from __future__ import annotations

import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from threading import Event

import numpy as np
from scipy.linalg import solve_triangular

from flowsheet.errors import FlowsheetError
from flowsheet.model.scheme import SchemeData
from flowsheet.solver.newton import TOLERANCE
from flowsheet.solver.solver import solver_of
from flowsheet.studies.reconciliation.adjustment import Adjusted, adjusted
from flowsheet.studies.reconciliation.linear import Observed
from flowsheet.studies.reconciliation.plant import Plant, Slopes
from flowsheet.studies.reconciliation.readings import Sample
from flowsheet.system.evaluator import CASADI_LOCK, Floats, Indices, Mask

_LEAST_VARIANCE = 0.1  # VDI 2048 tests a correction against at least this share of the reading's.
_UNCHECKED = 1e-6
_STATES_OF_A_ROW = 8


@dataclass
class Outcome:
    """What became of a row. NaN marks what is not known."""

    reason: str = ""
    warnings: list[str] = field(default_factory=list)
    chi_square: float = np.nan
    degrees_of_freedom: int = 0
    results: Floats = field(default_factory=lambda: np.zeros((2, 0)))
    """The values and deviations of the job's `wanted` slots."""
    tests: Floats = field(default_factory=lambda: np.zeros(0))
    """For each meter, its local test; NaN if it is missing or nothing checks it."""
    costs: Floats = field(default_factory=lambda: np.zeros((2, 0)))
    """The fuel that each of the job's `clean` slots costs, and its deviation."""
    evidence: tuple[Floats, Floats] | None = None
    """The misfit of each of the scheme's checks, and what an error of each meter adds to it."""


@dataclass(frozen=True)
class Job:
    """What all rows share. The arrays are those of a `Plant`, and slots of its system."""

    scheme: SchemeData
    fixed: Mask
    basis: Indices
    read: Indices
    usual: Floats
    conditions: Indices
    correlation: Floats
    wanted: Indices
    clean: dict[int, float]
    fuels: Indices
    outputs: Indices
    """What each of the fuels is burnt for, if that is known."""
    share: int
    """How many rows a process can expect, which says whether compiling will repay."""

    def solver(self) -> RowSolver:
        return RowSolver(self)


class RowSolver:
    def __init__(self, job: Job) -> None:
        self._job = job
        with CASADI_LOCK:
            self._plant = Plant(solver_of(job.scheme), job.fixed, job.basis, job.read, job.usual)
            accelerator = self._plant.solver.accelerator(self._plant.problem)
            accelerator.expect(_STATES_OF_A_ROW * job.share, job.usual)

    def solve(
        self, batch: Sequence[Sample], abandoned: Event | None = None
    ) -> tuple[list[Outcome], float]:
        """The outcomes, and the seconds that a row took."""
        outcomes, began = [], time.perf_counter()
        for sample in batch:
            if abandoned and abandoned.is_set():
                break
            try:
                with CASADI_LOCK, np.errstate(all="ignore"):
                    outcomes.append(self._outcome(sample))
            except (FlowsheetError, np.linalg.LinAlgError, RuntimeError) as error:
                outcomes.append(Outcome("; ".join(map(str.strip, str(error).splitlines()))))
        return outcomes, (time.perf_counter() - began) / max(len(outcomes), 1)

    def _start(self, sample: Sample, observed: Observed) -> Floats:
        job, plant = self._job, self._plant
        plain = job.usual.copy()
        plain[job.conditions] = sample.conditions
        at_readings, is_basis = plain.copy(), job.fixed[observed.slots]
        at_readings[observed.slots[is_basis]] = observed.values[is_basis]
        for start in (at_readings, plain):
            if (state := plant.state(start)) is not None:
                return state
        try:
            return plant.far_state(job.usual, plain)
        except FlowsheetError:
            if not is_basis.any():
                raise
            return plant.far_state(job.usual, at_readings)

    def _outcome(self, sample: Sample) -> Outcome:
        job, plant = self._job, self._plant
        plant.begin_row()
        has = ~np.isnan(sample.values)
        spreads = sample.deviations[has]
        root = np.linalg.cholesky(job.correlation[np.ix_(has, has)])
        whiten = solve_triangular(root, np.diag(1 / spreads), lower=True)
        observed = Observed(job.read[has], sample.values[has], spreads, whiten)
        found = adjusted(plant, observed, self._start(sample, observed))
        state, linear, wanted = found.state, found.linear, job.wanted
        outcome = Outcome("", plant.verdict(state), found.chi_square)
        outcome.degrees_of_freedom = len(spreads) - linear.rank + found.binding

        slopes = linear.slopes
        if (slopes._row_of[wanted[plant.system.is_result[wanted]]] < 0).any():
            slopes = plant.slopes(linear.state, wanted)
        deviations = self._deviations(found, slopes, wanted, observed)
        # Less than the solver resolves comes only from rounding, or from a guard against zero flow.
        deviations[deviations < TOLERANCE * np.abs(state[wanted])] = 0.0
        is_known = np.isfinite(deviations) & np.isfinite(state[wanted])
        outcome.results = np.where(is_known, [state[wanted], deviations], np.nan)

        corrected = ((root @ linear.checks) ** 2).sum(axis=1)  # As shares of the variances.
        errors = (observed.values - state[observed.slots]) / spreads
        tests = np.abs(errors) / np.sqrt(np.maximum(corrected, _LEAST_VARIANCE))
        effects = np.zeros((linear.checks.shape[1], len(has)))
        effects[:, has] = linear.checks.T @ whiten
        is_checked = ((effects[:, has] * spreads) ** 2).sum(axis=0) > _UNCHECKED
        outcome.tests = np.full(len(has), np.nan)
        outcome.tests[has] = np.where(is_checked | (tests > 0.01), tests, np.nan)
        effects[:, np.flatnonzero(has)[~is_checked]] = 0.0
        outcome.evidence = linear.checks.T @ observed.misfit(state), effects

        outcome.costs = self._costs(found, slopes, observed)
        stops = found.stops[np.isfinite(self._deviations(found, slopes, found.stops, observed))]
        outcome.warnings += [
            f"{plant.solver.name_of(slot)} is held at the end of its range; "
            "the deviations do not allow for that"
            for slot in stops.tolist()
        ]
        if found.is_cornered:
            outcome.warnings.append(
                "the adjustment ends at a kink of the scheme, so it may not be the smallest"
            )
        return outcome

    def _deviations(
        self, found: Adjusted, slopes: Slopes, slots: Indices, observed: Observed
    ) -> Floats:
        """NaN for what the readings leave open."""
        if not len(slots):
            return np.zeros(0)
        sizes = np.fmax(np.abs(found.state[slots]), self._plant.system.scale[slots])
        deviations, is_open = found.linear.deviations(slopes.of(slots), sizes)
        if is_open.any():
            deviations[is_open & ~np.isin(slots, observed.slots)] = np.nan
        return deviations

    def _costs(self, found: Adjusted, slopes: Slopes, observed: Observed) -> Floats:
        """For each input, the fuel saved at the same output if it alone had its clean value."""
        job, state = self._job, found.state
        costs = np.full((2, len(job.clean)), np.nan)
        if not job.clean:
            return costs
        slots = np.array(list(job.clean))
        deviations = self._deviations(found, slopes, slots, observed)
        is_measured = np.isfinite(self._deviations(found, slopes, job.fuels, observed)).all()
        rates = slopes.of(job.fuels)
        if len(job.outputs):
            rates -= slopes.of(job.outputs) * (state[job.fuels] / state[job.outputs])[:, None]
        for i in np.flatnonzero(np.isfinite(deviations) & is_measured):
            slot, column = slots[i], np.searchsorted(job.basis, slots[i])
            if (clean := self._plant.moved(state, slopes, column, job.clean[slot])) is not None:
                more = state[job.outputs] / clean[job.outputs] if len(job.outputs) else 1.0
                costs[0, i] = (state[job.fuels] - clean[job.fuels] * more).sum()
                costs[1, i] = abs(rates[:, column].sum()) * deviations[i]
        return costs
