"""Dates and times of day, as loggers write them."""

import re
from collections.abc import Callable
from itertools import pairwise
from typing import Literal

import numpy as np
import pandas as pd

from pyhess.errors import InputError
from pyhess.units import SECONDS_PER_DAY, Floats

DateOrder = Literal["day_first", "month_first"]
Place = Callable[[int], str]

_MONTHS = ["jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec"]
_MONTH = rf"(?i:{'|'.join(_MONTHS)})[A-Za-z]{{0,6}}\.?"
DATE = re.compile(
    r"\d{4}[-/.]\d\d?[-/.]\d\d?(?![\d.,])|\d\d?[-/.]\d\d?[-/.]\d\d(?:\d\d)?(?![\d.])|\d{8}(?=T\d{4})"
    rf"|\d\d?\.?[- ]{_MONTH}[- ]\d\d(?:\d\d)?(?![\d:])|{_MONTH} \d\d?,? \d{{4}}"
)
CLOCK = re.compile(r"(\d+):([0-5]\d)(?::([0-5]\d(?:[.,]\d+)?))?(?: ?([AaPp])[Mm])?")
_YEAR_LAST = re.compile(r"(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)(?!\d)(.*)")
_NAMED = re.compile(rf"(?:(\d\d?)\.?[- ]({_MONTH})[- ]|({_MONTH}) (\d\d?),? )(\d{{4}}|\d\d)(.*)")
_PLAIN = re.compile(r"\d{4}-\d\d-\d\d[ T][01]\d:\d\d(?::[\d.]+)?(?:Z|[-+]\d\d:?\d\d)?")
_ZONED = re.compile(r":\d\d(?:\.\d+)? ?(?:Z|[-+]\d\d(?::?\d\d)?)$|T\d{4,}(?:Z|[-+]\d+)$")
_ZONES = {"UTC": "Z", "GMT": "Z", "CET": "+01:00", "CEST": "+02:00", "MEZ": "+01:00", "MESZ": "+02:00"}


def parse(
    texts: list[str], order: DateOrder | None, place: Place, order_setting: str, otherwise: str
) -> tuple[pd.DatetimeIndex, DateOrder | None]:
    """The stamps, at the earliest one's offset if they have offsets, and the order of the date if it was inferred."""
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
    passed = [each - each[0] for each in stamps.values() if not each.hasnans]
    for row in np.flatnonzero(passed[0] != passed[-1])[:1]:
        raise InputError(
            f"{place(row)}: {texts[row]!r} could have the day or the month first. "
            f"Set {order_setting} to day_first or month_first."
        )
    short = [found[3] for text in texts[:2] if inferred and (found := _YEAR_LAST.match(text)) and len(found[3]) == 2]
    if len(set(short)) == 2 and texts[0][:5] == texts[1][:5]:
        raise InputError(f"{place(1)}: {texts[1]!r} seems to have its year first. Write the year with four digits.")
    zoned = np.array([_ZONED.search(text) is not None for text in readings[best]])
    for row in np.flatnonzero(zoned != zoned[0])[:1]:
        raise InputError(f"{place(row)}: some times have an offset from UTC and some have none. Give all one, or none.")
    zone = pd.Timestamp(readings[best][int(stamps[best].argmin())]).tz
    return stamps[best].tz_convert(zone), best if inferred and len(passed) == 1 else None


def in_zone(stamps: pd.DatetimeIndex, zone: str, place: Place, setting: str) -> pd.DatetimeIndex:
    """Stamps without an offset are that zone's wall clock. An hour that it shows twice is told apart by the order."""
    if stamps.tz:
        return stamps.tz_convert(zone)
    summer, winter = (
        stamps.tz_localize(zone, ambiguous=np.full(len(stamps), is_summer), nonexistent="NaT")
        for is_summer in (True, False)
    )
    for row in np.flatnonzero(summer.isna())[:1]:
        raise InputError(f"{place(row)}: the clocks of {zone} skip {stamps[row]}. Check {setting}.")
    is_newest_first = np.mean(stamps[1:] < stamps[:-1]) > 0.5 if len(stamps) > 1 else False
    rows = np.flatnonzero(summer != winter)[:: -1 if is_newest_first else 1]
    is_second = np.zeros(len(stamps), bool)
    for before, row in pairwise(rows.tolist()):
        is_second[row] = abs(row - before) == 1 and (is_second[before] or stamps[row] <= stamps[before])
    return summer.where(~is_second, winter)


