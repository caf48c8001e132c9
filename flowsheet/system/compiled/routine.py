"""A template's function, compiled at most once in a process and shared by every scheme."""

from __future__ import annotations

import ctypes
from collections.abc import Callable
from functools import cached_property, partial

import casadi as ca
import numpy as np

from flowsheet.system.compiled import player
from flowsheet.system.compiled.kept_code import Module
from flowsheet.system.compiled.tape import Tape, tape_of
from flowsheet.system.compiled.translator import ENTRY, translated
from flowsheet.system.compiled.wide import LANES, translated_wide
from flowsheet.system.evaluator import Floats, Indices

Form = Callable[[Tape], str]
"""A function of the engine that writes a tape as LLVM IR."""

SIGNATURE = ctypes.CFUNCTYPE(None, *[ctypes.c_void_p] * 3, ctypes.c_int64)

# What compiling costs, counted in instructions that the interpreter runs in the same time.
_COST_OF_ROUTINE = 1_000_000
_COST_OF_INSTRUCTION = 1_700  # And twice that with several instances to a vector.
SHARE_OF_LOADING = 0.04
"""Finding kept code and loading it takes this share of the time of compiling."""


class Routine:
    """A function of one local vector, with one dense output.

    With a `tape` from the cache, it is traced only if someone asks for its `function`.
    """

    def __init__(
        self, trace: Callable[[], ca.Function], tape: Tape | None = None, form: Form = translated
    ) -> None:
        self._trace, self._form = trace, form
        self._forms: dict[Form, Routine] = {}
        self.is_restored = tape is not None
        self.length: int
        self.outputs: int
        if tape is None:
            self.length, self.outputs = self.function.n_instructions(), self.function.nnz_out(0)
        else:
            self.tape, self.length, self.outputs = tape, len(tape.steps), tape.outputs

    @cached_property
    def function(self) -> ca.Function:
        return self._trace()

    @cached_property
    def tape(self) -> Tape:
        return tape_of(self.function)

    def in_form(self, write: Form) -> Routine:
        """The same, with `code` from the IR that `write` gives."""
        if write not in self._forms:
            self._forms[write] = Routine(lambda: self.function, self.tape, write)
        return self._forms[write]

    def for_instances(self, count: int) -> Routine:
        """Itself, or the same with several instances to a vector if there are enough."""
        return self.in_form(translated_wide) if count > LANES // 2 else self

    def cost_for(self, count: int) -> int:
        """The work that the `code` for so many instances would still take."""
        is_wide = count > LANES // 2
        routine = self._forms.get(translated_wide) if is_wide else self
        if routine is not None and "code" in vars(routine):
            return 0
        return _COST_OF_ROUTINE + _COST_OF_INSTRUCTION * self.length * (1 + is_wide)

    @cached_property
    def _module(self) -> Module:
        # Optimising takes several times as long, for code that is only a little quicker.
        name = f"{self._form.__module__}.{self._form.__qualname__} {self.tape.digest}"
        return Module(name, partial(self._form, self.tape))

    @cached_property
    def is_kept(self) -> bool:
        """Whether an earlier run has left its code in the cache."""
        return self._module.kept() is not None

    @cached_property
    def code(self) -> Callable[..., None] | None:
        """Takes the addresses of values, slots and output, and a count. None if impossible."""
        try:
            return SIGNATURE(self._module.address(ENTRY))
        except NotImplementedError:
            return None

    def interpreted(self, values: Floats, slots: Indices, output: Floats) -> Callable[[], None]:
        """A call that fills `output` for each row of `slots`. All three must be contiguous."""
        if not output.size:
            return lambda: None
        if self.is_restored and (play := player.player()):
            tape = self.tape
            registers = np.empty(max(tape.registers, 1) * min(len(slots), player.LANES))
            arrays = tape.steps, registers, values, slots, output
            first, *addresses = (array.ctypes.data for array in arrays)
            sizes = first + tape.steps.nbytes, tape.inputs, tape.outputs
            run = partial(play, first, *sizes, *addresses, len(slots))
            vars(run)["arrays"] = arrays  # They must outlive the call.
            return run
        function = self.function if len(slots) == 1 else self.function.map(len(slots))
        (buffer, evaluate), places, local = function.buffer(), slots.ravel(), np.zeros(slots.size)
        buffer.set_arg(0, local.data)
        buffer.set_res(0, output.data)

        def gather_and_evaluate(_: object = (buffer, output)) -> None:
            values.take(places, out=local, mode="clip")
            evaluate()

        return gather_and_evaluate

    def __call__(self, local: Floats) -> Floats:
        """At one local vector, by the interpreter. The next call overwrites the result."""
        values, output, run = self._single
        values[:] = local
        run()
        return output

    @cached_property
    def _single(self) -> tuple[Floats, Floats, Callable[[], None]]:
        width = self.tape.inputs if self.is_restored else self.function.nnz_in(0)
        values, output = np.zeros(width), np.zeros(self.outputs)
        return values, output, self.interpreted(values, np.arange(width)[None], output)
