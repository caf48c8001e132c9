"""Writes functions in a small subset of Python as LLVM IR, so that native routines read as Python.

The subset has annotated functions of `int`, `float`, `bool`, `Floats`, `Indices` and records;
assignment, `if`, `while`, `for`, `break`, `continue` and `return`; arithmetic and comparisons;
`abs`, `min`, `max`, `sqrt`, `len` of a record's field, and `array[start:]`. A name keeps the type
of its first value. Nothing checks an index, and both sides of `and` and `or` are evaluated.

It also has what `lanes.py` offers, and on `Lanes` the functions of `math`. A function that is given
`Vectors` for `Floats` is written once more, with every float of its own in lanes.
"""

import ast
import inspect
import struct
from collections.abc import Callable
from dataclasses import fields
from functools import cache, partial, reduce
from itertools import count
from operator import attrgetter
from typing import Any, NamedTuple, cast, get_args, get_type_hints

from flowsheet.system.compiled import lanes
from flowsheet.system.compiled.lanes import LANES, VECTOR, Lanes, Truths, Vectors
from flowsheet.system.compiled.translator import LIBRARY, LIBRARY_PREFIX, declarations
from flowsheet.system.evaluator import Floats, Indices

_TYPES: dict[Any, str] = {int: "i64", float: "double", bool: "i1", type(None): "void"}
_TYPES |= {Lanes: VECTOR, Truths: f"<{LANES} x i1>"}
_ITEMS: dict[Any, Any] = {Floats: float, Indices: int, Vectors: Lanes}
_ARITHMETIC = {ast.Add: "add", ast.Sub: "sub", ast.Mult: "mul", ast.Div: "div"}
_ARITHMETIC[ast.FloorDiv] = "sdiv"  # Of integers that are not negative.
_ORDER = {ast.Lt: "lt", ast.LtE: "le", ast.Gt: "gt", ast.GtE: "ge", ast.Eq: "eq"}
_INTRINSICS = {"abs": "llvm.fabs", "sqrt": "llvm.sqrt"}
_SUFFIXES: dict[Any, str] = {float: "f64", Lanes: f"v{LANES}f64"}
_hints: Callable[[Any], dict[str, Any]] = cache(partial(get_type_hints, include_extras=True))


class _Value(NamedTuple):
    kind: Any
    name: str

    def __str__(self) -> str:
        return f"{_type(self.kind)} {self.name}"


class _Version(NamedTuple):
    """A function, and those of its `Floats` for which it is given `Vectors`."""

    function: Callable[..., Any]
    widened: tuple[str, ...] = ()

    @property
    def name(self) -> str:
        return ".".join([self.function.__name__, *self.widened])

    @property
    def kinds(self) -> dict[str, Any]:
        kinds = _hints(self.function) | dict.fromkeys(self.widened, Vectors)
        return kinds | {"return": Lanes} if self.widened and kinds["return"] is float else kinds


def _type(kind: Any) -> str:
    return _TYPES.get(kind, "ptr")


def _item(kind: Any) -> Any:
    return _ITEMS.get(kind) or get_args(kind)[0]


def _constant(number: float) -> _Value:
    if isinstance(number, float):
        return _Value(float, "0x" + struct.pack(">d", number).hex())
    return _Value(type(number), str(int(number)))


def _definition(function: Callable[..., Any]) -> ast.FunctionDef:
    """Its source, which must be what was imported: an upgrade may have replaced the file since."""
    try:
        tree = ast.parse(inspect.getsource(function))
    except (OSError, SyntaxError) as error:
        raise NotImplementedError(f"the source of {function.__name__} is missing") from error
    facts = attrgetter("co_name", "co_code", "co_names", "co_consts")
    codes = [code for code in compile(tree, "", "exec").co_consts if inspect.iscode(code)]
    if [*map(facts, codes)] != [facts(function.__code__)]:
        raise NotImplementedError(f"the source of {function.__name__} has changed")
    return cast(ast.FunctionDef, tree.body[0])


def module_of(*entries: Callable[..., Any]) -> str:
    """The functions, and all that they call."""
    versions = [*map(_Version, entries)]
    # Writing a function lists those that it calls, so the list grows during the loop.
    texts = [_Writer(version, versions).text() for version in versions]
    for kind, suffix in _SUFFIXES.items():
        texts += [
            f"declare {_type(kind)} @{f}.{suffix}({_type(kind)})" for f in _INTRINSICS.values()
        ]
    return "\n".join([*texts, declarations()])


