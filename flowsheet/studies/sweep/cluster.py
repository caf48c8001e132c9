"""Solving batches on a Dask cluster. Each batch carries the job, so workers may come and go."""

from __future__ import annotations

import pickle
import time
from contextlib import suppress
from functools import lru_cache
from typing import Any

from flowsheet.errors import InputError, SolveError
from flowsheet.studies.sweep.shipping import OTHER_EQUATIONS, Work, marks_of, packed
from flowsheet.system.evaluator import CASADI_LOCK

SECONDS_TO_CONNECT = 10.0
SECONDS_WITHOUT_WORKERS = 600.0
_CARRY_ON = "the rows so far are kept, so run the sweep again to carry on"


@lru_cache(maxsize=2)
def _solver_for(payload: bytes) -> Any:
    packed_job, marks = pickle.loads(payload)
    if marks_of(job := pickle.loads(packed_job)) != marks:
        raise InputError(
            f"a worker cannot load {job.scheme.name}: {OTHER_EQUATIONS}; "
            "install the same packages on both sides, and start Python and the workers again"
        )
    return job.solver()


def solve_batch(payload: bytes, pickled_batch: bytes) -> Any:
    """The task that workers run. Each compiles the scheme once."""
    with CASADI_LOCK:
        solver = _solver_for(payload)
    return solver.solve(pickle.loads(pickled_batch))


class ClusterWorkers:
    """The workers of a scheduler, given by its address or as a `distributed.Client`."""

    def __init__(self, job: Work, scheduler: Any, kind: str = "sweep") -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError('a cluster needs Dask; run: pip install "dask[distributed]"') from None
        self.notes: list[str] = []
        self._payload, self._kind = pickle.dumps((packed(job), marks_of(job))), kind
        self._advice = _CARRY_ON if kind == "sweep" else f"run the {kind} again"
        self._pending: set[Any] = set()
        self._size, self._counted = 0, -float("inf")
        self._owns_client = isinstance(scheduler, str)
        self._client = scheduler
        if self._owns_client:
            if not scheduler.strip():  # Dask would start a cluster of its own.
                raise InputError("the scheduler's address is empty; give it as tcp://HOST:PORT")
            try:
                self._client = Client(scheduler, timeout=SECONDS_TO_CONNECT, set_as_default=False)
            except (OSError, ValueError, RuntimeError) as error:
                raise InputError(
                    f"cannot reach a Dask scheduler at {scheduler}: {error}; "
                    "check that it runs, and give its address as tcp://HOST:PORT"
                ) from None
        elif not isinstance(scheduler, Client):
            raise InputError(f"the scheduler must be an address or a Client, not {scheduler!r}")

    def size(self) -> int:
        """The number of workers, as of at most a second ago."""
        if time.monotonic() > self._counted + 1:
            self._counted, self._size = time.monotonic(), 0
            with suppress(Exception):  # A lost scheduler shows in `result`.
                if self._client.status == "running":
                    self._size = len(self._client.nthreads())
        return self._size

    def submit(self, batch: Any) -> Any:
        try:
            # As bytes, since Dask would search every cell of a list for futures.
            future = self._client.submit(
                solve_batch, self._payload, pickle.dumps(batch), pure=False
            )
        except Exception as error:  # Dask has no common base for its errors.
            raise SolveError(f"the scheduler is lost: {error}; {self._advice}") from None
        self._pending.add(future)
        return future

    def result(self, future: Any) -> Any:
        last_staffed = time.monotonic()
        while time.monotonic() < last_staffed + SECONDS_WITHOUT_WORKERS:
            try:
                answer = future.result(timeout=1)
            except TimeoutError:
                if self.size():
                    last_staffed = time.monotonic()
                continue
            except InputError:
                raise
            except ImportError as error:
                raise InputError(
                    f"a worker cannot run the {self._kind}: {error}; "
                    "install the same packages there"
                ) from None
            except Exception as error:  # Dask has no common base for its errors.
                cause = " ".join(str(error).split()).rstrip(".")
                raise SolveError(
                    f"the cluster failed with {type(error).__name__}: {cause}; {self._advice}"
                ) from None
            self._pending.discard(future)
            return answer
        raise SolveError(
            f"the cluster has had no worker for {SECONDS_WITHOUT_WORKERS:g} s; {self._advice}"
        )

    def close(self) -> None:
        with suppress(Exception):  # The scheduler may be gone.
            if self._owns_client:
                self._client.close(timeout=5)
            else:
                self._client.cancel(list(self._pending))
