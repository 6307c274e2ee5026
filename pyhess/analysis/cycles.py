"""How often and how deeply a store is cycled."""

import numpy as np

from pyhess.units import Floats

_IDLE = 0.01  # of the store's peak power


def spells(power_w: Floats, floor_w: float) -> tuple[int, int]:
    """How many times a store turns to charging and to discharging, as in Table 3 of Cano et al. (2022).

    A rest does not end a spell. Powers below `floor_w`, or below a hundredth of the peak, are a rest.
    """
    signs = np.sign(power_w[np.abs(power_w) > max(_IDLE * np.abs(power_w).max(), floor_w)])
    starts = signs[np.diff(signs, prepend=0) != 0]
    return int((starts < 0).sum()), int((starts > 0).sum())


def full_cycles(soc: Floats) -> float:
    """The state of charge's travel, in round trips from empty to full."""
    return float(np.abs(np.diff(soc)).sum()) / 2


def depth_of_discharge(soc: Floats) -> float:
    """The largest fall from any earlier state of charge."""
    return float((np.maximum.accumulate(soc) - soc).max())
