"""What the exchange with the grid costs."""

import numpy as np

from pyhess.units import JOULES_PER_KWH, Floats


def prices_by_step(price: float | list[float], clock_s: float, step_s: float, steps: int) -> Floats:
    """Each step's mean price, from one price or from one for each hour of the day."""
    if not isinstance(price, list):
        return np.full(steps, price)
    days, hours = np.divmod((clock_s + np.arange(steps + 1) * step_s) / 3600, 24)
    today = np.interp(hours, np.arange(25), np.append(0.0, np.cumsum(price)))
    means: Floats = (np.diff(days) * sum(price) + np.diff(today)) * 3600 / step_s
    return means


def payments(grid_w: Floats, step_s: float, buying: Floats, selling: Floats) -> tuple[float, float]:
    """What imports cost and what exports earn, at prices per kWh."""
    energy_kwh = grid_w * step_s / JOULES_PER_KWH
    return float(np.sum(np.maximum(-energy_kwh, 0) * buying)), float(np.sum(np.maximum(energy_kwh, 0) * selling))
