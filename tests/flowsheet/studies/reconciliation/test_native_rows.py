import pytest

import flowsheet
from benchmarks.reconciliation import DEVIATIONS, FACTORS, noisy, truths
from flowsheet.solver.native import accelerator, slopes
from flowsheet.solver.native.engine import Engine


def test_machine_code_reconciles_as_python_does(monkeypatch):
    rows, free = list(noisy(truths(1, 0), 1, 0)), ["boiler.load", *FACTORS]

    def points():
        scheme = flowsheet.load("bkz75")
        return list(flowsheet.reconcile(scheme, rows, deviations=DEVIATIONS, free=free, workers=1))

    monkeypatch.setenv("FLOWSHEET_COMPILE", "0")
    expected = points()
    monkeypatch.delenv("FLOWSHEET_COMPILE")
    monkeypatch.setattr(accelerator, "_WORK_OF_A_STEP", 10**12)
    monkeypatch.setattr(slopes, "_WORK_OF_SCIPY", 10**12)
    solves, totals, solve, total = [], [], Engine.solve, slopes.Slopes.total
    monkeypatch.setattr(Engine, "solve", lambda *a: solves.append(solve(*a)) or solves[-1])
    monkeypatch.setattr(slopes.Slopes, "total", lambda *a: totals.append(total(*a)) or totals[-1])
    for ours, theirs in zip(points(), expected, strict=True):
        assert ours.values == pytest.approx(theirs.values, rel=1e-8)
        assert ours.deviations == pytest.approx(theirs.deviations, rel=1e-6)
    assert any(solves) and any(found is not None for found in totals)
    assert expected[0].deviations["coal.fuel_out.heating_value"] == 0
