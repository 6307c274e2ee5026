"""Hold the grid's power still, and move it only when a forecast says that the stores would run full or empty.

For each horizon, the constant grid powers that the stores can bridge form an interval. Keeping within all of them,
the nearest horizon first, is the causal form of the taut string, which has the least sum of ramps when the future is
known. A forecast may be wrong, so a distant horizon is obeyed slowly.
"""

from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from pyhess.analysis.power import RAMP_INTERVAL_S
from pyhess.compilable import compilable, each, replaced
from pyhess.control.commands import asking
from pyhess.control.easing import bounds_of, bridged_w, eased_w, shared
from pyhess.control.forecast import Forecast, new_forecast, observe
from pyhess.control.history import History, new_history, remember
from pyhess.control.interface import Command, Observation, StoreState
from pyhess.control.ranges import deliverable, within
from pyhess.control.setup import BaseSettings, ControllerSetup, PlantOutline, Ranges
from pyhess.control.sharing import Split, by_frequency, net_w, new_split, recovery_w
from pyhess.settings import Finite, Positive, PositiveOrInf, Share
from pyhess.units import Floats

_EXPERIENCE = 2  # a horizon counts once the run is this many times as long
_HEADROOM = 0.002  # of a store's range, kept free at the top
_LEVEL_OBJECTIVES = ("grid_std_w", "grid_peak_w")  # these want the grid near its mean, not merely still


class Predictive(NamedTuple):
    steps_per_sample: int
    trust: float
    agility: float
    reserve: float
    sharing: Split
    recovery_s: float  # 0 to hold the grid still
    forecast: Forecast
    memory: Floats  # the sum of the net powers in the sample so far, and the grid power that is held
    history: History

    def step(self, seen: Observation) -> Command:
        index, power_w = round(seen.time_s / seen.step_s), net_w(seen)
        grid_w = self.memory[1] if index else seen.grid_w
        self.memory[0] += power_w
        past = remember(self.history, 0.0, seen)
        bounds = bounds_of(past, seen)
        if (index + 1) % self.steps_per_sample == 0:
            observe(self.forecast, self.memory[0] / self.steps_per_sample)
            self.memory[0] = 0.0
            if self.recovery_s > 0:
                grid_w = self.forecast.averages_w[-1] + recovery_w(seen, self.recovery_s)
            grid_w = min(max(_nearest_bridgeable_w(self, grid_w, seen), past.lowest_w), past.highest_w)

        # What the stores cannot bridge moves the held power, so that one jump is not followed by a jump back.
        self.memory[1] = bridged_w(grid_w, bounds, seen)
        total_w = eased_w(grid_w, 0.0, bounds, seen)
        requests_w = shared(total_w, by_frequency(self.sharing, total_w, seen), bounds, seen)
        for place, store in enumerate(seen.stores):  # it asks for nothing that the stores cannot give
            requests_w = replaced(requests_w, place, within(requests_w[place], deliverable(store, seen.step_s)))
        return asking(requests_w)


@compilable
def _nearest_bridgeable_w(self: Predictive, grid_w: float, seen: Observation) -> float:
    forecast = self.forecast
    lowest_w, highest_w = -np.inf, np.inf
    for j in range(forecast.horizons.size):
        length = forecast.horizons[j]
        if length * _EXPERIENCE > forecast.samples[0] + 2:
            break
        span_s = length * self.steps_per_sample * seen.step_s
        mean_w = forecast.averages_w[j] + self.trust * forecast.corrections_w[j]
        low_w = mean_w - sum(each(_room_w, seen.stores, span_s))
        high_w = mean_w + sum(each(_supply_w, seen.stores, span_s, self.reserve))
        obeyed = min(self.agility / length, 1.0) ** 2
        low_w, high_w = min(low_w, grid_w + obeyed * (low_w - grid_w)), max(high_w, grid_w + obeyed * (high_w - grid_w))
        if low_w > highest_w or high_w < lowest_w:  # no constant power serves this horizon too
            return highest_w if low_w > highest_w else lowest_w
        lowest_w, highest_w = max(lowest_w, low_w), min(highest_w, high_w)
    return min(max(grid_w, lowest_w), highest_w)


@compilable
def _room_w(store: StoreState, span_s: float) -> float:
    """The mean power that a store can take over a span."""
    soc = store.soc_max - store.soc - _HEADROOM * (store.soc_max - store.soc_min)
    return min(max(soc, 0.0) * store.capacity_j / span_s, store.charge_limit_w)


@compilable
def _supply_w(store: StoreState, span_s: float, reserve: float) -> float:
    """The mean power that a store can give over a span."""
    soc = store.soc - store.soc_min - reserve * (store.soc_max - store.soc_min)
    return min(max(soc, 0.0) * store.capacity_j / span_s, store.discharge_limit_w)


class Settings(BaseSettings):
    kind: Literal["predictive"] = "predictive"
    horizon_s: Positive | None = None  # 1024 samples
    trust: Share = 0.7
    agility: Positive = 12.0
    reserve: Annotated[Finite, Field(ge=0, le=0.5)] = 0.004
    memory_s: PositiveOrInf = 3600.0
    split_recovery_s: PositiveOrInf = 5.0
    recovery_s: PositiveOrInf = 120.0

    def set_up(self, outline: PlantOutline) -> ControllerSetup:
        steps = max(round(RAMP_INTERVAL_S / outline.step_s), 1)
        sample_s = steps * outline.step_s
        longest = round(self.taken_from(outline)["horizon_s"] / sample_s)
        controller = Predictive(
            steps,
            self.trust,
            self.agility,
            self.reserve,
            new_split(outline.step_s, 0.0, self.split_recovery_s, outline.middle_spans_s),
            self.recovery_s if outline.objective in _LEVEL_OBJECTIVES else 0.0,
            new_forecast(longest, self.memory_s / sample_s),
            np.zeros(2),
            new_history(outline),
        )
        return ControllerSetup(controller, is_erratic=True)

    def taken_from(self, outline: PlantOutline) -> dict[str, float]:
        sample_s = max(round(RAMP_INTERVAL_S / outline.step_s), 1) * outline.step_s
        return {"horizon_s": min(self.horizon_s or 1024 * sample_s, outline.duration_s)}

    def ranges(self, outline: PlantOutline) -> Ranges:
        """Narrow, since a short record would reward settings that were merely lucky."""
        ranges = {"trust": (0.5, 0.9), "agility": (8.0, 18.0), "reserve": (0.002, 0.05)}
        if outline.objective in _LEVEL_OBJECTIVES:
            ranges |= {"agility": (2.0, 200.0), "recovery_s": outline.time_range()}
        return ranges | (
            {"split_recovery_s": (outline.step_s, 60 * outline.step_s + 60)} if len(outline.stores) > 1 else {}
        )
