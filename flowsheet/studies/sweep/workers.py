"""Solving batches on this machine: in threads of this process, and in helper processes.

Helpers are fresh interpreters that never import the main script, so it needs no `__main__`
guard. They end when their pipe closes, even if this process is killed.
"""

from __future__ import annotations

import math
import os
import pickle
import subprocess
import sys
from collections.abc import Sized
from concurrent.futures import Future
from contextlib import suppress
from functools import cached_property
from itertools import count
from pathlib import Path
from queue import PriorityQueue
from threading import Event, Lock, Thread
from typing import Any

from flowsheet.errors import InputError
from flowsheet.interrupts import interrupt_held
from flowsheet.solver.solver import solver_of
from flowsheet.studies.sweep.case_solver import Job
from flowsheet.studies.sweep.shipping import OTHER_EQUATIONS, Work, marks_of, packed

_HELPER = """
import os, pickle, sys
answers = os.fdopen(os.dup(1), "wb")
os.dup2(2, 1)  # What users' code prints must not get among the answers.
sys.path[:] = pickle.load(sys.stdin.buffer)
from flowsheet.studies.sweep.workers import serve
serve(sys.stdin.buffer, answers)
"""
_MOST_RESTARTS = 3
_CASES_WORTH_A_HELPER = 300
_SECONDS_BEFORE_HELP = 1.0
MOST_THREADS = 4  # Reading and writing rows is Python's work, which more threads would wait for.


def usable_cores() -> int:
    """The cores that this process may run on."""
    cores = os.cpu_count() or 1
    if sys.platform == "linux":
        cores = len(os.sched_getaffinity(0))
        with suppress(OSError, ValueError):  # A container sees all cores, but may have a quota.
            quota, period = map(int, Path("/sys/fs/cgroup/cpu.max").read_text().split())
            cores = min(cores, math.ceil(quota / period))
    return cores


def result_of(future: Future[Any]) -> Any:
    while True:
        with interrupt_held(), suppress(TimeoutError):
            return future.result(0.1)  # Ctrl-C is heard between the waits.


def serve(requests: Any, answers: Any) -> None:
    """A helper's life: take the job, then answer batches until the pipe closes."""

    def send(answer: object) -> None:
        pickle.dump(answer, answers)
        answers.flush()

    with suppress(EOFError, OSError, pickle.UnpicklingError):
        payload = pickle.load(requests)
        try:
            job = pickle.loads(payload)
        except Exception as error:  # The user's own code may raise anything.
            return send(f"{type(error).__name__}: {error}")
        with suppress(Exception):  # Only to compile: each case reports its own faults.
            solver_of(job.scheme).solve()
        solver = job.solver()
        send(marks_of(job))
        while True:
            send(solver.solve(pickle.load(requests)))
    os._exit(0)  # A normal exit would complain of the broken pipe.


class _Helper:
    def __init__(self) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _HELPER],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env={**os.environ, "OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"},
            start_new_session=True,  # Ctrl-C is for the sweep, which then ends its helpers.
        )

    def send(self, *messages: object) -> None:
        assert self.process.stdin
        for message in messages:
            pickle.dump(message, self.process.stdin)
        self.process.stdin.flush()

    def receive(self) -> Any:
        assert self.process.stdout
        return pickle.load(self.process.stdout)

    def end(self) -> None:
        with suppress(OSError), self.process:
            self.process.kill()


class LocalWorkers:
    """`wanted` processes, this one included.

    With None there is one per core, and a helper takes no batch until it has compiled the
    scheme, so that a short sweep never waits for one. While machine code does the work, threads
    stand in for the first few helpers.
    """

    def __init__(self, job: Work, wanted: int | None, cases: int, kind: str = "sweep") -> None:
        self.notes: list[str] = []
        self._job, self._optional, self._kind = job, wanted is None, kind
        self._queue: PriorityQueue[tuple[int, Sized, Future[Any]]] = PriorityQueue()
        self._numbers = count()
        self._begun, self._closed, self._lock = Event(), Event(), Lock()
        self._helpers: list[_Helper] = []
        self._tried = Event()
        self._size = max(min(wanted or usable_cores(), cases), 1)
        if self._size > 1:
            try:
                self._payload = packed(job)
            except InputError as error:
                self._note(f"{error}; so the {kind} ran in one process")
                self._size = 1
        # Signals reach only the main thread, so CasADi cannot mistake Ctrl-C for a failed case.
        self._threads = [Thread(target=self._solve_here)]
        for i in range(1, self._size):
            is_reserve = self._optional and cases < i * _CASES_WORTH_A_HELPER
            as_thread = self._optional and i < MOST_THREADS and isinstance(job, Job)
            task = self._stand_in if as_thread else self._feed_helper
            self._threads.append(Thread(target=task, args=[is_reserve]))
        for thread in self._threads:
            thread.daemon = True
            thread.start()

    def size(self) -> int:
        return self._size

    def submit(self, batch: Sized) -> Future[Any]:
        future: Future[Any] = Future()
        with interrupt_held():
            self._queue.put((next(self._numbers), batch, future))
            self._begun.set()
        return future

    def result(self, future: Future[Any]) -> Any:
        return result_of(future)

    def close(self) -> None:
        with self._lock:
            self._closed.set()
        self._begun.set()
        self._tried.set()
        for helper in self._helpers:
            helper.process.kill()
        for _ in self._threads:
            self._queue.put((-next(self._numbers) - 1, [], Future()))
        for thread in self._threads:
            thread.join()

    @cached_property
    def _solver(self) -> Any:
        return self._job.solver()

    def _solve_next(self) -> bool:
        """False once the sweep has ended."""
        number, batch, future = self._queue.get()
        if number >= 0:
            try:
                future.set_result(self._solver.solve(batch, self._closed))
            except BaseException as error:
                future.set_exception(error)
        return number >= 0

    def _solve_here(self) -> None:
        while self._solve_next():
            self._tried.set()

    def _stand_in(self, is_reserve: bool) -> None:
        self._tried.wait()  # The first batch shows whether the cases run as machine code.
        while self._solver.suits_threads:
            if not self._solve_next():
                return
        self._feed_helper(is_reserve)

    def _feed_helper(self, is_reserve: bool) -> None:
        """Keep one helper busy. Whatever it cannot do goes back to the others."""
        if is_reserve:  # Few cases need help only if they turn out slow.
            self._begun.wait()
            self._closed.wait(getattr(self._job, "seconds_before_help", _SECONDS_BEFORE_HELP))
        for _ in range(1 + _MOST_RESTARTS):
            helper = task = None
            try:
                with self._lock:
                    if self._closed.is_set():
                        return
                    self._helpers.append(helper := _Helper())
                helper.send(sys.path, self._payload)
                task = None if self._optional else self._queue.get()
                if (found := helper.receive()) != marks_of(self._job):
                    fault = found if isinstance(found, str) else OTHER_EQUATIONS
                    return self._note(
                        f"a worker cannot load {self._job.scheme.name}: {fault}; "
                        f"so the {self._kind} ran in one process"
                    )
                while (task := task or self._queue.get())[0] >= 0:
                    helper.send(task[1])
                    task[2].set_result(helper.receive())
                    task = None
                return
            except (EOFError, OSError, pickle.UnpicklingError):
                self._note("a worker stopped unexpectedly, and its cases were solved again")
            finally:
                if task:
                    self._queue.put(task)
                if helper:
                    helper.end()

    def _note(self, text: str) -> None:
        with self._lock:
            if not self._closed.is_set() and text not in self.notes:
                self.notes.append(text)
