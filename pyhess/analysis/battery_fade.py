"""What a duty does to a battery: cycles by rainflow as in ASTM E1049, and the fade by Naumann et al. (2018, 2020)."""

import math
from typing import NamedTuple

import numpy as np

from pyhess.analysis.windows import Tally, Windows
from pyhess.compilable import borrowed, compilable, compiled
from pyhess.units import Floats

BATTERY_END_LOSS = 0.2  # of its capacity
_GAS_CONSTANT = 8.314462618
_RESTING_PER_S = 1e-3 / 3600  # a slower change of charge is no cycling
_CLASSES_PER_K = 10  # each is taken at its weighted mean, which is right to a millionth
_HOTTEST_K = 2000
_OVERALL = 4  # sums that come before those by depth
_DEPTH_CLASSES, _CLASSES_PER_E = 160, 10  # each is a tenth shallower than the one before


class Fade(NamedTuple):
    """Capacity that a new battery loses over a duty. Both parts grow with the root of the number of repeats."""

    calendar: float
    cycling: float
    c_rate: float  # this and the depth are means, weighted by the cycles' shares of the loss
    depth: float
    growth: float  # of the resistance, which is in proportion to the repeats


class Duty:
    """Takes a battery's charge and temperature in blocks, each starting where the one before ended."""

    def __init__(self, step_s: float, has_windows: bool = False) -> None:
        self.step_s, self.duration_s = step_s, 0.0
        self._windows = Windows(step_s) if has_windows else None
        # The stress on the capacity, that times the temperature, the stress on the resistance, and the steps.
        # It has the rows from `coldest` on, as far as the cells have got.
        self.by_temperature, self.coldest = np.zeros((0, 4)), 0
        # The reversals that close no cycle yet, and last the present point: level, travel and hours in motion.
        self.points, self.count = np.zeros((1, 3)), 1
        # Of the cycles' squared losses; the same weighted by C-rate, and by depth; the growth of the resistance.
        # Then for each class of depth the number of cycles, and their full cycles.
        self.sums = np.zeros(_OVERALL + 2 * _DEPTH_CLASSES)

    def add(self, soc: Floats, temperature_k: Floats) -> None:
        if len(self.points) < self.count + soc.size:
            self.points = np.concatenate([self.points[: self.count], np.empty((soc.size + 1000, 3))])
        if not self.duration_s:
            self.points[0, 0] = soc[0]
        series = np.require(soc, np.float64, ["C", "W"]), np.require(temperature_k, np.float64, ["C", "W"])
        self._make_rows(*(_class_of(float(end)) for end in (temperature_k.min(), temperature_k.max())))
        parts = self.step_s, self.by_temperature, self.coldest, self.points, self.count, self.sums
        self.count = compiled(_take, "fade")(*series, *parts)
        self.duration_s += (soc.size - 1) * self.step_s
        if self._windows:
            self._windows.add(*series)

    def _make_rows(self, coldest: int, hottest: int) -> None:
        first = self.coldest if self.by_temperature.size else coldest
        below, above = max(first - coldest, 0), max(hottest + 1 - first - len(self.by_temperature), 0)
        if below or above:
            self.by_temperature = np.concatenate([np.zeros((below, 4)), self.by_temperature, np.zeros((above, 4))])
        self.coldest = first - below

    def fade(self, warmer_k: float = 0.0) -> Fade:
        """If the cells were that much warmer throughout."""
        stress, moment, on_resistance, _ = self.by_temperature[self.by_temperature[:, 0] > 0].T
        coldness = (1 / (moment / stress + warmer_k) - 1 / 298.15) / _GAS_CONSTANT
        calendar = 1.2571e-5 * np.sqrt(np.sum(stress * np.exp(-17126 * coldness) ** 2) * self.step_s)
        sums = self._closed_sums()
        c_rate, depth = sums[1:3] / (sums[0] or 1)
        growth = 3.4194e-10 * np.sum(on_resistance * np.exp(-71827 * coldness)) * self.step_s + sums[3]
        return Fade(float(calendar), float(np.sqrt(sums[0])), float(c_rate), float(depth), float(growth))

    def time_by_temperature(self) -> tuple[Floats, Floats]:
        """Seconds, and the temperatures that they were spent at."""
        stress, moment, _, steps = self.by_temperature[self.by_temperature[:, 0] > 0].T
        return steps * self.step_s, moment / stress

    def cycles_by_depth(self) -> tuple[Floats, Floats]:
        """Depths, and the equivalent full cycles at each."""
        cycles, full_cycles = self._closed_sums()[_OVERALL:].reshape(-1, 2).T
        return full_cycles[full_cycles > 0] / cycles[full_cycles > 0], full_cycles[full_cycles > 0]

    def windows(self) -> Tally:
        assert self._windows is not None
        return self._windows.tally()

    def _closed_sums(self) -> Floats:
        """With the swings that are still open as half cycles."""
        points, sums = self.points[: self.count].copy(), self.sums.copy()
        for k in range(_close_cycles(points, self.count, sums) - 1):
            _book(points, k, 0.5, sums)
        return sums


