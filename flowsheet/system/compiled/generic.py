"""Routines that serve every scheme, from their Python source to machine code."""

import ctypes
from collections.abc import Callable
from typing import Any, get_type_hints

from flowsheet.system.compiled.kept_code import Module
from flowsheet.system.sealed import ENGINE_LAYERS

_RESULTS: dict[type, Any] = {bool: ctypes.c_bool, int: ctypes.c_int64}
_modules: list[Module] = []  # Their code stays for the rest of the process.


def compiled(*entries: Callable[..., Any]) -> list[Callable[..., int]]:
    """Each takes addresses and integers, and lets other threads run meanwhile."""

    def write() -> str:
        from flowsheet.system.compiled.subset import module_of

        return module_of(*entries)

    # A name is enough only for code whose files are in every key.
    homes = tuple(f"flowsheet.{layer}." for layer in ENGINE_LAYERS)
    if all(entry.__module__.startswith(homes) for entry in entries):
        module = Module(repr([(x.__module__, x.__qualname__) for x in entries]), write, True)
    else:
        module = Module(write(), write, True)
    _modules.append(module)
    return [_signature(entry)(module.address(entry.__name__)) for entry in entries]


def _signature(entry: Callable[..., Any]) -> Any:
    result = _RESULTS.get(get_type_hints(entry)["return"])
    return ctypes.CFUNCTYPE(result, *[ctypes.c_void_p] * entry.__code__.co_argcount)
