"""Choose the states that the next pass of a record starts from, so as to skip hours of warming or drifting."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

from pyhess.analysis.settling import ChargeSearch, LagSearch
from pyhess.scenario.stores import Store
from pyhess.simulation.steady_state import SETTLED_K
from pyhess.simulation.stores import StoreTally
from pyhess.units import JOULES_PER_KWH

_SETTLED_LOAD = 0.02
_SHARE_OF_LOSSES = 0.02  # a store that drifts by less has its losses made up for
_SHARE_OF_FLOW = 0.02  # of the energy through a store in a pass: a larger drift changes how it wears


class Start(NamedTuple):
    """The states of a store."""

    soc: float
    rise_k: float  # above its ambient
    load: float  # the square of its RMS current over the continuous one


@dataclass
class Starts:
    stores: dict[str, Start] = field(default_factory=dict)
    is_skip: bool = False  # otherwise the plant just goes on
    moves_charge: bool = False
    is_settled: bool = True  # whether the pass before was the settled one
    keeps_differing: bool = False  # whether the passes come to no one state, so that there is nothing to skip to
    warmer_k: dict[str, float] = field(default_factory=dict)  # what each store has left to warm after that pass


def negligible_drift(stores: Mapping[str, StoreTally], name: str) -> float:
    """Of a store's state of charge over a pass, since it does not add up."""
    lost_j = sum(each.lost_j for each in stores.values())
    return _SHARE_OF_LOSSES * lost_j / stores[name].bank.capacity_j + 1e-7


def _drifts_far(tally: StoreTally) -> bool:
    return abs(tally.change("EStored")) > _SHARE_OF_FLOW * tally.flow.moved_kwh * JOULES_PER_KWH


class Skipper:
    def __init__(self, stores: Mapping[str, Store], duty_s: float) -> None:
        self.left_s, self.is_first = duty_s, True
        self.charges = {name: ChargeSearch(store.soc_min, store.soc_max) for name, store in stores.items()}
        self.heats = {name: LagSearch() for name in stores}
        self.loads = {name: LagSearch() for name in stores}

    def after(self, stores: Mapping[str, StoreTally]) -> Starts:
        """Takes each pass in turn."""
        starts = Starts()
        self.left_s -= next(iter(stores.values())).duration_s
        for tally in stores.values():
            self._warm(tally, starts)
        # The first pass starts with the controller's memory empty, so its drift says nothing of the later ones.
        if self.left_s > 0 and not self.is_first:
            self._drift(stores, starts)
        self.is_first = False
        return starts

    def _drift(self, stores: Mapping[str, StoreTally], starts: Starts) -> None:
        """One store at a time. The slowest is first, since the others' charge is held from it."""
        for position, (name, tally) in enumerate(stores.items()):
            passes = self.charges[name].skip(tally.course, negligible_drift(stores, name))
            if passes is None:
                starts.keeps_differing |= self.charges[name].forgets and _drifts_far(tally)
                continue
            passes, starts.is_settled = min(passes, self.left_s / tally.duration_s), False
            if passes > 0.5:
                self.left_s -= passes * tally.duration_s
                start = starts.stores[name]
                starts.stores[name] = start._replace(soc=start.soc + passes * tally.course.drift)
                starts.is_skip = starts.moves_charge = True
            for other in list(stores)[position + 1 :]:
                self.charges[other] = ChargeSearch(*self.charges[other].limits)
            return

    def _warm(self, tally: StoreTally, starts: Starts) -> None:
        name, rated, heat, load = tally.name, tally.bank.ratings, tally.heat, tally.load
        assert rated is not None
        rise_k, more = self.heats[name].offset(heat), self.loads[name].offset(load)
        if tally.is_protected:  # where that acts, the losses fall, so a skip goes only part of the way to a rating
            rise_k = min(rise_k, max(rated.derating_k + 1 - heat.highest, (rated.highest_k - heat.highest) / 2, 0))
            more = min(more, max(rated.full_load - load.highest, (1 - load.highest) / 2, 0))
        start_k = max(heat.first + rise_k, heat.last) if rise_k >= 0 else heat.first + rise_k
        start_load = max(load.first + more, load.last) if more >= 0 else load.first + more
        soc = min(max(tally.course.end, 0.0), 1.0)
        starts.stores[name] = Start(soc, start_k - tally.bank.ambient_k, max(start_load, 0.0))
        starts.is_skip |= abs(start_k - heat.last) > SETTLED_K / 3 or abs(start_load - load.last) > _SETTLED_LOAD / 3
        starts.is_settled &= abs(start_k - heat.first) < SETTLED_K and abs(start_load - load.first) < _SETTLED_LOAD
        kept = math.exp(-tally.duration_s / heat.tau_s) if heat.tau_s else 0.0  # of a start that was too warm
        starts.warmer_k[name] = max(min(heat.settled_highest - heat.highest, rise_k), min(rise_k, 0.0) * kept)
