"""What a sweep found. Its rows stay on the disk, and are read when they are asked for."""

from __future__ import annotations

import csv
import shutil
import tempfile
import weakref
from collections.abc import Iterable, Iterator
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
        shape = len(self), len(self.results), len(self.wrt)
        return self._numbers(self._layout.derivatives).reshape(shape)

    @property
    def converged(self) -> Mask:
        """For each case, whether it was solved."""
        return np.fromiter((row[self._layout.verdict] == "true" for row in self._cells()), bool)

    def __len__(self) -> int:
        return self._count

    def __iter__(self) -> Iterator[SweepRow]:
        return map(self._layout.row, self._cells())

    def _numbers(self, headings: Iterable[str]) -> Floats:
        """Those of some columns, row after row."""
        places = [*map(self._layout.headings.index, headings)]
        cells = (row[place] or "nan" for row in self._cells() for place in places)
        return np.fromiter(map(float, cells), float, len(self) * len(places))

    def _cells(self) -> Iterator[list[str]]:
        found = 0
        if self._file.is_file():
            with self._file.open(encoding="utf-8", newline="") as file:
                for cells in islice(csv.reader(file), 1, self._count + 1):
                    if not (cells and cells[-1] and cells[-1] in self._marks):
                        break
                    found += 1
                    yield cells
        if found < self._count:
            raise InputError(f"{self._file} has changed since the sweep; run the sweep again")

    def __getitem__(self, path: str) -> Floats:
        if path not in (known := self.inputs + self._layout.found):
            raise PathError(f"the sweep has no column {path}; {nearest(str(path), known)}")
        return self._numbers([path])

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
