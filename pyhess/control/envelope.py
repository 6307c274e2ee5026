"""The powers from which a store can still hand over to the grid before it is full or empty.

A store that gives the power s, while the source may fall by d more, needs the energy (s² + 2 s d) / 2a to hand over to
a grid that moves at the rate a. Solved for s, that is an envelope on the store's power. Along it, each change of the
grid's power is a weighted mean of the source's change and of a, so it is no faster than either. Charging is the mirror
image. Rates are per step, and an energy is the power that would use it up in a step.
"""

import math
from typing import NamedTuple

from pyhess.compilable import compilable
from pyhess.control.interface import StoreState
from pyhess.control.ranges import Range

CONVERTER_MARGIN = 1e-4  # the converter stops this far short of soc_min and soc_max
_USABLE = 0.7  # of the energy that is left, at the least


class Outlook(NamedTuple):
    """What grid and source may do while a store hands over, for one direction of its power."""

    rate_w: float  # a, as it is planned
    way_w: float  # d
    steepest_w: float  # a store outside its envelope waits until its handover would be steeper than this
    ramp_steps: float  # for how long the source has been ramping beyond its extremes
    more_steps: float  # and for how much longer it may
    spare_w: float  # the rate that it then leaves for handing over


class Envelope(NamedTuple):
    planned: Range  # what a store should keep within
    allowed: Range  # and what it may go on with, while the grid cannot take over


@compilable
def steady_outlook(rate_w: float) -> Outlook:
    """For a source that stays where it is. The half step is that of a ramp in steps."""
    return Outlook(rate_w, rate_w / 2, 0.0, 0.0, 0.0, 0.0)


@compilable
def held_w(store: StoreState, step_s: float) -> float:
    return max(store.soc - store.soc_min - CONVERTER_MARGIN, 0.0) * (store.capacity_j / step_s)


@compilable
def room_w(store: StoreState, step_s: float) -> float:
    return max(store.soc_max - store.soc - CONVERTER_MARGIN, 0.0) * (store.capacity_j / step_s)


@compilable
def stoppable_w(limit_w: float, left_w: float, rate_w: float, way_w: float) -> float:
    """The envelope itself, up to a limit."""
    if rate_w == math.inf or limit_w * (limit_w + 2 * way_w) <= 2 * rate_w * left_w:
        return limit_w
    return math.sqrt(way_w**2 + 2 * rate_w * left_w) - way_w


@compilable
def envelope(store: StoreState, now: Range, before: Range, falls: Outlook, rises: Outlook, step_s: float) -> Envelope:
    """The store's limits are those of `now`, and were those of `before` a step ago."""
    if store.capacity_j == 0:
        return Envelope(Range(0.0, 0.0), Range(0.0, 0.0))
    out_w, most_out_w = _one_way(held_w(store, step_s), now.most_w, before.most_w, store.power_w, falls)
    in_w, most_in_w = _one_way(room_w(store, step_s), -now.least_w, -before.least_w, -store.power_w, rises)
    return Envelope(Range(-in_w, out_w), Range(-most_in_w, most_out_w))


@compilable
def _one_way(left_w: float, limit_w: float, before_w: float, last_w: float, ahead: Outlook) -> tuple[float, float]:
    """The planned and the allowed power, of a store that gave or took `last_w` in the step before."""
    planned_w, usable_w = limit_w, _USABLE * left_w
    if before_w > limit_w and last_w > 0 and ahead.rate_w > 0:
        # The plant is lowering the limit. Stay under where it will be when the source can have come to rest.
        planned_w -= min((before_w - limit_w) * ahead.way_w / ahead.rate_w, 0.25 * limit_w)
    planned_w = stoppable_w(planned_w, left_w, ahead.rate_w, ahead.way_w)
    if ahead.ramp_steps > 0:
        planned_w = min(planned_w, max(math.sqrt(2 * ahead.spare_w * usable_w), usable_w / ahead.more_steps))
    if last_w <= planned_w:
        return planned_w, planned_w
    is_late = last_w**2 > 2 * ahead.steepest_w * usable_w
    is_outlasted = ahead.ramp_steps > 2 and last_w * ahead.more_steps > 2 * usable_w
    if is_late or is_outlasted:  # waiting would only make it steeper: take the rate that ends as the energy does
        last_w -= last_w**2 / (2 * usable_w + last_w)
    return planned_w, min(max(last_w, planned_w), limit_w)
