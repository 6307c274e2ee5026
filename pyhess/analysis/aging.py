"""How long a supercapacitor lasts if its duty goes on as in a run."""

from typing import NamedTuple

import numpy as np

from pyhess.units import Floats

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
    duty_share: float = 1.0,
    resting_per_s: float = 0.0,
) -> AgingPath:
    """Kovaltchouk et al. (2015), Fig. 4, from what the duty gives at some `states` of aging.

    `wear_per_s` is the rate of aging at the reference temperature, and `heating_k` the steady self-heating.
    Outside its `duty_share` of the time the store rests at the ambient, with a `resting_per_s` of wear.
    """
    middles = (np.arange(_STEPS) + 0.5) / _STEPS
    wear = np.exp(np.interp(middles, states, np.log(np.maximum(wear_per_s, 1e-30))))
    temperatures_k = ambient_k + np.interp(middles, states, heating_k)
    rates_per_s = wear * 2 ** np.minimum((temperatures_k - reference_k) / doubling_k, 100)
    resting = resting_per_s * 2 ** min((ambient_k - reference_k) / doubling_k, 100)
    rates_per_s = duty_share * rates_per_s + (1 - duty_share) * resting
    return AgingPath(1 / _STEPS / rates_per_s, temperatures_k, np.interp(middles, states, losses_w))
