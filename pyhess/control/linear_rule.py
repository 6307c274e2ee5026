"""The (alpha, tau) rule of Kovaltchouk et al., EJEE 18(3-4), 2016, Eq. 12.

Storage absorbs alpha (P - P_min) - (E - E_min) / tau, so the grid sees the source through the filter
(1 - alpha) + alpha / (1 + tau s). Because the stored energy is the filter's state, losses cannot make it drift.
A store that holds the whole swing nears its limits only as the filter does, so it needs no easing off.
"""

from dataclasses import replace
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from pyhess.compilable import compilable, each, replaced
from pyhess.control.commands import Powers, asking, no_requests_w
from pyhess.control.easing import bounds_of, eased_w, shared
from pyhess.control.envelope import CONVERTER_MARGIN
from pyhess.control.history import History, new_history, remember
from pyhess.control.interface import Command, Observation, StoreState
from pyhess.control.ranges import dependable, within
from pyhess.control.setup import BaseSettings, ControllerSetup, PlantOutline, Ranges
from pyhess.control.sharing import alone, demand_w, has_several, low_pass_gain, net_w
from pyhess.settings import Finite, Positive, Share
from pyhess.units import JOULES_PER_KWH, Floats

_FIT = 1.001  # a swing may be this much larger than the store
_ARRIVED = 0.02  # of the worst ramp: what is left to move, when a start away from the rule's charge is over


class LinearRule(NamedTuple):
    alpha_tau_s: float
    rate_per_s: float  # 1 / tau, corrected so that the command is the rule's mean over a step
    source_max_w: float
    energy_max_j: float  # of all stores together
    capacity_share: float
    top_soc: float  # of the swing, in the store that leads
    lowest_soc: float
    history: History
    course: Floats  # the energy that an ideal store would hold, and 1 once the real one has reached that

    def step(self, seen: Observation) -> Command:
        energy_j = sum(each(_energy_j, seen.stores))
        resting_j = self.energy_max_j - self.alpha_tau_s * (self.source_max_w - net_w(seen))
        grid_w = net_w(seen) + (self.capacity_share * energy_j - resting_j) * self.rate_per_s
        ideal_j, gain = self.course[0], self.rate_per_s * seen.step_s
        if seen.time_s == 0:  # a charge within the swing is a state of the filter
            is_state = self.lowest_soc <= _lead(seen).soc <= self.top_soc
            is_state = is_state and _fits(self.lowest_soc, self.top_soc, 0.0, 0.0, seen)
            ideal_j = self.capacity_share * energy_j if is_state else resting_j
        past = remember(self.history, net_w(seen) + (ideal_j - resting_j) * self.rate_per_s, seen)
        off_j = abs(self.capacity_share * energy_j - ideal_j)
        is_near = (off_j < 1e-6 * self.energy_max_j) | (off_j * self.rate_per_s * gain < _ARRIVED * past.worst_w)
        has_arrived = is_near | (self.course[1] > 0)
        self.course[0], self.course[1] = ideal_j + gain * (resting_j - ideal_j), has_arrived
        wanted_w, over_j = demand_w(grid_w, seen), self.alpha_tau_s * max(past.highest_w - self.source_max_w, 0.0)
        if has_arrived and not past.is_clipped and _fits(self.lowest_soc, self.top_soc, over_j, wanted_w, seen):
            return asking(_of_lead(wanted_w, seen))
        bounds = bounds_of(past, seen)
        total_w = eased_w(grid_w, past.own_w, bounds, seen)
        return asking(shared(total_w, _of_lead(total_w, seen), bounds, seen), wanted_w - total_w)


@compilable
def _energy_j(store: StoreState) -> float:
    return store.soc * store.capacity_j


@compilable
def _lead(seen: Observation) -> StoreState:
    return seen.stores[-1] if seen.stores[-1].capacity_j > 0 else seen.stores[0]


@compilable
def _of_lead(total_w: float, seen: Observation) -> Powers:
    if not has_several(seen):
        return alone(total_w, seen)
    return replaced(no_requests_w(seen.stores), len(seen.stores) - 1, total_w)


@compilable
def _fits(lowest_soc: float, top_soc: float, over_j: float, wanted_w: float, seen: Observation) -> bool:
    """Whether the store that leads can follow the rule unaided. `over_j` is what a source above P_max adds."""
    lead = _lead(seen)
    if has_several(seen) and abs(within(wanted_w, dependable(lead, seen.step_s))) < 0.999 * abs(wanted_w):
        return False
    has_room = over_j <= (lead.soc_max * _FIT - top_soc) * lead.capacity_j
    return has_room and top_soc - lowest_soc <= (top_soc - lead.soc_min) * _FIT


class Settings(BaseSettings):
    kind: Literal["linear_rule"] = "linear_rule"
    alpha: Share = 0.75
    tau_s: Positive = 1.0
    source_max_kw: Finite | None = None  # the source's peak
    capacity_share: Annotated[Finite, Field(gt=0, le=1)] = 1.0  # Eq. 18 of Kovaltchouk et al. (2015)

    def set_up(self, outline: PlantOutline) -> ControllerSetup:
        alpha_tau_s = self.alpha * self.tau_s
        rate_per_s = low_pass_gain(outline.step_s, self.tau_s) / outline.step_s
        source_max_w = outline.net_max_w if self.source_max_kw is None else self.source_max_kw * 1e3
        memory = new_history(outline), np.zeros(2)
        if not outline.stores:
            return ControllerSetup(LinearRule(alpha_tau_s, rate_per_s, source_max_w, 0.0, 1.0, 0.0, 0.0, *memory))

        # The fastest store leads, and the others only cover what it cannot. A supercapacitor has the rule's window
        # at its top, where it loses least (Eq. 32), and a battery has it around its starting charge.
        name = list(outline.stores)[-1]
        lead = replace(outline.stores[name], capacity_j=outline.stores[name].capacity_j * self.capacity_share)
        window_soc = alpha_tau_s * (source_max_w - outline.net_min_w) / lead.capacity_j
        top_soc = lead.soc_max - CONVERTER_MARGIN
        if lead.is_battery:
            top_soc = min(top_soc, lead.start_soc + window_soc / 2)
        others_j = sum(store.capacity_j * store.start_soc for other, store in outline.stores.items() if other != name)
        controller = LinearRule(
            alpha_tau_s,
            rate_per_s,
            source_max_w,
            top_soc * lead.capacity_j + self.capacity_share * others_j,
            self.capacity_share,
            top_soc,
            top_soc - window_soc,
            *memory,
        )

        resting_soc = top_soc - alpha_tau_s * (source_max_w - outline.net_first_w) / lead.capacity_j
        window_kwh, usable_kwh = (
            soc * lead.capacity_j / JOULES_PER_KWH for soc in (window_soc, top_soc - lead.soc_min)
        )
        note = f"The linear rule needs up to {window_kwh:.3g} kWh, but the {name} can use only {usable_kwh:.3g} kWh."
        notes = (note,) if window_kwh > usable_kwh * _FIT else ()
        return ControllerSetup(controller, {name: min(max(resting_soc, lead.soc_min), lead.soc_max)}, notes)

    def ranges(self, outline: PlantOutline) -> Ranges:
        return {"alpha": (0.1, 1.0), "tau_s": outline.time_range()}
