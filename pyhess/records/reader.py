"""Pick the time and the value out of a table. What is ambiguous is an error that names the setting to settle it."""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Literal

import numpy as np
import pandas as pd
from pydantic import Field

from pyhess.errors import InputError, suggest
from pyhess.records.headers import Unit, find_unit, product_unit, split_header, symbols
from pyhess.records.record import Record, evenly_spaced, timed
from pyhess.records.table import Table, read_table
from pyhess.section import Positive, Section
from pyhess.units import Floats

_TIME_NAMES = {"t", "time", "seconds", "timestamp", "date", "datetime", "elapsed", "elapsedtime"}
_ISO_DATE = re.compile(r"\d{4}-\d\d-\d\d")

ColumnName = Annotated[str, Field(strict=False, coerce_numbers_to_str=True)]


class Layout(Section):
    """What a file does not say about itself."""

    column: ColumnName | None = None  # a name, or a product such as "Omega * C"
    unit: str | None = None
    time_column: ColumnName | None = None
    step_s: Positive | None = None  # replaces the time column
    max_gap_s: Positive | None = None
    decimal: Literal[".", ","] | None = None


def read_record(
    path: Path, layout: Layout, quantities: tuple[str, ...], setting: Callable[[str], str]
) -> tuple[Record, str]:
    """A record in SI units, and which of the `quantities` it is.

    `setting` gives the name by which the user knows a field of `layout`.
    """
    reader = _Reader(read_table(path), layout, setting)
    time_columns = reader.time_columns()
    values, quantity = reader.values(quantities, time_columns)
    if layout.step_s:
        record = evenly_spaced(values, layout.step_s)
        reader.notes.append(f"The rows were taken {layout.step_s:g} s apart, as {setting('step_s')} says.")
    else:
        repeat_hint = f"If the rows are evenly spaced, set {setting('step_s')} to ignore the time column."
        gap_hint = f"To hold the value before it, set {setting('max_gap_s')} to that or more."
        record = timed(reader.times(time_columns), values, reader.table.place, layout.max_gap_s, repeat_hint, gap_hint)
    return replace(record, notes=(*reader.notes, *record.notes)), quantity


class _Reader:
    def __init__(self, table: Table, layout: Layout, setting: Callable[[str], str]) -> None:
        self.table, self.layout, self.setting = table, layout, setting
        self.names = [split_header(header)[0] for header in table.headers]
        self.units = [split_header(header)[1] for header in table.headers]
        self.notes: list[str] = []

    def time_columns(self) -> list[int]:
        """None, one, or a date and a time of day."""
        if self.layout.time_column:
            return [self._find(self.layout.time_column, "time_column")]
        first = self.table.rows[0]
        dated = [index for index, text in enumerate(first) if _ISO_DATE.match(text)]
        clocks = [index for index, text in enumerate(first) if re.match(r"\d\d?:\d\d", text)]
        if dated and clocks and len(first[dated[0]]) == 10:
            return [dated[0], clocks[0]]
        timed_by_unit = [index for index, unit in enumerate(self.units) if unit and unit.quantity == "time"]
        named = [index for index, name in enumerate(self.names) if re.sub(r"[\W_]", "", name.lower()) in _TIME_NAMES]
        return ([index for index in timed_by_unit if index in named] or dated or named or timed_by_unit)[:1]

    def times(self, columns: list[int]) -> Floats:
        otherwise = f"set {self.setting('step_s')} if the rows are evenly spaced"
        if not columns:
            raise self._error(f"no column is named like a time. Set {self.setting('time_column')}, or {otherwise}.")
        header, unit, texts = self.table.headers[columns[0]], self.units[columns[0]], self.table.texts(columns[0])
        if not re.search(r"\d[-/:]\d|\d\.\d+\.\d{4}", texts[0]):
            values = self._numbers(columns[0])
            if unit is None and abs(values[0]) >= 1e4 and not 1e9 <= values[0] < 4e9:  # neither elapsed nor Unix time
                raise self._error(
                    f"column '{header}' starts at {texts[0]}, which could be seconds, milliseconds or a spreadsheet's "
                    f"days. Add the unit to its header, as in '{header} (s)' or '{header} (d)', or {otherwise}."
                )
            if unit is None:
                self.notes.append(f"Column '{header}' has no unit, and was taken as seconds.")
            elif unit.quantity != "time":
                raise self._error(
                    f"column '{header}' is not in one of {symbols(('time',))}. Convert it, or {otherwise}."
                )
            return values * (unit.factor if unit else 1)
        if columns[1:]:
            texts = [f"{date} {clock}" for date, clock in zip(texts, self.table.texts(columns[1]), strict=True)]
        stamps = pd.to_datetime(pd.Index(texts), format="ISO8601", utc=True, errors="coerce")
        for row in np.flatnonzero(stamps.isna())[:1]:
            raise InputError(
                f"{self.table.place(row)}: {texts[row]!r} is not a time such as 2024-03-01 12:00:00. "
                f"Write it that way or as seconds, or {otherwise}."
            )
        return (stamps - stamps[0]).total_seconds().to_numpy(np.float64)

    def values(self, quantities: tuple[str, ...], time_columns: list[int]) -> tuple[Floats, str]:
        columns = self._value_columns(quantities, time_columns)
        label = " * ".join(f"'{self.table.headers[column]}'" for column in columns)
        unit = self._unit(label, product_unit([self.units[column] for column in columns]), quantities)
        if len(self.names) > 2 or unit.factor != 1:
            self.notes.append(f"The {unit.quantity} was read from {label}, in {unit.symbol}.")
        return np.prod([self._numbers(column) for column in columns], axis=0) * unit.factor, unit.quantity

    def _value_columns(self, quantities: tuple[str, ...], time_columns: list[int]) -> list[int]:
        if wanted := self.layout.column:
            parts = [wanted] if wanted in self.table.headers else wanted.split("*")
            return [self._find(part.strip(), "column") for part in parts]
        others = [index for index in range(len(self.names)) if index not in time_columns]
        fitting = [index for index in others if (unit := self.units[index]) and unit.quantity in quantities]
        if len(fitting or others) != 1:
            raise self._error(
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
            raise self._error(
                f"{problem} the {' or '.join(quantities)} in {label}. "
                f"Set {self.setting('unit')} to one of {symbols(quantities)}."
            )
        if stated and stated != unit:
            self.notes.append(
                f"The header says {stated.symbol}, but {self.setting('unit')} says {unit.symbol}, which was used."
            )
        return unit

    def _find(self, wanted: str, field: str) -> int:
        for candidates in (self.table.headers, self.names):
            for fold in (str, str.lower):
                found = [index for index, candidate in enumerate(candidates) if fold(candidate) == fold(wanted)]
                if len(found) > 1:
                    raise self._error(
                        f"{len(found)} columns are called '{wanted}'. Give the whole header, or rename one."
                    )
                if found:
                    return found[0]
        raise self._error(
            f"{self.setting(field)} names '{wanted}', which is no column. {suggest(wanted, self.table.headers)}"
        )

    def _numbers(self, column: int) -> Floats:
        return self.table.numbers(column, self.layout.decimal, self.setting("decimal"))

    def _error(self, problem: str) -> InputError:
        return InputError(f"{self.table.path}: {problem}")
