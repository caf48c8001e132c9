"""What is traced from a sealed package's components, kept in the user's cache.

Plain facts are stored as JSON, and functions as tapes. Nothing is kept of other components.
"""

from __future__ import annotations

import json
import types
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cached_property
from operator import is_
from typing import Any, TypeVar

import casadi as ca
import numpy as np

from flowsheet.disk.cache import digest, user_store
from flowsheet.errors import InputError
from flowsheet.model.declarations import Option
from flowsheet.model.element import Component, Declarations, Element
from flowsheet.system.compiled.kept_code import is_enabled
from flowsheet.system.compiled.player import player
from flowsheet.system.compiled.routine import Routine
from flowsheet.system.compiled.tape import tape_of, unpacked
from flowsheet.system.compiled.translator import is_translatable
from flowsheet.system.sealed import ATOMS, Seal, seal_of

Facts = dict[str, Any]
"""What JSON gives back unchanged."""

_Value = TypeVar("_Value")
_verdicts: dict[Seal, bool] = {}
_resting: list[None] = []
_memo_states: dict[Any, list[Any]] = {}


@contextmanager
def library_at_rest() -> Iterator[None]:
    """Around many traces in a row, so that one check of the library serves them all."""
    _resting.append(None)
    try:
        yield
    finally:
        _resting.pop()
        if not _resting:
            _verdicts.clear()


class Shelf:
    """The place in the cache for the traces of one component. Without a key, it keeps nothing."""

    def __init__(self, component: Component, *shaping: object) -> None:
        """`shaping` is all else that its traces depend on."""
        self._owner, self._key = type(component).__name__, ""
        self._store = user_store() if is_enabled() else None
        self._seal = seal_of(type(component).__module__)
        self._was_unpatched = self._is_unpatched()
        self._restored: list[Callable[[], bool]] = []  # Each tells if a fresh trace agrees.
        if self._store and self._seal and self._was_unpatched and self._seal.digest:
            with suppress(TypeError, ValueError, RecursionError):
                words = _plain([_state(component), shaping], self._seal)
                self._key = digest(self._seal.digest, repr(words))

    def _is_unpatched(self) -> bool:
        if self._seal is None:
            return False
        if (verdict := _verdicts.get(self._seal)) is None:
            verdict = self._seal.is_unbroken()
            if _resting:
                _verdicts[self._seal] = verdict
        return verdict

    @property
    def is_outdated(self) -> bool:
        """Whether a patch has come or gone since it was made."""
        return self._is_unpatched() != self._was_unpatched

    def facts(self, name: str, trace: Callable[[], Facts]) -> Facts:
        """What `trace` gave in an earlier run, or else gives now."""
        if content := self._fetch(name):
            facts: Facts = json.loads(content)
            self._restored.append(lambda: trace() == facts)
        else:
            facts = trace()
            self._keep(name, lambda: json.dumps(facts).encode())
        return facts

    def routine(self, name: str, trace: Callable[[], ca.Function]) -> Routine:
        return self.routine_with_facts(name, lambda: (trace(), {}))[0]

    def routine_with_facts(
        self, name: str, trace: Callable[[], tuple[ca.Function, Facts]]
    ) -> tuple[Routine, Facts]:
        if content := self._fetch(name):
            end = content.index(b"\n")
            facts, tape = json.loads(content[:end]), unpacked(memoryview(content)[end + 1 :])
            self._restored.append(lambda: tape_of(trace()[0]).digest == tape.digest)
            return Routine(lambda: trace()[0], tape), facts
        function, facts = trace()
        routine = Routine(lambda: function)

        def packed() -> bytes:
            text = json.dumps(facts)
            text += " " * (-(len(text) + 1) % 4)  # So that the tape's integers are aligned.
            tape = routine.tape
            return f"{text}\n".encode() + tape.packed() if is_translatable(tape) else b""

        self._keep(name, packed)
        return routine, facts

    def run(self, trace: Callable[[], _Value]) -> _Value:
        """Run a component's own code."""
        is_unpatched = self._is_unpatched()
        memos = self._seal.memos if self._seal else {}
        for memo, store in memos.items():
            # What was remembered at other times may come from a passing patch.
            was_unpatched, *ours = _memo_states.get(memo, [None])
            is_ours = len(ours) == len(store) and all(map(is_, ours, store.values()))
            if not (is_ours and was_unpatched == is_unpatched):
                memo.cache_clear()
        value = trace()
        _memo_states.update((memo, [is_unpatched, *x.values()]) for memo, x in memos.items())
        if not is_unpatched:
            self._key = ""
            _verdicts.clear()  # Unknown code may change anything.
        return value

    def confirm(self) -> None:
        """After a late trace: refuse to mix patched equations with those from the cache."""
        if not self._key and not all(agrees() for agrees in self._restored):
            raise InputError(
                f"the code behind {self._owner} was changed after this scheme was built; "
                "build the scheme again"
            )

    def _fetch(self, name: str) -> bytes | None:
        content = self._store.fetch(digest(self._key, name)) if self._store and self._key else None
        if content and not player():
            self._key, content = "", None
        return content

    def _keep(self, name: str, content: Callable[[], bytes]) -> None:
        if self._store and self._key and self._is_writable and (packed := content()):
            self._store.keep(digest(self._key, name), packed)

    @cached_property
    def _is_writable(self) -> bool:
        return self._store is not None and self._store.is_writable()


def _state(component: Component) -> object:
    """Equations get symbols for an element's values and paths, so those do not count."""
    if not isinstance(component, Element):
        return type(component), vars(component)
    unread = {"options", "values", *component.declared(Option)}
    return component.signature(), {k: x for k, x in vars(component).items() if k not in unread}


def _plain(item: Any, seal: Seal) -> object:
    """Something whose `repr` tells it from all else. Raises TypeError for unknown code."""
    kind = type(item)
    if kind in ATOMS:
        return item
    if kind in (tuple, list):
        return [x if type(x) in ATOMS else _plain(x, seal) for x in item]
    if kind is Declarations:  # What a class declares is known by its name.
        return [(k, id(x) in seal.seen or _plain(x, seal)) for k, x in item.items()]
    if kind is dict:
        return [_plain(pair, seal) for pair in item.items()]
    if kind in (set, frozenset):
        return sorted(repr(_plain(x, seal)) for x in item)
    if isinstance(item, np.ndarray | np.generic):
        return _plain(item.tolist(), seal)
    if isinstance(item, type | types.FunctionType) and id(item) in seal.seen:
        return item.__module__, item.__qualname__
    if kind is types.FunctionType and seal_of(item.__globals__.get("__name__", "")):
        cells = [cell.cell_contents for cell in item.__closure__ or ()]
        inside = _plain([cells, item.__defaults__, item.__kwdefaults__], seal)
        return item.__module__, item.__qualname__, item.__code__.co_firstlineno, inside
    if id(kind) in seal.seen and kind is not types.FunctionType:
        content: object = [*item] if isinstance(item, tuple) else None
        content = repr(item) if isinstance(item, str | float | int) else content
        return _plain([kind, content, getattr(item, "__dict__", None)], seal)
    raise TypeError(f"{kind.__qualname__} is not known")
