"""How often and how deeply a store is cycled. Each class takes its series block by block."""

import math

import numpy as np
from numpy.typing import NDArray

from pyhess.compilable import compiled
from pyhess.units import Floats

_IDLE = 0.01  # of the store's peak power


class Spells:
    """How many times a store turns to charging and to discharging, as in Table 3 of Cano et al. (2022).

    A rest does not end a spell. Powers below `floor_w`, or below a hundredth of the peak, are a rest.
    """

    def __init__(self, floor_w: float) -> None:
        self.floor_w = floor_w
        self.peaks_w: list[NDArray[np.float32]] = []  # of each spell, since a later peak may make it a rest

    def add(self, power_w: Floats) -> None:
        power_w = np.require(power_w, np.float64, ["C", "W"])  # one type, and so one compiled loop
        self.floor_w = max(self.floor_w, _IDLE * max(float(power_w.max()), -float(power_w.min())))
        peaks_w = np.empty(power_w.size, np.float32)
        self.peaks_w.append(peaks_w[: compiled(_peaks, "peaks")(power_w, float(self.floor_w), peaks_w)].copy())

    def counts(self) -> tuple[int, int]:
        """Of charging and of discharging."""
        busy = [peaks_w[np.abs(peaks_w) > self.floor_w] > 0 for peaks_w in self.peaks_w]
        discharging = np.concatenate([np.zeros(0, bool), *busy])
        turned = np.append(discharging[:1], discharging[1:][discharging[1:] != discharging[:-1]])
        return int((~turned).sum()), int(turned.sum())


def _peaks(power_w: Floats, floor_w: float, peaks_w: NDArray[np.float32]) -> int:
    """Writes each spell's peak, with its sign, and returns how many there are. Waves would defeat a branch here."""
    count, sign, peak_w = 0, 0.0, 0.0
    for value_w in power_w:
        own = math.copysign(1.0, value_w)
        turns = (abs(value_w) > floor_w) & (own != sign)
        count, sign = count + turns, own if turns else sign
        peak_w = max(0.0 if turns else peak_w, abs(value_w))
        peaks_w[max(count - 1, 0)] = sign * peak_w
    return count


class Swings:
    """Of the state of charge. Each block starts with the value that the one before ended with."""

    def __init__(self) -> None:
        self.lowest, self.highest = math.inf, -math.inf
        self.full_cycles = 0.0  # its travel, in round trips from empty to full
        self.depth_of_discharge = 0.0  # its largest fall from any earlier value

    def add(self, soc: Floats) -> None:
        lowest = float(soc.min())
        self.full_cycles += float(np.abs(np.diff(soc)).sum()) / 2
        self.depth_of_discharge = max(self.depth_of_discharge, self.highest - lowest)
        highest = float(soc.max())
        if highest - lowest > self.depth_of_discharge:
            self.depth_of_discharge = max(self.depth_of_discharge, float((np.maximum.accumulate(soc) - soc).max()))
        self.lowest, self.highest = min(self.lowest, lowest), max(self.highest, highest)
