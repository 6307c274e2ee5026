"""Ramps, energies and saturation of power series. Each value of a series is the mean over one step."""

import numpy as np
from numpy.typing import NDArray

from pyhess.units import JOULES_PER_KWH, Floats

RAMP_INTERVAL_S = 1.0


def second_means(power_w: Floats, step_s: float) -> Floats:
    """Means over whole seconds. A coarser series keeps its own step."""
    if step_s >= RAMP_INTERVAL_S:
        return power_w
    energy_j = np.concatenate([[0.0], np.cumsum(power_w) * step_s])
    edges_s = np.arange(int(power_w.size * step_s / RAMP_INTERVAL_S + 1e-9) + 1) * RAMP_INTERVAL_S
    means_w: Floats = np.diff(np.interp(edges_s, np.arange(energy_j.size) * step_s, energy_j)) / RAMP_INTERVAL_S
    return means_w


def ramps(power_w: Floats, step_s: float) -> Floats:
    """Absolute changes between consecutive `second_means`, in W/s."""
    return np.abs(np.diff(second_means(power_w, step_s))) / max(step_s, RAMP_INTERVAL_S)


def ramp_p80(power_w: Floats, step_s: float) -> float | None:
    """The 80 % quantile of the ramps, if the series is long enough to have one."""
    changes = ramps(power_w, step_s)
    return float(np.quantile(changes, 0.8)) if changes.size else None


def negligible_w(capacity_j: float) -> float:
    """0.001 % of a store's one-hour power."""
    return 1e-5 * capacity_j / 3600


def energy_kwh(power_w: Floats, step_s: float) -> float:
    return float(power_w.sum()) * step_s / JOULES_PER_KWH


def is_saturated(requested_w: Floats, delivered_w: Floats, capacity_j: float) -> NDArray[np.bool_]:
    """The steps that missed their request by more than 0.1 % of it plus a negligible power."""
    return np.abs(requested_w - delivered_w) > 1e-3 * np.abs(requested_w) + negligible_w(capacity_j)
