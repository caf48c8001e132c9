"""Writes a function's tape as LLVM IR that does the interpreter's arithmetic, bit for bit."""

import struct

import casadi as ca
import numpy as np

from flowsheet.system.compiled.tape import Tape

ENTRY = "routine"
LIBRARY_PREFIX = "flowsheet_"
"""Under their own names, LLVM would replace calls of the C library by others that round apart."""

_UNARY = "exp log sin cos tan asin acos atan sinh cosh tanh asinh acosh atanh erf log1p expm1"
_BINARY = "pow fmod remainder atan2 hypot copysign"
LIBRARY = dict.fromkeys([*_UNARY.split(), "floor", "ceil"], 1) | dict.fromkeys(_BINARY.split(), 2)
"""The functions of the C library that a routine may call, and how many arguments each takes."""


def _call(name: str, arity: int) -> str:
    arguments = ", ".join(["double {x}", "double {y}"][:arity])
    return f"{{r}} = call double @{name}({arguments})"


def _truth(test: str) -> str:
    return f"{{r}}.t = {test}\n{{r}} = select i1 {{r}}.t, double 1.0, double 0.0"


def _logic(operator: str) -> str:
    operands = "{r}.x = fcmp une double {x}, 0.0\n{r}.y = fcmp une double {y}, 0.0\n"
    return operands + _truth(operator + " i1 {r}.x, {r}.y")


def _extreme(order: str) -> str:
    """As `fmin` and `fmax` do, it passes over a NaN."""
    return (
        f"{{r}}.b = fcmp {order} double {{x}}, {{y}}\n"
        "{r}.n = fcmp uno double {y}, 0.0\n{r}.s = select i1 {r}.b, double {x}, double {y}\n"
        "{r} = select i1 {r}.n, double {x}, double {r}.s"
    )


# Each gives the result r from the operands x and y. As in C, NaN counts as true.
OPERATIONS: dict[int, str] = {
    **{getattr(ca, f"OP_{f.upper()}"): _call(LIBRARY_PREFIX + f, n) for f, n in LIBRARY.items()},
    ca.OP_CONSTPOW: _call(LIBRARY_PREFIX + "pow", 2),
    ca.OP_SQRT: _call("llvm.sqrt.f64", 1),
    ca.OP_FABS: _call("llvm.fabs.f64", 1),
    ca.OP_ADD: "{r} = fadd double {x}, {y}",
    ca.OP_SUB: "{r} = fsub double {x}, {y}",
    ca.OP_MUL: "{r} = fmul double {x}, {y}",
    ca.OP_DIV: "{r} = fdiv double {x}, {y}",
    ca.OP_NEG: "{r} = fneg double {x}",
    ca.OP_SQ: "{r} = fmul double {x}, {x}",
    ca.OP_TWICE: "{r} = fmul double 2.0, {x}",
    ca.OP_INV: "{r} = fdiv double 1.0, {x}",
    ca.OP_FMIN: _extreme("olt"),
    ca.OP_FMAX: _extreme("ogt"),
    ca.OP_LT: _truth("fcmp olt double {x}, {y}"),
    ca.OP_LE: _truth("fcmp ole double {x}, {y}"),
    ca.OP_EQ: _truth("fcmp oeq double {x}, {y}"),
    ca.OP_NE: _truth("fcmp une double {x}, {y}"),
    ca.OP_NOT: _truth("fcmp oeq double {x}, 0.0"),
    ca.OP_AND: _logic("and"),
    ca.OP_OR: _logic("or"),
    ca.OP_IF_ELSE_ZERO: (
        "{r}.t = fcmp une double {x}, 0.0\n{r} = select i1 {r}.t, double {y}, double 0.0"
    ),
    ca.OP_SIGN: (
        "{r}.n = fcmp olt double {x}, 0.0\n{r}.p = fcmp ogt double {x}, 0.0\n"
        "{r}.s = select i1 {r}.p, double 1.0, double {x}\n"
        "{r} = select i1 {r}.n, double -1.0, double {r}.s"
    ),
}

_GATHER = """{r}.at = getelementptr i64, ptr %slots, i64 {local}
{r}.slot = load i64, ptr {r}.at
{r}.from = getelementptr double, ptr %values, i64 {r}.slot
{r} = load double, ptr {r}.from"""

_STORE = "{r} = getelementptr double, ptr %out, i64 {place}\nstore double {x}, ptr {r}"

_LOOP = """define void @{name}(ptr %values, ptr %first_slots, ptr %first_out, i64 %count) {{
start:
br label %test
test:
%done = phi i64 [0, %start], [%next, %instance]
%slots = phi ptr [%first_slots, %start], [%next_slots, %instance]
%out = phi ptr [%first_out, %start], [%next_out, %instance]
%more = icmp slt i64 %done, %count
br i1 %more, label %instance, label %end
instance:
{body}
%next = add i64 %done, 1
%next_slots = getelementptr i64, ptr %slots, i64 {inputs}
%next_out = getelementptr double, ptr %out, i64 {outputs}
br label %test
end:
ret void
}}
declare double @llvm.sqrt.f64(double)
declare double @llvm.fabs.f64(double)
"""


def translated(tape: Tape) -> str:
    """A module whose entry applies a function of one vector to each of `count` rows of slots.

    Raises NotImplementedError for an operation that only the interpreter has.
    """
    body = statements(tape, OPERATIONS, _GATHER, _STORE, "{}")
    loop = _LOOP.format(name=ENTRY, body=body, inputs=tape.inputs, outputs=tape.outputs)
    return loop + declarations()


def is_translatable(tape: Tape) -> bool:
    known = {*OPERATIONS, ca.OP_CONST, ca.OP_INPUT, ca.OP_OUTPUT}
    return known.issuperset(np.bincount(tape.steps[:, 0]).nonzero()[0].tolist())


def declarations() -> str:
    return "\n".join(
        f"declare double @{LIBRARY_PREFIX}{name}({', '.join(['double'] * arity)})"
        for name, arity in LIBRARY.items()
    )


def statements(
    tape: Tape, operations: dict[int, str], gather: str, store: str, constant: str
) -> str:
    """Its instructions, each in the form that is given for its kind."""
    held: dict[int, str] = {}  # What each of the interpreter's registers holds by now.
    lines = []
    for k, (operation, target, x, y) in enumerate(tape.steps.tolist()):
        result = f"%v{k}"
        if operation == ca.OP_OUTPUT:
            lines.append(store.format(r=result, place=y, x=held[x]))
            continue
        if operation == ca.OP_CONST:
            result = constant.format("0x" + struct.pack(">2i", y, x).hex())
        elif operation == ca.OP_INPUT:
            lines.append(gather.format(r=result, local=y))
        elif operation in operations:
            lines.append(operations[operation].format(r=result, x=held[x], y=held[y]))
        else:
            raise NotImplementedError(f"CasADi's operation {operation} has no translation")
        held[target] = result
    return "\n".join(lines)
