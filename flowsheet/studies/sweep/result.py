"""What a sweep found. Its rows stay on the disk, and are read when they are asked for."""

from __future__ import annotations

import csv
import shutil
import tempfile
import weakref
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

import numpy as np

from flowsheet.errors import InputError, PathError, nearest
from flowsheet.model.scheme import SchemeData
from flowsheet.studies.sweep.rows import Counts, Layout, SweepRow
from flowsheet.system.evaluator import Floats, Mask


class Scratch:
    """A temporary folder that goes when nothing refers to it any more."""

    def __init__(self) -> None:
        self.folder = Path(tempfile.mkdtemp(prefix="flowsheet-sweep-"))
        weakref.finalize(self, shutil.rmtree, self.folder, ignore_errors=True)


@dataclass(frozen=True, eq=False, repr=False)
class SweepData:
    """Iterating gives a `SweepRow` per case, and indexing a column. Both read the file."""

    scheme: SchemeData
    """`scheme.quantity(path)` gives a column's unit."""
    kind: str
    """Where the cases came from: "table", "grid" (the last input varies fastest) or "samples"."""
    settings: dict[str, float]
    """What was set for all cases."""
    free: list[str]
    failed: int
    """The number of cases with no solution."""
    resumed: int
    """The number of rows that an earlier run had written."""
    notes: list[str]
    """Remarks on the sweep as a whole. Each row has its own warnings."""
    _count: int
    _counts: Counts
    _layout: Layout
    _file: Path
    _marks: tuple[str, ...]
    _scratch: Scratch | None  # Where `_file` lies, unless it is the user's.

    @property
    def labels(self) -> list[str]:
        """The headings of the text columns that were carried through."""
        return list(self._layout.labels)

    @property
    def inputs(self) -> list[str]:
        """The paths that the cases set."""
        return list(self._layout.inputs)

    @property
    def results(self) -> list[str]:
        """The paths that were asked for, but for those among `inputs`."""
        return list(self._layout.results)

    @property
    def wrt(self) -> list[str]:
        """The inputs by which the results were differentiated."""
        return list(self._layout.wrt)

    @property
    def derivatives(self) -> Floats:
        """In SI, indexed by case, by `results` and by `wrt`. A failed case has NaN."""
        headings = self._layout.derivatives
        numbers = (row.values[heading] for row in self for heading in headings)
        shape = len(self), len(self.results), len(self.wrt)
        return np.fromiter(numbers, float, len(self) * len(headings)).reshape(shape)

    @property
    def converged(self) -> Mask:
        """For each case, whether it was solved."""
        return np.fromiter((row.converged for row in self), bool, len(self))

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[SweepRow]:
        found = 0
        if self._file.is_file():
            with self._file.open(encoding="utf-8", newline="") as file:
                for cells in islice(csv.reader(file), 1, self._count + 1):
                    if not (cells and cells[-1] and cells[-1] in self._marks):
                        break
                    found += 1
                    yield self._layout.row(cells)
        if found < self._count:
            raise InputError(f"{self._file} has changed since the sweep; run the sweep again")

    def __getitem__(self, path: str) -> Floats:
        if path not in (known := self.inputs + self._layout.found):
            raise PathError(f"the sweep has no column {path}; {nearest(str(path), known)}")
        return np.fromiter((row.values[path] for row in self), float, len(self))

    def __repr__(self) -> str:
        return f"<Sweep of {self.scheme.name}: {len(self)} cases, {self.failed} failed>"

    def to_frame(self) -> Any:
        """A pandas frame with a row per case, in SI."""
        try:
            import pandas
        except ImportError:
            raise InputError("a frame needs pandas; run: pip install pandas") from None
        rows = map(self._layout.typed_cells, self)
        return pandas.DataFrame(rows, columns=self._layout.headings[:-1])
