"""A sweep's rows, and their form in its results table."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from flowsheet.disk.literal_text import guarded, unguarded
from flowsheet.system.evaluator import Floats
from flowsheet.tables.blocks import LEFT_OUT, Block

LINE_END = "\r\n"
_OWN_HEADINGS = ("converged", "reason", "warnings", "sweep")
_BETWEEN_WARNINGS = " | "
_LONGEST_MESSAGE = 30_000  # A spreadsheet's cell holds little more.


class Outcomes(NamedTuple):
    """What became of some cases: their results and warnings, or the reasons why there are none."""

    values: Floats
    """For each case its results, and then the derivatives of one result after another."""
    reasons: dict[int, str]
    """Of those that failed, by their position."""
    warnings: list[Sequence[str]]

    def spread(self, reasons: Mapping[int, str]) -> Outcomes:
        """With further cases in between, which failed unsolved."""
        count = len(self.values) + len(reasons)
        places = [i for i in range(count) if i not in reasons]
        values = np.full((count, self.values.shape[1]), np.nan)
        values[places], texts = self.values, dict(zip(places, self.warnings, strict=True))
        own = {places[i]: reason for i, reason in self.reasons.items()}
        return Outcomes(values, {**own, **reasons}, [texts.get(i, ()) for i in range(count)])


@dataclass(frozen=True)
class SweepRow:
    """One case. `values` has its inputs, results and derivatives in SI; those it lacks are NaN."""

    labels: dict[str, str]
    values: dict[str, float]
    converged: bool
    reason: str
    warnings: list[str]


@dataclass
class Counts:
    """What a sweep's rows come to."""

    failed: int = 0
    left_out: int = 0  # Of the failed, by the tags of a plant's export.
    warned: int = 0
    first_failure: str = ""  # Among those that were not left out.

    def note_failure(self, number: int, reason: str) -> None:
        self.failed += 1
        if reason.startswith(LEFT_OUT):
            self.left_out += 1
        elif not self.first_failure:
            self.first_failure = f"case {number}: {reason}"


def _message(text: str) -> str:
    return guarded(text if len(text) <= _LONGEST_MESSAGE else f"{text[:_LONGEST_MESSAGE]} ...")


def _field(text: str) -> str:
    """As the `csv` module writes a cell, which takes ten times as long over a long one."""
    if "," in text or '"' in text or "\n" in text or "\r" in text:
        return '"' + text.replace('"', '""') + '"'
    return text


def line_of(cells: Iterable[str]) -> str:
    """A row of the file, without its end."""
    return ",".join(map(_field, cells))


class Layout:
    """Labels, inputs, `converged`, results, derivatives, `reason`, `warnings` and the sweep's mark.

    A result that is also an input has one column, among the inputs.
    """

    def __init__(
        self,
        labels: Iterable[str],
        inputs: Iterable[str],
        get: Iterable[str],
        wrt: Iterable[str] = (),
    ) -> None:
        self.labels, self.inputs, self.wrt = list(labels), list(inputs), list(wrt)
        self.results = [path for path in dict.fromkeys(get) if path not in self.inputs]
        self.derivatives = {f"d({y})/d({x})": (y, x) for y in self.results for x in self.wrt}
        self.found = [*self.results, *self.derivatives]
        taken = {*_OWN_HEADINGS, *self.inputs, *self.found}
        names = [f"{name} (label)" if name in taken else name for name in self.labels]
        self.headings = [*names, *self.inputs, "converged", *self.found, *_OWN_HEADINGS[1:]]
        self.verdict = len(names) + len(self.inputs)  # The position of `converged`.

    def header(self) -> list[str]:
        return [guarded(heading) for heading in self.headings]

    def case_columns(self, cases: Block) -> list[list[str]]:
        """The cells that say which case a row is."""
        numbers = [[*map(repr, column)] for column in cases.values.T.tolist()]
        for row, column in np.argwhere(np.isnan(cases.values)).tolist():
            numbers[column][row] = ""
        return [*([*map(guarded, column)] for column in cases.labels), *numbers]

    def lines(self, cases: Block, outcomes: Outcomes, mark: str) -> str:
        """Whole rows of the file."""
        count, given = len(cases), self.case_columns(cases)
        given[: len(self.labels)] = ([*map(_field, c)] for c in given[: len(self.labels)])
        found = [[*map(repr, column)] for column in outcomes.values.T.tolist()]
        verdicts, reasons = ["true"] * count, [""] * count
        joined = [*map(_BETWEEN_WARNINGS.join, outcomes.warnings)]
        cells = {text: _field(_message(text)) for text in set(joined)}  # Neighbours often agree.
        warnings = [*map(cells.__getitem__, joined)]
        for i, reason in outcomes.reasons.items():
            verdicts[i], reasons[i], warnings[i] = "false", _field(_message(reason)), ""
            for column in found:
                column[i] = ""
        ends = [mark + LINE_END] * count
        rows = zip(*given, verdicts, *found, reasons, warnings, ends, strict=True)
        return "".join(map(",".join, rows))

    def row(self, cells: Sequence[str]) -> SweepRow:
        numbers = [*cells[len(self.labels) : self.verdict], *cells[self.verdict + 1 : -3]]
        return SweepRow(
            {name: unguarded(cell) for name, cell in zip(self.labels, cells, strict=False)},
            {
                path: float(cell) if cell else math.nan
                for path, cell in zip(self.inputs + self.found, numbers, strict=True)
            },
            cells[self.verdict] == "true",
            unguarded(cells[-3]),
            unguarded(cells[-2]).split(_BETWEEN_WARNINGS) if cells[-2] else [],
        )

    def typed_cells(self, row: SweepRow) -> list[str | float | bool]:
        """A row under the headings, without the mark."""
        return [
            *row.labels.values(),
            *(row.values[path] for path in self.inputs),
            row.converged,
            *(row.values[path] for path in self.found),
            row.reason,
            _BETWEEN_WARNINGS.join(row.warnings),
        ]
