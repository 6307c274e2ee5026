"""Share a demand on storage among the stores, from the fastest to the slowest, and bring their charge back."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from pyhess.compilable import compilable, each, replaced
from pyhess.control.commands import Powers, Stores, no_requests_w
from pyhess.control.interface import Observation, StoreState
from pyhess.control.ranges import RELIANCE, between, covered, deliverable, scaled, with_fastest
from pyhess.control.setup import BaseSettings, PlantOutline, Ranges
from pyhess.settings import Positive, PositiveOrInf
from pyhess.units import Floats

_RECOVERY = 4.0  # of a middle store's time constant, so that bringing its charge back hardly shifts its band


def low_pass_gain(step_s: float, tau_s: float) -> float:
    """g in y += g (x - y), a first-order low-pass that is stable at any step."""
    return -math.expm1(-step_s / tau_s) if tau_s else 1.0


@compilable
def net_w(seen: Observation) -> float:
    """What the grid would get without storage."""
    return seen.source_w - seen.load_w


@compilable
def connected_w(grid_w: float, seen: Observation) -> float:
    return between(grid_w, -seen.import_limit_w, seen.export_limit_w)


@compilable
def demand_w(grid_w: float, seen: Observation) -> float:
    """What storage must supply for the grid to get `grid_w`, or as near to it as the connection's limits allow."""
    return connected_w(grid_w, seen) - net_w(seen)


@compilable
def surplus_j(store: StoreState, share: float = 0.5) -> float:
    """Energy above that share of the store's range."""
    return (store.soc - store.soc_min - share * (store.soc_max - store.soc_min)) * store.capacity_j


@compilable
def recovery_w(seen: Observation, recovery_s: float) -> float:
    """Extra export that returns the stores' total energy to mid-range with the time constant `recovery_s`."""
    return sum(each(surplus_j, seen.stores, 0.5)) / max(recovery_s, seen.step_s)


@compilable
def pooled(stores: Stores, count: int, most_w: float) -> StoreState:
    """So many of the slowest, as if they were one that gives at most `most_w`."""
    pool = stores[0]
    for place in range(1, count):
        store = stores[place]
        capacity_j = pool.capacity_j + store.capacity_j
        share = store.capacity_j / capacity_j if capacity_j else 0.0
        pool = StoreState(
            capacity_j,
            pool.soc + share * (store.soc - pool.soc),
            pool.soc_min + share * (store.soc_min - pool.soc_min),
            pool.soc_max + share * (store.soc_max - pool.soc_max),
            min(pool.discharge_limit_w + store.discharge_limit_w, most_w),
            pool.charge_limit_w + store.charge_limit_w,
            pool.power_w + store.power_w,
        )
    return pool


@compilable
def has_several(seen: Observation) -> bool:
    return seen.stores[0].capacity_j > 0 and seen.stores[-1].capacity_j > 0


@compilable
def alone(total_w: float, seen: Observation) -> Powers:
    """The requests of a plant that has one store or none."""
    return each(_all_of_w, seen.stores, total_w)


@compilable
def _all_of_w(store: StoreState, total_w: float) -> float:
    return total_w if store.capacity_j > 0 else 0.0


@compilable
def allocated(total_w: float, wanted_w: Powers, seen: Observation) -> Powers:
    """The wanted requests, with each store covering for the others at their limits."""
    if not has_several(seen):
        return alone(total_w, seen)
    ranges = each(deliverable, seen.stores, seen.step_s)
    return covered(total_w, wanted_w, with_fastest(ranges, scaled(ranges[-1], RELIANCE)))


class Split(NamedTuple):
    """A low-pass filter below each store but the slowest. A store keeps what its filter does not pass on."""

    gains: tuple[float, ...]
    recoveries_s: tuple[float, ...]  # in which the slower stores bring its charge back
    slow_w: Floats


def new_split(step_s: float, tau_s: float, recovery_s: float, spans_s: Sequence[float] = ()) -> Split:
    """The two times are the fastest store's. A store in the middle takes the fluctuations within its span."""
    gains = tuple(low_pass_gain(step_s, each_s) for each_s in (*spans_s, tau_s))
    recoveries_s = (*(_RECOVERY * span_s for span_s in spans_s), recovery_s)
    return Split(gains, tuple(float(max(each_s, step_s)) for each_s in recoveries_s), np.zeros(len(gains)))


@compilable
def filtered_w(self: Split, level: int, power_w: float) -> float:
    self.slow_w[level] += self.gains[level] * (power_w - self.slow_w[level])
    return float(self.slow_w[level])


@compilable
def by_frequency(self: Split, total_w: float, seen: Observation) -> Powers:
    """The fastest store takes the fast part, and the others return it to mid-range."""
    return returning_to(self, total_w, 0.5, seen)


@compilable
def returning_to(self: Split, total_w: float, share: float, seen: Observation) -> Powers:
    """The same, with the faster stores returning to that share of their range."""
    slow_w = filtered_w(self, -1, total_w) - surplus_j(seen.stores[-1], share) / self.recoveries_s[-1]
    return below_fastest(self, total_w, slow_w, share, seen)


@compilable
def below_fastest(self: Split, total_w: float, slow_w: float, share: float, seen: Observation) -> Powers:
    """The fastest store leaves `slow_w` to the others. Those in the middle return to that share of their range."""
    fastest = len(seen.stores) - 1
    requests_w = replaced(no_requests_w(seen.stores), fastest, total_w - slow_w)
    for place in range(fastest - 1, 0, -1):
        returning_w = surplus_j(seen.stores[place], share) / self.recoveries_s[place - 1]
        passed_w = filtered_w(self, place - 1, slow_w) - returning_w
        requests_w = replaced(requests_w, place, slow_w - passed_w)
        slow_w = passed_w
    return replaced(requests_w, 0, slow_w)


class SplitSettings(BaseSettings):
    """For controllers that have a `recovery_s` and share by frequency. These keys are those of the fastest store."""

    split_tau_s: Positive = 10.0
    split_recovery_s: PositiveOrInf = 60.0

    def split(self, outline: PlantOutline) -> Split:
        return new_split(outline.step_s, self.split_tau_s, self.split_recovery_s, outline.middle_spans_s)

    def ranges(self, outline: PlantOutline) -> Ranges:
        shared = {"split_tau_s": outline.time_range(), "split_recovery_s": outline.time_range()}
        return {"recovery_s": outline.time_range(100)} | (shared if len(outline.stores) > 1 else {})
