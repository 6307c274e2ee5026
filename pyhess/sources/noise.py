"""The seeded random process behind generated weather."""

import math

import numpy as np

from pyhess.analysis.filters import filter_in_place
from pyhess.units import Floats


class Drift:
    """Gaussian noise of unit variance, whose correlation falls by e over `memory_steps`. It starts settled."""

    def __init__(self, random: np.random.Generator, memory_steps: float) -> None:
        self.random, kept = random, math.exp(-1 / memory_steps)
        self.section = np.array([[math.sqrt(1 - kept**2), 0, 0, -kept, 0]])
        self.memory = np.array([[kept * random.standard_normal(), 0]])

    def next(self, size: int) -> Floats:
        return filter_in_place(self.section, self.random.standard_normal(size), self.memory)


def drifting(random: np.random.Generator, size: int, memory_steps: float) -> Floats:
    return Drift(random, memory_steps).next(size)
