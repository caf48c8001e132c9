"""A CasADi function's list of instructions as an array, which is quick to keep and to read back."""

from __future__ import annotations

import struct
from dataclasses import dataclass
from functools import cached_property

import casadi as ca
import numpy as np
from numpy.typing import NDArray

from flowsheet.disk.cache import digest

_STEP = struct.Struct("<4i")
_SPOT_CHECKS = 4


@dataclass(frozen=True, eq=False)
class Tape:
    """Each step is an operation, the register that it writes, and the two that it reads.

    A constant's bits stand in place of those two. An input's or output's place comes last, and
    an output reads the first of the two.
    """

    inputs: int
    outputs: int
    registers: int
    steps: NDArray[np.int32]

    @cached_property
    def digest(self) -> str:
        return digest(self.packed())

    def packed(self) -> bytes:
        return _STEP.pack(self.inputs, self.outputs, self.registers, 0) + self.steps.tobytes()


def unpacked(content: bytes | memoryview) -> Tape:
    inputs, outputs, registers, _ = _STEP.unpack_from(content)
    steps = np.frombuffer(content, "<i4", offset=_STEP.size).reshape(-1, 4)
    return Tape(inputs, outputs, registers, np.require(steps, requirements="A"))


def tape_of(function: ca.Function) -> Tape:
    """Of an `SX` function with one input and one dense output."""
    count = function.n_instructions()
    content = _serialised_steps(function, count)
    if content is None:
        content = b"".join(_step(function, k) for k in range(count))
    steps = np.frombuffer(content, "<i4").reshape(-1, 4)
    return Tape(function.nnz_in(0), function.nnz_out(0), function.sz_w(), steps)


def _step(function: ca.Function, k: int) -> bytes:
    operation = function.instruction_id(k)
    reads, writes = function.instruction_input(k), function.instruction_output(k)
    if operation == ca.OP_CONST:
        return struct.pack("<2id", operation, writes[0], function.instruction_constant(k))
    if operation == ca.OP_OUTPUT:
        return _STEP.pack(operation, writes[0], reads[0], writes[1])
    return _STEP.pack(operation, *writes[:1] or [0], *reads[:1] or [0], *reads[-1:] or [0])


def _serialised_steps(function: ca.Function, count: int) -> bytes | None:
    """Five times as quick as asking for each step. None unless they lie there as expected."""
    if count <= 2 * _SPOT_CHECKS:
        return None
    # CasADi writes each byte as two letters from a to p, the low half first.
    letters = np.frombuffer(function.serialize().encode(), np.uint8) - ord("a")
    content = (letters[:-1:2] | letters[1::2] << 4).tobytes()
    end = content.rfind(_step(function, count - 1)) + _STEP.size
    steps = content[max(end - count * _STEP.size, 0) : end]
    places = (i * (count - 1) // _SPOT_CHECKS for i in range(_SPOT_CHECKS + 1))
    is_right = all(steps.startswith(_step(function, k), k * _STEP.size) for k in places)
    return steps if is_right else None