class _Writer(ast.NodeVisitor):
    """Visiting a statement emits it, and visiting an expression also gives its value."""

    def __init__(self, version: _Version, called: list[_Version]) -> None:
        self._version, self._function, self._called = version, version.function, called
        self._lines: list[str] = []
        self._locals: dict[str, _Value] = {}
        self._loops: list[tuple[str, str]] = []  # Where `continue` and `break` go.
        self._numbers = count()

    def text(self) -> str:
        kinds = dict(self._version.kinds)
        result = _type(kinds.pop("return"))
        arguments = [_Value(kind, f"%{name}.given") for name, kind in kinds.items()]
        for name, argument in zip(kinds, arguments, strict=True):
            self._store(ast.Name(name), argument)
        definition = _definition(self._function)
        self._run(definition.body[bool(ast.get_docstring(definition)) :])
        widened = "zeroext " * (result == "i1")  # As C expects a truth value.
        head = (
            f"define {widened}{result} @{self._version.name}({', '.join(map(str, arguments))}) {{"
        )
        places = [f"{place.name} = alloca {_type(place.kind)}" for place in self._locals.values()]
        last = "ret void" if result == "void" else "unreachable"
        return "\n".join([head, *places, *self._lines, last, "}"])

    def generic_visit(self, node: ast.AST) -> None:
        raise SyntaxError(f"{self._function.__name__} leaves the subset: {ast.unparse(node)}")

    def _emit(self, kind: Any, instruction: str) -> _Value:
        value = _Value(kind, f"%v.{next(self._numbers)}")
        self._lines.append(instruction if kind is type(None) else f"{value.name} = {instruction}")
        return value

    def _labels(self, number: int) -> list[str]:
        return [f"block.{next(self._numbers)}" for _ in range(number)]

    def _jump(self, target: str, following: str = "") -> None:
        self._lines += [f"br label %{target}", f"{following or self._labels(1)[0]}:"]

    def _branch(self, test: _Value, then: str, otherwise: str) -> None:
        self._lines += [f"br {test}, label %{then}, label %{otherwise}", f"{then}:"]

    def _run(self, statements: list[ast.stmt]) -> None:
        for statement in statements:
            self.visit(statement)

    def _element(self, array: _Value, index: _Value) -> _Value:
        stride = VECTOR if array.kind == Vectors else "i64"
        return self._emit(_item(array.kind), f"getelementptr {stride}, {array}, {index}")

    def _load(self, place: _Value) -> _Value:
        return self._emit(place.kind, f"load {_type(place.kind)}, ptr {place.name}, align 8")

    def _store(self, target: ast.expr, value: _Value) -> None:
        if isinstance(target, ast.Tuple | ast.Attribute):
            return self.generic_visit(target)
        if isinstance(target, ast.Subscript):
            place = self._element(self.visit(target.value), self.visit(target.slice))
        else:
            name = ast.unparse(target)
            kind = Lanes if self._version.widened and value.kind is float else value.kind
            place = self._locals.setdefault(name, _Value(kind, f"%{name}"))
        self._lines.append(f"store {self._as(place.kind, value)}, ptr {place.name}, align 8")

    def _as(self, kind: Any, value: _Value) -> _Value:
        if (kind, value.kind) == (float, int):
            return self._emit(float, f"sitofp {value} to double")
        if kind == Lanes and value.kind in (int, float):
            return self._by_lanes("spread", value)
        if kind != value.kind:
            raise TypeError(f"{self._function.__name__} takes {value.kind} for {kind}")
        return value

    def _alike(self, x: _Value, y: _Value) -> tuple[_Value, _Value]:
        kind = next((kind for kind in (Lanes, float) if kind in (x.kind, y.kind)), x.kind)
        return self._as(kind, x), self._as(kind, y)

    def _arithmetic(self, operator: ast.operator, x: _Value, y: _Value) -> _Value:
        x, y = self._alike(x, y)
        name = "f" * (x.kind is not int) + _ARITHMETIC[type(operator)]
        return self._emit(x.kind, f"{name}{' contract' * (x.kind == Lanes)} {x}, {y.name}")

    def _compare(self, order: str, x: _Value, y: _Value) -> _Value:
        x, y = self._alike(x, y)
        test = "fcmp o" if x.kind in (float, Lanes) else "icmp " + "s" * (order != "eq")
        return self._emit(Truths if x.kind == Lanes else bool, f"{test}{order} {x}, {y.name}")

    def _by_lanes(self, name: str, value: _Value) -> _Value:
        given, result = _hints(getattr(lanes, name)).values()
        value = self._as(given, value)
        for instruction in lanes.INSTRUCTIONS[name]:
            value = self._emit(result, instruction.format(value.name))
        return value

    def _by_library(self, name: str, arguments: list[_Value]) -> _Value:
        result = _Value(Lanes, "poison")
        for i in range(LANES):
            picks = (self._emit(float, f"extractelement {x}, i32 {i}") for x in arguments)
            call = f"call double @{LIBRARY_PREFIX}{name}({', '.join(map(str, picks))})"
            result = self._emit(
                Lanes, f"insertelement {result}, {self._emit(float, call)}, i32 {i}"
            )
        return result

    def _polynomial(self, x: _Value, terms: list[_Value]) -> _Value:
        """By Estrin's scheme, whose operations need not wait for each other as Horner's do."""
        while len(terms) > 1:
            pairs = [
                self._arithmetic(ast.Add(), low, self._arithmetic(ast.Mult(), high, x))
                for low, high in zip(terms[::2], terms[1::2], strict=False)
            ]
            terms, x = pairs + terms[2 * len(pairs) :], self._arithmetic(ast.Mult(), x, x)
        return terms[0]

    def _field(self, node: ast.expr, is_length: bool = False) -> _Value:
        assert isinstance(node, ast.Attribute)
        record = self.visit(node.value)
        word = 2 * [field.name for field in fields(record.kind)].index(node.attr) + is_length
        kind = int if is_length else _hints(record.kind)[node.attr]
        return self._load(self._emit(kind, f"getelementptr i64, {record}, i64 {word}"))

    def visit_Expr(self, node: ast.Expr) -> None:
        self.visit(node.value)

    def visit_Assign(self, node: ast.Assign) -> None:
        (target,) = node.targets
        pairs = [(target, node.value)]
        if isinstance(target, ast.Tuple) and isinstance(node.value, ast.Tuple):
            pairs = list(zip(target.elts, node.value.elts, strict=True))
        for place, value in [(place, self.visit(source)) for place, source in pairs]:
            self._store(place, value)

    def visit_AugAssign(self, node: ast.AugAssign) -> None:
        self._store(node.target, self.visit(ast.BinOp(node.target, node.op, node.value)))

    def visit_If(self, node: ast.If) -> None:
        then, otherwise, end = self._labels(3)
        self._branch(self.visit(node.test), then, otherwise)
        self._run(node.body)
        self._jump(end, otherwise)
        self._run(node.orelse)
        self._jump(end, end)

    def visit_While(self, node: ast.While) -> None:
        test, body, end = self._labels(3)
        self._jump(test, test)
        self._branch(self.visit(node.test), body, end)
        self._repeat(node.body, test, end)

    def visit_For(self, node: ast.For) -> None:
        """Over `range(stop)`, `range(start, stop)` or a record's field."""
        test, body, end = self._labels(3)
        counter, array = ast.Name(f"{test}.count"), None
        if isinstance(node.iter, ast.Call) and ast.unparse(node.iter.func) == "range":
            start, stop = [_constant(0)] * (2 - len(node.iter.args)) + [
                self.visit(argument) for argument in node.iter.args
            ]
        else:
            array, start, stop = self._field(node.iter), _constant(0), self._field(node.iter, True)
        self._store(counter, start)
        self._jump(test, test)
        index = self.visit(counter)
        self._branch(self._compare("lt", index, stop), body, end)
        self._store(counter, self._arithmetic(ast.Add(), index, _constant(1)))
        self._store(node.target, self._load(self._element(array, index)) if array else index)
        self._repeat(node.body, test, end)

    def _repeat(self, body: list[ast.stmt], test: str, end: str) -> None:
        self._loops.append((test, end))
        self._run(body)
        self._loops.pop()
        self._jump(test, end)

    def visit_Continue(self, node: ast.Continue) -> None:
        self._jump(self._loops[-1][0])

    def visit_Break(self, node: ast.Break) -> None:
        self._jump(self._loops[-1][1])

    def visit_Return(self, node: ast.Return) -> None:
        value = self.visit(node.value) if node.value else "void"
        self._lines += [f"ret {value}", f"{self._labels(1)[0]}:"]

    def visit_Constant(self, node: Any) -> _Value:
        return _constant(node.value)

    def visit_Name(self, node: ast.Name) -> _Value:
        if node.id in self._locals:
            return self._load(self._locals[node.id])
        return _constant(self._function.__globals__[node.id])

    def visit_Attribute(self, node: ast.Attribute) -> _Value:
        return self._field(node)

    def visit_Subscript(self, node: ast.Subscript) -> _Value:
        array = self.visit(node.value)
        if isinstance(node.slice, ast.Slice) and node.slice.lower and not node.slice.upper:
            return _Value(array.kind, self._element(array, self.visit(node.slice.lower)).name)
        return self._load(self._element(array, self.visit(node.slice)))

    def visit_BinOp(self, node: ast.BinOp) -> _Value:
        return self._arithmetic(node.op, self.visit(node.left), self.visit(node.right))

    def visit_UnaryOp(self, node: ast.UnaryOp) -> _Value:
        operand = self.visit(node.operand)
        if isinstance(node.op, ast.USub):
            return self._arithmetic(ast.Sub(), _constant(0), operand)
        if operand.kind == Truths:
            return self._emit(Truths, f"xor {operand}, splat (i1 true)")
        return self._emit(bool, f"xor {self._as(bool, operand)}, true")

    def visit_BoolOp(self, node: ast.BoolOp) -> _Value:
        name = "and" if isinstance(node.op, ast.And) else "or"
        tests = [self.visit(value) for value in node.values]
        kind = Truths if tests[0].kind == Truths else bool
        tests = [self._as(kind, test) for test in tests]
        return reduce(lambda x, y: self._emit(kind, f"{name} {x}, {y.name}"), tests)

    def visit_Compare(self, node: ast.Compare) -> _Value:
        (order,), (right,) = node.ops, node.comparators
        if isinstance(order, ast.NotEq):
            return self.visit(ast.UnaryOp(ast.Not(), ast.Compare(node.left, [ast.Eq()], [right])))
        return self._compare(_ORDER[type(order)], self.visit(node.left), self.visit(right))

    def visit_IfExp(self, node: ast.IfExp) -> _Value:
        x, y = self._alike(self.visit(node.body), self.visit(node.orelse))
        if (test := self.visit(node.test)).kind == Truths:
            x, y = self._as(Lanes, x), self._as(Lanes, y)
        return self._emit(x.kind, f"select {test}, {x}, {y}")

    def visit_Call(self, node: ast.Call) -> _Value:
        name = ast.unparse(node.func)
        if name == "len":
            return self._field(node.args[0], is_length=True)
        if name == "polynomial":
            coefficients = self._function.__globals__[ast.unparse(node.args[1])]
            return self._polynomial(self.visit(node.args[0]), [*map(_constant, coefficients)])
        arguments = [self.visit(argument) for argument in node.args]
        if name in lanes.INSTRUCTIONS:
            return self._by_lanes(name, *arguments)
        if name in LIBRARY:
            return self._by_library(name, arguments)
        if name in ("min", "max"):  # As in Python, the first stays unless the second beats it.
            x, y = self._alike(*arguments)
            beats = self._compare("lt" if name == "min" else "gt", y, x)
            return self._emit(x.kind, f"select {beats}, {y}, {x}")
        result: Any = type(None)
        if name in _INTRINSICS:
            result = arguments[0].kind
            callee = f"@{_INTRINSICS[name]}.{_SUFFIXES[result]}"
        elif isinstance(node.func, ast.Attribute):
            callee = self.visit(node.func).name
        else:
            function = self._function.__globals__[name]
            pairs = zip(_hints(function).items(), arguments, strict=False)
            widened = (key for (key, kind), x in pairs if (kind, x.kind) == (Floats, Vectors))
            version = _Version(function, tuple(widened))
            (*kinds, result), callee = version.kinds.values(), f"@{version.name}"
            arguments = [self._as(*pair) for pair in zip(kinds, arguments, strict=True)]
            if version not in self._called:
                self._called.append(version)
        return self._emit(
            result, f"call {_type(result)} {callee}({', '.join(map(str, arguments))})"
        )
