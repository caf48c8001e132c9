from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import flowsheet
from flowsheet.solver import solver as solver_module
from flowsheet.solver.native import routines, slopes
from flowsheet.solver.solver import solver_of
from flowsheet.studies.sensitivity import total
from flowsheet.system import template
from flowsheet.system.compiled import routine


@pytest.fixture(autouse=True)
def enabled(monkeypatch):
    monkeypatch.delenv("FLOWSHEET_COMPILE", raising=False)


def accelerated(name, settings=None, free=()):
    scheme = flowsheet.load(name)
    solution = scheme.solve(settings, free)
    solver_of(scheme).accelerator(solution._case.problem).build(solution._values)
    return scheme


def assert_same(ours, theirs):
    small = ours._specification.system.scale
    np.testing.assert_allclose(ours._complete / small, theirs._complete / small, 1e-9, 1e-9)
    assert ours.warnings == theirs.warnings


@pytest.mark.parametrize(
    ("name", "path"), [("bkz420", "boiler.load"), ("segs6", "plant.load"), ("ku80", "gas.T")]
)
def test_it_gives_pythons_answers_without_python(name, path, monkeypatch):
    plain, scheme = flowsheet.load(name), accelerated(name)
    cases = [{path: share * plain.inputs[path]} for share in (0.99, 0.9, 0.75)]
    expected = [plain.solve(case) for case in cases]
    monkeypatch.setattr(solver_module, "newton", None)
    for case, theirs in zip(cases, expected, strict=True):
        assert_same(scheme.solve(case), theirs)


def test_a_refusal_keeps_its_words():
    messages = []
    for scheme in flowsheet.load("ku80"), accelerated("ku80"):
        with pytest.raises(flowsheet.SolveError) as refusal:
            scheme.solve({"gas.T": 400.0})
        messages.append(str(refusal.value))
    assert messages[0] == messages[1]


def test_a_design_is_still_judged():
    plain = flowsheet.load("ku80")
    target = plain.solve()["steam.T"]
    scheme = accelerated("ku80", {"steam.T": target}, ["sh.area"])
    ours, theirs = (
        s.solve({"steam.T": target + 3}, ["sh.area"], s.solve({"steam.T": target}, ["sh.area"]))
        for s in (scheme, plain)
    )
    assert_same(ours, theirs)


def test_threads_solve_their_own_cases():
    scheme = accelerated("bkz420")
    loads = np.linspace(0.6, 1, 200).tolist()

    def efficiency(load):
        return scheme.solve({"boiler.load": load})["boiler.efficiency"]

    with ThreadPoolExecutor(4) as pool:
        together = list(pool.map(efficiency, loads))
    np.testing.assert_allclose(together, [efficiency(load) for load in loads], 1e-9)


def test_an_engine_comes_sooner_if_the_cache_has_its_code(monkeypatch, tmp_path):
    def solves_until_engine(cache):
        monkeypatch.setenv("FLOWSHEET_CACHE", cache)
        monkeypatch.setattr(template, "_templates", {})
        solver, count = solver_of(flowsheet.load("ku80")), 0
        while not solver.accelerator(solver.own).engine and count < 2000:
            count += bool(solver.solve({"gas.T": 1100.0}))
        return count

    routines.routines()
    never_kept, first, second = map(solves_until_engine, ["0", str(tmp_path), str(tmp_path)])
    assert 5 < second < first / 5
    assert first == never_kept < 2000


def test_an_engine_comes_only_after_much_work(monkeypatch):
    monkeypatch.setenv("FLOWSHEET_CACHE", "0")
    monkeypatch.setattr(template, "_templates", {})
    monkeypatch.setattr(routines, "_COST", 0)
    monkeypatch.setattr(routine.Routine, "cost_for", lambda *_: 0)
    scheme = flowsheet.load("ku80")
    solver = solver_of(scheme)
    for solves, has_engine in (2, False), (40, True):
        for _ in range(solves):
            scheme.solve({"gas.T": 1100.0})
        assert (solver.accelerator(solver.own).engine is not None) == has_engine


def test_the_switch_keeps_the_engine_away(monkeypatch):
    monkeypatch.setenv("FLOWSHEET_COMPILE", "0")
    solver = solver_of(accelerated("ku80"))
    assert solver.accelerator(solver.own).engine is None


@pytest.mark.parametrize("wrt", [None, ["boiler.load", "ambient.T", "boiler.load"]])
def test_derivatives_equal_pythons(wrt, monkeypatch):
    scheme = flowsheet.load("bkz420")
    of = ["boiler.efficiency", "boiler.load", "sh1.water_out.T", "id_fan.power"]
    solutions = [scheme.solve({"boiler.load": load}) for load in (1.0, 0.55)]
    expected = [solution.sensitivity(of, wrt).elasticities for solution in solutions]
    monkeypatch.setattr(slopes, "_WORK_OF_SCIPY", 10**12)
    solutions[0].sensitivity(of, wrt)
    monkeypatch.setattr(total, "_by_scipy", None)
    for solution, theirs in zip(solutions, expected, strict=True):
        np.testing.assert_allclose(solution.sensitivity(of, wrt).elasticities, theirs, 1e-9, 1e-10)
