"""The LFP aging laws of Naumann et al. (2018, 2020), with cycles counted by rainflow as in ASTM E1049."""

from typing import NamedTuple

import numpy as np

from pyhess.compilable import compilable, compiled
from pyhess.units import Floats

BATTERY_END_LOSS = 0.2  # of its capacity
_GAS_CONSTANT = 8.314462618
_RESTING_PER_S = 1e-3 / 3600  # a slower change of charge is no cycling
_CLASSES_PER_K = 10  # each is taken at its weighted mean, which is right to a millionth
_HOTTEST_K = 2000


class Fade(NamedTuple):
    """Capacity that a new battery loses over a duty. Both parts grow with the root of the number of repeats."""

    calendar: float
    cycling: float
    c_rate: float  # this and the depth are means, weighted by the cycles' shares of the loss
    depth: float

    def repeats_until(self, loss: float) -> float:
        return (loss / (self.calendar + self.cycling)) ** 2


class Duty:
    """Takes a battery's charge and temperature in blocks, each starting where the one before ended."""

    def __init__(self, step_s: float) -> None:
        self.step_s = step_s
        self.by_temperature = np.zeros((_HOTTEST_K * _CLASSES_PER_K + 1, 2))  # stress, and stress times temperature
        # The reversals that close no cycle yet, and last the present point: level, travel and hours in motion.
        self.points, self.count = np.zeros((1, 3)), 1
        self.sums = np.zeros(3)  # of the cycles' squared losses; the same weighted by C-rate, and by depth

    def add(self, soc: Floats, temperature_k: Floats) -> None:
        if len(self.points) < self.count + soc.size:
            self.points = np.concatenate([self.points[: self.count], np.empty((soc.size + 1000, 3))])
        series = np.array(soc), np.array(temperature_k)
        parts = self.step_s, self.by_temperature, self.points, self.count, self.sums
        self.count = compiled(_take, "fade")(*series, *parts)

    def fade(self, warmer_k: float = 0.0) -> Fade:
        """If the cells were that much warmer throughout."""
        stress, moment = self.by_temperature[self.by_temperature[:, 0] > 0].T
        arrhenius = np.exp(-17126 / _GAS_CONSTANT * (1 / (moment / stress + warmer_k) - 1 / 298.15))
        calendar = 1.2571e-5 * np.sqrt(np.sum(stress * arrhenius**2) * self.step_s)
        points, sums = self.points[: self.count].copy(), self.sums.copy()
        for k in range(_close_cycles(points, self.count, sums) - 1):
            _book(points, k, 0.5, sums)
        c_rate, depth = sums[1:] / (sums[0] or 1)
        return Fade(float(calendar), float(np.sqrt(sums[0])), float(c_rate), float(depth))


def _take(
    soc: Floats, temperature_k: Floats, step_s: float, by_temperature: Floats, points: Floats, count: int, sums: Floats
) -> int:
    for k in range(soc.size - 1):
        warmth_k = min(max((temperature_k[k] + temperature_k[k + 1]) / 2, 1.0), _HOTTEST_K)
        stress = (2.8575 * ((soc[k] + soc[k + 1]) / 2 - 0.5) ** 3 + 0.60225) ** 2
        by_temperature[int(warmth_k * _CLASSES_PER_K), 0] += stress
        by_temperature[int(warmth_k * _CLASSES_PER_K), 1] += stress * warmth_k

        change = soc[k + 1] - soc[k]
        if abs(change) <= _RESTING_PER_S * step_s:
            continue
        if count == 1 or (change > 0) != (points[count - 1, 0] > points[count - 2, 0]):
            count = _close_cycles(points, count, sums) + 1
            _move(points, count - 2, count - 1)
        points[count - 1, 0] += change
        points[count - 1, 1] += abs(change)
        points[count - 1, 2] += step_s / 3600
    return count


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
    square = ((0.063 * c_rate + 0.0971) * (4.0253 * (depth - 0.6) ** 3 + 1.0923) / 100) ** 2 * depth * cycles
    sums[0] += square
    sums[1] += square * c_rate
    sums[2] += square * depth
