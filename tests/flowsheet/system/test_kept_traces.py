import math
import os
import shutil
import subprocess
import sys
from pathlib import Path

import casadi as ca
import numpy as np
import pytest

import elements
import flowsheet
from elements.properties import gas
from flowsheet import Element, InputError, Parameter, Result, Scheme
from flowsheet.model.element import Component
from flowsheet.model.registry import installed
from flowsheet.system import kept_traces, template
from flowsheet.system.kept_traces import Shelf
from flowsheet.system.layout import blank
from flowsheet.system.sealed import seals
from flowsheet.system.template import template_for


@pytest.fixture
def run(monkeypatch, tmp_path):
    """Calls a function as a new process would. Gives its value, and how many traces it took."""
    monkeypatch.setenv("FLOWSHEET_CACHE", str(tmp_path))
    monkeypatch.delenv("FLOWSHEET_COMPILE", raising=False)
    traces, run_trace = [], Shelf.run
    monkeypatch.setattr(Shelf, "run", lambda *x: traces.append(x) or run_trace(*x))

    def run(function):
        monkeypatch.setattr(template, "_templates", {})
        traces.clear()
        return function(), len(traces)

    return run


def boiler():
    solution = flowsheet.load("ku80").solve({"boiler.load": 0.8})
    slopes = solution.sensitivity(["boiler.efficiency"], ["boiler.load"]).values.tolist()
    return dict(solution), solution.warnings, slopes, solution.balances()


def gas_results():
    stream = template_for(blank(elements.Gas), (), {})
    return stream.results(np.full(len(stream.locals), 400.0)).tolist()


def test_a_warm_cache_gives_the_same_bits_without_tracing(run, monkeypatch):
    cold, traces = run(boiler)
    assert traces > 10
    assert run(boiler) == (cold, 0)
    monkeypatch.setenv("FLOWSHEET_CACHE", "0")
    assert run(boiler) == (cold, traces)


def test_without_a_compiler_everything_is_traced(run, monkeypatch):
    cold = run(boiler)
    monkeypatch.setattr(kept_traces, "player", lambda: None)
    assert run(boiler) == cold


def test_damaged_files_are_traced_again_and_replaced(run, tmp_path):
    cold, _ = run(boiler)
    # Half of them, so that some routines are traced for a template that was restored.
    for file in sorted(tmp_path.iterdir())[::2]:
        file.write_bytes(file.read_bytes()[:-1])
    mended, traces = run(boiler)
    assert mended == cold
    assert traces
    assert run(boiler) == (cold, 0)


def test_a_restored_scheme_is_traced_when_its_expressions_are_needed(run):
    def exported():
        return flowsheet.load("ku80").function("steam.m", "gas.T")(1100.0).nonzeros()

    cold, traces = run(exported)
    warm, late = run(exported)
    assert warm == cold
    assert 0 < late < traces


@pytest.mark.skipif(sys.platform == "win32", reason="needs modes")
@pytest.mark.parametrize("mode", [0o500, 0o777])
def test_a_read_only_or_shared_folder_stays_empty(run, tmp_path, mode):
    tmp_path.chmod(mode)
    assert run(gas_results) == run(gas_results)
    assert not list(tmp_path.iterdir())
    tmp_path.chmod(0o700)


@pytest.mark.parametrize("is_warm", [False, True])
def test_a_patch_is_seen_and_leaves_nothing_behind(run, monkeypatch, is_warm):
    def before_during_and_after():
        before = gas_results()
        with monkeypatch.context() as patch:
            patch.setattr(gas, "REFERENCE_TEMPERATURE", 1.0)
            during = gas_results()
        return before, during, gas_results()

    if is_warm:
        run(gas_results)
    (before, during, after), _ = run(before_during_and_after)
    assert during != before == after
    assert run(gas_results) == (before, 0)


def test_what_was_remembered_under_a_passing_patch_is_not_kept(run, monkeypatch, tmp_path):
    plain, _ = run(gas_results)
    shutil.rmtree(tmp_path)
    with monkeypatch.context() as patch:
        patch.setattr(gas, "REFERENCE_TEMPERATURE", 1.0)
        gas._heat_function.cache_clear()
        gas._heat_function()
    assert run(gas_results) == (plain, 1)


def test_a_late_patch_is_refused_only_if_it_changes_the_equations(run, monkeypatch, tmp_path):
    def solved():
        return flowsheet.load("ku80").solve()

    expected, _ = run(lambda: solved().balances())
    shutil.rmtree(tmp_path)
    run(solved)
    first, second = run(solved)[0], run(solved)[0]
    monkeypatch.setattr(elements.Pump, "symbol", "")
    assert first.balances() == expected
    monkeypatch.setattr(gas, "REFERENCE_TEMPERATURE", 1.0)
    gas._heat_function.cache_clear()
    for _ in range(2):
        with pytest.raises(InputError, match="build the scheme again"):
            second.balances()
    gas._heat_function.cache_clear()


