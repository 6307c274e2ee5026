"""Pick a value out of a table, and put it on the table's time axis."""

from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from pyhess.errors import InputError
from pyhess.records.columns import Columns
from pyhess.records.headers import Unit, find_unit, product_unit, symbols
from pyhess.records.layout import Layout
from pyhess.records.record import Record, evenly_spaced, timed
from pyhess.records.times import read_times, time_columns
from pyhess.units import SECONDS_PER_DAY, Floats

_CODES = (-99999.0, -9999.9, -9999.0, -7999.0, -999.9, -999.0, 9999.0, 99999.0)  # that loggers write for no value


def read_record(
    path: Path, layout: Layout, quantities: tuple[str, ...], setting: Callable[[str], str]
) -> tuple[Record, str]:
    """A record in SI units, and which of the `quantities` it is.

    `setting` gives the name by which the user knows a field of `layout`.
    """
    reader = Reader(path, layout, setting, quantities)
    values, quantity = reader.values(quantities)
    return reader.record(values), quantity


class Reader(Columns):
    def record(self, values: Floats) -> Record:
        """One value per row, put on the table's time axis. A row whose value is NaN leaves a gap."""
        absent, step_s, clock_s = np.isnan(values), self.layout.step_s, None
        if absent.all():
            raise self.error("every value is missing.")
        if step_s:
            self.notes.append(f"The rows were taken {step_s:g} s apart, as {self.setting('step_s')} says.")
            if not absent.any():
                return evenly_spaced(values, step_s, tuple(self.notes))
            times_s = np.arange(values.size, dtype=np.float64) * step_s
        else:
            times_s, clock_s = read_times(self)
        earliest_s = times_s.min()
        kept: range | NDArray[np.intp] = range(values.size)
        if absent.any():
            kept = np.flatnonzero(~absent)
            times_s, values = times_s[kept], values[kept]
        if self.layout.repeats or self.table.has_events:
            is_new = np.append(True, np.diff(times_s) != 0)
            values = self._merged(values, np.flatnonzero(is_new))
            times_s, kept = times_s[is_new], np.asarray(kept)[is_new]
        record = timed(
            times_s,
            values,
            lambda position: self.table.place(int(kept[position])),
            self.layout.max_gap_s,
            f"If the rows are evenly spaced, set {self.setting('step_s')} to ignore the time column. For rows that "
            f"share a time, set {self.setting('repeats')} to first, last or mean. "
            f"For a change of the clocks, set {self.setting('time_zone')}.",
            f"To hold the value before it, set {self.setting('max_gap_s')} to that or more.",
        )
        if clock_s is not None:
            clock_s = float(clock_s + times_s.min() - earliest_s) % SECONDS_PER_DAY
        return replace(record, notes=(*self.notes, *record.notes), clock_s=clock_s)

    def _merged(self, values: Floats, starts: NDArray[np.intp]) -> Floats:
        """One value for each run of rows that share a time. After a simulation's event, the last one holds."""
        rule, counts = self.layout.repeats or "last", np.diff(starts, append=values.size)
        if starts.size < values.size:
            self.notes.append(
                f"{values.size - starts.size} rows of {self.name} repeat a time. The {rule} value was taken."
            )
        if rule == "mean":
            return np.add.reduceat(values, starts) / counts
        return values[starts if rule == "first" else starts + counts - 1]

    def values(self, quantities: tuple[str, ...]) -> tuple[Floats, str]:
        """One value per row in SI units, NaN where `max_gap_s` lets it be missing, and which quantity it is."""
        columns = self._value_columns(quantities)
        label = " * ".join(f"'{self.table.headers[column]}'" for column in columns)
        unit = self._unit(label, product_unit([self.units[column] for column in columns]), quantities)
        if len(self.names) > 2 or unit.factor != 1:
            self.notes.append(f"The {unit.quantity} was read from {label}, in {unit.symbol}.")
        values, *factors = map(self._present, columns)
        for factor in factors:
            values = values * factor
        if missing := int(np.isnan(values).sum()):
            self.notes.append(f"{missing} of {values.size} rows of {self.name} have no value, and were left out.")
        return (values if unit[2:] == (1, 0) else values * unit.factor + unit.offset), unit.quantity

    def _present(self, column: int) -> Floats:
        """A column's numbers, with NaN for the codes that stand for no value."""
        advice = f"Mend or delete the row, or set {self.setting('max_gap_s')} to hold the value before it that long."
        codes, header = self.layout.missing, self.table.headers[column]
        values = self.numbers(column, bool(self.layout.max_gap_s), advice)
        if codes is not None:
            is_code = np.isin(values, codes)
            return np.where(is_code, np.nan, values) if is_code.any() else values
        for code in {np.nanmin(values, initial=0), np.nanmax(values, initial=0)} & set(_CODES):
            others = values[(values != code) & ~np.isnan(values)]
            if others.size and np.max(others / code) < 0.1:  # nothing else comes near it
                raise InputError(
                    f"{self.table.place(int(np.argmax(values == code)))}: {code:g} in column '{header}' looks like a "
                    f"code for no value. Set {self.setting('missing')} to {code:g} if it is, or to [] if it is not."
                )
        return values

    def _value_columns(self, quantities: tuple[str, ...]) -> list[int]:
        if wanted := self.layout.column:
            parts = [wanted] if wanted in self.table.headers else wanted.split("*")
            return [self.find(part.strip(), "column") for part in parts]
        times = time_columns(self)
        others = [index for index in range(len(self.names)) if index not in times]
        fitting = [index for index in self.measuring(*quantities) if index in others]
        if len(fitting or others) != 1:
            offered = self.listed(fitting or [index for index in others if self.names[index]])
            raise self.error(
                f"which column is the {' or '.join(quantities[:2])}? Set {self.setting('column')} to one of "
                f"{offered}, or to a product of two such as 'speed * torque'."
            )
        return fitting or others

    def _unit(self, label: str, stated: Unit | None, quantities: tuple[str, ...]) -> Unit:
        unit = find_unit(self.layout.unit) if self.layout.unit else stated
        if unit is None or unit.quantity not in quantities:
            given = self.layout.unit or (stated and stated.symbol)
            problem = f"'{given}' is no unit for" if given else "the header gives no known unit for"
            raise self.error(
                f"{problem} the {' or '.join(quantities)} in {label}. "
                f"Set {self.setting('unit')} to one of {symbols(quantities)}."
            )
        if stated and stated[1:] != unit[1:]:
            self.notes.append(
                f"The header says {stated.symbol}, but {self.setting('unit')} says {unit.symbol}, which was used."
            )
        return unit
