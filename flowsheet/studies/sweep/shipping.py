"""A job as bytes for another process, with the user's own classes and functions inside."""

from __future__ import annotations

import functools
import io
import os
import sys
import sysconfig
from collections.abc import Callable, Iterator
from contextlib import suppress
from importlib.metadata import entry_points
from pathlib import Path
from threading import Lock
from types import ModuleType
from typing import Any, Protocol

import cloudpickle

from flowsheet.errors import FlowsheetError, InputError
from flowsheet.model.scheme import SchemeData
from flowsheet.solver.solver import solver_of
from flowsheet.system.evaluator import CASADI_LOCK
from flowsheet.system.marks import mark_of

_REGISTRY_LOCK = Lock()
_CACHED_FUNCTION = type(functools.cache(len))


class Work(Protocol):
    """A job of any study. Its solver's `solve` answers a batch, as that of `CaseSolver` does.

    One with more than its `scheme` lists them all as `schemes`.
    """

    @property
    def scheme(self) -> SchemeData: ...

    def solver(self) -> Any: ...


OTHER_EQUATIONS = (
    "its equations come out otherwise there, as when code or data were changed after they were "
    "first used"
)


def marks_of(job: Work) -> list[int]:
    """What a worker must find too. It imports and traces anew, so it may well not."""
    marks = []
    with CASADI_LOCK:
        for scheme in getattr(job, "schemes", [job.scheme]):
            with suppress(FlowsheetError):  # Each case reports that.
                marks.append(mark_of(solver_of(scheme).own))
    return marks


def _users_modules() -> Iterator[ModuleType]:
    """The modules that a worker cannot be trusted to import: those that are not installed."""
    points = [
        p for kind in ("elements", "schemes") for p in entry_points(group=f"flowsheet.{kind}")
    ]
    installed = {"__main__", "flowsheet", *(point.module.partition(".")[0] for point in points)}
    folders = [folder for folder in sys.path if folder and any(Path(folder).glob("*.dist-info"))]
    libraries = tuple(os.path.join(f, "") for f in [*folders, sysconfig.get_path("stdlib")])
    for name, module in list(sys.modules.items()):
        members = getattr(module, "__dict__", {})
        file = str(members.get("__file__"))
        is_own = file.endswith(".py") and not file.startswith(libraries)
        if is_own and members.get("__name__") == name and name.partition(".")[0] not in installed:
            yield module


def _cached(function: Callable[..., Any], parameters: dict[str, Any]) -> Any:
    return functools.lru_cache(**parameters)(function)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    def reducer_override(self, item: Any) -> Any:
        # Cached functions, as inside `compiled`, would go by a name that the worker lacks.
        if isinstance(item, _CACHED_FUNCTION) and (
            item.__module__ in {"__main__", *cloudpickle.list_registry_pickle_by_value()}
            or "<locals>" in getattr(item, "__qualname__", "")
        ):
            return _cached, (item.__wrapped__, item.cache_parameters())
        return super().reducer_override(item)


def packed(job: Work) -> bytes:
    """What `pickle.loads` turns back into the job, wherever this package is installed."""
    with _REGISTRY_LOCK:
        registered = cloudpickle.list_registry_pickle_by_value()
        modules = [module for module in _users_modules() if module.__name__ not in registered]
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        try:
            buffer = io.BytesIO()
            _Pickler(buffer).dump(job)
        except Exception as error:  # The user's objects may raise anything.
            raise InputError(
                f"{job.scheme.name} cannot be sent to another process: {error}; "
                "keep such objects out of its elements and formulas"
            ) from None
        finally:
            for module in modules:
                cloudpickle.unregister_pickle_by_value(module)
    return buffer.getvalue()
