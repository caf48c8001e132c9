import itertools
import platform
import sys

import casadi as ca
import numpy as np
import pytest

import flowsheet
from flowsheet.system.compiled import kept_code, player, tape, tiered
from flowsheet.system.compiled.routine import Routine
from flowsheet.system.compiled.tiered import TieredEvaluator
from flowsheet.system.compiled.translator import OPERATIONS

VALUES = np.array([0.0, -0.0, 1.0, -1.0, 0.3, -2.5, 7.0, 1e300, np.inf, -np.inf, np.nan])
PAIRS = np.array(list(itertools.product(range(len(VALUES)), repeat=2)))
Z = ca.SX.sym("z", 2)


def over_pairs(formula):
    """All pairs in vectors, of which the last is not full, and then one pair at a time."""
    routine = Routine(lambda: ca.Function("f", [Z], [formula]))
    parts = [(routine, PAIRS), *((routine, pair[None]) for pair in PAIRS)]
    return TieredEvaluator("f", len(VALUES), parts)


@pytest.fixture(autouse=True)
def enabled(monkeypatch):
    monkeypatch.delenv("FLOWSHEET_COMPILE", raising=False)


@pytest.fixture
def eager(monkeypatch):
    monkeypatch.setattr(tiered, "_LEAST_WORK", 0)
    monkeypatch.setattr(Routine, "cost_for", lambda *_: 0)


@pytest.mark.parametrize("operation", OPERATIONS)
def test_each_operation_equals_the_interpreter(operation, eager):
    is_binary = "{y}" in OPERATIONS[operation]
    formula = ca.SX.binary(operation, Z[0], Z[1]) if is_binary else ca.SX.unary(operation, Z[0])
    evaluator = over_pairs(formula)
    evaluator(VALUES)
    assert evaluator.is_compiled
    for values in VALUES, VALUES[::-1] * 0.7:
        np.testing.assert_array_equal(evaluator(values), evaluator.function(values).full().ravel())


@pytest.mark.parametrize("operation", OPERATIONS)
def test_a_kept_tape_is_played_as_casadi_would(operation):
    is_binary = "{y}" in OPERATIONS[operation]
    formula = ca.SX.binary(operation, Z[0], Z[1]) if is_binary else ca.SX.unary(operation, Z[0])
    function = ca.Function("f", [Z], [ca.vertcat(formula, formula - 0.1)])
    restored = Routine(pytest.fail, tape.unpacked(tape.tape_of(function).packed()))
    played = TieredEvaluator("f", len(VALUES), [(restored, PAIRS), (restored, PAIRS[:1])])(VALUES)
    expected = function(VALUES[[*PAIRS, PAIRS[0]],].T).full().T.ravel()
    np.testing.assert_array_equal(played, expected)


@pytest.mark.parametrize("way", ["mapped", "linked"])
def test_the_player_runs_with_and_without_a_linker(way, monkeypatch):
    if way == "linked":
        monkeypatch.setattr(player, "_mapped", lambda: None)
    elif (sys.platform, platform.machine()) == ("linux", "x86_64"):
        assert player._mapped()
        monkeypatch.setattr(kept_code, "compiler", pytest.fail)
    monkeypatch.setattr(player, "player", player.player.__wrapped__)
    kept = tape.tape_of(ca.Function("f", [Z], [ca.fabs(-ca.sqrt(Z[0]) * ca.floor(Z[1]))]))
    assert Routine(pytest.fail, kept)(np.array([9.0, 2.5])).tolist() == [6.0]


def test_a_tape_is_the_same_by_either_way_of_reading(plant, monkeypatch):
    groups = plant("ku80").solve()._specification.system.groups
    functions = [group.template.results.function for group in groups]
    long = [f for f in functions if f.n_instructions() > 100]
    assert long
    assert all(tape._serialised_steps(f, f.n_instructions()) for f in long)
    quick = [tape.tape_of(f).digest for f in functions]
    monkeypatch.setattr(ca.Function, "serialize", lambda _: "another layout")
    assert [tape.tape_of(f).digest for f in functions] == quick


def test_it_compiles_only_after_much_work(monkeypatch):
    monkeypatch.setattr(tiered, "_LEAST_WORK", 0)
    evaluator = over_pairs(Z[0] * Z[1] + 3)
    for calls, compiled in (100, False), (1500, True):
        for _ in range(calls):
            evaluator(VALUES)
        assert evaluator.is_compiled == compiled


@pytest.mark.parametrize("obstacle", ["switch", "no compiler", "operation"])
def test_the_interpreter_stands_in(obstacle, eager, monkeypatch):
    if obstacle == "switch":
        monkeypatch.setenv("FLOWSHEET_COMPILE", "0")
    elif obstacle == "no compiler":
        monkeypatch.setattr(kept_code, "compiler", lambda: None)
    evaluator = over_pairs(ca.erfinv(Z[0]) if obstacle == "operation" else Z[0] + Z[1])
    evaluator(VALUES)
    assert not evaluator.is_compiled
    assert not evaluator(np.zeros(len(VALUES))).any()


def test_a_boiler_solves_as_by_the_interpreter(eager, monkeypatch):
    ran, runs = [], TieredEvaluator._machine_runs
    monkeypatch.setattr(TieredEvaluator, "_machine_runs", lambda *x: ran.append(x) or runs(*x))
    compiled = flowsheet.load("ku80").solve()
    assert len(ran) > 5
    ran.clear()
    monkeypatch.setenv("FLOWSHEET_COMPILE", "0")
    interpreted = flowsheet.load("ku80").solve()
    assert not ran
    np.testing.assert_equal(dict(compiled), dict(interpreted))
