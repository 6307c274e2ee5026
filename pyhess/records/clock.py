"""The local clock, as far as a record or a run knows it."""

from dataclasses import dataclass
from datetime import timezone
from zoneinfo import available_timezones

import numpy as np
import pandas as pd

from pyhess.errors import InputError
from pyhess.units import SECONDS_PER_DAY, SECONDS_PER_YEAR, Floats

USUAL_ZONES = ("Europe/Paris", "Europe/London", "Europe/Helsinki", "America/New_York", "Australia/Sydney")


@dataclass(frozen=True)
class Clock:
    """Times are seconds that have passed since its start, whatever the clocks do in summer."""

    start: pd.Timestamp | None = None  # if the date is known. It has a zone, an offset from UTC or neither
    start_s: float | None = None  # the time of day, if that is known

    def time_of_day_s(self, needed_by: str) -> float:
        if self.start_s is None:
            raise InputError(
                f"The record has no time of day, which {needed_by} needs. "
                "Set simulation.start_h to the hour at which it starts, or give it time stamps."
            )
        return self.start_s

    def later(self, seconds: float) -> "Clock":
        if not seconds:
            return self
        start = None if self.start is None else self.start + pd.Timedelta(microseconds=round(seconds * 1e6))
        if self.start_s is None:
            return Clock(start)
        return Clock(start, float(self.wall_s(np.array([seconds]))[0] % SECONDS_PER_DAY))

    def stamps(self, times_s: Floats) -> pd.DatetimeIndex:
        assert self.start is not None
        return pd.DatetimeIndex(self.start + pd.to_timedelta(np.round(times_s * 1e6).astype(np.int64), "us"))

    def wall_s(self, times_s: Floats) -> Floats:
        """What the clock on the wall shows at these times, counted from the midnight before the start."""
        return (self.start_s or 0.0) + times_s + self._shifts_s(times_s)

    def ticks_s(self, period_s: float, duration_s: float) -> Floats:
        """The times within the duration at which the wall clock shows a whole number of periods."""
        days_s = np.append(np.arange(0, duration_s, SECONDS_PER_DAY), duration_s)
        found = []
        for shift_s in np.unique(self._shifts_s(days_s)).tolist():
            times_s = np.arange(-((self.start_s or 0.0) + shift_s) % period_s, duration_s, period_s)
            found.append(times_s[self._shifts_s(times_s) == shift_s])
        ticks_s = np.sort(np.concatenate(found))
        return ticks_s[(ticks_s > 1e-6) & (ticks_s < duration_s - 1e-6)]

    def midnights_s(self, duration_s: float, needed_by: str) -> Floats:
        """From that of the day before. Each is twelve hours before its noon, so that habits follow summer time."""
        start_s = self.time_of_day_s(needed_by)
        days = np.arange(-1, int((start_s + duration_s) / SECONDS_PER_DAY) + 1)
        noons_s = (days + 0.5) * SECONDS_PER_DAY - start_s
        return days * SECONDS_PER_DAY - (self.wall_s(noons_s) - noons_s)

    def month_edges_s(self, duration_s: float) -> Floats:
        """From before the start to past the duration. Without a date, months are twelfths of a year."""
        count = int(duration_s * 12 / SECONDS_PER_YEAR) + 4
        if self.start is None:
            return np.arange(count) * SECONDS_PER_YEAR / 12
        firsts = pd.date_range(self.start.tz_localize(None).normalize().replace(day=1), periods=count, freq="MS")
        firsts = firsts.tz_localize(self.start.tz, ambiguous=np.full(count, True), nonexistent="shift_forward")
        edges_s: Floats = (firsts - self.start).total_seconds().to_numpy()
        return edges_s

    @property
    def summer_time_s(self) -> float:
        """By how much the clock is ahead of standard time at the start."""
        seasons_s = np.array([0.0, 0.25, 0.5, 0.75]) * SECONDS_PER_YEAR
        return -float(self._shifts_s(seasons_s).min())

    @property
    def _changes(self) -> bool:
        return self.start is not None and self.start.tz is not None and not isinstance(self.start.tz, timezone)

    def _shifts_s(self, times_s: Floats) -> Floats:
        """By how much the clocks have been put forward since the start."""
        if self.start is None or not self._changes:
            return np.zeros(times_s.size)
        passed_s = (self.stamps(times_s).tz_localize(None) - self.start.tz_localize(None)).total_seconds().to_numpy()
        shifts_s: Floats = np.round(passed_s - times_s)
        return shifts_s


def offsets_s(stamps: pd.DatetimeIndex) -> Floats:
    """From UTC."""
    found: Floats = (stamps.tz_localize(None) - stamps.tz_convert(None)).total_seconds().to_numpy()
    return found


def as_written(stamps: pd.DatetimeIndex, written_s: Floats) -> pd.DatetimeIndex:
    """In a zone that has the offsets which they were written with, if those change and there is such a zone."""
    changes = np.flatnonzero(np.diff(written_s))
    if not changes.size:
        return stamps
    rows = np.concatenate([[0, -1], changes[:100], changes[:100] + 1])
    for zone in (*USUAL_ZONES, *sorted(available_timezones())):
        if np.array_equal(offsets_s(stamps[rows].tz_convert(zone)), written_s[rows]):
            return stamps.tz_convert(zone)
    return stamps
