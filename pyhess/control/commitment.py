"""Which generating sets run: the fewest that carry the load and the spinning reserve, with what storage can hold."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pyhess.compilable import compilable
from pyhess.control.commands import Places, listed
from pyhess.control.interface import Command, Controller, Observation, StoreState
from pyhess.control.ranges import deliverable, within
from pyhess.control.setup import ControllerSetup, PlantOutline
from pyhess.control.sharing import net_w, pooled
from pyhess.units import Floats

SOC_POINTS = np.linspace(0, 1, 9) ** 2  # close together where a battery's voltage falls
LONG_AGO_S = -1e9
_RELIANCE = 0.9  # of a store's limit, which falls with its voltage
_SLIGHT = 0.01  # of a set's rating: what storage makes up by itself, rather than have a set started for it
_ROUNDING = 1e-6
_HAS_BEGUN, _SPARE_S = range(2)


class Yield(NamedTuple):
    """What can be had from a store, as its management system knows it."""

    held_j: Floats  # at each of SOC_POINTS
    floor_soc: float = 0.0  # where its converter's window ends
    efficiency: float = 1.0
    loss_per_w: float = 0.0  # the share that its cells lose, for each watt
    standby_w: float = 0.0
    rated_w: float = 0.0


class Rules(NamedTuple):
    """Powers are those of one set."""

    units: int
    min_running: int
    least_w: float
    most_w: float
    delay_s: float
    min_run_s: float
    stop_delay_s: float
    reserve_w: float
    load_share: float
    source_share: float
    reserve_s: float
    yields: tuple[Yield, ...]  # one for each store
    shifting: int  # so many of the slowest stores shift energy. The others only add to the reserve
    pool: Yield  # of those together, without a curve


class Sets(NamedTuple):
    rules: Rules
    order: Floats  # 1 for each set that is to run
    started_s: Floats  # when it was last ordered to start
    memory: Floats


def new_sets(rules: Rules) -> Sets:
    order = (np.arange(rules.units) < rules.min_running).astype(float)
    return Sets(rules, order, np.full(rules.units, LONG_AGO_S), np.zeros(2))


@dataclass(frozen=True, kw_only=True)
class SetsOutline(PlantOutline):
    """Of a plant with generating sets."""

    rules: Rules


@dataclass(frozen=True, kw_only=True)
class SetsSetup(ControllerSetup):
    """Of a controller that commits the sets itself."""

    sets: Sets
    needs_no_charge: bool  # whether the sets alone can carry the load, so that only the fuel depends on the charge


class Committed(NamedTuple):
    """Any other controller, with the sets committed to what it leaves them."""

    controller: Controller
    sets: Sets
    places: Places

    def step(self, seen: Observation) -> Command:
        command, rules = listed(self.controller.step(seen), seen.stores, self.places), self.sets.rules
        asked_w = 0.0
        for place, store in enumerate(seen.stores):
            asked_w += _within(store, command.stores_w[place], seen.step_s)
        asked_w += _SLIGHT * rules.most_w
        soon_s, later_s = horizons_s(rules, seen.step_s)
        commit(self.sets, _sets_beside(rules, asked_w, soon_s, seen), _sets_beside(rules, asked_w, later_s, seen), seen)
        return command


@compilable
def _within(store: StoreState, power_w: float, step_s: float) -> float:
    """A request that is no number is refused later, by name."""
    return within(power_w, deliverable(store, step_s)) if power_w < 0 else power_w if power_w > 0 else 0.0


@compilable
def _sets_beside(rules: Rules, asked_w: float, for_s: float, seen: Observation) -> int:
    return sets_needed(rules, min(asked_w, _firm_from_w(0, rules, for_s, seen)), for_s, seen)


@compilable
def _firm_from_w(first: int, rules: Rules, for_s: float, seen: Observation) -> float:
    """What the stores from that place on can give for so long."""
    power_w = 0.0
    for place in range(first, len(seen.stores)):
        power_w += held_w(place, rules, for_s, seen)
    return power_w


@compilable
def held_w(place: int, rules: Rules, for_s: float, seen: Observation) -> float:
    """What that store can give for so long."""
    its, store = rules.yields[place], seen.stores[place]
    return firm_w(its, store, _left_j(its, store), for_s)


@compilable
def horizons_s(rules: Rules, step_s: float) -> tuple[float, float]:
    """For how long storage must hold its power for no set to be started, and for one to be stopped."""
    soon_s = step_s + 2 * rules.delay_s
    return soon_s, max(soon_s + 2 * rules.delay_s, rules.min_run_s)


@compilable
def shifting_stores(rules: Rules, seen: Observation) -> tuple[StoreState, float]:
    """As one store, with the energy that it has left."""
    if rules.shifting == 1:
        return seen.stores[0], _left_j(rules.yields[0], seen.stores[0])
    soon_s, _ = horizons_s(rules, seen.step_s)
    left_j = limit_w = 0.0
    for place in range(rules.shifting):
        left_j += _left_j(rules.yields[place], seen.stores[place])
        limit_w += held_w(place, rules, soon_s, seen) / _RELIANCE  # one store's energy is no use to another's converter
    return pooled(seen.stores, rules.shifting, limit_w), left_j


@compilable
def _held_j(its: Yield, soc: float) -> float:
    last = its.held_j.size - 1
    place = math.sqrt(min(max(soc, 0.0), 1.0)) * last
    k = min(int(place), last - 1)
    return float(its.held_j[k] + (its.held_j[k + 1] - its.held_j[k]) * (place * place - k * k) / (2 * k + 1))


@compilable
def _left_j(its: Yield, store: StoreState) -> float:
    """In the cells, above the lowest charge."""
    return max(_held_j(its, store.soc) - _held_j(its, max(store.soc_min, its.floor_soc) + 2e-4), 0.0)


@compilable
def firm_w(its: Yield, store: StoreState, energy_j: float, for_s: float) -> float:
    """The power that so much of the store's energy gives for so long."""
    drawn_w = max(energy_j, 0.0) / for_s
    given_w = its.efficiency * drawn_w / (1 + its.loss_per_w * drawn_w) - its.standby_w
    return max(min(given_w, _RELIANCE * store.discharge_limit_w), 0.0)


