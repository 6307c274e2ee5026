"""Errors of a simulated series against a measured one: Cano et al. (2022), Eqs. 23 to 25."""

from typing import NamedTuple

import numpy as np

from pyhess.units import Floats

_NEAR_ZERO = 0.01  # of the measured peak


class Errors(NamedTuple):
    mae: float
    rmse: float
    mape: float | None  # a share, over the samples whose measurement is not near zero


def errors(simulated: Floats, measured: Floats) -> Errors:
    misses, sizes = np.abs(simulated - measured), np.abs(measured)
    counted = sizes > _NEAR_ZERO * sizes.max()
    mape = float(np.mean(misses[counted] / sizes[counted])) if counted.any() else None
    return Errors(float(misses.mean()), float(np.sqrt(np.mean(misses**2))), mape)
