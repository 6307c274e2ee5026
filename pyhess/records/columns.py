"""A table's columns by their names and units. What is ambiguous is an error that names the setting to settle it."""

import re
from collections.abc import Callable
from pathlib import Path

from pyhess.errors import InputError, suggest
from pyhess.records.formats import read_table
from pyhess.records.headers import split_header
from pyhess.records.layout import Layout
from pyhess.records.table import MEND
from pyhess.units import Floats

_LISTED = 30  # a simulation's result has thousands of columns


class Columns:
    """`setting` gives the name by which the user knows a field of `layout`. `notes` collects what is inferred."""

    def __init__(self, path: Path, layout: Layout, setting: Callable[[str], str], wanted: tuple[str, ...]) -> None:
        self.table = read_table(path, layout.sheet, setting("sheet"), layout.decimal)
        self.layout, self.setting, self.name, self.notes = layout, setting, path.name, self.table.notes
        split = [split_header(header, wanted) for header in self.table.headers]
        self.names, self.units = [name for name, _ in split], [unit for _, unit in split]
        self.plain_names = [re.sub(r"[\W_]", "", name.lower()) for name in self.names]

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

    def named(self, pattern: str) -> list[int]:
        """By a pattern for the name in small letters and digits alone."""
        return [index for index, name in enumerate(self.plain_names) if re.fullmatch(pattern, name)]

    def measuring(self, *quantities: str) -> list[int]:
        return [index for index, unit in enumerate(self.units) if unit and unit.quantity in quantities]

    def listed(self, columns: list[int] | None = None) -> str:
        headers = [self.table.headers[k] for k in columns] if columns else self.table.headers
        return ", ".join(map(repr, headers[:_LISTED])) + (
            f" and {len(headers) - _LISTED} more" * (len(headers) > _LISTED)
        )

    def numbers(self, column: int, may_lack: bool = False, advice: str = MEND) -> Floats:
        return self.table.numbers(column, self.layout.decimal, self.setting("decimal"), None if may_lack else advice)

    def error(self, problem: str) -> InputError:
        return InputError(f"{self.table.path}: {problem}")
