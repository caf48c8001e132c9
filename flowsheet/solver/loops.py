"""Where a scheme's curves and controls lie in its system, and which of them are in force."""

from __future__ import annotations

import re
from dataclasses import dataclass
from typing import Any

import numpy as np

from flowsheet.model.rules import CurveRule, Rule, rules_of
from flowsheet.model.scheme import SchemeData
from flowsheet.solver.newton import Linearisation
from flowsheet.system.evaluator import Floats, Mask
from flowsheet.system.problem import Problem
from flowsheet.system.slots import System

REVERSED = -1e-6


@dataclass(frozen=True)
class Loop:
    """The slots of one rule. `measured` is a curve's argument, or what a control holds."""

    name: str
    rule: Rule
    shift: int
    actuator: int
    measured: int
    members: dict[str, int]

    @property
    def is_curve(self) -> bool:
        return isinstance(self.rule, CurveRule)

    def worded(self, scheme: SchemeData, text: str) -> str:
        """A warning of its rule, under its title and with paths as seen from outside its part."""
        meant = {path: scheme.meant(self.name, path) for path in self.rule.paths}
        whole = re.sub(r"\w[\w.]*\w", lambda word: meant.get(word[0], word[0]), text)
        return f"{self.rule.title(self.name)}: {whole}"

    def is_closed(self, fixed: Mask) -> bool:
        """Whether the rule is what sets its input."""
        return bool(fixed[self.shift] and not fixed[self.actuator])

    def inward(self, values: Any, system: System) -> Any:
        """A control's range, away from the limit at which it has stopped, per unit of its error.

        It is 0 unless the control misses its set point there. Times the slope of what the control
        holds, it is under `REVERSED` if leaving the limit would help. Each of `values` may be a
        number, an array or an expression.
        """
        lower, upper, setpoint = (values[self.members[k]] for k in ("lower", "upper", "setpoint"))
        share = (values[self.actuator] - values[self.shift] - lower) / (upper - lower)
        error = values[self.measured] - setpoint
        is_missed = (error**2 > 1e-10 * setpoint**2) * (
            error**2 > 1e-10 * system.scale[self.measured] ** 2
        )
        away = 1.0 * (share < 1e-4) - 1.0 * (share > 1 - 1e-4)
        return is_missed * away * (upper - lower) * error / (error**2 + 1e-300)


def loops_of(system: System, scheme: SchemeData) -> list[Loop]:
    """Its rules, in the order of their names."""
    return [
        Loop(
            name,
            rule,
            system.slot(name),
            system.slot(rule.actuator(scheme, name)),
            system.slot(scheme.meant(name, rule.paths[-1])),
            {key: system.slot(path) for key, path in rule.members(name).items()},
        )
        for name, rule in sorted(rules_of(scheme).items())
    ]


def with_overrides(system: System, loops: list[Loop], given: Mask) -> Mask:
    """The fixed slots, less the shifts of the rules whose inputs are set by hand.

    A control stays in force if an input was freed in exchange: a bypass's share can size a surface.
    """
    fixed = given.copy()
    both = [loop for loop in loops if given[loop.actuator] and given[loop.shift]]
    fixed[[loop.shift for loop in both if loop.is_curve]] = False
    if controls := [loop.shift for loop in both if not loop.is_curve]:
        # A result that joins the system brings its own row, so only fixed ones count.
        unknowns = np.count_nonzero(system.is_live & ~system.is_result & ~fixed)
        rows = np.count_nonzero(system.is_equation) + np.count_nonzero(system.is_result & fixed)
        if rows - unknowns >= len(controls):
            fixed[controls] = False
    return fixed


def slopes(problem: Problem, values: Floats, loops: list[Loop], moved: list[int]) -> Floats:
    """The derivative of what each control holds by the fixed slot that moves its input."""
    if not loops:
        return np.zeros(0)
    linear = Linearisation(problem, values)
    assembly, count = problem.linearisation(np.zeros(0, dtype=np.intp), np.array(moved))
    columns = assembly.jacobian(values)[:, count:].toarray()
    every = np.zeros((problem.system.size, len(loops)))
    steps = linear.solve(np.nan_to_num(columns) * linear.weights[:, None])
    every[problem.unknowns] = -steps * linear.scale[:, None]
    return np.nan_to_num(every[[loop.measured for loop in loops], range(len(loops))])


def wrong_way(problem: Problem, values: Floats, controls: list[Loop]) -> list[Loop]:
    """The controls that lie at a limit, though leaving it would bring the set point nearer."""
    inward = {i: x for i, loop in enumerate(controls) if (x := loop.inward(values, problem.system))}
    stopped = [controls[i] for i in inward]
    found = slopes(problem, values, stopped, [loop.shift for loop in stopped])
    gains = found * list(inward.values())
    return [loop for loop, gain in zip(stopped, gains, strict=True) if gain < REVERSED]
