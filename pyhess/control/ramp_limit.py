"""The grid follows the source, but no faster than a given rate."""

import math
from typing import Literal, NamedTuple

import numpy as np

from pyhess.control.design import Design, Ranges, Site
from pyhess.control.interface import Command, Observation
from pyhess.control.sharing import Split, SplitSettings, demand_w, net_w, recovery_w, split
from pyhess.section import Positive, PositiveOrInf
from pyhess.units import Floats

_SLIP = 0.01  # of a step's change: a larger miss means that storage saturated
_USUAL_PER_S = 0.1 / 60  # of the peak: the 10 % a minute of many grid codes


class RampLimit(NamedTuple):
    change_w: float  # the most in one step
    recovery_s: float
    sharing: Split
    grid_w: Floats  # as last asked for

    def step(self, seen: Observation) -> Command:
        if abs(seen.grid_w - self.grid_w[0]) > _SLIP * self.change_w:  # so that a jump is not followed by a jump back
            self.grid_w[0] = seen.grid_w
        wanted_w = net_w(seen) + recovery_w(seen, self.recovery_s) - self.grid_w[0]
        self.grid_w[0] += min(max(wanted_w, -self.change_w), self.change_w)
        return split(self.sharing, demand_w(self.grid_w[0], seen), seen)


class Settings(SplitSettings):
    kind: Literal["ramp_limit"] = "ramp_limit"
    ramp_w_per_s: Positive | None = None
    recovery_s: PositiveOrInf = math.inf

    def design(self, site: Site) -> Design:
        ramp_w_per_s = self.ramp_w_per_s or _USUAL_PER_S * _peak_w(site)
        start_w = np.array([site.net_first_w])
        controller = RampLimit(ramp_w_per_s * site.step_s, self.recovery_s, self.split(site.step_s), start_w)
        return Design(controller, is_erratic=True, wanders=math.isinf(self.recovery_s))

    def ranges(self, site: Site) -> Ranges:
        peak_w = _peak_w(site)
        return {"ramp_w_per_s": (0.01 * peak_w / site.duration_s, peak_w / site.step_s)} | super().ranges(site)


def _peak_w(site: Site) -> float:
    return max(abs(site.net_min_w), abs(site.net_max_w), 1.0)
