"""Running a study."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from typing import Any

from flowsheet.errors import InputError, SolveError, nearest
from flowsheet.problems import Problems
from flowsheet.studies.optimization.plan import make_plans
from flowsheet.studies.optimization.result import Ranking, Unsolved, Variant
from flowsheet.studies.optimization.sharing import optimize_variants
from flowsheet.studies.optimization.study import StudyData
from flowsheet.studies.sweep.pools import check_workers
from flowsheet.system.evaluator import CASADI_LOCK

MOST_STARTS = 1000


def run_study(
    study: StudyData,
    set: Mapping[str, object] | None,
    variants: Iterable[str],
    starts: int,
    workers: int | None,
    scheduler: Any,
) -> Ranking:
    """`flowsheet.optimize` describes the arguments."""
    if type(starts) is not int or not 1 <= starts <= MOST_STARTS:
        raise InputError(f"starts = {starts!r} must be a whole number from 1 to {MOST_STARTS}")
    check_workers(workers, scheduler)
    chosen = [variants] if isinstance(variants, str) else list(variants)
    for name in chosen:
        if name not in (known := study._all_variants()):
            raise InputError(f"{study.name} has no variant {name}; {nearest(name, known)}")
    with CASADI_LOCK:
        plans = make_plans(study, set or {}, Problems(study.name))
    plans = [plan for plan in plans if plan.name in chosen or not chosen]
    found = optimize_variants(study, dict(set or {}), plans, starts, workers, scheduler)
    ranked = [one for one in found if isinstance(one, Variant)]
    ranked.sort(key=lambda variant: plans[0].sign * variant.objective)
    unsolved = [one for one in found if isinstance(one, Unsolved)]
    if not any(variant.feasible for variant in ranked):
        causes = {one.name: one.cause for one in unsolved}
        causes |= {one.name: "it is a reference, and breaks a constraint" for one in ranked}
        lines = [f"{name}: {cause}".replace("\n", "\n  ") for name, cause in causes.items()]
        detail = (
            unsolved[0].cause if len(found) == len(unsolved) == 1 else "\n  ".join(["", *lines])
        )
        raise SolveError(f"no optimum for {study.name}: {detail}".replace(" \n", "\n"))
    return Ranking(
        name=study.name,
        description=study.description,
        objective_name=study._objective_name,
        sense=study._sense,
        units={name: unit for plan in plans for name, unit in plan.units.items()},
        modes={name: mode.weight for name, mode in study._all_modes().items()},
        variants=ranked,
        unsolved=unsolved,
    )
