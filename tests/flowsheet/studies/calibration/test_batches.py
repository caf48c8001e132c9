"""A log's rows go through machine code by the batch, and give the interpreter's fit."""

import numpy as np
import pytest

import flowsheet
from flowsheet.solver.native import accelerator
from flowsheet.studies.calibration.batches import BatchSolver


class Root(flowsheet.Element):
    a = flowsheet.Parameter("1", "a factor", default=1.0)
    b = flowsheet.Parameter("1", "an offset", default=1.0)
    load = flowsheet.Parameter("1", "the operating point", default=1.0)
    x = flowsheet.Variable("1", "what is measured", guess=1.0)

    def equations(self):
        yield "cubic", self.x**3 + self.x, self.a * self.load + self.b
        yield flowsheet.Limit(self.x > 3, "the root is too large")


def fitted(**options):
    """One of its rows has no solution."""
    scheme, random = flowsheet.Scheme("cubic"), np.random.default_rng(0)
    scheme.add("root", Root())
    rows = [
        {"root.load": (x**3 + x - 0.7) / 1.3, "root.x": random.normal(x, 0.01)}
        for x in random.uniform(1, 2, 90)
    ]
    rows[40]["root.load"] = 100.0
    fit = ["root.a", "root.b"]
    return flowsheet.calibrate(scheme, rows, fit, deviations={"root.x": 0.01}, **options)


def numbers(found):
    spreads = [(one.value, one.standard_error) for one in found.parameters.values()]
    return [*np.ravel(spreads), *(one.held_out for one in found.readings)]


@pytest.fixture
def expected(monkeypatch):
    monkeypatch.setenv("FLOWSHEET_COMPILE", "0")
    found = fitted()
    monkeypatch.delenv("FLOWSHEET_COMPILE")
    monkeypatch.setattr(accelerator, "_WORK_OF_A_STEP", 10**12)
    assert (found["root.a"], found["root.b"]) == pytest.approx((1.3, 0.7), abs=0.06)
    return found


def test_batches_give_the_interpreters_fit_with_any_number_of_threads(expected, monkeypatch):
    answers, solve = [], BatchSolver.solve
    monkeypatch.setattr(BatchSolver, "solve", lambda *a: answers.append(x := solve(*a)) or x)
    alone, together = fitted(workers=1), fitted(workers=3)
    assert numbers(alone) == pytest.approx(numbers(expected), rel=1e-8)
    assert numbers(together) == pytest.approx(numbers(alone), rel=1e-9)
    assert alone.unsolved == expected.unsolved and len(alone.unsolved) == 1
    assert all(answer.solved.sum() >= len(answer.solved) - 1 for answer in answers)
    assert any(answer.slopes.size for answer in answers)


def test_what_a_batch_leaves_is_solved_alone(expected, monkeypatch):
    solve, random = BatchSolver.solve, np.random.default_rng(0)

    def forgetful(self, batch):
        found = solve(self, batch)
        kept = random.random(len(found.results)) < 0.7
        found.solved[found.solved] = kept
        return found._replace(results=found.results[kept], slopes=found.slopes[kept])

    monkeypatch.setattr(BatchSolver, "solve", forgetful)
    assert numbers(fitted(workers=1)) == pytest.approx(numbers(expected), rel=1e-8)


def test_bad_workers_are_refused():
    with pytest.raises(flowsheet.InputError, match="number of workers"):
        fitted(workers=0)
