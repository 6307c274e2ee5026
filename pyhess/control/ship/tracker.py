"""Perturb-and-observe tracking of a PV array's maximum power point."""

from typing import NamedTuple

import numpy as np

from pyhess.compilable import compilable
from pyhess.units import Floats

_REFERENCE_V, _DIRECTION, _LAST_W = range(3)


class Tracker(NamedTuple):
    steps_per_move: int
    move_v: float
    lowest_v: float
    memory: Floats


def new_tracker(steps_per_move: int, move_v: float, lowest_v: float, start_v: float) -> Tracker:
    return Tracker(steps_per_move, move_v, lowest_v, np.array([max(start_v, lowest_v), 1.0, 0.0]))


@compilable
def track(self: Tracker, index: int, array_v: float, array_w: float, is_curtailed: bool) -> float:
    """The voltage to hold the array at. It keeps moving the same way for as long as the power rises."""
    memory = self.memory
    if index % self.steps_per_move == self.steps_per_move - 1 and not is_curtailed:
        if array_v < memory[_REFERENCE_V] - 3 * self.move_v:  # beyond the open-circuit voltage, nothing is observed
            memory[_DIRECTION] = -1.0
        elif array_w < memory[_LAST_W]:
            memory[_DIRECTION] = -memory[_DIRECTION]
        memory[_REFERENCE_V] += memory[_DIRECTION] * self.move_v
        if memory[_REFERENCE_V] < self.lowest_v:
            memory[_REFERENCE_V], memory[_DIRECTION] = self.lowest_v, 1.0
        memory[_LAST_W] = array_w
    return float(memory[_REFERENCE_V])