def clock_change(stamps: pd.DatetimeIndex) -> int | None:
    """The first row at which stamps without an offset jump by an hour, on a night when clocks may be changed."""
    if stamps.tz or len(stamps) < 3:
        return None
    steps_s = np.diff(seconds_since_first(stamps))
    usual_s = np.median(steps_s[:10_000])
    for row in np.flatnonzero(np.abs(np.abs(steps_s - usual_s) - 3600) < 0.5) + 1:
        stamp = stamps[int(row)]
        if abs(usual_s) <= 3600 and stamp.month in (3, 4, 9, 10, 11) and stamp.day_of_week == 6 and stamp.hour <= 4:
            return int(row)
    return None


def seconds_since_first(stamps: pd.DatetimeIndex) -> Floats:
    seconds: Floats = (stamps - stamps[0]).to_numpy() / np.timedelta64(1, "s")
    return seconds


def clock_seconds(texts: list[str], place: Place) -> tuple[Floats, int]:
    """Times of day or elapsed hours and minutes, as seconds, and how often they pass midnight."""
    seconds = np.empty(len(texts))
    for row, text in enumerate(texts):
        if not (found := CLOCK.fullmatch(text)):
            raise InputError(f"{place(row)}: {text!r} is not a time such as 12:00:00. Mend or delete the row.")
        seconds[row] = _hour(found) * 3600 + int(found[2]) * 60 + float((found[3] or "0").replace(",", "."))
    if seconds.max() >= SECONDS_PER_DAY:
        return seconds, 0
    days = np.append(0, np.cumsum(-np.round(np.diff(seconds) / SECONDS_PER_DAY)))
    return seconds + days * SECONDS_PER_DAY, int(abs(days[-1]))


def time_of_day_s(stamp: pd.Timestamp) -> float:
    return stamp.hour * 3600.0 + stamp.minute * 60 + stamp.second


def _hour(clock: re.Match[str]) -> int:
    hour = int(clock[1])
    return hour % 12 + 12 * (clock[4] in "Pp") if clock[4] and 1 <= hour <= 12 else hour


def _iso(text: str, order: DateOrder) -> str:
    if _PLAIN.fullmatch(text):
        return text
    if found := _YEAR_LAST.match(text):
        day, month = (found[1], found[2]) if order == "day_first" else (found[2], found[1])
        text = f"{found[3]:0>4}-{month:0>2}-{day:0>2}{found[4]}"
    elif found := _NAMED.match(text):
        month_number = _MONTHS.index((found[2] or found[3])[:3].lower()) + 1
        text = f"{found[5]:0>4}-{month_number:02}-{found[1] or found[4]:0>2}{found[6]}"
    text = re.sub(r"^00", "20", text)  # a year of two digits
    if (clock := CLOCK.search(text)) and text[: clock.start()].endswith((" ", "T")):
        date, hour = text[: clock.start()].rstrip(" ,T"), _hour(clock)
        zone = re.sub(r"^(?:UTC|GMT)(?=[-+])", "", text[clock.end() :].strip())
        if hour == 24 and pd.notna(midnight := pd.to_datetime(date, format="ISO8601", errors="coerce")):
            date, hour = str((midnight + pd.Timedelta(days=1)).date()), 0
        text = f"{date} {hour:02}:{clock[2]}:{(clock[3] or '00').replace(',', '.')}{_ZONES.get(zone, zone)}"
    return text
