"""Storage serves the load before the generating sets do, and they give only what is left.

They charge it only with the surplus of their minimum load, and to restore its spinning reserve. With a set point, the
same step is cycle charging.
"""

from typing import Literal, NamedTuple

import numpy as np

from pyhess.compilable import compilable, each, replaced
from pyhess.control import commitment
from pyhess.control.commands import Powers, asking
from pyhess.control.commitment import Rules, Sets, SetsOutline, SetsSetup, firm_w, sets_needed
from pyhess.control.interface import Command, Observation
from pyhess.control.ranges import Range, covered, deliverable, dependable, limits, with_fastest, within
from pyhess.control.setup import ControllerSetup, PlantOutline, Ranges
from pyhess.control.sharing import Split, SplitSettings, alone, by_frequency, has_several, net_w
from pyhess.errors import InputError
from pyhess.units import Floats

_HELD_BACK = 1.2  # of the reserve's energy, since the reserve moves with the load
_NEAR = 0.02  # of the range of charge. Charging slows down before its end


class Following(NamedTuple):
    sets: Sets
    sharing: Split
    set_point: float  # of the range of charge; 0 for load following
    is_charging: Floats

    def step(self, seen: Observation) -> Command:
        sets, rules, lack_w = self.sets, self.sets.rules, -net_w(seen)
        its, (store, left_j) = rules.pool, commitment.shifting_stores(rules, seen)
        soon_s, later_s = commitment.horizons_s(rules, seen.step_s)
        reserve_w = max(commitment.reserve_w(rules, seen) - commitment.fast_reserve_w(rules, seen), 0.0)
        held_j = _HELD_BACK * commitment.spent_j(its, min(reserve_w, its.rated_w), rules.reserve_s)
        free_j = left_j - held_j
        storage_w = firm_w(its, store, free_j, soon_s)
        needed = sets_needed(rules, storage_w, soon_s, seen)
        kept = sets_needed(rules, firm_w(its, store, free_j, later_s), later_s, seen)

        if self.set_point > 0:
            span = store.soc_max - store.soc_min
            above = store.soc - store.soc_min - self.set_point * span
            if above >= -_NEAR * span or store.charge_limit_w <= 0:
                self.is_charging[0] = 0.0
            elif needed > commitment.ordered(sets):
                self.is_charging[0] = 1.0
            if self.is_charging[0]:
                needed, storage_w = max(needed, sets_needed(rules, 0.0, soon_s, seen)), -store.charge_limit_w
            else:  # sets that run anyway hold the charge at the set point
                storage_w = min(storage_w, above * store.capacity_j / max(later_s, rules.reserve_s))
        if free_j < 0:
            storage_w = min(storage_w, free_j / max(soon_s, rules.reserve_s))

        on_line = commitment.commit(sets, needed, kept, seen)
        charging_w = deliverable(store, seen.step_s).least_w
        storage_w = max(storage_w, charging_w)
        total_w = lack_w - min(max(lack_w - storage_w, on_line * rules.least_w), on_line * rules.most_w)
        return asking(_shared(self.sharing, rules, max(total_w, charging_w), seen))


@compilable
def _shared(sharing: Split, rules: Rules, total_w: float, seen: Observation) -> Powers:
    """By frequency. The sets count on the slow stores, so the slowest is asked for what no store can take."""
    if not has_several(seen):
        return alone(total_w, seen)
    ranges = with_fastest(each(limits, seen.stores), dependable(seen.stores[-1], seen.step_s))
    for place in range(rules.shifting if rules.shifting > 1 else 0):  # each hands over before it is empty or full
        least_w = deliverable(seen.stores[place], seen.step_s).least_w
        ranges = replaced(ranges, place, Range(least_w, commitment.held_w(place, rules, seen.step_s, seen)))
    requests_w = covered(total_w, by_frequency(sharing, total_w, seen), ranges)
    requests_w = replaced(requests_w, len(ranges) - 1, within(requests_w[-1], ranges[-1]))
    return replaced(requests_w, 0, total_w - sum(requests_w[1:]))


class FollowingSettings(SplitSettings):
    def following(self, outline: PlantOutline, set_point: float) -> ControllerSetup:
        if not isinstance(outline, SetsOutline):
            raise InputError(
                f"`{self.kind}` starts and stops generating sets. Add [diesel], or run a ship's voyage. "
                "On a grid, `self_consumption` serves the load from storage first."
            )
        rules = outline.rules
        sets = commitment.new_sets(rules)
        return SetsSetup(
            Following(sets, self.split(outline), set_point, np.zeros(1)),
            sets=sets,
            needs_no_charge=-outline.net_min_w <= rules.units * rules.most_w,
        )

    def ranges(self, outline: PlantOutline) -> Ranges:
        return {key: bounds for key, bounds in super().ranges(outline).items() if key != "recovery_s"}


class Settings(FollowingSettings):
    kind: Literal["load_following"] = "load_following"

    def set_up(self, outline: PlantOutline) -> ControllerSetup:
        return self.following(outline, 0.0)
