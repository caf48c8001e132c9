"""Machine code gives the interpreter's derivatives and optima, here or in a helper."""

import casadi as ca
import numpy as np
import pytest

import flowsheet
from flowsheet.problems import Problems
from flowsheet.solver.native import slopes
from flowsheet.studies.optimization import response, sharing
from flowsheet.studies.optimization.plan import make_plans
from flowsheet.studies.optimization.reduced import Plant
from flowsheet.studies.sweep.workers import LocalWorkers
from flowsheet.system.assembly import Assembly
from flowsheet.system.compiled import tiered


def test_a_boilers_derivatives(monkeypatch):
    def derivatives():
        design = {"sh.area": (50, 500), "gas.T": (700, 1000), "boiler.load": (0.5, 1.2)}
        study = flowsheet.Study("ku80", maximize="steam.T * steam.m", design=design)
        (plan,) = make_plans(study, {}, Problems("study"))
        plant, x = Plant(plan), np.array([lever.start for lever in plan.levers])
        while True:
            reading = plant.read(0.98 * x)
            yield reading.y, reading.slopes, plant.curvature(reading, np.array([1.0, -2.0]))

    monkeypatch.setenv("FLOWSHEET_COMPILE", "0")
    expected = next(derivatives())
    monkeypatch.delenv("FLOWSHEET_COMPILE")
    monkeypatch.setattr(slopes, "_WORK_OF_SCIPY", 10**12)
    monkeypatch.setattr(tiered.TieredEvaluator, "_is_due", lambda self: self._name == "products")
    next(found := derivatives())
    monkeypatch.setattr(response, "ScaledFactors", None)
    monkeypatch.setattr(response.Derivatives, "_hessian", None)
    for ours, theirs in zip(next(found), expected, strict=True):
        assert theirs.any()
        np.testing.assert_allclose(ours, theirs, rtol=1e-8, atol=1e-12 * np.abs(theirs).max())


def toy():
    scheme = flowsheet.Scheme("toy")
    for path, value in (("f.x", 1), ("f.best", 2), ("f.absent", 0)):
        scheme.add_input(path, value)
    return scheme


def test_an_endless_second_derivative_of_what_is_absent_does_no_harm(monkeypatch):
    asked, hessian = [], Assembly.symbolic_hessian
    monkeypatch.setattr(Assembly, "symbolic_hessian", lambda *a: asked.append(a) or hessian(*a))
    scheme = toy()
    scheme.define("f.none", "f.absent * f.x")
    scheme.define("f.y", lambda v: (v["f.x"] - 2) ** 2 + ca.fmax(v["f.none"], 0) ** 1.5)
    found = flowsheet.optimize(flowsheet.Study(scheme, minimize="f.y", design={"f.x": (0, 5)}))
    assert asked and found.best.variables[0].value == pytest.approx(2, abs=1e-6)


def test_a_helper_optimises_variants(monkeypatch):
    scheme = toy()
    scheme.define("f.y", "(f.x - f.best)^2 + f.best")
    study = flowsheet.Study(scheme, minimize=lambda s, m: m[0]["f.y"], design={"f.x": (0, 5)})
    for best in (3, 1, 2):
        study.add_variant(name=f"at {best}", set={"f.best": best})
    expected = flowsheet.optimize(study, workers=1)
    monkeypatch.setattr(LocalWorkers, "_solve_here", lambda self: None)
    monkeypatch.setattr(sharing, "optimize_variant", None)
    found = flowsheet.optimize(study, workers=2)
    assert found.to_dict() == expected.to_dict()
    assert [one.solutions["base"]["f.x"] for one in found.variants] == pytest.approx([1, 2, 3])
