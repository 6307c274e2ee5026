"""Find the table in a text file: its separator, its header, its rows, and how it writes numbers."""

import csv
import re
import unicodedata
from collections import Counter
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np

from pyhess.errors import InputError
from pyhess.records.headers import find_unit
from pyhess.records.stamps import DATE
from pyhess.textfile import read_text
from pyhess.units import Floats

_SEPARATORS = ("\t", ";", ",", "|", " ")
_DATA = re.compile(r"[-+]?[.,]?\d[\d\s.,':/+\-TZEe]*(?:[AP]M)?")  # a number, a date or a time of day
_GROUPED = {
    mark: re.compile(rf"[-+]?[1-9]\d{{0,2}}(?:[{other} ']\d{{3}})+(?:[{mark}]\d*)?") for mark, other in (".,", ",.")
}
_EITHER_WAY = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # 1,234 is about one, or about a thousand
_SPACED_FIELD = rf'"[^"]*"|(?:{DATE.pattern}) \d\d?:\S+(?: [AP]M)?|\S+(?: [(\[][^)\]]*[)\]])?'
_COMMENT = re.compile(r"#(?![A-Z/0]+[!?]?$)")  # but not a spreadsheet's #DIV/0! or #N/A
_SAMPLE_LINES = 200
_MISSING = {"", "na", "n/a", "#n/a", "nan", "null", "?", "mm"}  # buoys write MM

MEND = "Mend or delete the row."


@dataclass(frozen=True)
class Table:
    path: Path
    separator: str
    headers: list[str]  # with the unit row joined on, as "power [kW]"; "1", "2", ... if the file has none
    lines: list[int]  # each row's line in the file
    rows: list[list[str]]

    def place(self, row: int) -> str:
        return f"{self.path}, line {self.lines[row]}"

    def texts(self, column: int) -> list[str]:
        return [row[column] for row in self.rows]

    def numbers(self, column: int, decimal: str | None, decimal_setting: str, if_missing: str | None) -> Floats:
        """A column's values.

        `decimal_setting` is what the user calls `decimal`, for the case that it is needed. A value that is marked as
        missing is an error with the advice `if_missing`, or NaN if that is None.
        """
        texts = self.texts(column)
        mark = decimal or self._decimal_mark(column, decimal_setting)
        values = np.array([_number(text, mark) for text in texts])
        for row in np.flatnonzero(~np.isfinite(values)).tolist():
            is_missing = texts[row].lower() in _MISSING
            if is_missing and if_missing is None:
                continue
            found = f"{texts[row]!r}, which is not a number" if texts[row] else "no value"
            advice = if_missing if is_missing else MEND
            raise InputError(f"{self.place(row)}: column '{self.headers[column]}' has {found}. {advice}")
        return values

    def _decimal_mark(self, column: int, setting: str) -> str:
        """Taken from the first number that can be read in only one way: in this column, or else in any."""
        doubtful = None
        for index in (column, *(other for other in range(len(self.headers)) if other != column)):
            for row, text in enumerate(self.texts(index)):
                if _EITHER_WAY.fullmatch(text):
                    doubtful = row if doubtful is None and index == column else doubtful
                elif "," in text or "." in text:
                    marks = [mark for mark in ".," if np.isfinite(_number(text, mark))]
                    if len(marks) == 1:
                        return marks[0]
            if doubtful is None:
                break
        if doubtful is not None and ("," in self.rows[doubtful][column] or self.separator == ";"):
            raise InputError(
                f"{self.place(doubtful)}: {self.rows[doubtful][column]!r} could have a decimal or a thousands mark. "
                f"Set {setting} to '.' or ','."
            )
        return "."


def _number(text: str, mark: str) -> float:
    """NaN for a text that is no number with this decimal mark."""
    other = "," if mark == "." else "."
    if other in text or " " in text or "'" in text:
        if not _GROUPED[mark].fullmatch(text):
            return np.nan
        text = re.sub(f"[{other} ']", "", text)
    try:
        return float(text.replace(",", "."))
    except ValueError:
        return np.nan


