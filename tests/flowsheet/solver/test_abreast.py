"""Several cases to a vector give what each case gives by itself."""

from concurrent.futures import ThreadPoolExecutor
from itertools import product
from types import SimpleNamespace

import casadi as ca
import numpy as np
import pytest

import flowsheet
from flowsheet.solver.many import ManyCases
from flowsheet.solver.native.itinerary import forecast_for, short_way
from flowsheet.system.compiled.lanes import LANES


@pytest.fixture(autouse=True)
def enabled(monkeypatch):
    monkeypatch.delenv("FLOWSHEET_COMPILE", raising=False)


def abreast(scheme, inputs, results, wrt=()):
    start = scheme.solve()
    start._specification.accelerator(start._case.problem).build(start._values)
    many = ManyCases.like(start, inputs, results, wrt)
    many.expect(10**9)
    assert many._pacer.abreast
    return many, start


def assert_as_alone(scheme, inputs, results, points, found):
    for i, point in enumerate(points.tolist()):
        try:
            alone = scheme.solve(dict(zip(inputs, point, strict=True)))
        except flowsheet.FlowsheetError:
            assert not found.solved[i] and np.isnan(found.results[i]).all()
        else:
            assert found.results[i] == pytest.approx([alone[y] for y in results], rel=1e-9)
            assert list(found.warnings[i]) == alone.warnings


@pytest.mark.parametrize(
    ("name", "ranges", "results"),
    [
        ("ku80", {"boiler.load": (0.5, 1.1), "gas.T": (800, 950)}, ["steam.m", "steam.T"]),
        ("segs6", {"plant.load": (0.6, 1)}, ["condenser.duty", "deaerator.water_out.T"]),
    ],
)
def test_plants(name, ranges, results, monkeypatch):
    many, start = abreast(flowsheet.load(name), list(ranges), results)
    points = np.random.default_rng(0).uniform(*np.array([*ranges.values()]).T, (203, len(ranges)))
    found = many.solve_all(points, start)
    assert found.solved.all()
    assert many.tally[1] < len(points) / 2  # The lanes did the work, on shared factors.
    monkeypatch.setenv("FLOWSHEET_COMPILE", "0")
    assert_as_alone(flowsheet.load(name), ranges, results, points[:25], found)


class Root(flowsheet.Element):
    a = flowsheet.Parameter("1", "the square", default=4, above=-10)
    b = flowsheet.Parameter("1", "a size", default=1)
    x = flowsheet.Variable("1", "its root", guess=1, above=0)

    def equations(self):
        yield "square", self.x * self.x, self.a
        yield flowsheet.Limit(self.x > 3, "the root is too large")
        yield flowsheet.Limit(self.b < 0, "the size is negative")
        yield flowsheet.Notice(self.x > 1.5, "the root is {:.3f}", (self.x,))
        yield flowsheet.Notice(ca.log(self.b) >= np.log(7.3), "the size has reached 7.3")


def toy():
    scheme = flowsheet.Scheme("toy")
    scheme.add("root", Root())
    scheme.define("my.y", lambda v: ca.exp(v["root.x"]) * ca.cos(v["root.x"]) + v["root.b"] ** 0.3)
    return scheme


@pytest.mark.parametrize("count", [0, 1, 3, 5, 6, 42, 61])
def test_a_plug_in_with_cases_that_fail_in_the_middle_of_a_vector(count):
    inputs, results = ["root.a", "root.b"], ["root.x", "my.y"]
    many, start = abreast(toy(), inputs, results, wrt=["root.a"])
    points = np.column_stack([np.linspace(1, 5, count), np.full(count, 7.3)])
    points[1::5, 0] = np.resize([-1, 16, -20, np.nan], len(points[1::5]))
    points[4::7, 1] = np.resize([-1, 0, 2], len(points[4::7]))
    found = many.solve_all(points, start)
    assert_as_alone(toy(), inputs, results, points, found)
    assert count < 40 or {len(texts) for texts in found.warnings} == {0, 1, 2}
    assert found.slopes[:, 0, 0] == pytest.approx(0.5 / found.results[:, 0], nan_ok=True)


