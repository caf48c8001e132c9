"""Templates compiled across cases: every value is a vector, with a lane for each case.

The arithmetic is the interpreter's. So are the elementary functions of given values, which may
meet a threshold exactly. Those of unknowns, which carry the solver's error, are `elementary`'s.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cache, cached_property, lru_cache

import casadi as ca
import numpy as np

from flowsheet.system.compiled import elementary
from flowsheet.system.compiled.calls import Call, Calls
from flowsheet.system.compiled.kept_code import Module, compiler
from flowsheet.system.compiled.lanes import LANES, VECTOR
from flowsheet.system.compiled.routine import SIGNATURE
from flowsheet.system.compiled.tape import Tape
from flowsheet.system.compiled.tiered import TieredEvaluator
from flowsheet.system.compiled.translator import (
    ENTRY,
    LIBRARY_PREFIX,
    OPERATIONS,
    declarations,
    statements,
)
from flowsheet.system.compiled.wide import ROOM, widened
from flowsheet.system.evaluator import Indices, Mask

_OF_UNKNOWNS = 1000  # Added to the code of an operation that has a version in `elementary`.
_ELEMENTARY = {
    getattr(ca, f.__name__.replace("lanes", "op").upper()): f for f in elementary.FUNCTIONS
} | {ca.OP_CONSTPOW: elementary.lanes_pow}

_LOOP = """define void @{name}(ptr %values, ptr %first_slots, ptr %first_out, i64 %count) {{
start:
{room}
br label %test
test:
%done = phi i64 [0, %start], [%next, %instance]
%more = icmp slt i64 %done, %count
br i1 %more, label %instance, label %end
instance:
%slots = getelementptr [{inputs} x i64], ptr %first_slots, i64 %done
%out = getelementptr [{outputs} x {vector}], ptr %first_out, i64 %done
{body}
%next = add i64 %done, 1
br label %test
end:
ret void
}}"""

_GATHER = f"""{{r}}.at = getelementptr i64, ptr %slots, i64 {{local}}
{{r}}.slot = load i64, ptr {{r}}.at
{{r}}.from = getelementptr {VECTOR}, ptr %values, i64 {{r}}.slot
{{r}} = load {VECTOR}, ptr {{r}}.from, align 8"""

_STORE = f"""{{r}} = getelementptr {VECTOR}, ptr %out, i64 {{place}}
store {VECTOR} {{x}}, ptr {{r}}, align 8"""


def _cut(tape: Tape, wanted: Mask, unknown: Mask) -> Tape:
    """Only the steps behind the wanted outputs, which close up. Those of unknowns are marked."""
    places, live, steps = np.cumsum(wanted) - 1, set(), []
    for operation, target, x, y in reversed(tape.steps.tolist()):
        if operation == ca.OP_OUTPUT:
            if wanted[y]:
                live.add(x)
                steps.append([operation, target, x, places[y]])
        elif target in live:
            live.remove(target)
            live.update(() if operation in (ca.OP_CONST, ca.OP_INPUT) else (x, y))
            steps.append([operation, target, x, y])
    steps.reverse()
    is_unknown = {}  # By register.
    for step in steps:
        operation, target, x, y = step
        if operation in (ca.OP_CONST, ca.OP_INPUT):
            is_unknown[target] = operation == ca.OP_INPUT and bool(unknown[y])
        elif operation != ca.OP_OUTPUT:
            is_unknown[target] = is_unknown[x] or is_unknown[y]
            step[0] += _OF_UNKNOWNS * (is_unknown[target] and operation in _ELEMENTARY)
    return Tape(tape.inputs, int(wanted.sum()), tape.registers, np.array(steps, dtype=np.int32))


def _translated(tape: Tape) -> str:
    """A module with the same entry as the translator's, for values and outputs that are vectors."""
    operations = {code: widened(operation) for code, operation in OPERATIONS.items()}
    declared = {f"declare {VECTOR} @llvm.{f}.v{LANES}f64({VECTOR})" for f in ("sqrt", "fabs")}
    for code, function in _ELEMENTARY.items():
        head = f"{VECTOR} @{LIBRARY_PREFIX}{function.__name__}"
        operands = "xy"[: function.__code__.co_argcount]
        arguments = ", ".join(f"{VECTOR} {{{x}}}" for x in operands)
        operations[code + _OF_UNKNOWNS] = f"{{r}} = call {head}({arguments})"
        declared.add(f"declare {head}({', '.join([VECTOR] * len(operands))})")
    body = statements(tape, operations, _GATHER, _STORE, "splat (double {})")
    sizes = {"inputs": tape.inputs, "outputs": tape.outputs}
    loop = _LOOP.format(name=ENTRY, room=ROOM, vector=VECTOR, body=body, **sizes)
    return "\n".join([loop, declarations(), *sorted(declared)])


