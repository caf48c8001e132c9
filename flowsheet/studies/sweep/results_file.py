"""A sweep's results file, which grows by whole rows and is its own record of progress.

Every row ends in the sweep's mark: the format's version and a digest of the scheme and its
specification. A row without it is torn, and a row with another belongs to another sweep.
The digest of format 1 covered every default and cannot be made again, so such rows are known
by their cases and results alone. They stay as they are, ahead of the new ones.
"""

from __future__ import annotations

import csv
import os
import re
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path

from flowsheet.errors import InputError
from flowsheet.studies.sweep.identity import FORMAT, Witnesses
from flowsheet.studies.sweep.rows import LINE_END, Counts, Layout, Outcomes, line_of
from flowsheet.tables.blocks import Block, Rows

_MARK = re.compile(r"v(\d+)-[0-9a-f]{10}")
_SECONDS_BETWEEN_SYNCS = 2.0
_LONGEST_LINE = 1 << 22


def _encoded(text: str) -> bytes:
    return text.encode(errors="replace")


class ResultsFile:
    """Opens the file without changing it, and keeps other sweeps out of it until `close`."""

    def __init__(self, path: Path, layout: Layout, mark: str) -> None:
        self._path, self._layout, self._mark = path, layout, mark
        self._header = line_of(layout.header()) + LINE_END
        self.rows, self.counts = 0, Counts()
        self.older_mark = ""  # That of the rows in format 1.
        self._end = 0  # Of the last whole row that has been read.
        self._is_new, self._synced = not path.exists(), time.monotonic()
        try:
            self._file = path.open("a+b")
        except OSError as error:
            raise self._cannot_write(error) from None
        if sys.platform != "win32":
            import fcntl

            try:
                fcntl.flock(self._file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except BlockingIOError:
                self._file.close()
                raise InputError(
                    f"another sweep is writing {path}; wait for it, or choose another file"
                ) from None
            except OSError:
                pass  # Some network folders have no locks.

    def _cannot_write(self, error: OSError) -> InputError:
        return InputError(
            f"cannot write {self._path}: {error.strerror or error}; "
            "mend that and run the sweep again, or choose another place"
        )

    def _foreign(self, cause: str) -> InputError:
        return InputError(
            f"{self._path} is not from this sweep: {cause}; it is left as it is, "
            "so choose another file or replace it with --overwrite"
        )

    def _records(self) -> Iterator[tuple[list[str], int]]:
        """Each record that ends in a line break, with the offset behind it."""
        is_whole, offset = True, 0

        def lines() -> Iterator[str]:
            nonlocal is_whole, offset
            while (line := self._file.readline(_LONGEST_LINE)).endswith(b"\n"):
                offset += len(line)
                yield line.decode(errors="replace")
            is_whole = False

        self._file.seek(0)
        try:
            for cells in csv.reader(lines()):
                if is_whole:
                    yield cells, offset
        except csv.Error:
            raise self._foreign("it is no table of results") from None

    def resume(self, blocks: Iterable[Block], rows: Rows, witnesses: Witnesses) -> None:
        """Check the file's rows against the first cases, which are `rows` in blocks."""
        layout = self._layout
        cases = (case for b in blocks for case in zip(*layout.case_columns(b), strict=True))
        for cells, end in self._records():
            if not self._end:
                if cells != layout.header():
                    raise self._foreign("its columns differ")
            else:
                self._check(cells, next(cases, None), rows)
                self.rows += 1
                try:
                    witnesses.offer(self.rows, row := layout.row(cells))
                except ValueError:
                    raise self._foreign(f"its row {self.rows} has been changed") from None
                self.counts.warned += bool(row.warnings)
                if not row.converged:
                    self.counts.note_failure(self.rows, row.reason)
            self._end = end
        expected = b"" if self._end else _encoded(self._header)
        if self._end and (following := next(cases, None)):
            expected = _encoded(line_of([*following, ""]))
        self._file.seek(self._end)
        # A power cut may leave zeros where the last bytes should be.
        tail = self._file.read(_LONGEST_LINE).rstrip(b"\0")
        if not (expected.startswith(tail) or (expected and tail.startswith(expected))):
            raise self._foreign("it ends in something else" if self._end else "its columns differ")

    def _check(self, cells: list[str], case: tuple[str, ...] | None, rows: Rows) -> None:
        layout, number = self._layout, self.rows + 1
        mark = _MARK.fullmatch(cells[-1]) if len(cells) == len(layout.headings) else None
        if not mark or cells[layout.verdict] not in ("true", "false"):
            raise self._foreign(f"its row {number} has been changed")
        if not 1 <= int(mark[1]) <= FORMAT:
            raise self._foreign(f"it has format {mark[1]}, and this version writes {FORMAT}")
        if number == 1 and int(mark[1]) < FORMAT:
            self.older_mark = mark[0]
        if mark[0] not in (self._mark, self.older_mark):
            raise self._foreign("the scheme, or what is set or freed in it, differs")
        if case is None:
            raise self._foreign(f"it has more than {len(rows)} cases")
        if cells[: layout.verdict] != list(case):
            place = next(islice(rows, self.rows, None)).place
            raise self._foreign(f"its row {number} is another case than {place}")

    def begin(self) -> None:
        """Drop whatever `resume` has not accepted."""
        try:
            if self._file.seek(0, os.SEEK_END) > self._end:
                self._file.truncate(self._end)
        except OSError as error:
            raise self._cannot_write(error) from None
        if not self._end:
            self._write(self._header)

    def append(self, cases: Block, outcomes: Outcomes) -> None:
        self._write(self._layout.lines(cases, outcomes, self._mark))
        for i, reason in sorted(outcomes.reasons.items()):
            self.counts.note_failure(self.rows + i + 1, reason)
        self.counts.warned += sum(map(bool, outcomes.warnings))
        self.rows += len(cases)

    def _write(self, text: str) -> None:
        try:
            self._file.write(_encoded(text))
            self._file.flush()
            if time.monotonic() > self._synced + _SECONDS_BETWEEN_SYNCS:
                os.fsync(self._file.fileno())
                self._synced = time.monotonic()
        except OSError as error:
            raise self._cannot_write(error) from None

    def close(self) -> None:
        """A file that this sweep made is removed if no row got into it."""
        with suppress(OSError), self._file:  # A failed write has been reported already.
            os.fsync(self._file.fileno())
        if self._is_new and not self.rows:
            self._path.unlink(missing_ok=True)
