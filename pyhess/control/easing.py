"""Ease off before a store's limit, so that the grid never ramps faster than the source has.

The source's extremes and its worst ramp are those seen so far. They give the outlook of each store's envelope.
"""

import math
from typing import NamedTuple

from pyhess.compilable import compilable, each, replaced
from pyhess.control.commands import Powers
from pyhess.control.envelope import Outlook, envelope
from pyhess.control.history import Past
from pyhess.control.interface import Observation, StoreState
from pyhess.control.ranges import (
    RELIANCE,
    PowerRanges,
    Range,
    between,
    covered,
    deliverable,
    limits,
    overlap,
    scaled,
    summed,
    with_fastest,
)
from pyhess.control.sharing import alone, connected_w, has_several, net_w

_PLANNED = 0.5  # of the worst ramp. The rest is in hand for losses, worn cells and new extremes
_BEYOND = 0.1  # of the range so far: how far the source is expected to pass its extremes
_SLIP = 0.002  # of the worst ramp, so that the plant's small misses do not add up
# Nothing tells where a ramp beyond the extremes ends, so a store plans for a multiple of its length.
_GOES_ON, _GOES_ON_LONG, _GOES_ON_STRAIGHT = 8.0, 2.0, 30.0  # the second is for what lasts beyond four steps
_STRAIGHT = 0.01  # the most by which two changes of a straight ramp differ


class Bounds(NamedTuple):
    """On the powers of one step."""

    planned: PowerRanges  # this and the next are those of the stores' envelopes
    allowed: PowerRanges
    last_w: float  # the grid's power in the step before
    change_w: float  # the most that it may change
    followed_w: float  # the source's own change, which the grid may always follow


@compilable
def bounds_of(past: Past, seen: Observation) -> Bounds:
    planned = allowed = each(limits, seen.stores)
    if past.worst_w == math.inf:
        return Bounds(planned, each(_unbounded, seen.stores), past.last_w, past.worst_w, past.change_w)
    share = 1 / len(seen.stores) if has_several(seen) else 1.0  # of the ramp, for each store
    falls = _outlook(past, net_w(seen) - past.lowest_w, past.change_w < 0, share)
    rises = _outlook(past, past.highest_w - net_w(seen), past.change_w > 0, share)
    for place in range(len(seen.stores)):
        own = envelope(seen.stores[place], planned[place], past.limits[place], falls, rises, seen.step_s)
        planned = replaced(planned, place, own.planned)
        allowed = replaced(allowed, place, own.allowed)
    return Bounds(planned, allowed, past.last_w, past.worst_w, past.change_w)


@compilable
def _unbounded(store: StoreState) -> Range:
    return Range(-math.inf, math.inf)


@compilable
def _outlook(past: Past, to_extreme_w: float, is_on_its_way: bool, share: float) -> Outlook:
    worst_w, change_w, steps = past.worst_w, past.change_w, past.ramp_steps
    way_w = to_extreme_w + _BEYOND * (past.highest_w - past.lowest_w) + 1.5 * worst_w
    spare_w = max(worst_w - abs(change_w), 0.0)
    more_steps = _GOES_ON * min(steps, 4.0) + _GOES_ON_LONG * max(steps - 4, 0.0)
    if abs(change_w - past.before_w) < _STRAIGHT * abs(change_w):
        more_steps = _GOES_ON_STRAIGHT * steps
    rate_w = _PLANNED * worst_w
    return Outlook(share * rate_w, share * way_w, worst_w, steps * is_on_its_way, more_steps, share * spare_w)


@compilable
def bridged_w(grid_w: float, bounds: Bounds, seen: Observation) -> float:
    """The nearest grid power that the envelopes allow. They never keep a store from holding the connection's limit."""
    if bounds.change_w < math.inf:
        storage = summed(bounds.planned)
        grid_w = between(grid_w, net_w(seen) + storage.least_w, net_w(seen) + storage.most_w)
    return connected_w(grid_w, seen)


@compilable
def eased_w(grid_w: float, own_w: float, bounds: Bounds, seen: Observation) -> float:
    """What storage should supply, if the controller wants `grid_w` and its filter has moved by `own_w`."""
    last_w, power_w, storage = bounds.last_w, net_w(seen), summed(bounds.allowed)
    down_w = min(-bounds.change_w, own_w - _SLIP * bounds.change_w)
    up_w = max(bounds.change_w, own_w + _SLIP * bounds.change_w)
    grid_w = bridged_w(between(grid_w, last_w + down_w, last_w + up_w), bounds, seen)
    grid_w = between(grid_w, last_w + min(down_w, bounds.followed_w), last_w + max(up_w, bounds.followed_w))
    grid_w = between(grid_w, power_w + storage.least_w, power_w + storage.most_w)
    return connected_w(grid_w, seen) - power_w


@compilable
def shared(total_w: float, wanted_w: Powers, bounds: Bounds, seen: Observation) -> Powers:
    """As `allocated`, but within the envelopes where they suffice."""
    if not has_several(seen):
        return alone(total_w, seen)
    ranges, fastest = each(deliverable, seen.stores, seen.step_s), bounds.planned[-1]
    with_margin = overlap(fastest, scaled(ranges[-1], RELIANCE))
    requests_w = covered(total_w, wanted_w, with_fastest(bounds.planned, with_margin))
    requests_w = covered(total_w, requests_w, with_fastest(bounds.allowed, fastest))
    return covered(total_w, requests_w, ranges)
