import casadi as ca
import llvmlite.binding as llvm
import numpy as np
import pytest

from flowsheet.system.compiled import generic, tiered
from flowsheet.system.compiled.routine import Routine
from flowsheet.system.compiled.tiered import TieredEvaluator


@pytest.fixture(autouse=True)
def empty_cache(monkeypatch, tmp_path):
    monkeypatch.setenv("FLOWSHEET_CACHE", str(tmp_path))


def routine(factor=2.0):
    z = ca.SX.sym("z")
    return Routine(lambda: ca.Function("f", [z], [factor * ca.exp(z)]))


def calls_until_compiled():
    slots = np.zeros((20_000, 1), dtype=np.intp)
    evaluate = TieredEvaluator("f", 1, [(routine(), slots)])
    calls = 0
    while not evaluate.is_compiled and calls < 2000:
        evaluate(np.ones(1))
        calls += 1
    assert evaluate(np.zeros(1))[-1] == 2.0
    return calls


def test_kept_code_is_taken_up_sooner_and_not_compiled_again(monkeypatch):
    monkeypatch.setattr(tiered, "_LEAST_WORK", 0)
    first = calls_until_compiled()
    monkeypatch.delattr(llvm.TargetMachine, "emit_object")
    assert calls_until_compiled() < first / 3


def test_code_is_kept_for_one_function_compiler_and_processor(monkeypatch):
    assert routine().code
    assert routine().is_kept
    assert not routine(np.nextafter(2.0, 3.0)).is_kept
    for name, other in [("llvm_version_info", (1, 0, 0)), ("get_host_cpu_name", lambda: "other")]:
        with monkeypatch.context() as patch:
            patch.setattr(llvm, name, other)
            assert not routine().is_kept


def one(_: int) -> int:
    return 1


def two(_: int) -> int:
    return 2


def test_an_edited_routine_outside_the_keyed_layers_is_compiled_again(monkeypatch):
    for entry in one, two:
        monkeypatch.setattr(entry, "__module__", "flowsheet.studies.example")
        monkeypatch.setattr(entry, "__qualname__", "example")
    assert [generic.compiled(entry)[0](0) for entry in (one, two)] == [1, 2]
