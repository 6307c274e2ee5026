"""The law of `trained`: from the net power and the stored energy to the power that the grid should get.

Training may choose any numbers within their ranges, so the law is safe by its form. Every term in the source is a
difference of two of its filters, which vanishes when the source is steady, and grows in proportion to the source. The
only feedback is from the stored energy. It has no lag, and so cannot make the charge swing.
"""

import math
from typing import NamedTuple

from pyhess.compilable import compilable, each
from pyhess.control.interface import Observation, StoreState
from pyhess.control.sharing import net_w
from pyhess.units import Floats

FIRMEST = 0.25  # of a surplus: the most that each of the four feedbacks gives back in a step, so that none overshoots
MEMORY = 7
_FAST, _MEDIUM, _SLOW, _LEVEL, _ROOT, _COUNT, _LEARNED = range(MEMORY)
_SOFTNESS = 0.004  # of the source's level: below this, a root is a straight line
_TINY_W = 1e-9
_SLOPE = 3.0  # brings the root's change to the size of the other terms
_EDGE = 0.1  # of the stores' range: the band closes this far from either end


class Gains(NamedTuple):
    """Of the low-pass filters, for one step."""

    fast: float
    medium: float
    slow: float
    root: float


class Weights(NamedTuple):
    source: float
    fast: float
    medium: float
    source_root: float
    fast_root: float
    swing: float
    slope: float
    root_slope: float
    slope_square: float
    charge: float


class Recovery(NamedTuple):
    rest: float  # as a share of the stores' range
    per_s: float  # near there
    full_per_s: float  # what is added to that at the top of the range
    empty_per_s: float  # and at the bottom
    ramp_w_per_s: float  # at which the grid can take it back


class Policy(NamedTuple):
    gains: Gains
    weights: Weights
    recovery: Recovery
    mean_w: float  # of the record that it was trained on
    band_w: float
    ramp_w_per_s: float
    memory: Floats


@compilable
def wanted_w(self: Policy, last_w: float, seen: Observation) -> float:
    """Call it once in each step, with the grid's power in the step before."""
    range_j = sum(each(_range_j, seen.stores))
    charge = min(max(sum(each(_held_j, seen.stores)) / max(range_j, _TINY_W), 0.0), 1.0)
    aim_w = _shaped_w(self, net_w(seen), charge - self.recovery.rest, FIRMEST * range_j / seen.step_s)
    aim_w += _recovery_w(self.recovery, charge, range_j)
    # The grid stays where it is while the stores have the energy, or the room, to let it.
    above_w, below_w = self.band_w * max(charge - _EDGE, 0.0), self.band_w * max(1 - _EDGE - charge, 0.0)
    change_w, most_w = min(max(last_w, aim_w - below_w), aim_w + above_w) - last_w, self.ramp_w_per_s * seen.step_s
    return last_w + min(max(change_w, -most_w), most_w)


@compilable
def _range_j(store: StoreState) -> float:
    return (store.soc_max - store.soc_min) * store.capacity_j


@compilable
def _held_j(store: StoreState) -> float:
    return (store.soc - store.soc_min) * store.capacity_j


@compilable
def _shaped_w(self: Policy, power_w: float, surplus: float, most_w: float) -> float:
    """Wave power is the square of a speed, so its root and the root's slope tell the height of the wave."""
    fast_w, medium_w, slow_w, level_w, root, lagging = _filtered(self, power_w)
    weights, soft_w = self.weights, _SOFTNESS * level_w + _TINY_W
    fast_root, medium_root, level_root = _root(fast_w, soft_w), _root(medium_w, soft_w), math.sqrt(level_w)
    slope = _SLOPE * (root - lagging)
    linear_w = weights.source * (power_w - fast_w) + weights.fast * (fast_w - medium_w)
    linear_w += weights.medium * (medium_w - slow_w) + weights.charge * surplus * min(abs(power_w - slow_w), most_w)
    roots = weights.source_root * (root - fast_root) + weights.fast_root * (fast_root - medium_root)
    roots_w = (roots + weights.root_slope * slope) * level_root + weights.slope * slope * abs(root)
    squares_w = weights.swing * (root - fast_root) ** 2 + weights.slope_square * slope**2
    return slow_w + linear_w + roots_w + squares_w * slow_w / (level_w + _TINY_W)  # a load mirrors a source


@compilable
def _filtered(self: Policy, power_w: float) -> tuple[float, float, float, float, float, float]:
    """Until a filter has run for its time constant, it gives the mean so far.

    The slow one starts from the training record's mean, as far as that is within the source's own level of this.
    """
    gains, memory = self.gains, self.memory
    count = memory[_COUNT] + 1
    least = 1 / count
    fast_w = memory[_FAST] + max(gains.fast, least) * (power_w - memory[_FAST])
    medium_w = memory[_MEDIUM] + max(gains.medium, least) * (fast_w - memory[_MEDIUM])
    slow_w = memory[_SLOW] + max(gains.slow, least) * (power_w - memory[_SLOW])
    level_w = memory[_LEVEL] + max(gains.slow, least) * (abs(power_w) - memory[_LEVEL])
    root = _root(power_w, _SOFTNESS * level_w + _TINY_W)
    lagging = memory[_ROOT] + max(gains.root, least) * (root - memory[_ROOT])
    memory[_FAST], memory[_MEDIUM], memory[_SLOW], memory[_LEVEL] = fast_w, medium_w, slow_w, level_w
    learned = memory[_LEARNED] + gains.slow * (1 - memory[_LEARNED])
    memory[_ROOT], memory[_COUNT], memory[_LEARNED] = lagging, count, learned
    slow_w += (1 - learned) * min(max(self.mean_w - slow_w, -level_w), level_w)
    return fast_w, medium_w, slow_w, level_w, root, lagging


@compilable
def _root(power_w: float, soft_w: float) -> float:
    return power_w / math.sqrt(abs(power_w) + soft_w)


@compilable
def _recovery_w(recovery: Recovery, charge: float, range_j: float) -> float:
    """Extra export, but no more than the grid can take back at its ramp rate before the charge is at rest."""
    surplus = charge - recovery.rest
    way = surplus / (1 - recovery.rest) if surplus > 0 else surplus / recovery.rest
    per_s = recovery.per_s + (recovery.full_per_s if surplus > 0 else recovery.empty_per_s) * way**4
    surplus_j = abs(surplus) * range_j
    return math.copysign(min(surplus_j * per_s, math.sqrt(recovery.ramp_w_per_s * surplus_j)), surplus)
