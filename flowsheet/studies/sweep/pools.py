"""Who does a study's batches: this machine, or a cluster."""

from numbers import Integral
from typing import Any, Protocol

from flowsheet.errors import InputError
from flowsheet.studies.sweep.shipping import Work
from flowsheet.studies.sweep.workers import LocalWorkers

MAX_WORKERS = 1024


class Workers(Protocol):
    """They give each batch to a solver of the job, and return its answer."""

    notes: list[str]

    def size(self) -> int: ...

    def submit(self, batch: Any) -> Any: ...

    def result(self, future: Any) -> Any: ...

    def close(self) -> None: ...


def check_workers(workers: int | None, scheduler: Any) -> None:
    if workers is not None and not (isinstance(workers, Integral) and 1 <= workers <= MAX_WORKERS):
        raise InputError(f"the number of workers must be from 1 to {MAX_WORKERS}, not {workers!r}")
    if workers is not None and scheduler is not None:
        raise InputError("a cluster has its own workers; give --workers or --scheduler, not both")


def start_workers(
    job: Work, workers: int | None, scheduler: Any, count: int, kind: str = "sweep"
) -> Workers:
    """For `count` cases. Messages call the study by its `kind`."""
    check_workers(workers, scheduler)
    if scheduler is None:
        return LocalWorkers(job, workers, count, kind)
    from flowsheet.studies.sweep.cluster import ClusterWorkers

    return ClusterWorkers(job, scheduler, kind)