@cache
def _link_elementary() -> Module:
    def write() -> str:
        from flowsheet.system.compiled.subset import module_of

        return module_of(*elementary.FUNCTIONS)

    module = Module(elementary.__name__, write, optimises=True)
    for function in elementary.FUNCTIONS:
        compiler().add_symbol(LIBRARY_PREFIX + function.__name__, module.address(function.__name__))
    return module


class _Kernel:
    """Some outputs of a tape."""

    def __init__(self, tape: Tape, wanted: bytes, unknown: bytes, is_hot: bool) -> None:
        masks = np.frombuffer(wanted, bool), np.frombuffer(unknown, bool)
        name = f"{__name__} {tape.digest} {wanted.hex()} {unknown.hex()} {is_hot}"
        # Allotting the registers with care takes twice as long, and halves the time of a call.
        self.module = Module(name, lambda: _translated(_cut(tape, *masks)), optimises=is_hot)
        self.length = len(tape.steps)

    @cached_property
    def code(self) -> Callable[..., None]:
        _link_elementary()
        code = SIGNATURE(self.module.address(ENTRY))
        vars(code)["module"] = self.module  # The code lives as long as that.
        return code


_kernel = lru_cache(maxsize=1000)(_Kernel)


class Across:
    """An evaluator for vectors, cut to the outputs that have a target."""

    def __init__(
        self,
        evaluator: TieredEvaluator,
        targets: Indices | None,
        is_given: Mask,
        is_hot: bool = False,
    ) -> None:
        """`targets` has a place or -1 for each output of the evaluator. None keeps them all.

        One that `is_hot` runs several times for each case.
        """
        sizes = [routine.outputs * len(slots) for routine, slots in evaluator.parts]
        every = np.full(sum(sizes), -1)
        order = np.arange(len(every)) if evaluator.order is None else evaluator.order
        every[order] = np.arange(len(order)) if targets is None else targets
        self._parts: list[tuple[_Kernel, Indices, Indices]] = []
        for (routine, slots), end in zip(evaluator.parts, np.cumsum(sizes), strict=True):
            lines = every[end - routine.outputs * len(slots) : end].reshape(len(slots), -1)
            if (used := (lines >= 0).any(axis=1)).any():
                wanted, unknown = (lines >= 0).any(axis=0), ~is_given[slots[used]].all(axis=0)
                kernel = _kernel(routine.tape, wanted.tobytes(), unknown.tobytes(), is_hot)
                self._parts.append((kernel, slots[used], lines[used][:, wanted].ravel()))

    @property
    def kernels(self) -> list[_Kernel]:
        return [kernel for kernel, _, _ in self._parts]

    def calls(self) -> Calls:
        """Raises NotImplementedError if it cannot be compiled."""
        parts, size = [], 0
        for kernel, slots, targets in self._parts:
            parts.append(Call(kernel.code, slots, len(slots), size))
            size += len(targets)
        every = np.concatenate([np.zeros(0, dtype=np.intp), *(part[2] for part in self._parts)])
        return Calls(parts, size, np.flatnonzero(every >= 0), every[every >= 0])


def length_to_compile(evaluators: list[Across]) -> int:
    """The instructions of those kernels that neither this process nor the cache has."""
    kernels = {kernel for evaluator in evaluators for kernel in evaluator.kernels}
    return sum(k.length for k in kernels if "code" not in vars(k) and not k.module.kept())
