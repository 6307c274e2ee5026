"""The grid gets the low-pass filtered source. Of the rest, the battery takes the slow part."""

from typing import Literal, NamedTuple

import numpy as np

from pyhess.control.design import Design, Site
from pyhess.control.interface import Command, Observation
from pyhess.control.sharing import Split, SplitSettings, low_pass_gain, recovery_w, split
from pyhess.section import Positive, PositiveOrInf
from pyhess.units import Floats


class FrequencySplit(NamedTuple):
    gain: float
    recovery_s: float
    sharing: Split
    smooth_w: Floats

    def step(self, seen: Observation) -> Command:
        self.smooth_w[0] += self.gain * (seen.source_w - self.smooth_w[0])
        grid_w = self.smooth_w[0] + recovery_w(seen, self.recovery_s)
        return split(self.sharing, grid_w - seen.source_w, seen)


class Settings(SplitSettings):
    kind: Literal["frequency_split"] = "frequency_split"
    tau_s: Positive = 5.0
    recovery_s: PositiveOrInf | None = None  # ten times tau_s

    def design(self, site: Site) -> Design:
        gain = low_pass_gain(site.step_s, self.tau_s)
        recovery_s = self.recovery_s or 10 * self.tau_s
        return Design(FrequencySplit(gain, recovery_s, self.split(site.step_s), np.array([site.source_first_w])))
