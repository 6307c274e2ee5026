"""The dispatch of Cano et al. (2022), Eq. 22: the battery serves the load before the grid does.

It takes the smoothed surplus until it is full and covers the smoothed deficit until it is empty. The supercapacitor
takes what the smoothing leaves.
"""

import math
from typing import Annotated, Literal, NamedTuple

from pydantic import Field, field_validator

from pyhess.compilable import each, replaced
from pyhess.control import eles, exponential_average, moving_average
from pyhess.control.commands import asking, no_requests_w
from pyhess.control.easing import bounds_of, bridged_w, eased_w, shared
from pyhess.control.history import History, new_history, remember
from pyhess.control.interface import Command, Observation
from pyhess.control.ranges import RELIANCE, Range, between, deliverable, overlap, scaled, summed, with_fastest, within
from pyhess.control.setup import BaseSettings, ControllerSetup, PlantOutline, Ranges
from pyhess.control.sharing import connected_w, net_w, surplus_j
from pyhess.control.smoothing import Filter
from pyhess.settings import PositiveOrInf

_ENERGY_STEP_S = 1800.0  # from this step on, a run is a study of energy, and easing off would hold it back for hours
_HANDOVER_S, _HANDOVER_STEPS = 600.0, 20  # for the power that the battery starts with, while the source has not moved


class SelfConsumption(NamedTuple):
    filter: Filter
    recovery_s: float
    smooths: bool  # whether the fastest store does. The others serve the load, from the slowest on
    history: History

    def step(self, seen: Observation) -> Command:
        bounds = bounds_of(remember(self.history, 0.0, seen), seen)
        power_w, fastest = net_w(seen), len(seen.stores) - 1
        smooth_w = self.filter.smooth(seen) + surplus_j(seen.stores[-1]) / self.recovery_s
        # Smoothing may keep power from a connection that is at its limit, but never adds to it.
        smooth_w = between(smooth_w, min(-seen.import_limit_w, power_w), max(seen.export_limit_w, power_w))
        # What the supercapacitor cannot smooth falls to the battery, and then to the grid.
        ranges, fast_w = each(deliverable, seen.stores, seen.step_s), 0.0
        if self.smooths:
            fast_w = within(smooth_w - power_w, scaled(overlap(ranges[-1], bounds.planned[-1]), RELIANCE))
            ranges = with_fastest(ranges, Range(0.0, 0.0))
        eased = ranges
        for place in range(len(ranges)):
            eased = replaced(eased, place, overlap(ranges[place], bounds.planned[place]))
        grid_w = power_w + within(-power_w - fast_w, summed(eased)) + fast_w
        is_first = seen.time_s == 0  # the run starts in the midst of the dispatch
        total_w = bridged_w(grid_w, bounds, seen) - power_w if is_first else eased_w(grid_w, 0.0, bounds, seen)
        # Beyond the connection's limit, only the battery works against curtailing and shedding.
        limit_w = connected_w(grid_w, seen)
        if grid_w != limit_w and total_w == limit_w - power_w:
            total_w = within(total_w - fast_w, summed(ranges)) + fast_w
        wanted_w = replaced(replaced(no_requests_w(seen.stores), 0, total_w - fast_w), fastest, fast_w)
        return asking(shared(total_w, wanted_w, bounds, seen))


class Settings(BaseSettings):
    kind: Literal["self_consumption"] = "self_consumption"
    smoothing: Annotated[moving_average.Keys | exponential_average.Keys | eles.Keys, Field(discriminator="kind")] = (
        eles.Keys()
    )
    split_recovery_s: PositiveOrInf = 600.0

    @field_validator("smoothing", mode="before")
    @classmethod
    def _default_kind(cls, table: object) -> object:
        return {"kind": "eles"} | table if isinstance(table, dict) else table

    def set_up(self, outline: PlantOutline) -> ControllerSetup:
        first_w = abs(outline.net_first_w) / max(_HANDOVER_S / outline.step_s, _HANDOVER_STEPS)
        history = new_history(outline, first_w if outline.step_s < _ENERGY_STEP_S else math.inf)
        recovery_s = max(self.split_recovery_s, outline.step_s)
        return ControllerSetup(SelfConsumption(self.smoothing.filter(outline), recovery_s, _smooths(outline), history))

    def ranges(self, outline: PlantOutline) -> Ranges:
        if not _smooths(outline):
            return {}
        smoothing = {f"smoothing.{key}": bounds for key, bounds in self.smoothing.filter_ranges(outline).items()}
        return smoothing | {"split_recovery_s": outline.time_range()}


def _smooths(outline: PlantOutline) -> bool:
    return not all(store.is_battery for store in outline.stores.values())
