"""Machine code solves a scheme whose controls have no given gain, and checks the way they act."""

import numpy as np
import pytest

import flowsheet
from flowsheet.solver import solver as solver_module
from flowsheet.solver.many import ManyCases
from flowsheet.solver.solver import solver_of


@pytest.fixture
def controlled(monkeypatch):
    monkeypatch.delenv("FLOWSHEET_COMPILE", raising=False)
    scheme = flowsheet.Scheme("controlled")
    scheme.add_input("f.a", 0.4)
    scheme.add_input("f.slope", 1)
    scheme.define("f.y", "f.slope * f.a")
    scheme.add_control("keep", holds="f.y", setpoint=0.5, by="f.a", lower=0, upper=1)
    solution = scheme.solve({"f.slope": 0.2})  # At its upper limit.
    solver_of(scheme).accelerator(solution._case.problem).build(solution._values)
    return scheme, solution


def test_a_control_holds_or_stops_without_python(controlled, monkeypatch):
    scheme, stopped = controlled
    monkeypatch.setattr(solver_module, "newton", None)
    found = [scheme.solve({"f.slope": slope}, start=stopped)["f.a"] for slope in (0.1, 0.8)]
    assert found == pytest.approx([1, 0.625], abs=1e-8)


def test_a_control_that_has_reversed_is_left_to_python(controlled):
    scheme, stopped = controlled
    assert scheme.solve({"f.slope": -1}, start=stopped)["f.a"] == pytest.approx(0, abs=1e-8)
    many = ManyCases.like(stopped, ["f.slope"], ["f.a"])
    found = many.solve_all(np.array([[0.1], [-0.1], [0.3], [0.8]]), stopped)
    assert found.solved.tolist() == [True, False, True, True]
    assert found.results[found.solved, 0] == pytest.approx([1, 1, 0.625], abs=1e-8)
