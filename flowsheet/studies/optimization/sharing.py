"""A study's variants, shared among processes or the workers of a cluster."""

from __future__ import annotations

from contextlib import closing
from dataclasses import dataclass, field, replace
from threading import Event
from typing import Any

import numpy as np

from flowsheet.model.scheme import SchemeData
from flowsheet.studies.optimization.plan import Plan
from flowsheet.studies.optimization.result import Unsolved, Variant
from flowsheet.studies.optimization.study import StudyData
from flowsheet.studies.optimization.variant import optimize_variant, solutions_at
from flowsheet.studies.sweep.pools import start_workers
from flowsheet.system.evaluator import CASADI_LOCK


@dataclass
class _Answer:
    """Solutions cannot leave their process, so there they are left behind."""

    found: Variant | Unsolved

    def __reduce__(self) -> tuple[Any, ...]:
        found = self.found
        return _Answer, (replace(found, solutions={}) if isinstance(found, Variant) else found,)


@dataclass
class _Job:
    """Its batches are the names of variants. Another process makes its own `plans`."""

    study: StudyData
    overrides: dict[str, object]
    starts: int
    plans: dict[str, Plan] = field(default_factory=dict)
    seconds_before_help = 5.0  # A helper builds its variants anew, which slows a short study.

    def __reduce__(self) -> tuple[Any, ...]:
        return _Job, (self.study, self.overrides, self.starts)

    @property
    def scheme(self) -> SchemeData:
        return self.schemes[0]

    @property
    def schemes(self) -> list[SchemeData]:
        return [variant.scheme for variant in self.study._all_variants().values()]

    def solver(self) -> _Job:
        return self

    def solve(self, name: str, abandoned: Event | None = None) -> _Answer:
        with CASADI_LOCK:
            candidate = self.study._all_variants()[name]
            plan = self.plans.get(name) or Plan(self.study, name, candidate, self.overrides)
            return _Answer(optimize_variant(plan, self.starts, abandoned))


def optimize_variants(
    study: StudyData,
    overrides: dict[str, object],
    plans: list[Plan],
    starts: int,
    workers: int | None,
    scheduler: Any,
) -> list[Variant | Unsolved]:
    """What becomes of each plan."""
    job = _Job(study, overrides, starts, {plan.name: plan for plan in plans})
    searches = sum(bool(plan.levers) for plan in plans)
    if scheduler is None and (workers == 1 or searches < 2):
        return [job.solve(plan.name).found for plan in plans]
    with closing(start_workers(job, workers, scheduler, searches, "study")) as pool:
        futures = [pool.submit(plan.name) for plan in plans]
        found = [pool.result(future).found for future in futures]
    notes = pool.notes if workers else []  # Nobody misses what they have not asked for.
    return [
        _whole(one, plan, notes) if isinstance(one, Variant) else one
        for one, plan in zip(found, plans, strict=True)
    ]


def _whole(variant: Variant, plan: Plan, notes: list[str]) -> Variant:
    values = np.array([choice.value for choice in variant.variables])
    solutions = variant.solutions or solutions_at(plan, values)
    return replace(variant, solutions=solutions, warnings=variant.warnings + notes)
