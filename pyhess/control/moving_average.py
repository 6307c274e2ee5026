"""The grid gets the source's mean over a trailing window."""

import math
from typing import Literal, NamedTuple

import numpy as np

from pyhess.control.design import Design, Site
from pyhess.control.interface import Command, Observation
from pyhess.control.sharing import Split, SplitSettings, recovery_w, split
from pyhess.section import Positive, PositiveOrInf
from pyhess.units import Floats


class MovingAverage(NamedTuple):
    recovery_s: float
    sharing: Split
    window_w: Floats  # a ring of the latest samples
    total_w: Floats

    def step(self, seen: Observation) -> Command:
        index = round(seen.time_s / seen.step_s)
        slot = index % self.window_w.size
        self.total_w[0] += seen.source_w - self.window_w[slot]
        self.window_w[slot] = seen.source_w
        grid_w = self.total_w[0] / min(index + 1, self.window_w.size) + recovery_w(seen, self.recovery_s)
        return split(self.sharing, grid_w - seen.source_w, seen)


class Settings(SplitSettings):
    kind: Literal["moving_average"] = "moving_average"
    window_s: Positive = 10.0
    recovery_s: PositiveOrInf = math.inf

    def design(self, site: Site) -> Design:
        samples = max(round(min(self.window_s / site.step_s, site.steps)), 1)
        notes = ("controller.window_s covers a single step, so nothing is smoothed.",) if samples == 1 else ()
        controller = MovingAverage(self.recovery_s, self.split(site.step_s), np.zeros(samples), np.zeros(1))
        return Design(controller, notes=notes)
