"""A sampled signal, the checks on its time axis, and resampling that conserves its integral."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Self

import numpy as np
import pandas as pd

from pyhess.errors import InputError
from pyhess.records.stamps import time_of_day_s
from pyhess.units import SECONDS_PER_DAY, Floats, blocks

_LONG_GAP_STEPS = 10


class Day(NamedTuple):
    """One of the chosen days that a record is put together from."""

    label: str
    start_s: float
    stop_s: float


@dataclass(frozen=True)
class Record:
    """`values[k]` is the mean from `edges_s[k]` to `edges_s[k + 1]`, and time starts at zero."""

    axis_s: Floats | float  # the edges, or their distance if they are even
    values: Floats
    step_s: float  # the usual one if they differ, or that of a coarser record behind it
    notes: tuple[str, ...] = ()  # what was inferred on the way
    clock_s: float | None = None  # time of day at the start, where that is known
    days: tuple[Day, ...] = ()
    parts: dict[str, Floats] = field(default_factory=dict)  # what a sum of sources is made of

    @property
    def duration_s(self) -> float:
        return float(self._edges(self.values.size, self.values.size)[0])

    @property
    def edges_s(self) -> Floats:
        return self._edges(0, self.values.size)

    def _edges(self, first: int, last: int) -> Floats:
        if isinstance(self.axis_s, float):
            return np.arange(first, last + 1, dtype=np.float64) * self.axis_s
        return self.axis_s[first : last + 1]

    def _row_at(self, time_s: float) -> int:
        is_even = isinstance(self.axis_s, float)
        row = time_s / self.axis_s if is_even else np.searchsorted(self.axis_s, time_s, side="right") - 1
        return min(int(row), self.values.size - 1)

    def noted(self, *notes: str) -> Self:
        return replace(self, notes=(*self.notes, *notes))

    def scaled(self, factor: float) -> Self:
        return self if factor == 1 else replace(self, values=self.values * factor)

    def known_every(self, step_s: float) -> Self:
        """Admits that the values were derived from samples this far apart."""
        return replace(self, step_s=max(self.step_s, step_s))

    def after(self, start_s: float, key: str) -> Self:
        """The rest of the record, with its time starting at zero again. `key` is the table that has `start_s`."""
        if start_s >= self.duration_s:
            raise InputError(f"{key}.start_s is {start_s:g} s, but the record ends after {self.duration_s:g} s.")
        if start_s == 0:
            return self
        first, axis_s = self._row_at(start_s + 1e-6 * self.step_s), self.axis_s
        if not isinstance(axis_s, float) or abs(start_s / axis_s - first) > 1e-6:
            axis_s = np.append(0.0, self._edges(first + 1, self.values.size) - start_s)
        clock_s = None if self.clock_s is None else (self.clock_s + start_s) % SECONDS_PER_DAY
        return replace(self, axis_s=axis_s, values=self.values[first:], clock_s=clock_s)

    def resample(self, step_s: float, steps: int) -> Floats:
        """Means over `steps` even steps, which may share the record's memory.

        The running integral is interpolated by a monotone cubic. That conserves energy, keeps the sign, and
        gives a continuous signal: samples held as stairs would add flicker that the source does not have.
        """
        if steps <= self.values.size and self._has_step(step_s, steps):
            return self.values[:steps]
        from scipy.interpolate import PchipInterpolator

        means = np.empty(steps)
        for rows in blocks(steps):
            wanted_s = np.arange(rows.start, rows.stop + 1) * step_s
            # Two more samples on each side give the cubic the slopes that it has in the whole record.
            first, stop = max(self._row_at(wanted_s[0]) - 2, 0), min(self._row_at(wanted_s[-1]) + 3, self.values.size)
            edges_s = self._edges(first, stop)
            integral = np.append(0.0, np.cumsum(self.values[first:stop] * np.diff(edges_s)))
            means[rows] = np.diff(PchipInterpolator(edges_s, integral)(wanted_s)) / step_s
        return means

    def _has_step(self, step_s: float, steps: int) -> bool:
        if isinstance(self.axis_s, float):
            return abs(self.axis_s - step_s) * steps <= 1e-3 * step_s
        return np.allclose(np.arange(steps + 1) * step_s, self.axis_s[: steps + 1], rtol=0, atol=1e-3 * step_s)


def whole_steps(duration_s: float, step_s: float) -> int:
    return int(duration_s / step_s + 1e-3)


def evenly_spaced(values: Floats, step_s: float, notes: tuple[str, ...] = ()) -> Record:
    return Record(float(step_s), values, step_s, notes)


def timed(
    times_s: Floats,
    values: Floats,
    place: Callable[[int], str],
    max_gap_s: float | None,
    repeat_hint: str,
    gap_hint: str,
) -> Record:
    """Samples with their times. `place` names a sample in an error, and the hints say how to settle one."""
    if times_s.size < 2:
        raise InputError(f"{place(0)}: a record needs at least two samples.")
    if times_s[0] > times_s[-1] and np.count_nonzero(times_s[1:] < times_s[:-1]) > times_s.size / 2 - 1:
        last = times_s.size - 1
        record = timed(times_s[::-1], values[::-1], lambda row: place(last - row), max_gap_s, repeat_hint, gap_hint)
        return replace(record, notes=("The record runs newest first, and was turned round.", *record.notes))
    for row in np.flatnonzero(times_s[1:] <= times_s[:-1])[:1]:
        what = "repeats the one before" if times_s[row] == times_s[row + 1] else "goes backwards"
        raise InputError(f"{place(row + 1)}: the time {what}. {repeat_hint}")

    mean_s = float(f"{(times_s[-1] - times_s[0]) / (times_s.size - 1):.9g}")
    offsets_s = (
        times_s[rows] - times_s[0] - np.arange(rows.start, rows.stop) * mean_s for rows in blocks(times_s.size)
    )
    if all(np.abs(each).max() < 0.02 * mean_s for each in offsets_s):  # rounded time stamps
        return evenly_spaced(values, mean_s)
    steps_s = np.diff(times_s)
    usual_s = float(f"{np.median(steps_s):.9g}")
    for row in np.flatnonzero(steps_s > (max_gap_s or _LONG_GAP_STEPS * usual_s) * (1 + 1e-6))[:1]:
        raise InputError(
            f"{place(row + 1)}: a gap of {steps_s[row]:g} s in a record with steps of {usual_s:g} s. {gap_hint}"
        )
    note = f"The record's steps are uneven ({steps_s.min():g} to {steps_s.max():g} s). Each value holds until the next."
    return Record(np.append(times_s, times_s[-1] + usual_s) - times_s[0], values, usual_s, (note,))


def from_memory(source: Any, step_s: float) -> Record:
    """A Series indexed by seconds or time stamps, or anything array-like with one value per `step_s`."""
    try:
        values = np.asarray(source, dtype=np.float64)
    except (TypeError, ValueError) as error:
        raise InputError(f"The source must hold numbers: {error}.") from error
    if values.ndim != 1 or values.size < 2:
        raise InputError(f"The source must be one column of at least two values, but its shape is {values.shape}.")
    for position in np.flatnonzero(~np.isfinite(values))[:1]:
        raise InputError(f"The source is {values[position]} at position {position}.")
    if not isinstance(source, pd.Series):
        return evenly_spaced(values, step_s)

    index, clock_s = source.index, None
    if isinstance(index, pd.RangeIndex) and index.name is None and index.step == 1:
        return evenly_spaced(
            values, step_s, (f"The Series has no time index, so its values were taken {step_s:g} s apart.",)
        )
    if isinstance(index, pd.DatetimeIndex) and not index.hasnans:
        clock_s = time_of_day_s(index.min())
    if isinstance(index, pd.DatetimeIndex | pd.TimedeltaIndex):
        index = pd.TimedeltaIndex(index - index[0]).total_seconds()
    if not pd.api.types.is_numeric_dtype(index) or not np.isfinite(times_s := index.to_numpy(np.float64)).all():
        raise InputError("The source's index must be seconds, time stamps or time differences, with none missing.")
    hints = "Sort the index and drop repeats.", "Fill the gap first."
    record = timed(times_s, values, lambda position: f"The source, position {position}", None, *hints)
    return replace(record, clock_s=clock_s)
