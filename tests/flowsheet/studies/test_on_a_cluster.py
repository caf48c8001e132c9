"""Each kind of study gives on a Dask cluster what it gives in one process."""

import json

import numpy as np
import pytest

import flowsheet
from flowsheet.cli import main
from flowsheet.studies.calibration.batches import BatchSolver
from flowsheet.studies.optimization import sharing
from flowsheet.studies.reconciliation.rows import RowSolver
from flowsheet.studies.sweep.case_solver import CaseSolver


@pytest.fixture(scope="module")
def address():
    distributed = pytest.importorskip("distributed")
    with distributed.LocalCluster(
        n_workers=1,
        threads_per_worker=2,
        host="127.0.0.1",
        scheduler_port=0,
        dashboard_address="127.0.0.1:0",
        worker_dashboard_address="127.0.0.1:0",
    ) as cluster:
        yield cluster.scheduler_address


@pytest.fixture
def scheme():
    scheme = flowsheet.Scheme("toy")
    for path in ("f.a", "f.x", "f.y"):
        scheme.add_input(path, 1)
    scheme.add_equation("cubic", "f.y^3 + f.y = f.a * f.x")
    scheme.free("f.y")
    return scheme


def readings(count):
    random = np.random.default_rng(0)
    y = random.uniform(1, 2, count)
    return {"f.x": (y**3 + y) / 1.3, "f.y": random.normal(y, 0.01)}


@pytest.mark.parametrize("more", [[], ["--screen"]])
def test_sobol_indices_and_screening(more, scheme, address, tmp_path, capsys, monkeypatch):
    scheme.save(file := tmp_path / "toy.toml")
    words = ["sensitivity", str(file), "--of", "f.y", "--vary", "f.a=1:2", "--vary", "f.x=1:4"]
    words += ["--samples", "64", "--json", *more]

    def indices(*where):
        assert main([*words, *where]) == 0
        found = json.loads(capsys.readouterr().out)
        assert found["failed"] == 0
        return np.array(list(found["indices"].values()))

    expected = indices("--workers", "1")
    monkeypatch.setattr(CaseSolver, "solve", None)
    monkeypatch.setattr("logging.disable", lambda level: None)
    assert indices("--scheduler", address) == pytest.approx(expected, abs=1e-8)


def test_a_calibration(scheme, address, monkeypatch):
    table, options = readings(200), {"deviations": {"f.y": 0.01}}
    expected = flowsheet.calibrate(scheme, table, "f.a", workers=1, **options)
    monkeypatch.setattr(BatchSolver, "solve", None)
    monkeypatch.setattr("flowsheet.studies.calibration.points.sensitivity", None)
    found = flowsheet.calibrate(scheme, table, "f.a", scheduler=address, **options)
    assert found["f.a"] == pytest.approx(expected["f.a"], rel=1e-8)
    assert found["f.a"] == pytest.approx(1.3, abs=0.01)


def test_a_reconciliation(scheme, address, monkeypatch):
    table, options = readings(10), {"deviations": {"f.x": 0.05, "f.y": 0.01}, "set": {"f.a": 1.3}}
    expected = flowsheet.reconcile(scheme, table, workers=1, **options)
    monkeypatch.setattr(RowSolver, "solve", None)
    found = flowsheet.reconcile(scheme, table, scheduler=address, **options)
    assert not found.failed and found["f.y"] == pytest.approx(expected["f.y"], rel=1e-8)


def test_an_optimisation(scheme, address, monkeypatch):
    study = flowsheet.Study(scheme, minimize="(f.y - 2)^2 + f.a", design={"f.x": (1, 20)})
    for a in (2, 1):
        study.add_variant(name=f"a is {a}", set={"f.a": a})
    monkeypatch.setattr(sharing, "optimize_variant", None)
    found = flowsheet.optimize(study, scheduler=address)
    assert [one.solutions["base"]["f.x"] for one in found.variants] == pytest.approx([10, 5])