def _take(
    soc: Floats,
    temperature_k: Floats,
    step_s: float,
    by_temperature: Floats,
    coldest: int,
    points: Floats,
    count: int,
    sums: Floats,
) -> int:
    points, sums = borrowed((points, sums))
    for k in range(soc.size - 1):
        warmth_k = min(max((temperature_k[k] + temperature_k[k + 1]) / 2, 1.0), _HOTTEST_K)
        above_half, row = (soc[k] + soc[k + 1]) / 2 - 0.5, _class_of(warmth_k) - coldest
        stress = (2.8575 * above_half**3 + 0.60225) ** 2
        by_temperature[row, 0] += stress
        by_temperature[row, 1] += stress * warmth_k
        by_temperature[row, 2] += 1.5604 - 3.3903 * above_half**2
        by_temperature[row, 3] += 1

        # What drifts away at rest counts with the next move. Left out, it would add up to one cycle of any depth.
        change, moved = soc[k + 1] - soc[k], soc[k + 1] - points[count - 1, 0]
        if abs(change) <= _RESTING_PER_S * step_s or moved == 0:
            continue
        if count == 1 or (moved > 0) != (points[count - 1, 0] > points[count - 2, 0]):
            count = _close_cycles(points, count, sums) + 1
            _move(points, count - 2, count - 1)
        points[count - 1, 0] = soc[k + 1]
        points[count - 1, 1] += abs(change)
        points[count - 1, 2] += step_s / 3600
    return count


@compilable
def _class_of(temperature_k: float) -> int:
    return int(min(max(temperature_k, 1.0), _HOTTEST_K) * _CLASSES_PER_K)


@compilable
def _close_cycles(points: Floats, count: int, sums: Floats) -> int:
    """Books the cycles that the last reversal closes. Returns how many points are left."""
    while count >= 3:
        if abs(points[count - 1, 0] - points[count - 2, 0]) < abs(points[count - 2, 0] - points[count - 3, 0]):
            break
        _book(points, count - 3, 0.5 if count == 3 else 1.0, sums)
        if count == 3:
            _move(points, 1, 0)
            _move(points, 2, 1)
            return 2
        _move(points, count - 1, count - 3)
        count -= 2
    return count


@compilable
def _move(points: Floats, source: int, target: int) -> None:
    for column in range(3):
        points[target, column] = points[source, column]


@compilable
def _book(points: Floats, first: int, cycles: float, sums: Floats) -> None:
    depth = abs(points[first + 1, 0] - points[first, 0])
    c_rate = (points[first + 1, 1] - points[first, 1]) / (points[first + 1, 2] - points[first, 2])
    square = ((0.063 * c_rate + 0.0971) * depth_factor(depth) / 100) ** 2 * depth * cycles
    sums[0] += square
    sums[1] += square * c_rate
    sums[2] += square * depth
    # The published factor turns negative just above 1C, and no cycle lowers a resistance.
    sums[3] += max(0.0021 - 0.002 * c_rate, 0.0) * (6.8477 * (depth - 0.5) ** 3 + 0.9182) / 100 * depth * cycles
    place = _OVERALL + 2 * int(min(max(-_CLASSES_PER_E * math.log(depth + 1e-30), 0.0), _DEPTH_CLASSES - 1.0))
    sums[place] += cycles
    sums[place + 1] += depth * cycles


@compilable
def depth_factor(depth: float) -> float:
    return 4.0253 * (depth - 0.6) ** 3 + 1.0923
