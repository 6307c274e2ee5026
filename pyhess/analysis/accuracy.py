"""Errors of a simulated series against a measured one: Cano et al. (2022), Eqs. 23 to 25."""

import math

import numpy as np

from pyhess.units import Floats

_NEAR_ZERO = 0.01  # of the measured peak


class Errors:
    """Takes both series block by block. `peak` is the largest size that the measurement has anywhere."""

    def __init__(self, peak: float) -> None:
        self.floor, self.count, self.counted = _NEAR_ZERO * peak, 0, 0
        self.misses = self.squares = self.shares = 0.0

    def add(self, simulated: Floats, measured: Floats) -> None:
        misses, sizes = np.abs(simulated - measured), np.abs(measured)
        counted = sizes > self.floor
        self.count, self.counted = self.count + misses.size, self.counted + int(counted.sum())
        self.misses += float(misses.sum())
        self.squares += float(np.square(misses).sum())
        self.shares += float(np.sum(misses[counted] / sizes[counted]))

    def metrics(self) -> dict[str, float | None]:
        """MAPE is over the samples whose measurement is not near zero."""
        return {
            "mae_w": self.misses / self.count,
            "rmse_w": math.sqrt(self.squares / self.count),
            "mape_share": self.shares / self.counted if self.counted else None,
        }
