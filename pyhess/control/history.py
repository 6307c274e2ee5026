"""What a controller remembers of the source: its extremes, its worst ramp, and whether it is on a ramp beyond them."""

import math
from typing import NamedTuple

import numpy as np

from pyhess.analysis.power import RAMP_INTERVAL_S
from pyhess.compilable import compilable, each, replaced
from pyhess.control.interface import Observation, StoreState
from pyhess.control.ranges import PowerRanges, Range, limits
from pyhess.control.setup import PlantOutline
from pyhess.control.sharing import connected_w, net_w
from pyhess.units import Floats

_SUSTAINED = 0.5  # on a ramp, the change before is at least this share of this one
# Places in the memory. Changes are per step, and `_LIMITS` starts two power limits for each store.
_NET, _CHANGE, _WORST, _LOWEST, _HIGHEST, _RAMP, _FILTERED, _SUM, _MEAN, _WORST_OF_MEANS, _COUNT, _LIMITS = range(12)


class History(NamedTuple):
    steps_per_mean: int  # ramps are those of means over a second
    weight: float  # of a step in such a mean
    first_w: float  # the change in a step that is allowed until the source moves; infinite for no easing at all
    memory: Floats


class Past(NamedTuple):
    """The source up to this step. Changes are per step, and of what the connection would get without storage."""

    last_w: float  # what source and storage gave the grid in the step before
    worst_w: float
    lowest_w: float
    highest_w: float
    change_w: float
    before_w: float  # the change before
    ramp_steps: float  # for how long it has been ramping beyond its extremes
    own_w: float  # how far the filter has moved. The grid may move as far, so that the filter stays what it is
    is_clipped: bool  # whether the connection's limits have cut it
    limits: PowerRanges  # of the stores, in the step before


def new_history(outline: PlantOutline, first_w: float = 0.0) -> History:
    """A source that never moves has no ramp to keep below, and the stores must still be able to recover."""
    first_w = math.inf if outline.net_max_w == outline.net_min_w and not first_w else first_w
    steps = max(round(RAMP_INTERVAL_S / outline.step_s), 1)
    return History(steps, 1 / steps, first_w, np.zeros(_LIMITS + 2 * len(outline.listed)))


@compilable
def remember(self: History, filtered_w: float, seen: Observation) -> Past:
    """Call it once in each step, with the output of the controller's filter if it has one.

    Nothing else touches the memory, and nothing here divides: Numba would count references to it in every step.
    """
    memory, power_w = self.memory, net_w(seen)
    bare_w = connected_w(power_w, seen)
    if seen.time_s == 0:
        memory[_MEAN] = memory[_FILTERED] = bare_w
        memory[_NET] = memory[_LOWEST] = memory[_HIGHEST] = power_w
    last_w = connected_w(memory[_NET] + sum(each(_power_w, seen.stores)), seen)
    change_w, before_w = bare_w - connected_w(memory[_NET], seen), memory[_CHANGE]
    lowest_w, highest_w = min(memory[_LOWEST], power_w), max(memory[_HIGHEST], power_w)
    is_new = (lowest_w < memory[_LOWEST]) | (highest_w > memory[_HIGHEST])
    ramp_steps = (memory[_RAMP] + 1) * (is_new & (before_w * change_w > _SUSTAINED * change_w * change_w))
    worst_w = max(memory[_WORST], abs(change_w))
    is_clipped = (lowest_w < -seen.import_limit_w) | (highest_w > seen.export_limit_w)
    # A filter of the whole source may be steeper than what the connection leaves.
    own_w = 0.0 if is_clipped else filtered_w - memory[_FILTERED]

    memory[_NET], memory[_CHANGE], memory[_WORST], memory[_FILTERED] = power_w, change_w, worst_w, filtered_w
    memory[_LOWEST], memory[_HIGHEST], memory[_RAMP] = lowest_w, highest_w, ramp_steps
    if self.steps_per_mean > 1:
        worst_w = min(worst_w, _worst_of_means_w(self, bare_w, worst_w, seen.time_s))
    worst_w = worst_w if worst_w > 0.01 * self.first_w else self.first_w
    earlier = _exchange_limits(memory, each(limits, seen.stores))
    return Past(last_w, worst_w, lowest_w, highest_w, change_w, before_w, ramp_steps, own_w, is_clipped, earlier)


@compilable
def _power_w(store: StoreState) -> float:
    return store.power_w


@compilable
def _worst_of_means_w(self: History, bare_w: float, worst_w: float, time_s: float) -> float:
    memory = self.memory
    under_way_w = 0.5 * abs(bare_w - memory[_MEAN])  # a jump counts before its second is over
    under_way_w = max(under_way_w, worst_w * (time_s < 2 * RAMP_INTERVAL_S))  # no two means are known yet
    memory[_SUM] += self.weight * bare_w
    memory[_COUNT] += 1
    if memory[_COUNT] == self.steps_per_mean:
        memory[_WORST_OF_MEANS] = max(memory[_WORST_OF_MEANS], abs(memory[_SUM] - memory[_MEAN]))
        memory[_MEAN], memory[_SUM], memory[_COUNT] = memory[_SUM], 0.0, 0.0
    return float(max(memory[_WORST_OF_MEANS], under_way_w) * self.weight)


@compilable
def _exchange_limits(memory: Floats, now: PowerRanges) -> PowerRanges:
    """Keeps these, and returns those that it had kept."""
    earlier = now
    for place in range(len(now)):
        at = _LIMITS + 2 * place
        earlier = replaced(earlier, place, Range(memory[at], memory[at + 1]))
        memory[at], memory[at + 1] = now[place]
    return earlier
