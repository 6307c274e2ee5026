"""The grid follows the source, but no faster than a given rate or than the grid's ramp rule allows."""

import math
from typing import Annotated, Literal, NamedTuple

import numpy as np
from pydantic import Field

from pyhess.analysis.ramp_rule import RampRule
from pyhess.compilable import compilable
from pyhess.control.commands import asking
from pyhess.control.easing import bounds_of, eased_w, shared
from pyhess.control.history import History, new_history, remember
from pyhess.control.holding import Aim, crossing_s, holding, only_exports
from pyhess.control.interface import Command, Observation
from pyhess.control.ranges import between
from pyhess.control.setup import ControllerSetup, Forecast, PlantOutline, Ranges
from pyhess.control.sharing import Split, SplitSettings, by_frequency, demand_w, net_w, recovery_w, surplus_j
from pyhess.errors import InputError
from pyhess.settings import Finite, NonNegative, Positive, PositiveOrInf
from pyhess.units import Floats

_SLIP = 0.01  # of a step's change: a larger miss means that storage saturated
_USUAL_PER_S = 0.1 / 60  # of the peak: the 10 % a minute of many grid codes
_FREE = 0.25  # of a lone supercapacitor's range, on either side of its middle
_MARGIN = 0.3  # for a forecast's errors
_RECOVERIES = (1.0, 10.0, 100.0)  # of the time that the grid needs to cross the source's range
_FIRMNESS = 0.1  # a charge that suits the output is mostly left alone, which saves cycles


class RampLimit(NamedTuple):
    change_w: float  # the most in one step
    recovery_s: float
    is_centred: bool  # whether a supercapacitor is kept to the middle half of its range
    sharing: Split
    history: History
    grid_w: Floats  # as last asked for

    def step(self, seen: Observation) -> Command:
        if abs(seen.grid_w - self.grid_w[0]) > _SLIP * self.change_w:  # so that a jump is not followed by a jump back
            self.grid_w[0] = seen.grid_w
        past = remember(self.history, 0.0, seen)
        bounds, extra_w = bounds_of(past, seen), recovery_w(seen, self.recovery_s)
        if self.is_centred:
            extra_w = _centring_w((past.highest_w - past.lowest_w) / self.change_w, seen)
        moved_w = between(net_w(seen) + extra_w - self.grid_w[0], -self.change_w, self.change_w)
        self.grid_w[0] += moved_w
        own_w = between(moved_w, min(past.change_w, 0.0), max(past.change_w, 0.0))  # as far as the source went
        total_w = eased_w(self.grid_w[0], own_w, bounds, seen)
        requests_w = shared(total_w, by_frequency(self.sharing, total_w, seen), bounds, seen)
        return asking(requests_w, demand_w(self.grid_w[0], seen) - total_w)


@compilable
def _centring_w(crossing_steps: float, seen: Observation) -> float:
    """A rate limiter follows the source's median, not its mean, so nothing else holds the charge in place.

    The time constant is the time that the grid needs to cross the source's range. A shorter one would make it swing.
    """
    store = seen.stores[-1]
    free_j = _FREE * (store.soc_max - store.soc_min) * store.capacity_j
    beyond_j = surplus_j(store) - between(surplus_j(store), -free_j, free_j)
    return beyond_j / (seen.step_s * max(crossing_steps, 10.0))


