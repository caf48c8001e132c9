"""Solving one scheme under changing specifications: what to try, in which order."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import Literal

import numpy as np

from flowsheet.errors import FlowsheetError, InputError, PathError, SolveError, listed
from flowsheet.model.scheme import SchemeData
from flowsheet.solver import diagnosis
from flowsheet.solver.closing import closing_attempts
from flowsheet.solver.design import Design
from flowsheet.solver.fallbacks import continuation, interior_point
from flowsheet.solver.native_starts import NativeStarts
from flowsheet.solver.newton import MOST_WARM_JACOBIANS, Attempt, Effort, newton
from flowsheet.solver.other_roots import (
    are_short,
    better_root,
    candidates,
    doubts,
    has_leapt,
    holds,
    objections,
)
from flowsheet.solver.solved import Solved
from flowsheet.solver.specification import SWEEPS, Case
from flowsheet.solver.targets import sized_by_pressure_drop
from flowsheet.system.evaluator import CASADI_LOCK, Floats
from flowsheet.system.running import running
from flowsheet.system.slots import System


def solver_of(scheme: SchemeData) -> Solver:
    """The solver of a scheme as it stands, which the scheme keeps until it is edited."""
    if Solver not in scheme._from_values:
        snapshot = running(scheme)
        if System not in scheme._from_wiring:
            scheme._from_wiring[System] = System(snapshot)
        scheme._from_values[Solver] = Solver(scheme._from_wiring[System], snapshot)
    return scheme._from_values[Solver]


class Solver(NativeStarts):
    """Holds what can be reused between solves of a scheme whose own inputs do not change."""

    def solve(
        self,
        settings: Mapping[str, object] | None = None,
        free: Iterable[str] = (),
        start: Mapping[str, float] | Literal["cold"] | None = None,
    ) -> Solved:
        with CASADI_LOCK:
            case = self.specify(settings or {}, free)
            if start is None:
                if not case.changes and case.problem is self.own:
                    if isinstance(self._reference, FlowsheetError):
                        raise type(self._reference)(*self._reference.args)
                    return self._reference
                start = "cold"
                # The scheme's own solution rests on its sizes, which a design must not read.
                is_like = self.sizes_in(case.problem) in ([], self.sizes_in(self.own))
                if is_like and isinstance(self._reference, Solved):
                    start = self._reference
            if not (isinstance(start, Solved) and start._specification.system is self.system):
                if isinstance(start, Mapping):
                    return self._solve_from_names(case, start)
                if start != "cold":
                    raise InputError(f'start must be a solution or "cold", not {start!r}')
                return self._solve(case, None)
        if (solution := self._solved_natively(case, start)) is not None:
            return solution
        with CASADI_LOCK:
            return self._solve(case, start)

    def solve_near(
        self, settings: Mapping[str, object], free: Iterable[str], near: Solved
    ) -> Solved | None:
        """Only the warm start from a solution of this scheme: no fallbacks, and no diagnosis."""
        with CASADI_LOCK:
            case, effort = self.specify(settings, free), Effort("warm start")
        if (solution := self._solved_natively(case, near)) is not None:
            return solution
        with CASADI_LOCK:
            attempt = self._warm_attempt(case, near, effort)
            if not self._accepts(case, attempt, near):
                return None
            return self._meant(Solved(self, case, attempt, effort), near)

    def _warm_attempt(self, case: Case, near: Solved, effort: Effort) -> Attempt:
        problem = case.problem
        start = self._iterated(case, near, effort) if self.sizes_in(problem) else None
        if start is None:
            start = self._with_inputs(near._start_for(problem), case)
        attempt = newton(problem, start, effort, near._linearised(problem), MOST_WARM_JACOBIANS)
        if attempt.converged:
            self.accelerator(problem).count(effort, attempt.values)
        return attempt

    def _accepts(self, case: Case, attempt: Attempt, near: Solved | None = None) -> bool:
        valid = attempt.converged and not self._refusals(case, attempt.values)
        if not valid or attempt.linearisation.is_singular:
            return False
        return self._far_size(case, attempt, near) is None

    def _far_size(self, case: Case, attempt: Attempt, near: Solved | None) -> int | None:
        """The size, if any, that puts a design on a root that an engineer would not mean."""
        sizes = self.sizes_in(case.problem)
        if not sizes:
            return None
        # A short step from a design that has passed this test stays on its branch.
        is_sound = near is not None and near._case.problem is case.problem and not near._notes
        if near is not None and is_sound and are_short(near._values[sizes], attempt.values[sizes]):
            return None
        return sized_by_pressure_drop(case.problem, attempt.values, sizes)

    @cached_property
    def _reference(self) -> Solved | FlowsheetError:
        """The solution under the scheme's own specification, or why there is none."""
        try:
            return self._solve(self.specify({}, ()), None)
        except FlowsheetError as error:
            return error

    def _solve_from_names(self, case: Case, start: Mapping[str, float]) -> Solved:
        """Start from the values of another scheme's solution, wherever the paths match."""
        values = self._cold_start(case, SWEEPS)
        matched, unused = np.zeros(self.system.size, dtype=bool), []
        for path, value in start.items():
            try:
                slot = self.system.slot(path)
            except PathError:
                unused.append(path)
                continue
            matched[slot] = True
            quantity = self.scheme.quantity(path)
            value = quantity.to_si(value, path)
            if np.isfinite(value):
                values[slot] = np.clip(value, self.system.lower[slot], self.system.upper[slot])
        effort = Effort("given start")
        attempt = newton(case.problem, self._with_inputs(values, case), effort)
        if self._accepts(case, attempt):
            solution = Solved(self, case, attempt, effort)
        else:
            solution = self._solve(case, None)
        unknowns = case.problem.unknowns
        lacking = [self.name_of(slot, case) for slot in unknowns[~matched[unknowns]]]
        for paths, text in ((unused, "not in this scheme"), (lacking, "not given, so estimated")):
            if paths:
                solution._notes.append(f"start values {text}: {listed(paths)}")
        return solution

    def _solve(self, case: Case, near: Solved | None) -> Solved:
        effort = Effort()
        causes: dict[int, str] = {}  # By rank: the lowest explains most.
        name_of = partial(self.name_of, case=case)
        far: Solved | None = None
        ends: list[Floats] = []
        for method, attempt in self._attempts(case, near, effort, causes):
            effort.method = method
            ends.append(attempt.values)
            if not attempt.converged:
                if 3 not in causes:
                    last = self.outputs.completed(attempt.values, case.problem.in_use)
                    warnings = self.outputs.raised("warning", last)
                    causes[3] = diagnosis.stalled_iteration(attempt, name_of, warnings)
            elif refusals := self._refusals(case, attempt.values):
                causes.setdefault(0, "\n  ".join(refusals))
            elif attempt.linearisation.is_singular:
                causes.setdefault(1, diagnosis.dependent_equations(attempt.linearisation, name_of))
            elif (size := self._far_size(case, attempt, near)) is None:
                return self._meant(Solved(self, case, attempt, effort), near)
            elif method != "warm start" and (
                far is None or attempt.values[size] < far._values[size]
            ):
                far = Solved(self, case, attempt, replace(effort))
                far._notes.append(diagnosis.far_root(name_of(size)))
        if far is not None:
            return far
        if min(causes) >= 2 and (limits := self._lasting_limits(case, ends)):
            causes[0] = "\n  ".join(limits)
        cause = "\n  ".join([*self.scheme._outage_advice(), causes[min(causes)]])
        raise SolveError(f"no solution for {self.scheme.name}: {cause}")

    def _lasting_limits(self, case: Case, ends: list[Floats]) -> list[str]:
        """The limits that the start and every trial break by the same figures: the inputs do."""
        first, *others = (
            self.outputs.raised("state", self.outputs.completed(values, case.problem.in_use))
            for values in [self._cold_start(case, SWEEPS), *ends]
        )
        return [text for text in first if all(text in texts for texts in others)]

    def _meant(self, found: Solved, near: Solved | None) -> Solved:
        """That solution, or a sounder root of the same design."""
        case, sizes = found._case, self.sizes_in(found._case.problem)
        warm = near if found.effort.method == "warm start" else None
        if len(sizes) < 2 or (warm is not None and not has_leapt(warm, found, sizes)):
            return found
        held = holds(found, sizes)
        is_suspect = warm is None or len(objections(found)) > len(objections(warm))
        for attempt in candidates(found, held) if is_suspect else ():
            if self._accepts(case, attempt):
                other = Solved(self, case, attempt, replace(found.effort, method="continuation"))
                if (better := better_root(found, other, sizes)) is not None:
                    return better
        found._notes += doubts(found, held)
        return found

    def _attempts(
        self, case: Case, near: Solved | None, effort: Effort, causes: dict[int, str]
    ) -> Iterator[tuple[str, Attempt]]:
        """Ever more patient ways to a solution. A stalled continuation leaves its cause."""
        problem = case.problem
        if near is not None:
            yield "warm start", self._warm_attempt(case, near, effort)
        yield from closing_attempts(self, case, effort)
        start = self._cold_start(case, SWEEPS)
        yield "cold start", newton(problem, start, effort)
        if not self.unvalued(problem):
            self._plan.sweep(problem, start, 12, {})
            yield "cold start with more sweeps", newton(problem, start, effort)
        name_of = partial(self.name_of, case=case)
        if self.freed(problem):
            design = Design(self, case, effort)
            yield from design.attempts()
            if design.shortfall is not None:
                causes[-1] = diagnosis.shortfall(design.shortfall, problem, name_of)
            elif design.stalled is not None:
                target = self._with_inputs(start, case)
                causes[2] = diagnosis.unreachable_target(design.stalled, target, name_of, [])
            if design.is_conclusive:
                return
        solved = self._stepping_stone(case, near)
        if solved is not None:
            target = self._with_inputs(solved, case)
            path = continuation(
                problem, solved, target, effort, lambda v: not self._refusals(case, v)
            )
            if path.progress == 1:
                yield "continuation", path.last
            else:
                refusals = self._refusals(case, path.last.values) if path.last.converged else []
                causes[2] = diagnosis.unreachable_target(path, target, name_of, refusals)
        if (point := interior_point(problem, start)) is not None:
            yield "interior point", newton(problem, point, effort, most_jacobians=15)

    def _stepping_stone(self, case: Case, near: Solved | None) -> Floats | None:
        """A solved point to continue from: if no size is sought, the rating with these inputs."""
        if sizes := self.sizes_in(case.problem):
            if sizes != self.sizes_in(self.own):
                return None if near is None else near._complete
        elif case.problem is not self.own:
            inputs = {case.names[s]: x for s, x in case.changes.items() if self.own.fixed[s]}
            try:
                return self.solve(inputs)._complete
            except FlowsheetError:
                pass
        if near is None and case.changes and isinstance(self._reference, Solved):
            near = self._reference
        return None if near is None else near._complete
