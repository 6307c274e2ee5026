"""Find a table's time, and turn it into seconds."""

import re

import pandas as pd

from pyhess.errors import InputError
from pyhess.records import stamps
from pyhess.records.columns import Columns
from pyhess.records.headers import symbols
from pyhess.records.stamps import CLOCK, DATE, DateOrder
from pyhess.units import SECONDS_PER_DAY, Floats

_TIME_NAMES = "t|time|seconds|timestamp|date|datetime|elapsed|elapsedtime|testtime|zeit|temps"
_PARTS = ("year|yr|yy|yyyy", "month|mo|mm", "day|dy|dd", "hour|hr|hh", "minute|mn|min|mm", "second|sec|ss")
_SECONDS = {"s": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60, "h": 3600, "d": SECONDS_PER_DAY}


def time_columns(file: Columns) -> list[int]:
    """None, one, a date and a time of day, or four to six from the year on."""
    first = [file.table.text(column, 0) for column in range(len(file.names))]
    dated = [index for index, text in enumerate(first) if DATE.match(text)]
    clocks = [index for index, text in enumerate(first) if CLOCK.match(text)]
    pair = [dated[0], clocks[0]] if dated and clocks and DATE.fullmatch(first[dated[0]]) else []
    if file.layout.time_column:
        chosen = file.find(file.layout.time_column, "time_column")
        return pair if chosen in pair else [chosen]
    for year in file.named(_PARTS[0])[:1]:
        fits = [bool(re.fullmatch(*each)) for each in zip(_PARTS, file.plain_names[year:], strict=False)]
        if (count := [*fits, False].index(False)) >= 4:
            return list(range(year, year + count))
    by_unit, named = file.measuring("time"), file.named(_TIME_NAMES)
    return pair or ([index for index in by_unit if index in named] or dated or named or by_unit or clocks)[:1]


def read_times(file: Columns) -> tuple[Floats, float | None]:
    """Seconds, and the time of day at the earliest if the table has time stamps."""
    columns, table = time_columns(file), file.table
    otherwise = f"set {file.setting('step_s')} if the rows are evenly spaced"
    if not columns:
        raise file.error(f"no column is named like a time. Set {file.setting('time_column')}, or {otherwise}.")
    if isinstance(typed := table.columns[columns[0]], pd.DatetimeIndex):
        return _stamped(file, typed)
    if len(columns) == 1 and CLOCK.fullmatch(table.text(columns[0], 0)):
        return _by_the_clock(file, columns[0])
    if len(columns) == 1 and not re.search(r"\d[-/:]\d", first := table.text(columns[0], 0)) and not DATE.match(first):
        return _counted(file, columns[0], otherwise), None
    form = {1: "{}", 2: "{} {}", 4: "{}-{}-{} {}:00", 5: "{}-{}-{} {}:{:0>2}", 6: "{}-{}-{} {}:{:0>2}:{:0>2}"}
    texts = [form[len(columns)].format(*parts) for parts in zip(*map(table.texts, columns), strict=True)]
    order = file.layout.date_order or _order_in(table.headers[columns[0]])
    parsed, inferred = stamps.parse(texts, order, table.place, file.setting("date_order"), otherwise)
    if inferred:
        file.notes.append(f"The dates of {file.name} were read with the {inferred.replace('_', ' ')}.")
    return _stamped(file, parsed)


def _order_in(header: str) -> DateOrder | None:
    found = re.search(r"(dd?.mm?|mm?.dd?).yy", header, re.IGNORECASE)
    return None if found is None else "day_first" if found[1][0] in "dD" else "month_first"


def _stamped(file: Columns, index: pd.DatetimeIndex) -> tuple[Floats, float]:
    setting = file.setting("time_zone")
    if file.layout.time_zone:
        index = stamps.in_zone(index, file.layout.time_zone, file.table.place, setting)
    elif (row := stamps.clock_change(index)) is not None:
        problem = (
            f"{file.table.place(row)}: the time jumps by an hour, as when the clocks are changed. "
            f"Set {setting} to the logger's zone, such as Europe/Paris, or to UTC if they were not."
        )
        if not (file.layout.max_gap_s or file.layout.repeats):  # which say what to do with such a jump
            raise InputError(problem)
        file.notes.append(problem)
    return stamps.seconds_since_first(index), stamps.time_of_day_s(index.min())


def _by_the_clock(file: Columns, column: int) -> tuple[Floats, float]:
    header, texts = file.table.headers[column], file.table.texts(column)
    if texts[0].count(":") == 1 and re.search(r"(?<!:)mm:ss", header.lower()):
        raise file.error(f"column '{header}' has minutes and seconds. Add the hours, or set {file.setting('step_s')}.")
    seconds, midnights = stamps.clock_seconds(texts, file.table.place)
    passing = f" They pass midnight {midnights} time{'s' * (midnights > 1)}." if midnights else ""
    file.notes.append(f"Column '{header}' has no dates. {texts[0]!r} and the rest were read as hours first.{passing}")
    return seconds, float(seconds.min() % SECONDS_PER_DAY)


def _counted(file: Columns, column: int, otherwise: str) -> Floats:
    header, unit, values = file.table.headers[column], file.units[column], file.numbers(column)
    advice = f"Set {file.setting('time_unit')} to s, ms, us, ns, min, h or d, or {otherwise}."
    if file.layout.time_unit:
        factor = _SECONDS[file.layout.time_unit]
    elif unit is None and abs(values[0]) >= 1e4 and not 1e9 <= values[0] < 4e9:  # neither elapsed nor Unix time
        raise InputError(
            f"{file.table.place(0)}: column '{header}' starts at {file.table.text(column, 0)}, which could be seconds, "
            f"milliseconds or a spreadsheet's days. {advice}"
        )
    elif unit is None:
        file.notes.append(f"Column '{header}' has no unit, and was taken as seconds.")
        factor = 1
    elif unit.quantity != "time":
        raise file.error(f"column '{header}' is not in one of {symbols(('time',))}. {advice}")
    else:
        factor = unit.factor
    return values if factor == 1 else (values - values[0]) * factor
