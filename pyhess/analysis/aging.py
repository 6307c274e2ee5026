"""How long a store lasts if its duty goes on as in a run."""

from typing import NamedTuple

import numpy as np

from pyhess.units import Floats

BATTERY_END_LOSS = 0.2  # of its capacity
_GAS_CONSTANT = 8.314462618
_RESTING_PER_S = 1e-3 / 3600  # a slower change of charge is no cycling
_STEPS = 100


class AgingPath(NamedTuple):
    """A supercapacitor's way to its end of life, in steps of 1 % of aging."""

    durations_s: Floats
    temperatures_k: Floats
    losses_w: Floats  # of the whole store


def step_aging(
    states: Floats,
    wear_per_s: Floats,
    heating_k: Floats,
    losses_w: Floats,
    ambient_k: float,
    reference_k: float,
    doubling_k: float,
) -> AgingPath:
    """Kovaltchouk et al. (2015), Fig. 4, from what the duty gives at some `states` of aging.

    `wear_per_s` is the rate of aging at the reference temperature, and `heating_k` the steady self-heating.
    """
    middles = (np.arange(_STEPS) + 0.5) / _STEPS
    wear = np.exp(np.interp(middles, states, np.log(np.maximum(wear_per_s, 1e-30))))
    temperatures_k = ambient_k + np.interp(middles, states, heating_k)
    rates_per_s = wear * 2 ** np.minimum((temperatures_k - reference_k) / doubling_k, 100)
    return AgingPath(1 / _STEPS / rates_per_s, temperatures_k, np.interp(middles, states, losses_w))


class Fade(NamedTuple):
    """Capacity that a new battery loses over a duty. Both parts grow with the root of the number of repeats."""

    calendar: float
    cycling: float
    c_rate: float  # this and the depth are means, weighted by the cycles' shares of the loss
    depth: float

    def repeats_until(self, loss: float) -> float:
        return (loss / (self.calendar + self.cycling)) ** 2


def battery_fade(soc: Floats, temperature_k: Floats, step_s: float) -> Fade:
    """The LFP laws of Naumann et al. (2018, 2020), with cycles counted by rainflow. Each series has both ends."""
    middles, warmth_k = (soc[1:] + soc[:-1]) / 2, (temperature_k[1:] + temperature_k[:-1]) / 2
    arrhenius = np.exp(-17126 / _GAS_CONSTANT * (1 / warmth_k - 1 / 298.15))
    calendar = 1.2571e-5 * arrhenius * (2.8575 * (middles - 0.5) ** 3 + 0.60225)

    depths, counts, c_rates = _rainflow(soc, step_s)
    squares = ((0.063 * c_rates + 0.0971) * (4.0253 * (depths - 0.6) ** 3 + 1.0923) / 100) ** 2 * depths * counts
    means = [float(np.average(each, weights=squares)) if squares.any() else 0.0 for each in (c_rates, depths)]
    return Fade(float(np.sqrt(np.sum(calendar**2) * step_s)), float(np.sqrt(squares.sum())), *means)


def _rainflow(soc: Floats, step_s: float) -> tuple[Floats, Floats, Floats]:
    """Each cycle's depth, its count of a half or one, and the mean C-rate while it moved."""
    import rainflow

    changes = np.diff(soc)
    moving = np.flatnonzero(np.abs(changes) > _RESTING_PER_S * step_s)
    if moving.size == 0:
        return np.zeros(0), np.zeros(0), np.zeros(0)
    changes = changes[moving]
    turns = np.concatenate([[0], np.flatnonzero(np.diff(np.sign(changes))) + 1, [changes.size]])
    levels, travel = (np.append(0.0, np.cumsum(each))[turns] for each in (changes, np.abs(changes)))
    # The library needs three points, and finds no half cycle in two.
    cycles = list(rainflow.extract_cycles(levels.tolist())) if levels.size > 2 else [(travel[1], 0, 0.5, 0, 1)]
    depths, _, counts, firsts, lasts = np.array(cycles).T
    first, last = firsts.astype(int), lasts.astype(int)
    return depths, counts, (travel[last] - travel[first]) / ((turns[last] - turns[first]) * step_s / 3600)
