"""Where a store's states end up when one record is played again and again."""

import math
from typing import NamedTuple

import numpy as np

from pyhess.units import Floats

_FORGOTTEN = 8  # time constants, after which a lag no longer knows its start
_POINTS_PER_TAU = 200
_NEAR = 0.01  # of the range of charge
_PROBE = 0.1  # of that range: a move that is large enough to show how the drift depends on the charge
_QUICK_SLOPE = -0.7  # of the drift against the start: such a store forgets its start within a pass


def bridge_steps(power_w: Floats) -> int:
    """How many values it takes to get from a record's end back to its start, no faster than the record ever moves."""
    jump_w, lag = abs(power_w[-1] - power_w[0]), 1
    while lag < power_w.size - 1 and np.abs(power_w[lag:] - power_w[:-lag]).max() < jump_w:
        lag = min(math.ceil(1.25 * lag), power_w.size - 1)
    return lag - 1


class Lag:
    """Follows a first-order lag through one pass, in blocks that each start where the one before ended."""

    def __init__(self, tau_s: float, step_s: float) -> None:
        self.tau_s, self.step_s, self.steps = tau_s, step_s, 0
        self.first = self.last = self.highest = -math.inf
        self.early: list[tuple[Floats, Floats]] = []  # times, and the highest values after them

    def add(self, values: Floats) -> None:
        self.first, self.last = self.first if self.steps else float(values[0]), float(values[-1])
        self.highest = max(self.highest, float(values.max()))
        if (remembered := math.ceil(_FORGOTTEN * self.tau_s / self.step_s) - self.steps) > 0:
            starts = np.arange(0, min(values.size, remembered), max(int(self.tau_s / self.step_s / _POINTS_PER_TAU), 1))
            times_s = (self.steps + starts).astype(np.float64) * self.step_s
            self.early.append((times_s, np.maximum.reduceat(values, starts)))
        self.steps += values.size - 1

    @property
    def offset(self) -> float:
        """How much higher a pass with the same input would have to start, to end where it starts."""
        if not self.steps:
            return 0.0
        kept = -math.expm1(-self.steps * self.step_s / self.tau_s) if self.tau_s else 1.0
        return (self.last - self.first) / kept

    @property
    def settled_highest(self) -> float:
        """The highest value in that pass, or in this one."""
        if self.offset <= 0:
            return self.highest
        raised = ((values + self.offset * np.exp(-times_s / self.tau_s)).max() for times_s, values in self.early)
        return float(max([self.highest, *raised]))


class LagSearch:
    """Finds the start from which a lag repeats itself, though its input depends on its value."""

    def __init__(self) -> None:
        self.known: dict[bool, tuple[float, float]] = {}  # the latest start and drift that rose, and that fell

    def offset(self, lag: Lag) -> float:
        """From this pass's start to the best guess."""
        drift = lag.last - lag.first
        self.known[drift > 0] = lag.first, drift
        start, other = self.known.pop(drift <= 0, (lag.first, 0.0))
        if (start - lag.first) * drift <= 0:
            return lag.offset
        between = (start - lag.first) * drift / (drift - other)
        return between if abs(between) < abs(lag.offset) else lag.offset


class Course(NamedTuple):
    """A state of charge over one pass."""

    start: float
    end: float
    lowest: float
    highest: float

    @property
    def drift(self) -> float:
        return self.end - self.start

    def room(self, soc_min: float, soc_max: float) -> float:
        """How far the whole pass could move the way it drifts."""
        return max(self.lowest - soc_min if self.drift < 0 else soc_max - self.highest, 0.0)


class ChargeSearch:
    """Finds the charge from which a store repeats itself, skipping the passes in which it only drifts on."""

    def __init__(self, soc_min: float, soc_max: float) -> None:
        self.limits, self.span = (soc_min, soc_max), soc_max - soc_min
        self.before: Course | None = None
        self.forgets = self.has_probed = False

    def skip(self, course: Course, negligible: float) -> float | None:
        """How many passes of this drift to skip before the next one. None if this pass is the settled one."""
        before, self.before, drift = self.before, course, course.drift
        room = course.room(*self.limits)
        if self.forgets or abs(drift) <= min(negligible, _NEAR * self.span):
            return None
        if before is None:  # a drift may end by itself, and a skip would then lead where the duty never comes
            return 0.0
        if max(room, before.room(*self.limits)) < 0.1 * _NEAR * self.span and abs(drift) < _NEAR * self.span:
            return None  # its limit holds it
        if before.start == course.start or not (self.has_probed or abs(drift) >= _PROBE * self.span):
            self.has_probed = drift * before.drift >= 0.5 * before.drift**2
            ahead = _PROBE * self.span * self.has_probed
        else:
            slope = (drift - before.drift) / (course.start - before.start)
            self.forgets = slope < _QUICK_SLOPE
            if slope < 0 and abs(drift / slope) < _NEAR * self.span:
                return None
            ahead = 0.0 if self.forgets else abs(drift) * (-1 / slope - 1) if slope < 0 else room
        return min(ahead, room) / abs(drift)
