"""Ramps, energies and saturation of power series. Each value of a series is the mean over one step.

The classes take their series block by block.
"""

import math
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import NDArray

from pyhess.analysis.quantile import Quantile
from pyhess.compilable import compiled
from pyhess.units import JOULES_PER_KWH, Floats

RAMP_INTERVAL_S = 1.0


class SecondMeans:
    """Means over whole seconds. A coarser series keeps its own step."""

    def __init__(self, step_s: float) -> None:
        self.step_s, self.steps, self.seconds = step_s, 0, 0
        self.left_j = 0.0  # since the last whole second

    def add(self, power_w: Floats) -> Floats:
        """Those of the seconds that end within this block."""
        if self.step_s >= RAMP_INTERVAL_S:
            return power_w
        energy_j = np.cumsum(np.append(self.left_j, power_w * self.step_s))
        times_s = np.arange(self.steps, self.steps + energy_j.size) * self.step_s
        ends = np.arange(self.seconds, int(times_s[-1] / RAMP_INTERVAL_S + 1e-9)) + 1
        reached_j = np.append(0.0, np.interp(ends * RAMP_INTERVAL_S, times_s, energy_j))
        self.steps, self.seconds = self.steps + power_w.size, self.seconds + ends.size
        self.left_j = energy_j[-1] - reached_j[-1]
        means_w: Floats = np.diff(reached_j) / RAMP_INTERVAL_S
        return means_w


class Ramps:
    """Absolute changes between consecutive `SecondMeans`, in W/s. Each figure is None until there is a change."""

    def __init__(self, step_s: float, has_quantile: bool = True) -> None:
        self.means, self.interval_s = SecondMeans(step_s), max(step_s, RAMP_INTERVAL_S)
        self.quantile, self.has_quantile = Quantile(0.8), has_quantile
        self.last_w, self.count, self.total = np.zeros(0), 0, 0.0
        self.highest: float | None = None

    def follow(self, before: "Ramps") -> None:
        """Goes on where another series ended, so that the change between them counts here."""
        self.means, self.last_w = before.means, before.last_w

    def add(self, power_w: Floats) -> None:
        means_w = np.concatenate([self.last_w, self.means.add(power_w)])
        self.last_w = means_w[-1:]
        if means_w.size > 1:
            changes = np.empty(means_w.size - 1)
            total = compiled(_changes, "changes", reorders=True)(means_w, float(self.interval_s), changes)
            if self.has_quantile:
                self.quantile.add(changes)
            self.count, self.total = self.count + changes.size, self.total + total
            self.highest = max(self.highest or 0.0, float(changes.max()))

    @property
    def mean(self) -> float | None:
        return self.total / self.count if self.count else None

    @cached_property
    def p80(self) -> float | None:
        """Ask after the last block."""
        return self.quantile.value()


def _changes(means_w: Floats, interval_s: float, changes: Floats) -> float:
    """Returns their sum."""
    later_w, total = means_w[1:], 0.0
    for k in range(changes.size):
        changes[k] = abs(later_w[k] - means_w[k]) / interval_s
        total += changes[k]
    return total


def _sums(power_w: Floats) -> tuple[float, float, float, float]:
    """The mean, the squares of the departures from it, and the sums of the positive and of the negative values."""
    positive_w = negative_w = squares = 0.0
    for k in range(power_w.size):
        positive_w += power_w[k] if power_w[k] > 0 else 0.0
        negative_w += power_w[k] if power_w[k] < 0 else 0.0
    mean_w = (positive_w + negative_w) / power_w.size
    for k in range(power_w.size):
        squares += (power_w[k] - mean_w) ** 2
    return mean_w, squares, positive_w, negative_w


class Flow:
    """The level of one power, and its energies."""

    def __init__(self, step_s: float) -> None:
        self.step_s = step_s
        self.count, self.mean_w, self.squares = 0, 0.0, 0.0  # the squares are of the departures from the mean
        self.lowest_w, self.highest_w, self.positive_kwh, self.negative_kwh = math.inf, -math.inf, 0.0, 0.0

    def add(self, power_w: Floats) -> Self:
        power_w = np.require(power_w, np.float64, ["C", "W"])  # one type, and so one compiled loop
        mean_w, squares, positive_w, negative_w = compiled(_sums, "sums", reorders=True)(power_w)
        shift_w, count = mean_w - self.mean_w, self.count + power_w.size
        self.squares += squares + shift_w**2 * self.count * power_w.size / count
        self.count, self.mean_w = count, self.mean_w + shift_w * (power_w.size / count)
        self.lowest_w = min(self.lowest_w, float(power_w.min()))
        self.highest_w = max(self.highest_w, float(power_w.max()))
        self.positive_kwh += positive_w * self.step_s / JOULES_PER_KWH
        self.negative_kwh -= negative_w * self.step_s / JOULES_PER_KWH
        return self

    @property
    def peak_w(self) -> float:
        return max(abs(self.lowest_w), abs(self.highest_w))

    @property
    def std_w(self) -> float:
        return math.sqrt(self.squares / self.count)

    @property
    def energy_kwh(self) -> float:
        return self.positive_kwh - self.negative_kwh

    @property
    def moved_kwh(self) -> float:
        return self.positive_kwh + self.negative_kwh


class Sum:
    def __init__(self, step_s: float) -> None:
        self.step_s, self.count, self.total = step_s, 0, 0.0

    def add(self, values: Floats) -> None:
        self.count += values.size
        self.total += float(np.count_nonzero(values) if values.dtype == bool else values.sum())

    @property
    def mean(self) -> float:
        return self.total / self.count

    @property
    def energy_kwh(self) -> float:
        return self.total * self.step_s / JOULES_PER_KWH


class Extremes:
    def __init__(self, step_s: float) -> None:
        self.lowest, self.highest = math.inf, -math.inf

    def add(self, values: Floats) -> None:
        self.lowest = float(values.min(initial=self.lowest))
        self.highest = float(values.max(initial=self.highest))


def share_of(part: Sum, whole: Sum) -> float:
    return part.total / whole.total if whole.total else 0.0


def ramp_reduction(net: Ramps, grid: Ramps) -> float | None:
    """Pelosi et al. (2024), Eq. 23, as a positive share."""
    return 1 - (grid.p80 or 0.0) / net.p80 if net.p80 else None


def ramp_share(net: Ramps, battery: Ramps, supercapacitor: Ramps) -> float | None:
    """Their Eq. 24."""
    slow, fast = battery.p80 or 0.0, supercapacitor.p80 or 0.0
    return fast / (slow + fast) if net.p80 and slow + fast else None


def second_means(power_w: Floats, step_s: float) -> Floats:
    return SecondMeans(step_s).add(power_w)


def ramps(power_w: Floats, step_s: float) -> Floats:
    """Those of a whole series."""
    return np.abs(np.diff(second_means(power_w, step_s))) / max(step_s, RAMP_INTERVAL_S)


def negligible_w(capacity_j: float) -> float:
    """0.001 % of a store's one-hour power."""
    return 1e-5 * capacity_j / 3600


def energy_kwh(power_w: Floats, step_s: float) -> float:
    return float(power_w.sum()) * step_s / JOULES_PER_KWH


def is_saturated(requested_w: Floats, delivered_w: Floats, capacity_j: float) -> NDArray[np.bool_]:
    """The steps that missed their request by more than 0.1 % of it plus a negligible power."""
    return np.abs(requested_w - delivered_w) > 1e-3 * np.abs(requested_w) + negligible_w(capacity_j)