@pytest.mark.parametrize("has_lanes", [True, False])
def test_a_long_run_of_failures_is_passed_over_and_can_be_abandoned(has_lanes):
    many, start = abreast(toy(), ["root.a"], ["root.x"])
    many._pacer.abreast = many._pacer.abreast if has_lanes else None
    squares = np.linspace(-1, 20, 200)[:, None]
    has_root = (squares[:, 0] > 0) & (squares[:, 0] < 9)
    assert many.solve_all(squares, start).solved.tolist() == has_root.tolist()
    soon = SimpleNamespace(is_set=iter([False, True]).__next__)
    assert not many.solve_all(squares, start, abandoned=soon).solved[20:].any()


def test_threads_share_it_and_calls_longer_than_its_room_are_whole():
    many, start = abreast(toy(), ["root.a"], ["root.x"])
    squares = np.random.default_rng(0).uniform(0.5, 8, (4, 2501, 1))
    with ThreadPoolExecutor(4) as pool:
        roots = [found.results for found in pool.map(many.solve_all, squares, [start] * 4)]
    np.testing.assert_allclose(roots, np.sqrt(squares), 1e-10)


def test_lanes_leave_the_shortcuts_where_these_end(monkeypatch):
    inputs, results = ["feed.p"], ["steam.m", "eco.water_out.T"]
    many, start = abreast(flowsheet.load("ku80"), inputs, results)
    points = np.linspace(15e6, 18e6, 30)[:, None]
    found = many.solve_all(points, start)
    assert found.solved.all()
    monkeypatch.setenv("FLOWSHEET_COMPILE", "0")
    assert_as_alone(flowsheet.load("ku80"), inputs, results, points, found)


def test_designs_are_taken_only_by_short_steps_from_a_sound_one(monkeypatch):
    scheme = flowsheet.load("ku80")
    rated = scheme.solve()["steam.T"]
    start = scheme.solve({"steam.T": rated}, ["sh.area"])
    start._specification.accelerator(start._case.problem).build(start._values)
    many = ManyCases.like(start, ["steam.T"], ["sh.area"])
    targets = rated + np.array([0, 100, 10, -10, 20, 102, 30, -90, 5000])
    found = many.solve_all(targets[:, None], start)
    assert found.solved.tolist() == (np.abs(targets - rated) < 50).tolist()
    start._notes.append("another root may be meant")
    assert not many.solve_all(targets[:, None], start).solved.any()
    monkeypatch.setenv("FLOWSHEET_COMPILE", "0")
    plain = flowsheet.load("ku80")
    areas = [plain.solve({"steam.T": x}, ["sh.area"])["sh.area"] for x in targets[found.solved]]
    assert found.results[found.solved, 0] == pytest.approx(areas, rel=1e-9)


@pytest.mark.parametrize("width", [1, 2, 3])
def test_the_way_through_a_shuffled_grid_takes_single_steps(width):
    points = np.random.default_rng(0).permutation([*product(range(8), repeat=width)]).astype(float)
    way = points[short_way(points, np.zeros(width), lambda *_: 1)]
    assert not way[0].any()
    assert (np.abs(np.diff(way, axis=0)).sum(axis=1) == 1).all()


def test_the_way_changes_an_input_less_the_more_it_pulls():
    points = np.random.default_rng(0).uniform(size=(500, 2))
    way = points[short_way(points, np.zeros(2), lambda column, _: [0.1, 1][column])]
    weak, strong = np.abs(np.diff(way, axis=0)).sum(axis=0)
    assert weak > 5 * strong


def test_the_forecast_is_exact_for_a_quadratic():
    points = np.random.default_rng(0).uniform(size=(48, 2))
    heights = 1 + points[:, 0] * (2 - points[:, 1]) + points[:, 1] ** 2
    forecast = forecast_for(points)
    for i, weights in enumerate(forecast.weights):
        known, wanted = np.split(heights[i * LANES :][: forecast.depth + LANES], [forecast.depth])
        assert known @ weights == pytest.approx(wanted, rel=1e-5)


def test_a_case_without_sulphur_keeps_none_from_its_neighbours():
    inputs, results = ["boiler.load", "coal.sulphur"], ["ah1.dew_point", "ah1.water_dew_point"]
    many, start = abreast(flowsheet.load("bkz75"), inputs, results)
    random = np.random.default_rng(0)
    points = np.column_stack([random.uniform(0.5, 1, 900), random.choice([0, 0.005, 0.02], 900)])
    acid, water = many.solve_all(points, start).results[points[:, 1] == 0].T
    np.testing.assert_allclose(acid, water, 1e-10)
