"""A user's model's mean power in each step, shown not to depend on how finely the model is looked at.

No integrator sees all that a model does between its steps: a short pulse, a delay's history, or a power that is only
read now and then. A source runs before the plant, so it can be run again with each step cut into more parts.
"""

import functools
from collections.abc import Callable
from typing import NamedTuple, Self

import numpy as np

from pyhess.errors import SimulationError
from pyhess.fmu.build import Fmu
from pyhess.fmu.variables import describe
from pyhess.units import Floats

# Primes, so that a periodic signal which meets the parts of one run at one phase does not meet the next run's.
_PARTS = (1, 7, 53, 379, 2657, 18617)
_PILOT_PARTS = 10_000  # in all, for a look at the run's beginning
_MOST_PARTS = 100_000_000  # in a whole run
_SAMPLED_STEPS = 400
# Shares of the power's mean magnitude, over a run and in its average step. The finer run is several times as close.
_ENERGY_AGREEMENT = 1e-3
_STEP_AGREEMENT = 1e-2
_ROUNDING_W = 1e-9
_FINEST_TOLERANCE = 1e-10

# The powers of so many steps, each cut into so many parts, at a tolerance of the integrator.
Run = Callable[[int, int, float], Floats]


class Within(NamedTuple):
    """Where the outputs are read, as rising shares of a step that end with 1, and how much each reading counts."""

    shares: Floats
    weights: Floats

    @classmethod
    def last_of(cls, parts: int) -> Self:
        return cls(np.arange(1, parts + 1) / parts, np.append(np.zeros(parts - 1), 1.0))

    @classmethod
    def mean_of(cls, parts: int) -> Self:
        """In the middle of each part, since the reading at a step's start is from before the inputs changed."""
        return cls(np.append(np.arange(0.5, parts) / parts, 1.0), np.append(np.full(parts, 1 / parts), 0.0))


def is_integrated(fmu: Fmu) -> bool:
    """Whether our integrator steps it, so that it takes steps of any length."""
    return fmu.driver is not None or (describe(fmu).generationTool or "").startswith("pyhess ")


def resolved(run: Run, steps: int, tolerance: float, name: str) -> Floats:
    """The finer of two whole runs that agree with each other, and with the beginnings of two that are finer still."""

    @functools.cache
    def powers(level: int, count: int) -> Floats:
        return run(count, _PARTS[level], max(tolerance / 10**level, min(tolerance, _FINEST_TOLERANCE)))

    def pilot(level: int) -> Floats:
        return powers(level, min(steps, max(_PILOT_PARTS // _PARTS[level], 2)))

    levels = [level for level in range(1, len(_PARTS)) if level == 1 or steps * _PARTS[level] <= _MOST_PARTS]
    for level in levels:
        finer = range(level + 1, min(level + 3, len(_PARTS)))
        is_settled = _agree(pilot(level - 1), pilot(level)) and all(_agree(pilot(level), pilot(k)) for k in finer)
        if is_settled and _agree(powers(level - 1, steps), powers(level, steps)):
            return powers(level, steps)
    raise SimulationError(
        f"The power of {name} does not settle: it still changes when each step is cut into "
        f"{_PARTS[levels[-1]]:,} parts. Map an energy meter as energy_j, or shorten the source's step_s. "
        "If the model is chaotic or random, give its power as a record."
    )


def check_samples(read: Callable[[int, int], Floats], steps: int, name: str) -> None:
    """Refuses a Co-Simulation whose power between the steps' ends is not what the readings there suggest.

    `read(count, parts)` gives the power at the end of each part of so many steps.
    """
    count, parts = min(steps, _SAMPLED_STEPS), _PARTS[1]
    try:
        powers_w = read(count, parts).reshape(count, parts)
    except SimulationError:  # it takes no shorter steps, and so has nothing to tell between them
        return
    at_ends_w, between_w = powers_w[:, -1], powers_w.mean(axis=1)
    # Reading at the ends shifts a smooth power by half a step, and noise averages out.
    excused_w = np.ptp(at_ends_w) / count + 4 * np.std(between_w - at_ends_w) / np.sqrt(count)
    if abs(between_w.mean() - at_ends_w.mean()) > excused_w + _STEP_AGREEMENT * np.abs(between_w).mean() + _ROUNDING_W:
        raise SimulationError(
            f"The power of {name} changes too fast to be read once a step: its mean is {at_ends_w.mean():.4g} W at "
            f"the steps' ends and {between_w.mean():.4g} W between them. Map an energy meter as energy_j, or shorten "
            "the source's step_s."
        )


def swings(samples_w: Floats) -> bool:
    """Whether the readings within a step go up and down, so that their mean is no better than a guess."""
    changes_w = np.diff(samples_w)
    large_w = changes_w[np.abs(changes_w) > 0.05 * np.abs(samples_w).max() + 1e-3]
    return bool(np.count_nonzero(np.diff(np.sign(large_w))) >= 3)


def _agree(coarse_w: Floats, fine_w: Floats) -> bool:
    """Over the finer run, which may be the shorter."""
    size_w = max(np.abs(coarse_w).mean(), np.abs(fine_w).mean())
    misses_w = coarse_w[: fine_w.size] - fine_w
    return bool(
        abs(misses_w.mean()) <= _ENERGY_AGREEMENT * size_w + _ROUNDING_W
        and np.abs(misses_w).mean() <= _STEP_AGREEMENT * size_w + _ROUNDING_W
    )
