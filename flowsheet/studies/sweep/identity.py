"""Whether stored rows are this sweep's: by a mark, and by solving some of them again.

The mark digests only what someone chose, so that a release may add options and inputs to an
element. What the mark cannot see, such as a changed default or equation, shows in the results.
"""

import hashlib
import math
import re
from random import Random

import numpy as np

from flowsheet.model.declarations import Option
from flowsheet.model.rules import CurveRule
from flowsheet.studies.sweep.case_solver import Job
from flowsheet.studies.sweep.rows import Layout, Outcomes, SweepRow
from flowsheet.system.evaluator import Floats

FORMAT = 2
_DRAWN = 12
_MOST_EXTREMES = 20
_TOLERANCE = 5e-6
_OF_SLOPES = 1e-4  # Near a kink, they magnify the solver's error.


def sweep_mark(job: Job) -> str:
    """The format, and a digest of the scheme and its specification without their defaults."""
    scheme = job.scheme
    elements = []
    for name, element in sorted(scheme.elements.items()):
        defaults = {key: option.default for key, option in element.declared(Option).items()}
        chosen = sorted(item for item in element.options.items() if item[1] != defaults[item[0]])
        if not scheme.graph.nodes[name].get("implied") or chosen:
            elements.append((name, type(element).__name__, chosen))
    values = {
        path: float(value)
        for path, value in scheme.inputs.items()
        if path in scheme._user or value != scheme.quantity(path).default
    }
    used = {*job.inputs, *job.results, *job.settings, *job.free}
    facts = [
        elements,
        sorted(scheme._wiring.links()),
        sorted(item for item in scheme._aliases.items() if item[0] in used),
        sorted(
            (name, [formula for formula in user.formulas if isinstance(formula, str)])
            for name, user in scheme._user.items()
        ),
        sorted((values | job.settings).items()),
        sorted(job.free),
        sorted(scheme._guesses),
        *sorted(
            (x, rule.points) for x, rule in scheme._user.items() if isinstance(rule, CurveRule)
        ),
        *sorted(scheme.out_of_service.items()),
    ]
    text = re.sub(r" at 0x[0-9a-fA-F]+", "", repr(facts))  # An option may be any object.
    return f"v{FORMAT}-{hashlib.sha256(text.encode()).hexdigest()[:10]}"


class Witnesses:
    """A few solved rows of a file: some drawn evenly, and those at the ends of each input."""

    def __init__(self, job: Job) -> None:
        self._job, self._random, self._seen = job, Random(0), 0
        self._drawn: list[tuple[int, SweepRow]] = []
        self._failed: list[tuple[int, SweepRow]] = []  # The only evidence if none was solved.
        self._extremes: dict[tuple[str, int], tuple[int, SweepRow]] = {}

    def offer(self, number: int, row: SweepRow) -> None:
        if not row.converged:
            if not (self._failed or any(math.isnan(row.values[p]) for p in self._job.inputs)):
                self._failed = [(number, row)]
            return
        self._seen += 1
        place = len(self._drawn) if self._seen <= _DRAWN else self._random.randrange(self._seen)
        if place < _DRAWN:
            self._drawn[place : place + 1] = [(number, row)]
        for path in self._job.inputs[: _MOST_EXTREMES // 2]:
            for sign in (1, -1):
                held = self._extremes.get((path, sign))
                if not held or sign * row.values[path] > sign * held[1].values[path]:
                    self._extremes[path, sign] = number, row

    def _rows(self) -> list[tuple[int, SweepRow]]:
        return sorted(dict([*self._drawn, *self._extremes.values()]).items()) or self._failed

    def cases(self) -> Floats:
        """What to solve again."""
        return np.array([[row.values[p] for p in self._job.inputs] for _, row in self._rows()])

    def disagreement(self, outcomes: Outcomes) -> str:
        """The first difference between the stored rows and the outcomes of `cases`, if any."""
        job = self._job
        columns = Layout((), job.inputs, job.results, job.wrt).found
        scales = np.array([job.scheme.quantity(path).scale for path in job.results])
        given = job.scheme.inputs | job.settings
        by = [(path, given.get(path, 0.0), job.scheme.quantity(path).scale) for path in job.wrt]
        for i, (number, row) in enumerate(self._rows()):
            reason = outcomes.reasons.get(i)
            if not row.converged:
                return "" if reason else f"its row {number} failed, and is now solved"
            if reason:
                return f"its row {number} has results, and now has none ({reason[:200]})"
            # A derivative is noise if the whole of its input would hardly move the result.
            sizes = np.fmax(np.abs([row.values[path] for path in job.results]), scales)
            steps = [max(abs(row.values.get(path, own)), least) for path, own, least in by]
            noises = np.append(1e-8 * scales, 1e-7 * np.divide.outer(sizes, steps))
            for k, (name, now) in enumerate(zip(columns, outcomes.values[i], strict=True)):
                then, share = row.values[name], _TOLERANCE if k < len(scales) else _OF_SLOPES
                is_same = math.isclose(then, now, rel_tol=share, abs_tol=noises[k])
                if not (is_same or (math.isnan(then) and math.isnan(now))):
                    return f"its row {number} has {name} = {then:.7g}, which is now {now:.7g}"
        return ""
