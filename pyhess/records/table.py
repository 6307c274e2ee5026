"""A file's table, whatever its format, and the numbers in its columns."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
import pandas as pd

from pyhess.errors import InputError
from pyhess.units import Floats

_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{other} '\u2019]\d{{3}})+(?:[{mark}]\d*)?")
    for mark, other in (".,", ",.")
}
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 is about one, or about a thousand
MISSING = frozenset({"", "na", "n/a", "#n/a", "nan", "null", "none", "?", "mm", "-", "--", "---"})  # buoys write MM

MEND = "Mend or delete the row."

Column = list[str] | Floats | pd.DatetimeIndex  # text as it stands, or what the format had a type for


class Exact(str):
    """A spreadsheet's cell that holds a number and not text, so that no decimal mark is in doubt."""

    __slots__ = ()


@dataclass(frozen=True)
class Table:
    path: Path
    headers: list[str]  # with the unit row joined on, as "power [kW]"; "1", "2", ... if the file has none
    columns: list[Column]
    where: Callable[[int], str]  # a row's place in the file, as "line 7"
    separator: str = ""
    preamble: dict[str, str] = field(default_factory=dict)  # the names and values that stand above the header
    notes: list[str] = field(default_factory=list)  # what was inferred or repaired
    has_events: bool = False  # whether a repeated time is a simulation's event

    def place(self, row: int) -> str:
        return f"{self.path}, {self.where(row)}"

    def text(self, column: int, row: int) -> str:
        value = self.columns[column][row]
        return ("" if np.isnan(value) else f"{value:.15g}") if isinstance(value, float) else str(value)

    def texts(self, column: int) -> list[str]:
        cells = self.columns[column]
        return cells if isinstance(cells, list) else [self.text(column, row) for row in range(len(cells))]

    def numbers(self, column: int, decimal: str | None, decimal_setting: str, if_missing: str | None) -> Floats:
        """A column's values, which may share the table's memory.

        `decimal_setting` is what the user calls `decimal`, for the case that it is needed. A value that is marked as
        missing is an error with the advice `if_missing`, or NaN if that is None.
        """
        values = self.columns[column]
        if not isinstance(values, np.ndarray):
            mark = decimal or self.decimal_mark(column, decimal_setting)
            values = np.array([number(text, mark) for text in self.texts(column)])
            if mark == "," and not decimal and (note := f"{self.path.name} has a decimal comma.") not in self.notes:
                self.notes.append(note)
        for row in np.flatnonzero(~np.isfinite(values)).tolist():
            text = self.text(column, row)
            is_missing = text.lower() in MISSING
            if is_missing and if_missing is None:
                continue
            found = f"{text!r}, which is not a number" if text else "no value"
            advice = if_missing if is_missing else MEND
            raise InputError(f"{self.place(row)}: column '{self.headers[column]}' has {found}. {advice}")
        return values

    def decimal_mark(self, column: int, setting: str) -> str:
        """Taken from the first number that can be read in only one way: in this column, or else in any."""
        doubtful = None
        for index in (column, *(other for other in range(len(self.headers)) if other != column)):
            for row, text in enumerate(cells if isinstance(cells := self.columns[index], list) else ()):
                if isinstance(text, Exact):
                    continue
                if _EITHER_WAY.fullmatch(text):
                    doubtful = row if doubtful is None and index == column else doubtful
                elif "," in text or "." in text:
                    marks = [mark for mark in ".," if np.isfinite(number(text, mark))]
                    if len(marks) == 1:
                        return marks[0]
            if doubtful is None:
                break
        if doubtful is not None and ("," in (text := self.text(column, doubtful)) or self.separator == ";"):
            raise InputError(
                f"{self.place(doubtful)}: {text!r} could have a decimal or a thousands mark. "
                f"Set {setting} to '.' or ','."
            )
        return "."


def number(text: str, mark: str) -> float:
    """NaN for a text that is no number with this decimal mark."""
    if isinstance(text, Exact):
        return float(text)
    other = "," if mark == "." else "."
    if other in text or " " in text or "'" in text or "\u2019" in text:
        if not _GROUPED[mark].fullmatch(text):
            return np.nan
        text = re.sub(f"[{other} '\u2019]", "", text)
    try:
        return np.nan if "_" in text else float(text.replace(",", "."))
    except ValueError:
        return np.nan
