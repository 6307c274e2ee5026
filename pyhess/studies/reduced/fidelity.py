"""How coarsely the reduced plant may take a record."""

from typing import NamedTuple

import numpy as np

from pyhess.analysis.limits import FLICKER_METRICS
from pyhess.control import TRAINED
from pyhess.scenario.schema import Scenario
from pyhess.simulation.profile import Profile

_FEWEST_STEPS, _MOST_STEPS = 1500, 30_000  # of a coarsened record
_FEWEST_OF_DUTY = 200
_KEPT = 0.5  # of a record's ups and downs, that coarser steps must keep
_FACTORS = (2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 30, 60, 100, 200, 600)
_LEAST_OF_RULE, _LEAST_OF_DEMAND = 15, 4  # steps in a window
_COARSEST_FLICKER_S = 1.0


class Fidelity(NamedTuple):
    factor: int  # of the step
    has_both_ages: bool  # or else only worn-out stores run
    is_rough: bool  # as for `ReducedPlant.assess`


EXACT = Fidelity(1, True, False)


def fidelities(scenario: Scenario, profile: Profile, has_extremes: bool) -> tuple[Fidelity, Fidelity]:
    """One to explore with, which still shows the record's character, and one to refine with.

    Where a limit is on the worst moment, coarse steps would hide that moment, so they only serve to explore.
    """
    if scenario.controller.kind == TRAINED:  # a policy would learn the coarse steps themselves
        return Fidelity(1, False, True), Fidelity(1, True, True)
    factors, net_w = [1, *(each for each in _FACTORS if _allows(scenario, profile, each))], profile.net_w
    energy = np.append(0.0, np.cumsum(net_w))
    swings_w = {each: np.abs(np.diff(energy[::each], 2)).sum() / each for each in factors}
    faithful = 1 if has_extremes else max(each for each in factors if swings_w[each] >= _KEPT * swings_w[1])
    fine = min((each for each in factors if profile.steps / each <= _MOST_STEPS), default=factors[-1])
    return Fidelity(max(faithful, fine), False, True), Fidelity(1 if has_extremes else fine, True, True)


def _allows(scenario: Scenario, profile: Profile, factor: int) -> bool:
    step_s, ramp = factor * profile.step_s, scenario.grid.ramp
    window = ramp.window_s / step_s if ramp else _LEAST_OF_RULE
    is_whole = abs(window / max(round(window), 1) - 1) < 1e-6 and window >= _LEAST_OF_RULE - 1e-6
    most_s = scenario.prices.window_s / _LEAST_OF_DEMAND
    most_s = _COARSEST_FLICKER_S if scenario.limits.given.keys() & FLICKER_METRICS else most_s
    keeps_duties = all(duty.inputs.steps // factor >= _FEWEST_OF_DUTY for duty in profile.duties)
    return profile.steps // factor >= _FEWEST_STEPS and keeps_duties and is_whole and step_s <= most_s + 1e-9
