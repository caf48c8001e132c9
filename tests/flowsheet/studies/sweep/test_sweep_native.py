import numpy as np
import pytest

import flowsheet
from flowsheet.solver.many import ManyCases
from flowsheet.solver.native import accelerator, pacing
from flowsheet.solver.newton import Effort

GET = ["boiler.efficiency", "id_fan.power", "sh1.water_out.T"]


def cases():
    random = np.random.default_rng(0)
    loads = [*np.linspace(1, 0.8, 12), *random.uniform(0.5, 1, 12)]
    rows = [{"boiler.load": float(x), "ambient.T": random.uniform(260, 300)} for x in loads]
    rows[5]["boiler.load"] = -1.0
    rows[15]["ambient.T"] = float("nan")
    return rows


@pytest.mark.parametrize(
    "given",
    [
        {"cases": cases()},
        {"grid": {"boiler.load": "0.55:1:30"}, "set": {"combustion.excess_air": 1.3}},
        {"grid": {"boiler.fuel_flow": "6:8:9"}, "free": ["boiler.load"]},
        {"cases": cases(), "wrt": ["boiler.load", "feed.T"]},
    ],
)
@pytest.mark.parametrize("cost", [0, np.inf], ids=["abreast", "in single file"])
def test_many_cases_to_a_call_give_the_interpreters_rows(given, cost, monkeypatch):
    def rows():
        return list(flowsheet.sweep(flowsheet.load("bkz420"), get=GET, workers=1, **given))

    monkeypatch.setenv("FLOWSHEET_COMPILE", "0")
    expected = rows()
    monkeypatch.delenv("FLOWSHEET_COMPILE")
    monkeypatch.setattr(accelerator, "_USUAL_SOLVE", Effort(residuals=10**6))
    monkeypatch.setattr(pacing, "_COST_OF_LOADING", cost)
    monkeypatch.setattr(pacing, "_COST_OF_INSTRUCTION", 0)
    runs, solve = [], ManyCases.solve_all
    monkeypatch.setattr(
        ManyCases, "solve_all", lambda *a, **k: runs.append(solve(*a, **k)) or runs[-1]
    )
    for ours, theirs in zip(rows(), expected, strict=True):
        assert (ours.reason, ours.warnings) == (theirs.reason, theirs.warnings)
        assert ours.values == pytest.approx(theirs.values, rel=1e-9, nan_ok=True)
    assert sum(run.solved.sum() for run in runs) == sum(row.converged for row in expected) - 1
    assert any(row.warnings for row in expected)
