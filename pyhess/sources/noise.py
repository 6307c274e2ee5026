"""The seeded random process behind generated weather."""

import math

import numpy as np

from pyhess.units import Floats


def drifting(random: np.random.Generator, size: int, memory_steps: float) -> Floats:
    """Gaussian noise of unit variance, whose correlation falls by e over `memory_steps`. It starts settled."""
    from scipy.signal import lfilter

    kept = math.exp(-1 / memory_steps)
    start = kept * random.standard_normal()
    values: Floats = lfilter([math.sqrt(1 - kept**2)], [1, -kept], random.standard_normal(size), zi=[start])[0]
    return values
