"""One small routine that runs any tape, so that a kept one needs no tracing or compiling.

Its code holds no address and no table. So on Linux it runs straight from the cache, and spares a
short run the loading of LLVM, which takes longer than a first solve.
"""

import ctypes
import mmap
import os
import re
import sys
from collections.abc import Callable
from contextlib import suppress
from functools import cache, partial

import casadi as ca
import numpy as np

from flowsheet.disk.cache import digest, user_store
from flowsheet.system.compiled.kept_code import Module, bare_code, library_addresses
from flowsheet.system.compiled.translator import LIBRARY, LIBRARY_PREFIX, OPERATIONS
from flowsheet.system.sealed import engine_digest

LANES = 16
"""Each step is taken for so many instances in turn, as choosing it costs more than taking it."""

_NUMBERS = ("1.0", "-1.0", "2.0", "-0.0")
# Percentages in a boiler's tapes, so that the usual operations are found first.
_SHARES = {ca.OP_MUL: 35, ca.OP_ADD: 25, ca.OP_CONST: 12, ca.OP_DIV: 7, ca.OP_SUB: 6}
_SIGNATURE = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 10)

_PLAY = """define void @play(ptr %table, ptr %first_step, ptr %no_step, i64 %inputs,
i64 %outputs, ptr %registers, ptr %values, ptr %first_slots, ptr %first_out, i64 %count) #0 {{
start:
br label %batch
batch:
%done = phi i64 [0, %start], [%next_done, %fetch]
%left = sub i64 %count, %done
%more = icmp sgt i64 %left, 0
br i1 %more, label %begin, label %end
begin:
%is_last = icmp slt i64 %left, {lanes}
%lanes = select i1 %is_last, i64 %left, i64 {lanes}
%next_done = add i64 %done, %lanes
br label %fetch
fetch:
%step = phi ptr [%first_step, %begin], [%next_step, %taken]
%is_over = icmp eq ptr %step, %no_step
br i1 %is_over, label %batch, label %choose
choose:
%operation = load i32, ptr %step
{fields}
%next_step = getelementptr i32, ptr %step, i64 4
switch i32 %operation, label %taken [{labels}], !prof !0
{cases}
taken:
br label %fetch
end:
ret void
}}
declare double @llvm.sqrt.f64(double)
attributes #0 = {{ nounwind "no-jump-tables"="true" }}
!0 = !{{!"branch_weights", i32 0, {weights}}}
"""

_FIELD = """%{name}.at = getelementptr i32, ptr %step, i64 {word}
%{name}.short = load i32, ptr %{name}.at
%{name} = sext i32 %{name}.short to i64
%{name}.first = mul i64 %{name}, %lanes
%{name}.lanes = getelementptr double, ptr %registers, i64 %{name}.first"""

# In these, # stands for the operation's number.
_CASE = """case.#:
%lane.# = phi i64 [0, %choose], [%next.#, %case.#]
%row.# = add i64 %done, %lane.#
{body}
%next.# = add i64 %lane.#, 1
%again.# = icmp slt i64 %next.#, %lanes
br i1 %again.#, label %case.#, label %taken"""

_READ = """%{0}.from.# = getelementptr double, ptr %{0}.lanes, i64 %lane.#
%{0}.# = load double, ptr %{0}.from.#
"""

_WRITE = """
%to.# = getelementptr double, ptr %target.lanes, i64 %lane.#
store double %r.#, ptr %to.#"""

_CONSTANT = "%r.# = load double, ptr %x.at, align 4"

_INPUT = """%line = mul i64 %row.#, %inputs
%local = add i64 %line, %y
%slot.at = getelementptr i64, ptr %first_slots, i64 %local
%slot = load i64, ptr %slot.at
%value.at = getelementptr double, ptr %values, i64 %slot
%r.# = load double, ptr %value.at"""

_OUTPUT = """%out.line = mul i64 %row.#, %outputs
%place = add i64 %out.line, %y
%out.at = getelementptr double, ptr %first_out, i64 %place
store double %x.#, ptr %out.at"""


# Negating would need a mask from a table of the compiler's own.
_SIGNS = {
    ca.OP_NEG: "{r} = fsub double -0.0, {x}",
    ca.OP_FABS: f"{{r}} = call double @{LIBRARY_PREFIX}copysign(double {{x}}, double 1.0)",
}


def _from_table(body: str) -> str:
    """With each function and each number but zero read from the table."""
    entries = {f"@{LIBRARY_PREFIX}{name}": "ptr" for name in LIBRARY}
    entries |= dict.fromkeys(_NUMBERS, "double")
    for i, (word, kind) in enumerate(entries.items()):
        body, count = re.subn(rf"(?<= ){re.escape(word)}\b", f"%entry.{i}.#", body)
        if count:
            place = f"%entry.{i}.at.# = getelementptr i64, ptr %table, i64 {i}"
            body = f"{place}\n%entry.{i}.# = load {kind}, ptr %entry.{i}.at.#\n{body}"
    return body


def _source() -> str:
    operands = _READ.format("x") + _READ.format("y")
    bodies = {
        code: operands + _from_table(text.format(r="%r.#", x="%x.#", y="%y.#")) + _WRITE
        for code, text in (OPERATIONS | _SIGNS).items()
    }
    bodies[ca.OP_CONST], bodies[ca.OP_INPUT] = _CONSTANT + _WRITE, _INPUT + _WRITE
    bodies[ca.OP_OUTPUT] = _READ.format("x") + _OUTPUT
    fields = (_FIELD.format(name=x, word=i) for i, x in enumerate(("target", "x", "y"), 1))
    return _PLAY.format(
        lanes=LANES,
        fields="\n".join(fields),
        labels=" ".join(f"i32 {code}, label %case.{code}" for code in bodies),
        weights=", ".join(f"i32 {10 * _SHARES.get(code, 0) + 2}" for code in bodies),
        cases="\n".join(_CASE.format(body=x).replace("#", str(code)) for code, x in bodies.items()),
    )


_module = Module("player", _source, optimises=True)
_kept_alive: list[object] = []


def _mapped() -> int | None:
    """Its address in memory of its own, if the system allows that."""
    store, engine = user_store(), engine_digest()
    if sys.platform != "linux" or not (store and engine):
        return None
    key = digest("player", engine, os.uname().machine)
    if (code := store.fetch(key)) is None:
        store.keep(key, code := bare_code(_source()))
    with suppress(OSError, ValueError):
        memory = mmap.mmap(-1, len(code), mmap.MAP_PRIVATE)
        memory.write(code)
        start = ctypes.c_void_p(ctypes.addressof(ctypes.c_char.from_buffer(memory)))
        rights = mmap.PROT_READ | mmap.PROT_EXEC
        if ctypes.CDLL(None).mprotect(start, ctypes.c_size_t(len(code)), rights) == 0:
            _kept_alive.append(memory)
            return start.value
    return None


@cache
def player() -> Callable[..., None] | None:
    """None if no machine code can be had.

    It takes the addresses of a tape's first step and of its end, its numbers of inputs and
    outputs, the address of its registers for each lane, and then what a routine's code takes.
    """
    try:
        play = _SIGNATURE(_mapped() or _module.address("play"))
        numbers = np.array(_NUMBERS, dtype=float).view(np.uint64)
        table = np.append(np.array([*library_addresses().values()], np.uint64), numbers)
    except (RuntimeError, OSError, AttributeError):
        return None
    _kept_alive.append(table)
    return partial(play, table.ctypes.data)
