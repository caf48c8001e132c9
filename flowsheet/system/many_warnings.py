"""The texts of warnings for many solutions at once, with their figures from machine code."""

from __future__ import annotations

import numpy as np

from flowsheet.system.compiled.wide import translated_wide
from flowsheet.system.evaluator import Floats, Indices
from flowsheet.system.outputs import Outputs
from flowsheet.system.slots import Node


def warnings_of_each(outputs: Outputs, values: Floats, flags: Floats) -> list[list[str]]:
    """What `Outputs.raised` gives for each row of `values`, whose conditions are `flags`."""
    texts: list[list[str]] = [[] for _ in range(len(values))]
    # Sections repeat a notice; the first speaks for all.
    spoken: dict[tuple[str, str], Floats] = {}
    for flag in np.flatnonzero(flags.any(axis=0)).tolist():
        node, check, i = outputs.notice_at("warning", flag)
        wording = check.texts[i]
        is_silent = spoken.setdefault((node.name, wording), np.zeros(len(values))) == 0
        rows = np.flatnonzero(is_silent & (flags[:, flag] != 0))
        spoken[node.name, wording][rows] = 1
        figures = _figures(node, i, values, rows)
        if figures is None:
            worded = [check.text(i, values[row, node.slots], node.name) for row in rows]
        else:
            worded = [wording.format(*shown, name=node.name) for shown in figures]
        prefix = "" if "{name}" in wording else f"{node.name}: "
        for row, text in zip(rows.tolist(), worded, strict=True):
            texts[row].append(prefix + text)
    return [sorted(set(line)) if len(line) > 1 else line for line in texts]


def _figures(node: Node, notice: int, values: Floats, rows: Indices) -> list[list[float]] | None:
    """None if only the interpreter can work them out."""
    routine = node.template.checks["warning"].figures(notice).in_form(translated_wide)
    if routine.code is None:
        return None
    slots = rows[:, None] * values.shape[1] + node.slots
    figures = np.zeros((len(rows), routine.outputs))
    routine.code(values.ctypes.data, slots.ctypes.data, figures.ctypes.data, len(rows))
    return figures.tolist()