@compilable
def spent_j(its: Yield, power_w: float, for_s: float) -> float:
    """The inverse of `firm_w`."""
    given_w = (power_w + its.standby_w) / its.efficiency
    return given_w / max(1 - its.loss_per_w * given_w, 0.5) * for_s if power_w > 0 else 0.0


@compilable
def reserve_w(rules: Rules, seen: Observation) -> float:
    return rules.reserve_w + rules.load_share * max(seen.load_w, 0.0) + rules.source_share * max(seen.source_w, 0.0)


@compilable
def fast_reserve_w(rules: Rules, seen: Observation) -> float:
    """What supercapacitors beside a battery add to the reserve."""
    return _firm_from_w(rules.shifting, rules, rules.reserve_s, seen)


@compilable
def sets_needed(rules: Rules, storage_w: float, for_s: float, seen: Observation) -> int:
    """If storage gives `storage_w` for so long. What it then has left counts as reserve, as does charging."""
    its, (store, left_j) = rules.pool, shifting_stores(rules, seen)
    lack_w = -net_w(seen)
    given_w = max(min(storage_w, lack_w), 0.0)
    spare_w = firm_w(its, store, left_j - spent_j(its, given_w, for_s), rules.reserve_s)
    spare_w = max(min(spare_w, _RELIANCE * store.discharge_limit_w - given_w), 0.0) + fast_reserve_w(rules, seen)
    needed_w = max(lack_w - storage_w, lack_w - given_w + reserve_w(rules, seen) - spare_w)
    return min(max(math.ceil(needed_w / rules.most_w - 1e-12), rules.min_running), rules.units)


@compilable
def ordered(sets: Sets) -> int:
    count = 0
    for k in range(sets.rules.units):
        count += sets.order[k] > 0
    return count


@compilable
def commit(sets: Sets, needed: int, kept: int, seen: Observation) -> int:
    """Starts sets up to `needed`, or stops them down to `kept`. Returns how many are on line for this step."""
    rules, now_s, count, on_line = sets.rules, seen.time_s, ordered(sets), 0
    for k in range(rules.units):
        if count < needed and sets.order[k] == 0:  # those that the run begins with have been running
            sets.order[k], sets.started_s[k], count = 1.0, now_s if sets.memory[_HAS_BEGUN] else LONG_AGO_S, count + 1
        on_line += sets.order[k] > 0 and now_s - sets.started_s[k] >= rules.delay_s - _ROUNDING
    kept = max(kept, needed)
    sets.memory[_HAS_BEGUN], sets.memory[_SPARE_S] = 1.0, sets.memory[_SPARE_S] + seen.step_s if on_line > kept else 0.0
    if sets.memory[_SPARE_S] > rules.stop_delay_s + _ROUNDING:
        for k in range(rules.min_running, rules.units):
            has_run = now_s - sets.started_s[k] >= rules.delay_s + rules.min_run_s - _ROUNDING
            if on_line > kept and sets.order[k] > 0 and has_run:
                sets.order[k], on_line, sets.memory[_SPARE_S] = 0.0, on_line - 1, 0.0
    return on_line