def read_table(path: Path) -> Table:
    text = unicodedata.normalize("NFKC", read_text(path)).replace("\u2212", "-")  # plain digits, spaces and signs
    numbered = [(number, line) for number, line in enumerate(text.split("\n"), 1) if line.strip(' \t;,"')]
    separator = _separator([line for _, line in numbered])
    split = [(number, _fields(line, separator)) for number, line in numbered]
    first = _first_data_row([fields for _, fields in split[:_SAMPLE_LINES]])
    if first is None:
        raise InputError(
            f"{path} holds no table of numbers. A record has a header such as time_s,power_w, then a row per sample."
        )
    above = [fields for _, fields in split[:first]]
    data = [(number, fields) for number, fields in split[first:] if not _COMMENT.match(fields[0])]
    headers = _headers(above, max(len(fields) for _, fields in data[:_SAMPLE_LINES]), len(data[0][1]))
    for number, fields in data:
        if len(fields) > len(headers):
            raise InputError(f"{path}, line {number}: {len(fields)} fields, but the table has {len(headers)} columns.")
        fields.extend([""] * (len(headers) - len(fields)))
    return Table(path, separator, headers, [number for number, _ in data], [fields for _, fields in data])


def _fields(line: str, separator: str) -> list[str]:
    """A line's fields, trimmed, without the empty ones at its end."""
    if separator == " ":  # a unit in brackets stays with its name, and a time of day with its date
        fields = re.findall(
            _SPACED_FIELD,
            line,
        )
        return [field.strip('"') for field in fields]
    if '"' in line:
        try:
            fields = next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        except csv.Error:
            fields = [line]
    else:
        fields = line.split(separator)
    fields = [field.strip() for field in fields]
    while len(fields) > 1 and not fields[-1]:
        fields.pop()
    return fields


def _separator(lines: list[str]) -> str:
    """The first separator that most of the later lines have. The earlier ones may be titles."""
    head = [line.strip() for line in lines[:_SAMPLE_LINES]]
    rows = [index for index, line in enumerate(head) if re.match(r'"?[-+]?[.,]?\d', line)]
    sample = head[len(head) // 2 :]
    above = [line for index, line in enumerate(head[: max(rows, default=0)]) if index not in rows]
    for separator in _SEPARATORS:
        # Under a header without a comma, "12,5" is one number.
        is_decimal = separator == "," and above and not any("," in line for line in above)
        if not is_decimal and sum(len(_fields(line, separator)) > 1 for line in sample) > len(sample) / 2:
            return separator
    return "\t"


def _first_data_row(rows: list[list[str]]) -> int | None:
    """The first row that has numbers where the later rows have them, or a damaged row between it and the header."""
    numeric = [{index for index, field in enumerate(fields) if _DATA.fullmatch(field)} for fields in rows]
    later = numeric[len(rows) // 2 :]
    usual = {index for index, count in Counter(chain(*later)).items() if count > len(later) / 2}
    whole = [row for row, columns in enumerate(numeric) if usual and usual <= columns]
    # A title that is only a date or a number is followed by a header, not by more numbers.
    first = next((row for row in whole if all(numeric[row + 1 : row + 2])), whole[0] if whole else None)
    if first is None:
        return None
    header = next((row for row in reversed(range(first)) if not numeric[row] & usual), None)
    return header + 1 if header is not None and len(rows[header]) >= len(rows[first]) else first


def _headers(above: list[list[str]], widest: int, first_width: int) -> list[str]:
    is_buoy = len(above) >= 2 and above[-1][:3] == ["#yr", "mo", "dy"]  # a unit row with units of its own
    above = [
        [fields[0].lstrip("#% "), *fields[1:]] if fields[0].strip("#% ") or fields[0] == "" else fields[1:]
        for fields in above
    ]
    if len(above) >= 2 and len(above[-2]) >= max(len(above[-1]), 1) and (is_buoy or all(map(_is_unit, above[-1]))):
        units = [unit.strip("()[]-") for unit in above[-1]] + [""] * len(above[-2])
        return [f"{name} [{unit}]" if unit else name for name, unit in zip(above[-2], units, strict=False)]
    names = next((fields for fields in reversed(above) if len(fields) >= first_width), None)
    return names or [str(number) for number in range(1, widest + 1)]


def _is_unit(text: str) -> bool:
    return not text or text[0] in "([-" or (text != "1" and find_unit(text) is not None)