CHANGES = {
    "global": lambda patch: patch.setattr(gas, "TRACE_FLOW", 1.0),
    "table": lambda patch: patch.setitem(gas._POLYNOMIALS, "N2", gas._POLYNOMIALS["O2"]),
    "helper": lambda patch: patch.setattr(gas, "ash_enthalpy", elements.soft_abs),
    "code": lambda patch: patch.setattr(elements.soft_max, "__code__", elements.soft_min.__code__),
    "default": lambda patch: patch.setattr(elements.soft_abs, "__defaults__", (0.123,)),
    "closure": lambda patch: patch.setattr(
        elements.properties.water._borders.__closure__[0], "cell_contents", abs
    ),
    "new method": lambda patch: patch.setattr(elements.Pump, "exchange", Component.start),
    "base class": lambda patch: patch.setattr(Element, "steps_pressure", True),
    "bound": lambda patch: patch.setattr(vars(elements.Gas)["T"], "lower", 1.5),
    "casadi": lambda patch: patch.setattr(ca, "exp", ca.log),
    "math": lambda patch: patch.setattr(math, "pi", 3.0),
}


@pytest.mark.parametrize("name", CHANGES)
def test_every_kind_of_change_is_noticed(name, monkeypatch):
    with monkeypatch.context() as patch:
        CHANGES[name](patch)
        assert not seals["elements"].is_unbroken()
        assert not Shelf(elements.Pump())._key
    assert seals["elements"].is_unbroken()


@pytest.mark.parametrize("name", installed("schemes"))
def test_every_element_of_the_plants_has_a_key(plant, name):
    templates = [group.template for group in plant(name).solve()._specification.system.groups]
    own = [x for x in templates if type(x.component).__module__.startswith("elements.")]
    assert [x.component for x in own if not Shelf(x.component, x.bindings)._key] == []


def test_options_given_values_and_links_are_in_the_key():
    keys = [
        Shelf(elements.Splitter())._key,
        Shelf(elements.Splitter(), ("inlet", 1))._key,
        Shelf(elements.Mixer(branches=2))._key,
        Shelf(elements.Mixer(branches=3))._key,
        Shelf(elements.Ambient())._key,
        Shelf(elements.Ambient(relative_humidity=0.5))._key,
    ]
    assert all(keys)
    assert len(set(keys)) == len(keys)
    assert Shelf(elements.WaterSource(p=1e5))._key == Shelf(elements.WaterSource(p=2e5))._key


def test_a_users_element_is_traced_for_every_scheme(run, tmp_path):
    class Gain(Element):
        x = Parameter("", "input", default=1.0)
        y = Result("", "output")

        def equations(self):
            self.y = float((tmp_path / "gain.txt").read_text()) * self.x
            yield from ()

    def solved():
        scheme = Scheme("gain")
        scheme.add("a", Gain())
        return scheme.solve()["a.y"]

    for gain in (2.0, 3.0):
        (tmp_path / "gain.txt").write_text(str(gain))
        assert solved() == gain
    assert [file.name for file in tmp_path.iterdir()] == ["gain.txt"]


def test_a_subclass_or_a_patched_instance_has_no_key():
    class Own(elements.Pump):
        __module__ = elements.Pump.__module__

        def equations(self):
            yield from ()

    patched = elements.Pump()
    patched.equations = lambda: ()
    assert [bool(Shelf(x)._key) for x in (elements.Pump(), Own(), patched)] == [True, False, False]


PLUG_IN = """
from pathlib import Path
from flowsheet import Element, Parameter, Result, keep_traces
import elements

FACTOR = float(Path(__file__).with_name("factor.txt").read_text())

class Gain(Element):
    x = Parameter("", "input", default=1.0)
    y = Result("", "output")

    def equations(self):
        print("traced", end=" ")
        self.y = FACTOR * self.x * elements.properties.gas.TRACE_FLOW
        yield from ()

keep_traces(__name__)
"""

PROGRAM = """
import sys, flowsheet, gains
exec(sys.argv[1])
scheme = flowsheet.Scheme("gain")
scheme.add("a", gains.Gain())
print(scheme.solve()["a.y"] / {})
"""


def test_another_process_finds_a_plug_ins_traces_unless_a_file_was_edited(tmp_path):
    root = Path(flowsheet.__file__).parents[1]
    shutil.copytree(root / "elements", tmp_path / "elements")
    (tmp_path / "gains").mkdir()
    (tmp_path / "gains" / "__init__.py").write_text(PLUG_IN)
    (tmp_path / "gains" / "factor.txt").write_text("2")

    def printed(seed, meanwhile=""):
        more = {"FLOWSHEET_CACHE": str(tmp_path / "cache"), "PYTHONHASHSEED": str(seed)}
        more |= {"FLOWSHEET_COMPILE": "1"}
        command = [sys.executable, "-c", PROGRAM.format(gas.TRACE_FLOW), meanwhile]
        return subprocess.check_output(command, cwd=tmp_path, env=os.environ | more, text=True)

    assert [printed(1), printed(2)] == ["traced 2.0\n", "2.0\n"]
    # What runs is older than the file, so it must not be kept under the file's name.
    assert printed(3, "open('gains/factor.txt', 'w').write('4')") == "traced 2.0\n"
    assert printed(4) == "traced 4.0\n"
    with (tmp_path / "elements" / "properties" / "gas.py").open("a") as helper:
        helper.write("\nTRACE_FLOW *= 2\n")
    assert printed(5) == "traced 8.0\n"
