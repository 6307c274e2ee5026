"""The five representative days of Pelosi et al., Energies 17, 1167 (2024), section 2.1."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pyhess.analysis.power import RAMP_INTERVAL_S, ramps, second_means
from pyhess.errors import InputError
from pyhess.records.record import Day, Record, evenly_spaced, whole_steps
from pyhess.units import SECONDS_PER_DAY, Floats

_TIED = 1e-4


class Statistics(NamedTuple):
    """Of the one-second means of a stretch of power."""

    lowest_w: float
    highest_w: float
    mean_w: float
    ramp_w_per_s: float


def statistics(power_w: Floats, step_s: float) -> Statistics:
    means_w = second_means(power_w, step_s)
    return Statistics(means_w.min(), means_w.max(), means_w.mean(), ramps(means_w, max(step_s, RAMP_INTERVAL_S)).mean())


def choose(days: list[Statistics]) -> dict[str, int]:
    """For each criterion, the day that meets it. One day can meet several, as in the paper."""
    lowest_w, highest_w, mean_w, ramp_w_per_s = np.array(days).T
    bandwidth_w = highest_w - lowest_w
    if not (mean_w > 0).any():
        raise InputError("Representative days cannot be chosen, because no day has a positive mean power.")
    ratio = bandwidth_w / np.where(mean_w > 0, mean_w, np.nan)
    return {
        "widest bandwidth": _first_highest(bandwidth_w),
        "highest mean power": _first_highest(mean_w),
        "highest bandwidth to mean": _first_highest(ratio),
        "lowest bandwidth to mean": _first_highest(-ratio),
        "highest mean ramp": _first_highest(ramp_w_per_s),
    }


def _first_highest(values: Floats) -> int:
    """Many days reach a generator's rating. Rounding errors must not choose among them."""
    highest = np.nanmax(values)
    return int(np.argmax(values >= highest - _TIED * abs(highest)))


def count_days(duration_s: float, key: str) -> int:
    if (count := whole_steps(duration_s, SECONDS_PER_DAY)) < 1:
        raise InputError(f"{key}.days needs at least one whole day to choose from, and there are {duration_s:g} s.")
    return count


def labelled(record: Record, chosen: dict[str, int], among: int, day_s: float) -> Record:
    """Marks a record that holds the chosen days one after the other."""
    days = tuple(
        Day(f"day {day + 1}, {criterion}", position * day_s, (position + 1) * day_s)
        for position, (criterion, day) in enumerate(chosen.items())
    )
    note = f"Of {among} days, these run one after the other: {'; '.join(day.label for day in days)}."
    return replace(record, days=days).noted(note)


def representative(record: Record, key: str) -> Record:
    """The chosen days of a power record. Days count from its start."""
    count, per_day = count_days(record.duration_s, key), max(round(SECONDS_PER_DAY / record.step_s), 2)
    step_s = SECONDS_PER_DAY / per_day
    days_w = record.resample(step_s, count * per_day).reshape(count, per_day)
    chosen = choose([statistics(day_w, step_s) for day_w in days_w])
    joined = evenly_spaced(days_w[list(chosen.values())].ravel(), step_s, record.notes)
    return labelled(replace(joined, clock_s=record.clock_s), chosen, count, SECONDS_PER_DAY)
