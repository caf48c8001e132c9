"""An evaluator's compiled templates as a table, and the native routines that run through it."""

from dataclasses import dataclass

import numpy as np

from flowsheet.system.compiled.records import Code, Record
from flowsheet.system.evaluator import Floats, Indices, Mask


@dataclass(frozen=True)
class Call(Record):
    """One template over its instances. Its outputs begin at `offset`."""

    code: Code
    slots: Indices
    count: int
    offset: int


@dataclass(frozen=True)
class Calls(Record):
    """Of its `size` outputs, those at `sources` are wanted, each at its place in `targets`."""

    parts: list[Call]
    size: int
    sources: Indices
    targets: Indices


def only_for(calls: Calls, wanted: Mask) -> Calls:
    """Without the instances that have no output for a target that is `wanted`."""
    target_of = np.full(calls.size, -1)
    target_of[calls.sources] = calls.targets
    parts, targets, size = [], [np.zeros(0, dtype=np.intp)], 0
    ends = [*(part.offset for part in calls.parts), calls.size][1:]
    for part, end in zip(calls.parts, ends, strict=True):
        lines = target_of[part.offset : end].reshape(part.count, -1)
        if (kept := (wanted[lines] & (lines >= 0)).any(axis=1)).any():
            parts.append(Call(part.code, part.slots[kept], int(kept.sum()), size))
            targets.append(lines[kept].ravel())
            size += len(targets[-1])
    every = np.concatenate(targets)
    return Calls(parts, size, np.flatnonzero(every >= 0), every[every >= 0])


def evaluate(calls: Calls, values: Floats, outputs: Floats) -> None:
    for part in calls.parts:
        part.code(values, part.slots, outputs[part.offset :], part.count)


def deliver(calls: Calls, values: Floats, outputs: Floats, into: Floats) -> None:
    """Evaluate, and write the wanted outputs to their targets."""
    evaluate(calls, values, outputs)
    sources, targets = calls.sources, calls.targets
    for i in range(len(calls.sources)):
        into[targets[i]] = outputs[sources[i]]


def accumulate(calls: Calls, values: Floats, outputs: Floats, into: Floats) -> None:
    """Evaluate, and add the wanted outputs to their targets."""
    evaluate(calls, values, outputs)
    sources, targets = calls.sources, calls.targets
    for i in range(len(calls.sources)):
        into[targets[i]] += outputs[sources[i]]


def raised(conditions: Calls, values: Floats, outputs: Floats) -> float:
    """Zero if none of them holds."""
    evaluate(conditions, values, outputs)
    total = 0.0
    for i in range(conditions.size):
        total += abs(outputs[i])
    return total


def copy(source: Floats, target: Floats, count: int) -> None:
    for i in range(count):
        target[i] = source[i]
