"""The rows of an export, read through tags. It is a table like any other, and tells more.

    log = Log("export.csv", tags, scheme, "reconcile", set=..., free=...)
    log.instruments   # {tag: Instrument}, with .path and .is_input; several may share a path
    log.given         # paths of results that define the point
    log.free          # inputs to free: the caller's, the file's, and those for `given`
    log.settings      # values for all rows: the file's and the caller's
    log.correlations  # {(tag, tag): coefficient}
    log.notes         # what was left out, with counts; show them as warnings

    for row in log:   # From the disk, in the file's order; or `log.by_time()`.
        row.left_out  # why the row is not to be used, or ""
        row.time      # a datetime, or None
        row.readings  # {tag: Measured(value, deviation)} in SI, of the sound readings only
        row.values    # {path: value}; redundant instruments are averaged, as are `deviations`

Where the tags ask for averages, the rows are the steady periods; but never in a sweep.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime
from itertools import combinations, groupby
from typing import NamedTuple

import numpy as np

from flowsheet.errors import InputError, listed
from flowsheet.model.scheme import SchemeData
from flowsheet.system.evaluator import Floats
from flowsheet.tables.blocks import LEFT_OUT
from flowsheet.tables.reader import Row
from flowsheet.tables.records import TableLike
from flowsheet.tables.tags import screening
from flowsheet.tables.tags.binding import Binding
from flowsheet.tables.tags.export import Export
from flowsheet.tables.tags.instruments import Instrument
from flowsheet.tables.tags.mapping import Tag, Tags
from flowsheet.tables.tags.signals import EMPTY, Signals
from flowsheet.tables.tags.spool import Batch, Spool
from flowsheet.tables.times import instant

_MOST_KINDS = 1000  # Of faults that are counted apart, as a cell may hold any text.
_STEP_WITHOUT_TIME = 600.0


class Measured(NamedTuple):
    """A reading in SI. Its deviation is 0 if the tags give none."""

    value: float
    deviation: float


@dataclass
class LogRow(Row):
    """`count` is the number of the table's rows that it is the average of."""

    time: datetime | None = None
    readings: dict[str, Measured] = field(default_factory=dict)
    left_out: str = ""
    count: int = 1


@dataclass
class _Converted:
    """A batch in SI, with a column for each instrument, and why each row is left out."""

    batch: Batch
    signals: Signals
    values: Floats
    deviations: Floats
    reasons: list[str]


