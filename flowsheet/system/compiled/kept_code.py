"""Machine code from LLVM IR, by way of object code in the user's cache."""

import ctypes
import os
import sys
from collections.abc import Callable
from functools import cache
from importlib import import_module
from typing import Any

from flowsheet.disk.cache import digest, user_store
from flowsheet.system.compiled.translator import LIBRARY, LIBRARY_PREFIX
from flowsheet.system.sealed import engine_digest


def is_enabled() -> bool:
    """False if the user has turned compiling off."""
    return os.environ.get("FLOWSHEET_COMPILE") != "0"


def library_addresses() -> dict[str, int]:
    """Of the C library's functions that routines call."""
    library = ctypes.CDLL("ucrtbase" if sys.platform == "win32" else None)
    return {x: ctypes.cast(getattr(library, x), ctypes.c_void_p).value or 0 for x in LIBRARY}


@cache
def compiler() -> Any:
    """LLVM, linked to the C library. None if it is missing, or its code would not be let run."""
    try:
        llvm = import_module("llvmlite.binding")
        llvm.initialize_native_target()
        llvm.initialize_native_asmprinter()
        llvm.check_jit_execution()
        for name, address in library_addresses().items():
            llvm.add_symbol(LIBRARY_PREFIX + name, address)
    except (ImportError, OSError, RuntimeError, AttributeError):
        return None
    return llvm


@cache
def _features() -> str:
    try:
        return str(compiler().get_host_cpu_features().flatten())
    except RuntimeError:
        return ""


def _this_machine(optimises: bool) -> Any:
    """A target with all that this processor offers, such as its widest vectors."""
    target = compiler().Target.from_triple(compiler().get_process_triple())
    return target.create_target_machine(features=_features(), opt=int(optimises), jit=True)


def bare_code(source: str) -> bytes:
    """The instructions of a lone function, for any processor of this family.

    Empty if they would need linking. Raises NotImplementedError if there is no compiler.
    """
    if (llvm := compiler()) is None:
        raise NotImplementedError("there is no compiler")
    machine = llvm.Target.from_triple(llvm.get_process_triple()).create_target_machine(opt=1)
    file = llvm.ObjectFileRef.from_data(machine.emit_object(llvm.parse_assembly(source)))
    code, names = b"", []
    for section in file.sections():
        names.append(section.name() or b"")
        if section.is_text():
            code += section.data()
    return b"" if any(name.startswith(b".rel") for name in names) else code


class Module:
    """Machine code, which lives as long as this does.

    `name` must tell it from all else that this engine can write, so that finding it in the cache
    needs no IR.
    """

    def __init__(self, name: str, write: Callable[[], str], optimises: bool = False) -> None:
        self._name, self._write, self._optimises = name, write, optimises
        self._engine: Any = None

    def _key(self) -> str:
        llvm, engine = compiler(), engine_digest()
        machine = llvm.get_process_triple(), llvm.get_host_cpu_name(), _features()
        return engine and digest("code", engine, self._name, str(llvm.llvm_version_info), *machine)

    def kept(self) -> bytes | None:
        """Its object code, if an earlier run has left that in the cache."""
        store = user_store()
        return store.fetch(key) if store and compiler() and (key := self._key()) else None

    def address(self, entry: str) -> int:
        """Of a function in it. Raises NotImplementedError if it cannot be compiled."""
        if self._engine is None:
            if (llvm := compiler()) is None:
                raise NotImplementedError("there is no compiler")
            try:
                machine = _this_machine(self._optimises)
                code = self.kept() or self._compiled(machine)
                engine = llvm.create_mcjit_compiler(llvm.parse_assembly(""), machine)
                engine.add_object_file(llvm.ObjectFileRef.from_data(code))
                engine.finalize_object()
            except RuntimeError as error:
                raise NotImplementedError(str(error)) from error
            self._engine = engine
        return int(self._engine.get_function_address(entry))

    def _compiled(self, machine: Any) -> bytes:
        llvm = compiler()
        module = llvm.parse_assembly(self._write())
        if self._optimises:
            passes = llvm.create_new_module_pass_manager()
            passes.add_sroa_pass()  # Variables go from memory into registers.
            passes.add_simplify_cfg_pass()
            tuning = llvm.create_pipeline_tuning_options()
            passes.run(module, llvm.create_pass_builder(machine, tuning))
        code: bytes = machine.emit_object(module)
        if (store := user_store()) and (key := self._key()):
            store.keep(key, code)
        return code
