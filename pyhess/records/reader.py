"""Pick the time and the value out of a table. What is ambiguous is an error that names the setting to settle it."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from pyhess.errors import InputError, suggest
from pyhess.records.headers import Unit, find_unit, product_unit, split_header, symbols
from pyhess.records.record import Record, evenly_spaced, timed
from pyhess.records.stamps import DATE, DateOrder, elapsed
from pyhess.records.table import MEND, Table, read_table
from pyhess.section import Positive, Section
from pyhess.units import SECONDS_PER_DAY, Floats

_TIME_NAMES = {"t", "time", "seconds", "timestamp", "date", "datetime", "elapsed", "elapsedtime"}

ColumnName = Annotated[str, Field(strict=False, coerce_numbers_to_str=True)]


class Layout(Section):
    """What a file does not say about itself."""

    column: ColumnName | None = None  # a name, or a product such as "Omega * C"
    unit: str | None = None
    time_column: ColumnName | None = None
    step_s: Positive | None = None  # replaces the time column
    max_gap_s: Positive | None = None
    decimal: Literal[".", ","] | None = None
    date_order: DateOrder | None = None


def read_record(
    path: Path, layout: Layout, quantities: tuple[str, ...], setting: Callable[[str], str]
) -> tuple[Record, str]:
    """A record in SI units, and which of the `quantities` it is.

    `setting` gives the name by which the user knows a field of `layout`.
    """
    reader = Reader(read_table(path), layout, setting, quantities)
    values, quantity = reader.values(quantities)
    return reader.record(values), quantity


class Reader:
    """A table's columns as times and quantities. `notes` collects what is inferred."""

    def __init__(self, table: Table, layout: Layout, setting: Callable[[str], str], wanted: tuple[str, ...]) -> None:
        self.table, self.layout, self.setting, self.name = table, layout, setting, table.path.name
        self.names = [split_header(header, wanted)[0] for header in table.headers]
        self.units = [split_header(header, wanted)[1] for header in table.headers]
        self.notes: list[str] = []

    def record(self, values: Floats) -> Record:
        """One value per row, put on the table's time axis. A row whose value is NaN leaves a gap."""
        rows, step_s, clock_s = np.flatnonzero(~np.isnan(values)), self.layout.step_s, None
        if rows.size == 0:
            raise self.error("every value is missing.")
        if step_s:
            self.notes.append(f"The rows were taken {step_s:g} s apart, as {self.setting('step_s')} says.")
            if rows.size == values.size:
                return evenly_spaced(values, step_s, tuple(self.notes))
            times_s = np.arange(values.size, dtype=np.float64) * step_s
        else:
            times_s, clock_s = self._times(self.time_columns())
        record = timed(
            times_s[rows],
            values[rows],
            lambda position: self.table.place(rows[position]),
            self.layout.max_gap_s,
            f"If the rows are evenly spaced, set {self.setting('step_s')} to ignore the time column.",
            f"To hold the value before it, set {self.setting('max_gap_s')} to that or more.",
        )
        if clock_s is not None:
            clock_s = float(clock_s + times_s[rows].min() - times_s.min()) % SECONDS_PER_DAY
        return replace(record, notes=(*self.notes, *record.notes), clock_s=clock_s)

    def time_columns(self) -> list[int]:
        """None, one, a date and a time of day, or a buoy's five from the year to the minute."""
        if self.layout.time_column:
            return [self.find(self.layout.time_column, "time_column")]
        if self.names[1:5] == ["MM", "DD", "hh", "mm"]:
            return [0, 1, 2, 3, 4]
        first = self.table.rows[0]
        dated = [index for index, text in enumerate(first) if DATE.match(text)]
        clocks = [index for index, text in enumerate(first) if re.match(r"\d\d?:\d\d", text)]
        if dated and clocks and DATE.fullmatch(first[dated[0]]):
            return [dated[0], clocks[0]]
        timed_by_unit = [index for index, unit in enumerate(self.units) if unit and unit.quantity == "time"]
        named = [index for index, name in enumerate(self.names) if re.sub(r"[\W_]", "", name.lower()) in _TIME_NAMES]
        return ([index for index in timed_by_unit if index in named] or dated or named or timed_by_unit)[:1]

    def _times(self, columns: list[int]) -> tuple[Floats, float | None]:
        """Seconds, and the time of day at the earliest if the table has time stamps."""
        otherwise = f"set {self.setting('step_s')} if the rows are evenly spaced"
        if not columns:
            raise self.error(f"no column is named like a time. Set {self.setting('time_column')}, or {otherwise}.")
        header, unit = self.table.headers[columns[0]], self.units[columns[0]]
        form = {1: "{}", 2: "{} {}", 5: "{}-{}-{} {}:{}"}[len(columns)]
        texts = [form.format(*parts) for parts in zip(*map(self.table.texts, columns), strict=True)]
        if re.search(r"\d[-/:]\d|\d\.\d+\.\d{4}", texts[0]):
            order_setting = self.setting("date_order")
            seconds, clock_s, order = elapsed(texts, self.layout.date_order, self.table.place, order_setting, otherwise)
            if order:
                self.notes.append(f"The dates of {self.name} were read with the {order.replace('_', ' ')}.")
            return seconds, clock_s
        values = self.numbers(columns[0])
        if unit is None and abs(values[0]) >= 1e4 and not 1e9 <= values[0] < 4e9:  # neither elapsed nor Unix time
            raise self.error(
                f"column '{header}' starts at {texts[0]}, which could be seconds, milliseconds or a spreadsheet's "
                f"days. Add the unit to its header, as in '{header} (s)' or '{header} (d)', or {otherwise}."
            )
        if unit is None:
            self.notes.append(f"Column '{header}' has no unit, and was taken as seconds.")
        elif unit.quantity != "time":
            raise self.error(f"column '{header}' is not in one of {symbols(('time',))}. Convert it, or {otherwise}.")
        return values * (unit.factor if unit else 1), None

    def values(self, quantities: tuple[str, ...]) -> tuple[Floats, str]:
        """One value per row in SI units, NaN where `max_gap_s` lets it be missing, and which quantity it is."""
        columns = self._value_columns(quantities, self.time_columns())
        label = " * ".join(f"'{self.table.headers[column]}'" for column in columns)
        unit = self._unit(label, product_unit([self.units[column] for column in columns]), quantities)
        if len(self.names) > 2 or unit.factor != 1:
            self.notes.append(f"The {unit.quantity} was read from {label}, in {unit.symbol}.")
        advice = f"Mend or delete the row, or set {self.setting('max_gap_s')} to hold the value before it that long."
        values = np.prod([self.numbers(column, bool(self.layout.max_gap_s), advice) for column in columns], axis=0)
        if missing := int(np.isnan(values).sum()):
            self.notes.append(f"{missing} of {values.size} rows of {self.name} have no value, and were left out.")
        return values * unit.factor + unit.offset, unit.quantity

    def _value_columns(self, quantities: tuple[str, ...], time_columns: list[int]) -> list[int]:
        if wanted := self.layout.column:
            parts = [wanted] if wanted in self.table.headers else wanted.split("*")
            return [self.find(part.strip(), "column") for part in parts]
        others = [index for index in range(len(self.names)) if index not in time_columns]
        fitting = [index for index in others if (unit := self.units[index]) and unit.quantity in quantities]
        if len(fitting or others) != 1:
            raise self.error(
                f"which column is the {' or '.join(quantities)}? Set {self.setting('column')} to one of "
                f"{', '.join(map(repr, self.table.headers))}, or to a product of two such as 'speed * torque'."
            )
        return fitting or others

    def _unit(self, label: str, stated: Unit | None, quantities: tuple[str, ...]) -> Unit:
        unit = find_unit(self.layout.unit) if self.layout.unit else stated
        if unit is None or unit.quantity not in quantities:
            problem = (
                f"'{self.layout.unit}' is no unit for" if self.layout.unit else "the header gives no such unit for"
            )
            raise self.error(
                f"{problem} the {' or '.join(quantities)} in {label}. "
                f"Set {self.setting('unit')} to one of {symbols(quantities)}."
            )
        if stated and stated[1:] != unit[1:]:
            self.notes.append(
                f"The header says {stated.symbol}, but {self.setting('unit')} says {unit.symbol}, which was used."
            )
        return unit

    def find(self, wanted: str, field: str) -> int:
        for candidates in (self.table.headers, self.names):
            for fold in (str, str.lower):
                found = [index for index, candidate in enumerate(candidates) if fold(candidate) == fold(wanted)]
                if len(found) > 1:
                    raise self.error(
                        f"{len(found)} columns are called '{wanted}'. Give the whole header, or rename one."
                    )
                if found:
                    return found[0]
        raise self.error(
            f"{self.setting(field)} names '{wanted}', which is no column. {suggest(wanted, self.table.headers)}"
        )

    def numbers(self, column: int, may_lack: bool = False, advice: str = MEND) -> Floats:
        return self.table.numbers(column, self.layout.decimal, self.setting("decimal"), None if may_lack else advice)

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.table.path}: {problem}")
