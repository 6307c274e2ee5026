"""Whether storage leaves the connection worse off than no storage would."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pyhess.analysis.power import RAMP_INTERVAL_S, SecondMeans
from pyhess.analysis.wording import quantity
from pyhess.findings import Finding, warning
from pyhess.units import Floats

WORSE = 1.02  # a smaller factor is rounding, or the stores' losses


class Baseline:
    """The extremes of the power that the connection would get without storage, block by block."""

    def __init__(self, step_s: float, limits_w: tuple[float, float]) -> None:
        self.means, self.interval_s, self.limits_w = SecondMeans(step_s), max(step_s, RAMP_INTERVAL_S), limits_w
        self.last_w, self.peak_w, self.ramp_w_per_s = np.zeros(0), 0.0, 0.0

    def add(self, net_w: Floats) -> None:
        grid_w = np.clip(net_w, -self.limits_w[0], self.limits_w[1])
        self.peak_w = max(self.peak_w, float(grid_w.max()), -float(grid_w.min()))
        means_w = np.concatenate([self.last_w, self.means.add(grid_w)])
        self.last_w = means_w[-1:]
        changes_w = np.diff(means_w)
        largest_w = float(max(changes_w.max(initial=0.0), -changes_w.min(initial=0.0)))
        self.ramp_w_per_s = max(self.ramp_w_per_s, largest_w / self.interval_s)

    def findings(self, metrics: Mapping[str, Any], flow: str = "grid") -> list[Finding]:
        found = []
        for code, what, key, without in (
            ("ramp_worse", "worst ramp", f"{flow}_ramp_max_w_per_s", self.ramp_w_per_s),
            ("peak_worse", "peak power", f"{flow}_peak_w", self.peak_w),
        ):
            if (metrics[key] or 0.0) > WORSE * without + 1e-4 * self.peak_w + 1e-3:
                told = f"{quantity(key, metrics[key])}, against {quantity(key, without)} without it"
                found.append(warning(code, f"Storage makes the {what} worse: {told}."))
        return found
