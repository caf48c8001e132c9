"""Optimisation studies as users hold them."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any, cast

from flowsheet.api.scheme import Scheme, Solution, load
from flowsheet.files.study_file import find_study
from flowsheet.interrupts import interruptible
from flowsheet.model.scheme import SchemeData
from flowsheet.studies.optimization.result import Ranking
from flowsheet.studies.optimization.run import run_study
from flowsheet.studies.optimization.study import SchemeSource, StudyData


class Study(StudyData):
    """An optimisation problem, to be run by `optimize`.

    The objective, `minimize` or `maximize`, is a formula over paths, which is summed over the modes
    with their weights; or a function `f(scheme, modes)` of one mapping per mode; or a dict of
    either, by term. A function may also return such a dict.

    `design` variables are shared by all modes, and `operating` ones are chosen for each. Both map a
    path to `(lower, upper)` or `(lower, upper, start)`, with None for no bound. A constraint such
    as "ah1.gas_out.T >= 125 degC" holds in every mode. `report` names further figures to give.
    `set` and `free` are as in `Scheme.solve`; a variable that is set stays at that value.

    Without `add_mode` there is one mode, and without `add_variant` the one variant is `scheme`.
    """

    def _own_copy(self, scheme: SchemeSource) -> SchemeData:
        return load(scheme) if isinstance(scheme, str | os.PathLike) else super()._own_copy(scheme)


class StudyResult(Ranking):
    """The variants of a study, best first. `result[name]` gives one of them."""

    def report(self, path: str | os.PathLike[str], *, units: str = "si") -> None:
        """Write one self-contained HTML file, in "si", "engineering", "metric" or "us" units."""
        from flowsheet.report.study_report import write_study_report

        write_study_report(self, path, units)


def load_study(source: str | os.PathLike[str]) -> Study:
    """A study from an installed name, a .toml file or `file.py:function`.

    A TOML file never runs code, and one `InputError` lists all its faults.
    """
    return cast(Study, find_study(source, Study, Scheme))


@interruptible()
def optimize(
    study: Study | str | os.PathLike[str],
    *,
    set: Mapping[str, object] | None = None,
    variants: Iterable[str] = (),
    starts: int = 1,
    workers: int | None = None,
    scheduler: Any = None,
) -> StudyResult:
    """Optimise each variant of a study (or of what `load_study` takes), and rank them.

    `set` overrides values in every variant that has their paths, `variants` picks some by name,
    and `starts` searches from that many points and keeps the best. The variants are shared among
    `workers` or the workers of a `scheduler`, as in `sweep`. Raises `InputError` for a faulty
    study, and `SolveError` if no variant meets the constraints.
    """
    study = study if isinstance(study, Study) else load_study(study)
    found = run_study(study, set, variants, starts, workers, scheduler)
    ranked = [
        replace(variant, solutions={mode: Solution(s) for mode, s in variant.solutions.items()})
        for variant in found.variants
    ]
    return StudyResult(**vars(replace(found, variants=ranked)))