class Log:
    """`left_out` counts rows by reason, and `discarded` other readings by tag and cause."""

    def __init__(
        self,
        table: TableLike,
        tags: Tags,
        scheme: SchemeData,
        command: str,
        *,
        set: Mapping[str, object] | None = None,
        free: Iterable[str] = (),
        given: Iterable[str] = (),
        ignore: Iterable[str] = (),
        encoding: str | None = None,
    ) -> None:
        self._tags, self._is_sweep = tags, command == "sweep"
        binding = Binding(tags, scheme, command, set or {}, free, given, ignore)
        if not binding.wanted:
            what = "an input" if self._is_sweep else "anything"
            raise InputError(f"{tags.name} maps no column to {what}; give a tag its path")
        barometer = [tags.barometer] * (tags.barometer in tags.tags)
        self._behind_barometer = tags.behind(barometer)
        self._names = tags.behind(
            [*(tag.name for tag in binding.wanted), *barometer, *tags.watched]
        )
        export = Export(table, tags, tags.columns(self._names), binding.quantities(), encoding)
        self._source, self._columns = export.source, export.names
        self.name, self.labels, self.has_time = export.source.name, export.labels, export.has_time
        self._spool = Spool(export.records())
        if not self._spool.count:
            raise InputError(f"{self.name} has no rows below its header; add some")
        self.notes = export.notes
        present = self._filter()
        binding.bind(present, export.units)
        self.instruments, self._barometer = binding.instruments, binding.barometer
        self.given, self.free, self.settings = binding.given, binding.free, binding.settings
        if not self.instruments:
            wanted = listed(tag.name for tag in binding.wanted)
            raise InputError(f"{self.name} has readings for none of {wanted}; check its headings")
        self.notes += binding.notes
        self.correlations = {
            pair: value
            for pair, value in tags.correlations.items()
            if all(name in self.instruments for name in pair)
        }
        self._on_path: dict[str, list[Instrument]] = {}
        for instrument in self.instruments.values():
            self._on_path.setdefault(instrument.path, []).append(instrument)
        self.paths = list(self._on_path)
        self._needed = [  # A reconciliation can do without an input that is only a reading.
            path
            for path, (first, *_) in self._on_path.items()
            if first.is_input and not (command == "reconcile" and first.sd)
        ]
        self._stuck: list[int] = []
        self._seeks_periods = self._averages = False
        self._screen(present)
        self.left_out, self.discarded = Counter[str](), Counter[tuple[str, str]]()
        self._count = self._tally()

    def _signals(self, batch: Batch, screened: bool = True) -> Signals:
        stuck = self._stuck if screened else ()
        return Signals(
            batch, self._tags, self._columns, self._names, screened=screened, stuck=stuck
        )

    def _filter(self) -> set[str]:
        """Apply the filters, and return the names that the table has readings for."""
        tags, present = self._tags, set[str]()
        for batch in self._spool.batches():
            signals = self._signals(batch, screened=False)  # A cold plant's readings are true.
            filled = {*np.flatnonzero(~np.isnan(batch.numbers).all(axis=0)).tolist()}
            present |= {self._columns[i] for i in filled.union(*batch.marks)}
            holds = {
                reason: np.abs(condition(signals.values, len(batch))) > 0
                for reason, condition in tags.leave_out.items()
            }
            reasons = []
            for i, time in enumerate(batch.time):
                found = [reason for reason, rows in holds.items() if rows[i]]
                if time is None:
                    found += ["no readable time stamp"] * (self.has_time and not self._is_sweep)
                elif not tags.span[0] <= instant(time.replace(tzinfo=None)) < tags.span[1]:
                    found.insert(0, "outside the chosen dates")
                reasons += [(found[0], batch.index[i])] if found and not batch.reason[i] else []
            self._spool.leave_out(reasons)
        for name in self._names:
            if formula := (tags.tags.get(name) or Tag(name)).formula:
                present = present | {name} if formula.is_possible(present) else present - {name}
        for reason, condition in tags.leave_out.items():
            if absent := [name for name in condition.names if name not in present]:
                self.notes.append(f"without {listed(absent)}, rows are not checked for {reason}")
        if not self.has_time and np.isfinite(tags.span).any():
            self.notes.append("without time stamps, rows are not chosen by date")
        return present

    def _screen(self, present: set[str]) -> None:
        tags, step = self._tags, self._spool.step()
        if self.has_time and not self._is_sweep and (shared := screening.mark_repeats(self._spool)):
            self.notes.append(
                f"{shared} rows share a time stamp with a different row; all are kept"
            )
        own = [(tags.tags.get(name) or Tag(name)).stuck for name in self._columns]
        durations = np.array([tags.stuck if seconds is None else seconds for seconds in own])
        served = {one: tags.columns([name]) for name, one in self.instruments.items()}
        never_zero = {x for one in served if one.quantity.unit == "K" for x in served[one]}
        measured = {x for one in served if not one.is_input for x in served[one]}
        measured -= {x for one in served if one.is_input for x in served[one]}
        may_rest = np.array([name not in never_zero for name in self._columns])
        may_rest &= [seconds is None for seconds in own]
        lively = screening.mark_stuck(self._spool, durations, may_rest, step or _STEP_WITHOUT_TIME)
        self._stuck = [
            i
            for i, name in enumerate(self._columns)
            if own[i] is not None or lively[i] or name in measured
        ]
        if not (steady := tags.steady):
            return
        watched = [name for name in steady.bands if name in present]
        if absent := [name for name in steady.bands if name not in present]:
            self.notes.append(f"without {listed(absent)}, steadiness is judged by the rest, if any")
        if step is None and not self._is_sweep:
            raise InputError(
                f"{self.name} has no time stamps, so steady periods cannot be found; "
                f"name their column under [time] in {tags.name}, or take out [steady]"
            )
        if watched and step:

            def read(batch: Batch) -> Floats:
                values = self._signals(batch).values
                return np.column_stack([values[name] for name in watched])

            screening.mark_periods(self._spool, steady, watched, read, step)
            self._seeks_periods, self._averages = True, steady.average and not self._is_sweep

    def _converted(self, batch: Batch) -> _Converted:
        signals = self._signals(batch)

        def in_si(instrument: Instrument, barometer: Floats | float) -> Floats:
            values = instrument.in_si(signals.values[instrument.name], barometer)
            is_impossible = instrument.is_impossible(values)
            signals.discard(instrument.name, is_impossible, "impossible")
            return np.where(is_impossible, np.nan, values)

        given = self._barometer
        barometer = in_si(given, 0.0) if isinstance(given, Instrument) else given or 0.0
        values = {name: in_si(one, barometer) for name, one in self.instruments.items()}
        deviations = [
            one.sd.at(signals.values[name] * one.slope) for name, one in self.instruments.items()
        ]
        reasons = list(batch.reason)
        for path in self._needed:
            names = [one.name for one in self._on_path[path]]
            is_lost = np.all([np.isnan(values[name]) for name in names], axis=0)
            causes = [*reversed(self._tags.behind(names)), *self._behind_barometer]
            for i in np.flatnonzero(is_lost).tolist():
                faults = (f"{x} {signals.faults[x][i]}" for x in causes if signals.faults[x][i])
                reasons[i] = reasons[i] or f"no value for {path} ({next(faults, EMPTY)})"
        if self._seeks_periods:
            reasons = [
                r or "not steady" * (not p) for r, p in zip(reasons, batch.period, strict=True)
            ]
        columns = np.column_stack(list(values.values())), np.column_stack(deviations)
        return _Converted(batch, signals, *columns, reasons)

    def _tally(self) -> int:
        """Count what is left out, say so in the notes, and return the number of rows to give."""
        barometer = [self._barometer.name] if isinstance(self._barometer, Instrument) else []
        used = self._tags.behind([*self.instruments, *barometer])
        periods, last = 0, 0
        for found in map(self._converted, self._spool.batches(by_time=True)):
            for reason in filter(None, found.reasons):
                is_new = reason not in self.left_out and len(self.left_out) >= _MOST_KINDS
                self.left_out["other reasons" if is_new else reason] += 1
            kept = np.array([not reason for reason in found.reasons])
            for name in used:
                for cause in filter(None, found.signals.faults[name][kept]):
                    is_new = (name, cause) not in self.discarded
                    is_new &= len(self.discarded) >= _MOST_KINDS
                    self.discarded[name, "other marks" if is_new else cause] += 1
            for period in np.array(found.batch.period)[kept].tolist():
                periods, last = periods + (period != last), period
        total, lost = self._spool.count, self.left_out.total()
        if lost:
            kinds = listed(f"{reason}: {count}" for reason, count in self.left_out.most_common())
            self.notes.append(f"{lost} of {total} rows are left out; {kinds}")
        if self.discarded:
            counts = (f"{name} {why}: {n}" for (name, why), n in self.discarded.most_common())
            self.notes.append(
                f"{self.discarded.total()} readings are left out; {listed(counts, 12)}"
            )
        if self._averages:
            self.notes.append(f"{total - lost} rows are averaged over {periods} steady periods")
        return periods if self._averages else total

    def _row(self, row: LogRow, values: Floats, deviations: Floats) -> LogRow:
        cells = zip(self.instruments, values.tolist(), deviations.tolist(), strict=True)
        row.readings = {name: Measured(float(f"{x:.13g}"), sd) for name, x, sd in cells if x == x}
        for path, instruments in self._on_path.items():
            if names := [one.name for one in instruments if one.name in row.readings]:
                value, deviation = self._merged({name: row.readings[name] for name in names})
                row.values[path] = value
                if deviation:
                    row.deviations[path] = deviation
            elif not row.left_out:
                row.missing.append(path)
        row.problems += [LEFT_OUT + row.left_out] * bool(row.left_out)
        return row

    def _merged(self, readings: dict[str, Measured]) -> Measured:
        """The mean of redundant instruments, weighted if all have a deviation."""
        if len(readings) == 1:
            return next(iter(readings.values()))
        is_known = all(one.deviation for one in readings.values())
        weights = {name: one.deviation**-2 if is_known else 1.0 for name, one in readings.items()}
        total = sum(weights.values())
        parts = {name: weights[name] / total * one.deviation for name, one in readings.items()}
        variance = sum(part**2 for part in parts.values()) + sum(
            2
            * self.correlations.get((a, b), self.correlations.get((b, a), 0))
            * parts[a]
            * parts[b]
            for a, b in combinations(parts, 2)
        )
        mean = sum(weights[name] * one.value for name, one in readings.items()) / total
        return Measured(mean, variance**0.5 * is_known)

    def _bare_row(self, found: _Converted, i: int) -> LogRow:
        batch = found.batch
        labels = dict(zip(self.labels, batch.labels[i], strict=True))
        place = self._source.place(batch.line[i])
        return LogRow(batch.index[i], place, labels, time=batch.time[i], left_out=found.reasons[i])

    def _period_rows(self) -> Iterator[LogRow]:
        """An instrument's error does not average out, so a period keeps the mean deviation."""
        batches = map(self._converted, self._spool.batches(by_time=True))
        kept = ((found, i) for found in batches for i, why in enumerate(found.reasons) if not why)
        periods = groupby(kept, lambda item: item[0].batch.period[item[1]])
        for index, (_, members) in enumerate(periods):
            sums, counts = np.zeros((2, len(self.instruments))), np.zeros(len(self.instruments))
            for count, (found, i) in enumerate(members, 1):
                if count == 1:
                    row = self._bare_row(found, i)
                is_known = ~np.isnan(found.values[i])
                sums += np.where(is_known, [found.values[i], found.deviations[i]], 0)
                counts += is_known
            row.index, row.count = index, count
            row.labels[self.labels[0]] += f" to {found.batch.labels[i][0]}"
            yield self._row(row, *(sums / np.where(counts, counts, np.nan)))

    def _rows(self, by_time: bool) -> Iterator[LogRow]:
        if self._averages:
            yield from self._period_rows()
            return
        for found in map(self._converted, self._spool.batches(by_time=by_time)):
            for i in range(len(found.batch)):
                yield self._row(self._bare_row(found, i), found.values[i], found.deviations[i])

    @property
    def usable(self) -> int:
        """The number of its rows that are not left out."""
        return self._count if self._averages else self._count - self.left_out.total()

    def by_time(self) -> Iterator[LogRow]:
        """The same rows, the earliest first."""
        return self._rows(by_time=True)

    def __iter__(self) -> Iterator[LogRow]:
        return self._rows(by_time=False)

    def __len__(self) -> int:
        return self._count
