"""What is fixed and what is free in one solve, checked before any iteration."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from functools import cached_property, partial
from typing import TYPE_CHECKING

import numpy as np

from flowsheet.errors import InputError
from flowsheet.model.declarations import Parameter, Quantity
from flowsheet.model.origin import FREE, unlabel
from flowsheet.model.scheme import SchemeData
from flowsheet.solver.loops import Loop, loops_of, with_overrides, wrong_way
from flowsheet.solver.sizing import USUAL_EFFECT, is_size
from flowsheet.solver.start import StartPlan
from flowsheet.system.evaluator import CASADI_LOCK, Floats, Mask
from flowsheet.system.outputs import Outputs
from flowsheet.system.problem import Problem
from flowsheet.system.slots import System

if TYPE_CHECKING:
    from flowsheet.solver.native.accelerator import Accelerator

SWEEPS = 3
_MOST_KEPT = 16


@dataclass
class Case:
    """One specification: its problem, and the values and paths that differ from the scheme's."""

    problem: Problem
    changes: dict[int, float] = field(default_factory=dict)
    names: dict[int, str] = field(default_factory=dict)
    origins: dict[int, str] = field(default_factory=dict)


class Specification:
    """A scheme's own fixed values in its system, and the cases that differ from them."""

    def __init__(self, system: System, scheme: SchemeData) -> None:
        self.system, self.scheme = system, scheme
        self.outputs = Outputs(system)
        self.input_names: dict[int, str] = {}
        self._freed_names = {system.slot(path): path for path in scheme._guesses}
        self._known = {
            system.slot(path): value for path, value in scheme._guesses.items() if value is not None
        }
        for path, value in scheme._fixed.items():
            slot = system.slot(path)
            other = self.input_names.get(slot)
            # A value set on a port overrides the element's own, as it does in `solve`.
            if other and not (scheme.is_on_port(other) or scheme.is_on_port(path)):
                raise InputError(
                    f"{scheme.name} has 1 specification too many: {other} and {path} are the same "
                    f"quantity\n  release one, for example: --free {path}"
                )
            self.input_names[slot], self._known[slot] = path, value
        self.loops = loops_of(system, scheme)
        self._shifts = {loop.actuator: loop.shift for loop in self.loops}
        self._gains = [loop.members["gain"] for loop in self.loops if not loop.is_curve]
        self.given = np.zeros(system.size, dtype=bool)
        self.given[list(self.input_names)] = True
        self.own = Problem(system, with_overrides(system, self.loops, self.given))
        self.inputs = np.zeros(system.size)
        self.inputs[list(self._known)] = list(self._known.values())
        self._problems: dict[tuple[frozenset[int], frozenset[int]], Problem] = {}
        self._masks: dict[bytes, Problem] = {}
        self._freed: dict[Problem, tuple[list[int], list[int]]] = {}
        self._targets: dict[str, tuple[int, Quantity]] = {}
        self._own_inputs_checked = False
        self._accelerators: dict[Problem, Accelerator] = {}

    @cached_property
    def _plan(self) -> StartPlan:
        return StartPlan(self.system)

    def accelerator(self, problem: Problem) -> Accelerator:
        if problem not in self._accelerators:
            from flowsheet.solver.native.accelerator import Accelerator  # Not for a lone solve.

            self._accelerators.setdefault(problem, Accelerator(problem, self.outputs))
        return self._accelerators[problem]

    def completed(self, problem: Problem, values: Floats) -> Floats:
        """A copy of a problem's solution with every result filled in."""
        accelerator = self._accelerators.get(problem)
        if accelerator and accelerator.engine:
            return accelerator.engine.completed(values)
        with CASADI_LOCK:
            return self.outputs.completed(values, problem.in_use)

    def name_of(self, slot: int, case: Case | None = None) -> str:
        """The path by which the user knows a slot."""
        named = (case.names.get(slot) if case else None) or self.input_names.get(slot)
        return named or self._freed_names.get(slot) or self.system.slot_name(slot)

    def no_input(self, path: str) -> InputError:
        """The refusal to differentiate by a path that is not fixed."""
        if (shift := self._shifts.get(self.system.slot(path))) is not None:
            return InputError(
                f"{path} follows a curve or a control, and derivatives are taken by inputs; "
                f"set it to a value, or choose {self.name_of(shift)}"
            )
        return InputError(
            f"{path} is a result, and derivatives are taken by inputs; "
            "fix it and free an input first, or choose an input"
        )

    def _sorted_freed(self, problem: Problem) -> tuple[list[int], list[int]]:
        if problem not in self._freed:
            inputs = dict.fromkeys([*self._freed_names, *self.input_names])
            ruled = {*self._shifts.values()}
            ruled |= {slot for slot, shift in self._shifts.items() if problem.fixed[shift]}
            freed = [slot for slot in inputs if not (problem.fixed[slot] or slot in ruled)]
            sizes = [slot for slot in freed if is_size(self.scheme.quantity(self.name_of(slot)))]
            self._freed[problem] = freed, sorted(sizes)
        return self._freed[problem]

    def freed(self, problem: Problem) -> list[int]:
        """The inputs that a problem solves for."""
        return self._sorted_freed(problem)[0]

    def sizes_in(self, problem: Problem) -> list[int]:
        """The freed areas and conductances. Their values are never read."""
        return self._sorted_freed(problem)[1]

    def dimensions_in(self, problem: Problem) -> list[int]:
        """The freed inputs that an element cannot do without, such as a width."""
        quantities = {
            slot: self.scheme.quantity(self.name_of(slot)) for slot in self.freed(problem)
        }
        return [s for s, q in quantities.items() if isinstance(q, Parameter) and q.default is None]

    def unvalued(self, problem: Problem) -> list[int]:
        """The freed inputs whose start values the solver must find."""
        missing = [s for s in self.dimensions_in(problem) if s not in self._known]
        return sorted({*missing, *self.sizes_in(problem)})

    def problem_with(self, fixed: Mask) -> Problem:
        """The problem with these slots fixed, unchecked."""
        key = np.packbits(fixed).tobytes()
        if key not in self._masks:
            if len(self._masks) >= _MOST_KEPT:
                del self._masks[next(iter(self._masks))]
            self._masks[key] = Problem(self.system, fixed, self.own.assembly.shapes)
        return self._masks[key]

    def _target(self, path: str) -> tuple[int, Quantity]:
        if path not in self._targets:
            self._targets[path] = self.system.slot(path), self.scheme.quantity(path)
        return self._targets[path]

    def specify(self, settings: Mapping[str, object], free: Iterable[str]) -> Case:
        """Check a specification and return it as a case."""
        case = Case(self.own)
        free = [free] if isinstance(free, str) else list(free)
        if marked := [path for path, given in settings.items() if given is FREE]:
            free += marked
            settings = {path: given for path, given in settings.items() if given is not FREE}
        for path, given in settings.items():
            slot, quantity = self._target(path)
            value, case.origins[slot] = unlabel(given)
            number = quantity.parse(value, path)
            if case.changes.setdefault(slot, number) != number:
                raise InputError(
                    f"{case.names[slot]} and {path} are the same quantity; set only one"
                )
            case.names[slot] = path
        freed = set()
        for path in free:
            slot, _ = self._target(path)
            if slot in self._shifts and not self.given[slot] and path not in settings:
                freed.add(self._shifts[slot])  # Its curve or control is suspended.
                continue
            if not self.own.fixed[slot]:
                raise InputError(
                    f"{path} is a result, so it cannot be freed; free an input instead"
                )
            if path in settings:
                raise InputError(f"{path} is both set and freed; choose one")
            if slot not in case.changes:
                freed.add(slot)
                case.names[slot] = path
        key = frozenset(slot for slot in case.changes if not self.own.fixed[slot]), frozenset(freed)
        if key not in self._problems:
            self._problems[key] = self._pose(*key, case)
        case.problem = self._problems[key]
        limited = self.outputs.limited_slots
        if not self._own_inputs_checked or any(limited[slot] for slot in case.changes):
            # No limit holds against NaN, so what is freed is judged only once it is solved.
            given = self._with_inputs(np.full(self.system.size, np.nan), case)
            if refusals := self.outputs.raised("input", given):
                raise InputError("\n".join(refusals))
            self._own_inputs_checked |= not any(limited[slot] for slot in case.changes)
        return case

    def _pose(self, newly_fixed: frozenset[int], freed: frozenset[int], case: Case) -> Problem:
        problem = self.own
        if newly_fixed or freed:
            fixed = self.given.copy()
            fixed[list(newly_fixed)], fixed[list(freed)] = True, False
            fixed = with_overrides(self.system, self.loops, fixed)
            problem = Problem(self.system, fixed, self.own.assembly.shapes)
        case.problem = problem
        if not problem.is_well_posed:
            from flowsheet.system.structure import check_structure  # It loads SciPy.

            name_of, changed = partial(self.name_of, case=case), [*newly_fixed, *freed]
            rough_values = partial(self._cold_start, case, SWEEPS)
            check_structure(problem, name_of, changed, self.freed(problem), rough_values)
        return problem

    def _with_inputs(self, values: Floats, case: Case) -> Floats:
        """A copy of the values with the case's fixed ones written in."""
        merged = np.where(case.problem.fixed, self.inputs, values)
        for slot, value in case.changes.items():
            merged[slot] = value
        for slot in self._gains:  # One that was not given stays as it was found.
            merged[slot] = merged[slot] or values[slot]
        return merged

    def _seed(self, problem: Problem, case: Case, chosen: Iterable[int]) -> Floats:
        """The start before any sweep. What is `chosen` in the sweeps has a mere placeholder."""
        released = case.problem.fixed & ~problem.fixed
        known = {s: x for s, x in (self._known | case.changes).items() if not released[s]}
        return self._plan.seed(problem, known | dict.fromkeys(chosen, 1.0))

    def _cold_start(
        self, case: Case, sweeps: int, effects: Mapping[int, float] | None = None
    ) -> Floats:
        effects = effects or dict.fromkeys(self.unvalued(case.problem), USUAL_EFFECT)
        values = self._seed(case.problem, case, effects)
        self._plan.sweep(case.problem, values, sweeps, effects)
        return values

    def _refusals(self, case: Case, values: Floats) -> list[str]:
        """The elements' limits that a converged point breaks."""
        problem, outputs = case.problem, self.outputs
        if refusals := outputs.raised("state", values):  # Their texts may quote other results.
            refusals = outputs.raised("state", outputs.completed(values, problem.in_use))
        if outputs.limited_slots[problem.unknowns].any():
            refusals += outputs.raised("input", values)
        untuned = self._untuned(case)
        return refusals + [
            f"the control {title} finds no steady way to act, as what it holds passes a peak; "
            f"narrow its limits, or set {title}.gain"
            for loop in (wrong_way(problem, values, untuned) if untuned else ())
            for title in [loop.rule.title(loop.name)]
        ]

    def _untuned(self, case: Case) -> list[Loop]:
        """The controls in force whose gain is left to the solver."""
        return [
            loop
            for loop in self.loops
            if not loop.is_curve and loop.is_closed(case.problem.fixed)
            if not case.changes.get(loop.members["gain"], self.inputs[loop.members["gain"]])
        ]

    def warnings(self, case: Case, values: Floats) -> list[str]:
        """Those of the elements, and of the curves and controls that are in force."""
        return self.in_force(case, self.outputs.raised("warning", values))

    def in_force(self, case: Case, texts: list[str]) -> list[str]:
        """Warnings without those of suspended curves and controls, and with the others' titles."""
        for loop in self.loops:
            own = f"{loop.name}: "
            texts = [
                loop.worded(self.scheme, text.removeprefix(own)) if text.startswith(own) else text
                for text in texts
                if case.problem.fixed[loop.shift] or not text.startswith(own)
            ]
        return [*self.scheme._doubts(), *texts]

    def sizes(self, settings: Mapping[str, object], free: Iterable[str]) -> dict[str, int]:
        """Check a specification and count what it holds."""
        problem, graph = self.specify(settings, free).problem, self.scheme.graph
        return {
            "elements": len(graph),
            "links": graph.number_of_edges(),
            "equations": len(problem.rows),
            "unknowns": len(problem.unknowns),
            "inputs": int(problem.fixed.sum()),
        }