class Settings(SplitSettings):
    kind: Literal["ramp_limit"] = "ramp_limit"
    ramp_w_per_s: Positive | None = None
    recovery_s: PositiveOrInf | None = None  # only what keeps a lone supercapacitor from wandering
    # With a rule, or with any of these, it keeps a charge that suits the output.
    curtail: bool | None = None
    forecast: Forecast | None = None
    forecast_margin: Annotated[Finite, Field(ge=0, le=0.9)] | None = None
    reserve: NonNegative | None = None
    headroom: NonNegative | None = None
    tau_s: NonNegative | None = None

    @property
    def curtails(self) -> bool:
        return bool(self.curtail)

    @property
    def forecast_record(self) -> Forecast | None:
        return self.forecast

    def set_up(self, outline: PlantOutline) -> ControllerSetup:
        if (self.curtail and not outline.can_curtail) or (self.forecast and outline.forecast_w is None):
            raise InputError("Only a grid-tied plant takes controller.curtail and controller.forecast.")
        rule = self._rule(outline)
        return self._holding(rule, outline) if rule else self._plain(outline)

    def _rule(self, outline: PlantOutline) -> RampRule | None:
        if outline.rule and not self.ramp_w_per_s:
            return outline.rule
        others = self.forecast, self.reserve, self.headroom, self.tau_s
        if not outline.rule and not self.curtail and all(each is None for each in others):
            return None
        change_w = (self.ramp_w_per_s or _USUAL_PER_S * _peak_w(outline)) * outline.step_s
        return RampRule(1, "difference", change_w, change_w)

    def _holding(self, rule: RampRule, outline: PlantOutline) -> ControllerSetup:
        usual_headroom = 0.0 if self.curtail and only_exports(outline) else 1.0
        aim = Aim(
            rule,
            self.tau_s or 0.0,
            self.recovery_s or crossing_s(rule, outline) / 4,
            reserve=1.0 if self.reserve is None else self.reserve,
            headroom=usual_headroom if self.headroom is None else self.headroom,
            share=0.5,
            firmness=_FIRMNESS,
            start_w=outline.net_first_w,
            curtails=self.curtails,
            forecast_w=outline.forecast_w if self.forecast else None,
            forecast_margin=_MARGIN if self.forecast_margin is None else self.forecast_margin,
        )
        return holding(aim, self.split(outline), outline)

    def _plain(self, outline: PlantOutline) -> ControllerSetup:
        ramp_w_per_s = self.ramp_w_per_s or _USUAL_PER_S * _peak_w(outline)
        start_w = np.array([outline.net_first_w])
        is_centred = self.recovery_s is None and outline.has_lone_supercapacitor
        change_w, recovery_s = ramp_w_per_s * outline.step_s, self.recovery_s or math.inf
        controller = RampLimit(change_w, recovery_s, is_centred, self.split(outline), new_history(outline), start_w)
        wanders = self.recovery_s == math.inf and outline.has_lone_supercapacitor
        return ControllerSetup(controller, is_erratic=True, wanders=wanders)

    def ranges(self, outline: PlantOutline) -> Ranges:
        peak_w = _peak_w(outline)
        rate = {"ramp_w_per_s": (0.01 * peak_w / outline.duration_s, peak_w / outline.step_s)}
        if not (rule := self._rule(outline)):
            return rate | super().ranges(outline)
        slow_s, step_s = crossing_s(rule, outline), outline.step_s
        ranges = super().ranges(outline) | {"recovery_s": (step_s, 30 * slow_s), "tau_s": (step_s / 10, 2 * slow_s)}
        ranges |= {"reserve": (0.03, 10.0), "headroom": (0.03, 10.0)}
        ranges |= {"forecast_margin": (0.003, 0.9)} if self.forecast else {}
        return ranges | ({} if rule is outline.rule else rate)

    def promising(self, outline: PlantOutline) -> list[dict[str, float]]:
        """At the limit itself. A slower rate takes more storage, and a faster one misses the limit at any size."""
        if not outline.ramp_limit_w_per_s or "ramp_w_per_s" not in self.ranges(outline):
            return []
        rate = outline.ramp_limit_w_per_s
        crossing = max((outline.net_max_w - outline.net_min_w) / rate, outline.step_s)
        return [{"ramp_w_per_s": rate, "recovery_s": each * crossing} for each in _RECOVERIES]


def _peak_w(outline: PlantOutline) -> float:
    return max(abs(outline.net_min_w), abs(outline.net_max_w), 1.0)
