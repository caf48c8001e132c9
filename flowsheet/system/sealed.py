"""Packages that vouch for their equations, so that what is traced from them may be kept.

Such a package is known by its files. Those say nothing of a module that is patched or of a file
that is edited after its import, so all that the package holds is noted once it is imported.
"""

from __future__ import annotations

import copyreg
import gc
import math
import os
import sys
import types
from collections.abc import Iterable, Iterator
from functools import cache, cached_property, partial
from itertools import chain, islice
from operator import attrgetter, is_
from typing import Any

import casadi as ca
import numpy as np

from flowsheet.began import IMPORTED_AT
from flowsheet.disk.cache import digest
from flowsheet.model.element import Component, class_declarations

ATOMS = {type(None), bool, int, float, complex, str, bytes}
ENGINE_LAYERS = ("model", "units", "system", "solver")
"""Those whose files `engine_digest` covers."""

_ENGINE = os.path.dirname(os.path.dirname(__file__))
_MEMO = type(cache(len))
_INSIDES = {
    property: attrgetter("fget", "fset"),
    classmethod: attrgetter("__func__", "__func__"),
    staticmethod: attrgetter("__func__", "__func__"),
    cached_property: attrgetter("func", "func"),
    partial: attrgetter("func", "args", "keywords"),
    types.MethodType: attrgetter("__func__", "__self__"),
}
_OF_FUNCTION = attrgetter("__code__", "__defaults__", "__kwdefaults__")

seals: dict[str, Seal] = {}


def keep_traces(package: str) -> None:
    """Let the equations of a package's elements be kept in the user's cache between runs.

    Call it last in the package's `__init__.py`, as `keep_traces(__name__)`. It promises that they
    depend on nothing but the package's own files, the library and the elements' options.
    """
    if package != "__main__":
        seals.pop(package, None)
        seals[package] = Seal(package)


def seal_of(module: str) -> Seal | None:
    while module and module not in seals:
        module = module.rpartition(".")[0]
    return seals.get(module)


@cache
def engine_digest() -> str:
    """Of all that shapes a trace or its machine code, but for the elements. Empty if unsure."""
    folders = [os.path.join(_ENGINE, layer) for layer in ENGINE_LAYERS]
    versions = sys.version, sys.platform, ca.__version__, ca.CasadiMeta.git_revision()
    return (files := _files_digest(folders)) and digest(files, *versions, np.__version__)


def _files_digest(paths: Iterable[str]) -> str:
    """Empty if one has changed since the import began, so that it may differ from what runs."""
    try:
        files = sorted((x, os.stat(x)) for path in paths for x in _files_in(path))
    except OSError:
        return ""
    facts = [(path, x.st_size, x.st_mtime_ns, x.st_ctime_ns) for path, x in files]
    if not facts or any(changed > IMPORTED_AT for *_, changed in facts):
        return ""
    return digest(repr(facts))


def _files_in(path: str) -> Iterator[str]:
    if not os.path.isdir(path):
        yield path
        return
    for entry in os.scandir(path):
        if entry.name != "__pycache__" and not entry.name.startswith("."):
            yield from _files_in(entry.path) if entry.is_dir() else [entry.path]


class Seal:
    """A package as it was when its import ended. It rests on those sealed before it."""

    def __init__(self, package: str) -> None:
        self._earlier = list(seals.values())
        self._homes = {"flowsheet", *(name.partition(".")[0] for name in [*seals, package])}
        self.seen: set[int] = set().union(*(seal.seen for seal in self._earlier))
        self.memos: dict[Any, dict[object, object]] = {}
        """The functions that remember what they have traced, each with its memory."""
        for seal in self._earlier:
            self.memos |= seal.memos
        self._holders: list[object] = []
        self._functions: list[types.FunctionType] = []
        self._arrays: list[Any] = []
        self._strangers: set[str] = set()  # Functions from elsewhere, which only their names tell.
        own = [x for name, x in list(sys.modules.items()) if f"{name}.".startswith(f"{package}.")]
        self._namespaces = [(vars(module), len(vars(module))) for module in (math, ca, *own)]
        self._note([x for names, _ in self._namespaces for k, x in names.items() if k[:2] != "__"])
        self._members, self._numbers = self._current_members(), self._current_numbers()
        root = sys.modules[package]
        self._paths = list(getattr(root, "__path__", [getattr(root, "__file__", "")]))
        self._constants = repr([x for x in vars(math).values() if type(x) is float])

    @cached_property
    def digest(self) -> str:
        """Empty if it cannot be made sure."""
        parts = engine_digest(), _files_digest(self._paths), *(x.digest for x in self._earlier)
        return digest(*parts, self._constants, *sorted(self._strangers)) if all(parts) else ""

    def is_unbroken(self) -> bool:
        """Whether all that it holds is as it was."""
        members = self._current_members()
        return (
            len(members) == len(self._members)
            and all(map(is_, members, self._members))
            and self._current_numbers() == self._numbers
            and all(seal.is_unbroken() for seal in self._earlier)
        )

    def _current_members(self) -> list[object]:
        # A module gains names as its submodules are imported, and when it raises a warning.
        names = (islice(names.values(), count) for names, count in self._namespaces)
        parts = chain(names, map(_OF_FUNCTION, self._functions))
        return [*chain.from_iterable(parts), *gc.get_referents(*self._holders)]

    def _current_numbers(self) -> list[bytes]:
        return [x.serialize().encode() if type(x) is ca.DM else x.tobytes() for x in self._arrays]

    def _is_own(self, module: object) -> bool:
        return str(module).partition(".")[0] in self._homes

    def _note(self, level: list[Any]) -> None:
        """Find what these lead to, a level at a time."""
        while level:
            fresh = {id(x): x for x in level if type(x) not in ATOMS and id(x) not in self.seen}
            self.seen.update(fresh)
            holders: list[object] = []
            level = []
            for item in fresh.values():
                kind = type(item)
                if kind is types.FunctionType:
                    if self._is_own(home := item.__globals__.get("__name__")):
                        self._functions.append(item)
                        holders += item.__closure__ or ()
                        level += item.__defaults__, item.__kwdefaults__
                    else:
                        self._strangers.add(f"{home}.{item.__qualname__}")
                elif kind is tuple:
                    level += item
                elif kind in (dict, list, set):
                    holders.append(item)
                elif isinstance(item, type):
                    if self._is_own(item.__module__):
                        level += item.__bases__
                        holders.append(_members_of_class(item))
                elif kind in _INSIDES:
                    level += _INSIDES[kind](item)
                elif kind is _MEMO:
                    level.append(item.__wrapped__)
                    if self._is_own(item.__module__):
                        self.memos[item] = _memory_of(item)
                elif kind is np.ndarray or kind is ca.DM:
                    self._arrays.append(item)
                elif self._is_own(kind.__module__):
                    level += item if isinstance(item, tuple) else ()
                    holders += [vars(item)] if hasattr(item, "__dict__") else []
            self._holders += holders
            level += gc.get_referents(*holders)


def _members_of_class(kind: type) -> object:
    # Each of these leaves a note on its first use, which would look like a change.
    copyreg._slotnames(kind)  # type: ignore[attr-defined]
    _ = kind.__annotations__
    if issubclass(kind, Component):
        class_declarations(kind)
    return gc.get_referents(vars(kind))[0]


def _memory_of(memo: Any) -> dict[object, object]:
    return next(x for x in gc.get_referents(memo) if type(x) is dict and x is not vars(memo))
