"""The powers that a store can follow in a step, and how the stores cover for each other at their ends."""

from typing import NamedTuple

from pyhess.compilable import compilable, replaced
from pyhess.control.commands import Powers
from pyhess.control.interface import StoreState

RELIANCE = 0.8  # share of the fastest store's limit to count on, since that falls with its voltage during the step


class Range(NamedTuple):
    least_w: float
    most_w: float


PowerRanges = tuple[Range, ...]  # one for each store


@compilable
def between(value: float, least: float, most: float) -> float:
    return min(max(value, least), most)


@compilable
def within(power_w: float, powers: Range) -> float:
    return between(power_w, powers.least_w, powers.most_w)


@compilable
def scaled(powers: Range, share: float) -> Range:
    return Range(share * powers.least_w, share * powers.most_w)


@compilable
def overlap(one: Range, other: Range) -> Range:
    return Range(max(one.least_w, other.least_w), min(one.most_w, other.most_w))


@compilable
def summed(ranges: PowerRanges) -> Range:
    least_w = most_w = 0.0
    for powers in ranges:
        least_w += powers.least_w
        most_w += powers.most_w
    return Range(least_w, most_w)


@compilable
def limits(store: StoreState) -> Range:
    """What it can give and take right now."""
    return Range(-store.charge_limit_w, store.discharge_limit_w)


@compilable
def deliverable(store: StoreState, step_s: float) -> Range:
    """What it can hold through a step."""
    # Half the energy that is left, because the converter tapers before the limit. A long step only allows for losses.
    watts_per_soc = store.capacity_j / (step_s + max(min(step_s, 300.0), 0.1 * step_s))
    in_w = max(store.soc_max - store.soc, 0.0) * watts_per_soc
    out_w = max(store.soc - store.soc_min, 0.0) * watts_per_soc
    return overlap(limits(store), Range(-in_w, out_w))


@compilable
def dependable(store: StoreState, step_s: float) -> Range:
    return scaled(deliverable(store, step_s), RELIANCE)


@compilable
def with_fastest(ranges: PowerRanges, fastest: Range) -> PowerRanges:
    return replaced(ranges, len(ranges) - 1, fastest)


@compilable
def covered(total_w: float, requests_w: Powers, ranges: PowerRanges) -> Powers:
    """What is beyond a store's range passes up to the faster stores, and what they cannot take passes back down.

    The requests add up to `total_w` before and after: the fastest is asked for the rest, so that a shortfall shows.
    """
    fastest, is_within = len(ranges) - 1, True
    for place in range(len(ranges)):
        is_within &= ranges[place].least_w <= requests_w[place] <= ranges[place].most_w
    if is_within:
        return requests_w
    for turn in range(2 * fastest + 1):
        place = fastest - abs(fastest - turn)
        requests_w = replaced(requests_w, place, within(_left_w(total_w, requests_w, place), ranges[place]))
    return replaced(requests_w, fastest, _left_w(total_w, requests_w, fastest))


@compilable
def _left_w(total_w: float, requests_w: Powers, place: int) -> float:
    return total_w - sum(replaced(requests_w, place, 0.0))
