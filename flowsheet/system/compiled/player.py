"""One small routine that runs any tape, so that a kept one needs no tracing or compiling."""

import ctypes
from collections.abc import Callable
from functools import cache

import casadi as ca

from flowsheet.system.compiled.kept_code import Module
from flowsheet.system.compiled.translator import OPERATIONS, declarations

LANES = 16
"""Each step is taken for so many instances in turn, as choosing it costs more than taking it."""

_SIGNATURE = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 9)

_PLAY = """define void @play(ptr %first_step, ptr %no_step, i64 %inputs, i64 %outputs,
ptr %registers, ptr %values, ptr %first_slots, ptr %first_out, i64 %count) {{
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
switch i32 %operation, label %taken [{labels}]
{cases}
taken:
br label %fetch
end:
ret void
}}
declare double @llvm.sqrt.f64(double)
declare double @llvm.fabs.f64(double)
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


def _source() -> str:
    operands = _READ.format("x") + _READ.format("y")
    bodies = {
        code: operands + text.format(r="%r.#", x="%x.#", y="%y.#") + _WRITE
        for code, text in OPERATIONS.items()
    }
    bodies[ca.OP_CONST], bodies[ca.OP_INPUT] = _CONSTANT + _WRITE, _INPUT + _WRITE
    bodies[ca.OP_OUTPUT] = _READ.format("x") + _OUTPUT
    fields = (_FIELD.format(name=x, word=i) for i, x in enumerate(("target", "x", "y"), 1))
    return declarations() + _PLAY.format(
        lanes=LANES,
        fields="\n".join(fields),
        labels=" ".join(f"i32 {code}, label %case.{code}" for code in bodies),
        cases="\n".join(_CASE.format(body=x).replace("#", str(code)) for code, x in bodies.items()),
    )


_module = Module("player", _source, optimises=True)


@cache
def player() -> Callable[..., None] | None:
    """None if there is no compiler.

    It takes the addresses of a tape's first step and of its end, its numbers of inputs and
    outputs, the address of its registers for each lane, and then what a routine's code takes.
    """
    try:
        return _SIGNATURE(_module.address("play"))
    except NotImplementedError:
        return None
