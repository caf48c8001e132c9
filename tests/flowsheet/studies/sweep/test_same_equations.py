import time

import casadi as ca
import numpy as np
import pytest

import flowsheet
from elements.properties import gas
from flowsheet import InputError, Scheme
from flowsheet.solver.solver import solver_of
from flowsheet.studies.sweep.workers import LocalWorkers
from flowsheet.system.marks import mark_of

LOADS = {"boiler.load": "0.7:1:12"}


def mark(formula):
    scheme = Scheme("formula")
    for name in "abc":
        scheme.add_input(f"my.{name}", 1.0)
    scheme.define("my.y", formula)
    return mark_of(solver_of(scheme).own)


def test_a_mark_sees_an_idle_branch_but_not_the_order_of_a_sum():
    def formula(order, idle):
        def value(x):
            is_idle = x["my.a"] > x["my.b"] + x["my.c"]
            return ca.if_else(is_idle, idle, sum(x[f"my.{k}"] for k in order))

        return value

    assert mark(formula("abc", 1)) == mark(formula("cab", 1)) != mark(formula("abc", 2))


@pytest.fixture(params=["patched library", "changed global"])
def scheme(request, monkeypatch):
    """One that another process would trace otherwise."""
    if request.param == "patched library":
        monkeypatch.setattr(gas, "REFERENCE_TEMPERATURE", 280.0)
    settings = {"gain": 1.0}
    scheme = flowsheet.load("ku80")
    scheme.define("my.y", lambda x: settings["gain"] * x["gas.m"])
    scheme.solve()
    settings["gain"] += request.param == "changed global"
    return scheme


def test_a_sweep_stays_in_one_process_if_a_worker_has_other_equations(scheme, monkeypatch):
    def after_the_verdict(pool, solve_here=LocalWorkers._solve_here):
        for thread in pool._threads[1:]:
            while not thread.ident:
                time.sleep(0.01)
            thread.join(60)
        solve_here(pool)

    monkeypatch.setattr(LocalWorkers, "_solve_here", after_the_verdict)
    alone, shared = (flowsheet.sweep(scheme, grid=LOADS, get="my.y", workers=n) for n in (1, 2))
    np.testing.assert_allclose(shared["my.y"], alone["my.y"], 1e-9)
    assert "its equations come out otherwise there" in shared.notes[0]


def test_a_cluster_with_other_equations_is_refused(scheme):
    distributed = pytest.importorskip("distributed")
    options = {"n_workers": 1, "threads_per_worker": 1, "dashboard_address": None}
    with (
        distributed.LocalCluster(host="127.0.0.1", **options) as cluster,
        pytest.raises(InputError, match="its equations come out otherwise there"),
    ):
        flowsheet.sweep(scheme, grid=LOADS, get="my.y", scheduler=cluster.scheduler_address)
