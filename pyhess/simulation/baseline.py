"""Whether storage leaves the connection worse off than no storage would."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pyhess.analysis.power import Flow, Ramps
from pyhess.analysis.wording import quantity
from pyhess.findings import Finding, warning
from pyhess.units import Floats

WORSE = 1.02  # a smaller factor is rounding, or the stores' losses


class Baseline:
    """The extremes of the power that the connection would get without storage, block by block."""

    def __init__(self, step_s: float, limits_w: tuple[float, float]) -> None:
        self.flow, self.ramps, self.limits_w = Flow(step_s), Ramps(step_s, has_quantile=False), limits_w

    def add(self, net_w: Floats) -> None:
        grid_w = np.clip(net_w, -self.limits_w[0], self.limits_w[1])
        self.flow.add(grid_w)
        self.ramps.add(grid_w)

    def findings(self, metrics: Mapping[str, Any], flow: str = "grid") -> list[Finding]:
        found = []
        for code, what, key, without in (
            ("ramp_worse", "worst ramp", f"{flow}_ramp_max_w_per_s", self.ramps.highest or 0.0),
            ("peak_worse", "peak power", f"{flow}_peak_w", self.flow.peak_w),
        ):
            if (metrics[key] or 0.0) > WORSE * without + 1e-4 * self.flow.peak_w + 1e-3:
                told = f"{quantity(key, metrics[key])}, against {quantity(key, without)} without it"
                found.append(warning(code, f"Storage makes the {what} worse: {told}.", metric=key))
        return found
