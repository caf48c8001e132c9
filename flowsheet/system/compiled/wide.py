"""Writes a function as the translator does, but for several instances in each operation."""

import re

from flowsheet.system.compiled.lanes import LANES as LANES
from flowsheet.system.compiled.lanes import VECTOR
from flowsheet.system.compiled.tape import Tape
from flowsheet.system.compiled.translator import ENTRY, OPERATIONS, declarations, statements

_SCALAR = re.compile(r"-?\d\.0")
_CALL = re.compile(r"\{r\} = call double @(\S+)\((.*)\)")

ROOM = f"%lanes = alloca {VECTOR}" + "".join(
    f"\n%lane.{i} = getelementptr double, ptr %lanes, i64 {i}" for i in range(LANES)
)
"""Where a vector is put together or taken apart."""

_LOOP = """define void @{name}(ptr %values, ptr %first_slots, ptr %first_out, i64 %count) {{
start:
{room}
%last = sub i64 %count, 1
br label %test
test:
%done = phi i64 [0, %start], [%next, %instances]
%more = icmp slt i64 %done, %count
br i1 %more, label %instances, label %end
instances:
{lanes}
{body}
%next = add i64 %done, {step}
br label %test
end:
ret void
}}
declare {vector} @llvm.sqrt.v{step}f64({vector})
declare {vector} @llvm.fabs.v{step}f64({vector})
"""

# Lanes beyond the last instance repeat it.
_LANE = """%at.{i} = add i64 %done, {i}
%exists.{i} = icmp slt i64 %at.{i}, %last
%row.{i} = select i1 %exists.{i}, i64 %at.{i}, i64 %last
%slots.{i} = getelementptr [{inputs} x i64], ptr %first_slots, i64 %row.{i}
%out.{i} = getelementptr [{outputs} x double], ptr %first_out, i64 %row.{i}"""

_GATHER = """{r}.at# = getelementptr i64, ptr %slots.#, i64 {local}
{r}.slot# = load i64, ptr {r}.at#
{r}.from# = getelementptr double, ptr %values, i64 {r}.slot#
{r}.is# = load double, ptr {r}.from#
store double {r}.is#, ptr %lane.#"""

_SCATTER = """{r}.is# = load double, ptr %lane.#
{r}.to# = getelementptr double, ptr %out.#, i64 {place}
store double {r}.is#, ptr {r}.to#"""


def _in_each_lane(text: str) -> str:
    return "\n".join(text.replace("#", str(i)) for i in range(LANES))


def _splat(number: str) -> str:
    return f"<{', '.join([f'double {number}'] * LANES)}>"


def widened(operation: str) -> str:
    """One of the translator's, for vectors. It needs the `ROOM`."""
    call = _CALL.fullmatch(operation)
    if call and not call[1].startswith("llvm."):  # The C library takes one lane at a time.
        operands = "xy"[: call[2].count("double")]
        picks = [f"{{r}}.{x}# = extractelement {VECTOR} {{{x}}}, i32 #" for x in operands]
        arguments = ", ".join(f"double {{r}}.{x}#" for x in operands)
        steps = (
            f"{{r}}.is# = call double @{call[1]}({arguments})",
            "store double {r}.is#, ptr %lane.#",
        )
        return _in_each_lane("\n".join([*picks, *steps])) + f"\n{{r}} = load {VECTOR}, ptr %lanes"
    operation = operation.replace("double", VECTOR).replace("i1", f"<{LANES} x i1>")
    operation = operation.replace(".f64", f".v{LANES}f64")
    return _SCALAR.sub(lambda number: _splat(number[0]), operation)


def translated_wide(tape: Tape) -> str:
    """A module with the same entry as `translated` gives, and the same answers."""
    body = statements(
        tape,
        {code: widened(operation) for code, operation in OPERATIONS.items()},
        gather=_in_each_lane(_GATHER) + f"\n{{r}} = load {VECTOR}, ptr %lanes",
        store=f"store {VECTOR} {{x}}, ptr %lanes\n" + _in_each_lane(_SCATTER),
        constant=_splat("{0}"),
    )
    sizes = {"inputs": tape.inputs, "outputs": tape.outputs}
    lanes = "\n".join(_LANE.format(i=i, **sizes) for i in range(LANES))
    loop = _LOOP.format(name=ENTRY, room=ROOM, vector=VECTOR, lanes=lanes, body=body, step=LANES)
    return loop + declarations()
