"""How often and how deeply a store is cycled. Each class takes its series block by block."""

import math

import numpy as np
from numpy.typing import NDArray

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
        sizes_w = np.abs(power_w)
        self.floor_w = max(self.floor_w, _IDLE * float(sizes_w.max()))
        if (busy_w := power_w[sizes_w > self.floor_w]).size:
            starts = _turns(busy_w)
            peaks_w = np.copysign(np.maximum.reduceat(np.abs(busy_w), starts), busy_w[starts])
            self.peaks_w.append(peaks_w.astype(np.float32))

    def counts(self) -> tuple[int, int]:
        """Of charging and of discharging."""
        busy = [peaks_w[np.abs(peaks_w) > self.floor_w] > 0 for peaks_w in self.peaks_w]
        discharging = np.concatenate([np.zeros(0, bool), *busy])
        turned = np.append(discharging[:1], discharging[1:][discharging[1:] != discharging[:-1]])
        return int((~turned).sum()), int(turned.sum())


def _turns(power_w: Floats) -> NDArray[np.intp]:
    signs = power_w > 0
    return np.append(0, np.flatnonzero(signs[1:] != signs[:-1]) + 1)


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
