import json
import subprocess
import sys

import casadi as ca
import numpy as np
import pytest

import flowsheet
from flowsheet.cli import main

OF, WRT = ["boiler.efficiency", "ah1.gas_out.T"], ["boiler.load", "eco1.area"]

ALONE = """
import json, sys
sys.modules.update(dict.fromkeys(["flowsheet", "elements", "schemes", "scipy", "llvmlite"]))
import casadi as ca
f = ca.Function.load(sys.argv[1])
load = ca.MX.sym("load")
y = f(**{"boiler.load": load})["boiler.efficiency"]
print(json.dumps([float(x) for x in ca.Function("g", [load], [y, ca.gradient(y, load)])(0.6)]))
"""


@pytest.fixture(scope="module")
def boiler():
    return flowsheet.load("bkz75")


def with_derivatives(function):
    """Values, their Jacobian and the first one's Hessian, from one vector."""
    u = ca.MX.sym("u", function.n_in())
    y = ca.vcat(function.call(ca.vertsplit(u)))
    whole = ca.Function("whole", [u], [y, ca.jacobian(y, u), ca.hessian(y[0], u)[0]])
    return lambda *point: [part.full() for part in whole(point)]


@pytest.mark.parametrize(
    ("name", "of", "load"),
    [("bkz75", OF, "boiler.load"), ("segs6", ["plant.net_power", "plant.heat_rate"], "plant.load")],
)
def test_it_agrees_with_solve_over_the_load_range(name, of, load):
    scheme = flowsheet.load(name)
    function = scheme.function(of, load)
    assert (function.name_in(), function.name_out()) == ([load], of)
    for share in (0.3, 0.5, 0.75, 1, 1.05):
        solution = scheme.solve({load: share})
        assert [*map(float, function(share))] == pytest.approx([solution[y] for y in of], rel=1e-9)


@pytest.mark.parametrize(
    ("name", "load"),
    [
        pytest.param("coal225", 0.5, id="a spray opens"),
        pytest.param("segs6", 3, id="the feedwater passes the critical pressure"),
    ],
)
def test_it_crosses_a_kink_or_a_leap(name, load):
    scheme = flowsheet.load(name)
    found = float(scheme.function("plant.gross_power", "plant.load")(load))
    assert found == pytest.approx(scheme.solve({"plant.load": load})["plant.gross_power"], rel=1e-9)


def test_derivatives_are_exact_and_all_is_nan_without_a_solution(boiler, capfd):
    at = with_derivatives(boiler.function(OF, WRT))
    point = np.array([0.7, 600])
    _, slopes, curvature = at(*point)
    solution = boiler.solve(dict(zip(WRT, point, strict=True)))
    assert slopes == pytest.approx(solution.sensitivity(OF, WRT).values, rel=1e-7)
    for j, step in enumerate(np.diag(1e-4 * point)):
        difference = (at(*point + step)[1] - at(*point - step)[1])[0] / (2 * step[j])
        assert curvature[j] == pytest.approx(difference, rel=1e-5)
    for load in (3, 0, -1, np.nan, np.inf):
        assert all(np.isnan(part).all() for part in at(load, 600))
    assert (at(*point)[1] == slopes).all()
    assert capfd.readouterr() == ("", "")


def test_a_design_takes_set_and_free(boiler):
    given = {"ah1.gas_out.T": "125 degC", "boiler.load": 0.9}
    function = boiler.function("ah1.area", "ah1.gas_out.T", given, ["ah1.area"])
    design = boiler.solve(given | {"ah1.gas_out.T": 420}, ["ah1.area"])
    assert float(function(420)) == pytest.approx(design["ah1.area"], rel=1e-8)
    assert np.isnan(float(function(280)))  # Colder than the air.


class Root(flowsheet.Element):
    a = flowsheet.Parameter("1", "the square", default=4.0)
    x = flowsheet.Variable("1", "its root", guess=1.0)

    def equations(self):
        yield "square", self.x**2, self.a
        yield flowsheet.Limit(self.x > 10, "the root is too large")


def test_a_broken_limit_or_a_lost_root_gives_nan():
    scheme = flowsheet.Scheme("2 roots")
    scheme.add("root", Root())
    at = with_derivatives(scheme.function("root.x", "root.a"))
    assert [x.item() for x in at(81)] == pytest.approx([9, 1 / 18, -1 / 2916])
    assert at(1e-4)[0].item() == pytest.approx(0.01)
    for square in (121, -1):
        assert np.isnan(at(square)).all()


def test_formulas_alone_make_a_function():
    scheme = flowsheet.Scheme("formulas")
    scheme.add_input("f.a", 1)
    scheme.define("f.y", "log(f.a)")
    at = with_derivatives(scheme.function("f.y", "f.a"))
    assert [x.item() for x in at(5)] == pytest.approx([np.log(5), 0.2, -0.04])
    assert np.isnan(at(-1)).all()


def test_the_file_needs_casadi_alone(boiler, tmp_path):
    file = str(tmp_path / "boiler.casadi")
    words = ["function", "bkz75", "--of", *OF, "--wrt", *WRT, "--set", "eco1.area=600"]
    assert main([*words, "-o", file]) == 0
    run = subprocess.run([sys.executable, "-I", "-c", ALONE, file], capture_output=True, check=True)
    solution = boiler.solve({"boiler.load": 0.6, "eco1.area": 600})
    expected = [solution[OF[0]], solution.sensitivity(OF, WRT).values[0, 0]]
    assert json.loads(run.stdout) == pytest.approx(expected, rel=1e-7)
    assert main([*words, "-o", f"{file}.txt"]) == 2


@pytest.mark.parametrize(
    ("of", "wrt", "text"),
    [(OF, [], "at least one"), (OF[0], OF[1], "is a result"), (WRT, WRT[0], "both an input")],
)
def test_bad_input(boiler, of, wrt, text):
    with pytest.raises(flowsheet.InputError, match=text):
        boiler.function(of, wrt)


def test_a_control_stops_at_its_limit_and_gives_nan_once_its_action_has_reversed():
    scheme = flowsheet.Scheme("controlled")
    scheme.add_input("f.a", 0.4)
    scheme.add_input("f.slope", 1)
    scheme.define("f.y", "f.slope * f.a")
    scheme.add_control("keep", holds="f.y", setpoint=0.5, by="f.a", lower=0, upper=1)
    function = scheme.function("f.a", "f.slope")
    assert [float(function(slope)) for slope in (2, 0.2)] == pytest.approx([0.25, 1], abs=1e-5)
    assert scheme.solve({"f.slope": -1})["f.a"] == pytest.approx(0, abs=1e-5)
    assert np.isnan(float(function(-1)))
