"""Dates and times of day, as loggers write them."""

import re
from collections.abc import Callable
from typing import Literal

import numpy as np
import pandas as pd

from pyhess.errors import InputError
from pyhess.units import Floats

DateOrder = Literal["day_first", "month_first"]

DATE = re.compile(r"\d{4}[-/]\d\d?[-/]\d\d?|\d\d?[-/.]\d\d?[-/.]\d{4}")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4})(.*)")
_HALF_DAY = re.compile(r"(.*[ T])(\d\d?)(:[\d:.]+) ?([AP])M", re.IGNORECASE)


def elapsed(
    texts: list[str], order: DateOrder | None, place: Callable[[int], str], order_setting: str, otherwise: str
) -> tuple[Floats, float, DateOrder | None]:
    """Seconds since the first stamp, the time of day on the earliest, and the order of the date if it was inferred."""
    orders: list[DateOrder] = [order] if order else ["day_first", "month_first"]
    inferred = order is None and _YEAR_LAST.match(texts[0]) is not None
    readings = {each: [_iso(text, each) for text in texts] for each in (orders if inferred else orders[:1])}
    stamps = {
        each: pd.to_datetime(pd.Index(iso), format="ISO8601", utc=True, errors="coerce")
        for each, iso in readings.items()
    }
    best = min(stamps, key=lambda each: np.count_nonzero(stamps[each].isna()))
    for row in np.flatnonzero(stamps[best].isna())[:1]:
        raise InputError(
            f"{place(row)}: {texts[row]!r} is not a time such as 2024-03-01 12:00:00. "
            f"Write it that way or as seconds, or {otherwise}."
        )
    seconds = [(each - each[0]).total_seconds().to_numpy(np.float64) for each in stamps.values() if not each.hasnans]
    for row in np.flatnonzero(seconds[0] != seconds[-1])[:1]:
        raise InputError(
            f"{place(row)}: {texts[row]!r} could have the day or the month first. "
            f"Set {order_setting} to day_first or month_first."
        )
    clock_s = time_of_day_s(pd.Timestamp(readings[best][int(seconds[0].argmin())]))
    return seconds[0], clock_s, best if inferred and len(seconds) == 1 else None


def time_of_day_s(stamp: pd.Timestamp) -> float:
    return stamp.hour * 3600.0 + stamp.minute * 60 + stamp.second


def _iso(text: str, order: DateOrder) -> str:
    if found := _YEAR_LAST.match(text):
        day, month = (found[1], found[2]) if order == "day_first" else (found[2], found[1])
        text = f"{found[3]}-{month:0>2}-{day:0>2}{found[4]}"
    if text[-1:] in ("M", "m") and (found := _HALF_DAY.fullmatch(text)) and 1 <= int(found[2]) <= 12:
        text = f"{found[1]}{int(found[2]) % 12 + 12 * (found[4] in 'Pp'):02}{found[3]}"
    return text
