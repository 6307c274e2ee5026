"""The grid gets the low-pass filtered source. Of the rest, the battery takes the slow part."""

from typing import Literal, NamedTuple

import numpy as np

from pyhess.control.history import new_history
from pyhess.control.interface import Observation
from pyhess.control.setup import ControllerSetup, PlantOutline, Ranges
from pyhess.control.sharing import SplitSettings, low_pass_gain, net_w
from pyhess.control.smoothing import Smoothing
from pyhess.settings import Positive, PositiveOrInf
from pyhess.units import Floats


class LowPass(NamedTuple):
    gain: float
    smooth_w: Floats

    def smooth(self, seen: Observation) -> float:
        self.smooth_w[0] += self.gain * (net_w(seen) - self.smooth_w[0])
        return float(self.smooth_w[0])


class Settings(SplitSettings):
    kind: Literal["frequency_split"] = "frequency_split"
    tau_s: Positive = 5.0
    recovery_s: PositiveOrInf | None = None  # ten times tau_s

    @property
    def recovery_time_s(self) -> float:
        return self.recovery_s or 10 * self.tau_s

    def set_up(self, outline: PlantOutline) -> ControllerSetup:
        low_pass = LowPass(low_pass_gain(outline.step_s, self.tau_s), np.array([outline.net_first_w]))
        return ControllerSetup(Smoothing(low_pass, self.recovery_time_s, self.split(outline), new_history(outline)))

    def ranges(self, outline: PlantOutline) -> Ranges:
        return {"tau_s": outline.time_range()} | super().ranges(outline)
