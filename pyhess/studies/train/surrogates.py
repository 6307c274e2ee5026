"""Records that might have been: stretches of the real one from other starts, at other levels and at other speeds."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import numpy as np

from pyhess.analysis.settling import bridge_steps
from pyhess.simulation.profile import Profile
from pyhess.studies.reduced.digest import excerpt
from pyhess.units import Floats

_LEVEL, _SPEED = 1.3, 1.25  # the largest factors, either way
_GOLDEN = 1.2207440846057596 ** -np.arange(1, 4)  # steps that spread any few points evenly over a cube
_TRIES = 20  # to find a stretch in which something happens
_STRETCH_STEPS, _SAMPLE_STEPS = 10_000, 40_000  # of a search: of one surrogate at most, and of all together


def sample(profile: Profile, seed: int) -> Profile:
    """Surrogates in a row, each fading in from the last."""
    steps = min(profile.steps, _STRETCH_STEPS)
    parts = list(islice(surrogates(profile, steps, seed), _SAMPLE_STEPS // steps))
    row = replace(Profile.in_a_row(parts), hours_per_year=profile.hours_per_year)
    joined = excerpt(row, [slice(first, first + steps - 1) for first in range(0, row.steps, steps)])
    return replace(joined, is_of_long=True)


def surrogates(profile: Profile, steps: int, seed: int) -> Iterator[Profile]:
    """Without end, and each of `steps` steps. A source is also played backwards, which a load never is."""
    point, is_reversible = np.random.default_rng(seed).random(3), profile.load_w is None and not profile.is_load
    last = profile.steps - 1
    way_back = last if is_reversible else bridge_steps(profile.net_w) + 1  # from its end to its start

    def sampled(power_w: Floats, at: Floats) -> Floats:
        if is_reversible:
            return _between(power_w, np.minimum(at, 2 * last - at))
        bridged_w = np.interp(at, (last, last + way_back), (power_w[-1], power_w[0]))
        return np.where(at > last, bridged_w, _between(power_w, np.minimum(at, last)))

    while True:
        for _ in range(_TRIES):
            start, level, speed = point = (point + _GOLDEN) % 1
            at = (start * (last + way_back) + np.arange(steps) * _SPEED ** (2 * speed - 1)) % (last + way_back)
            factor = _LEVEL ** (2 * level - 1)
            load_w = None if profile.load_w is None else factor * sampled(profile.load_w, at)
            made = Profile(profile.step_s, factor * sampled(profile.source_w, at), load_w, is_load=profile.is_load)
            made = replace(made, hours_per_year=profile.hours_per_year)
            if np.ptp(made.net_w) > 0:
                break
        yield made


def _between(values: Floats, at: Floats) -> Floats:
    """Unlike `np.interp`, it does not go through all of a long record."""
    before = np.minimum(at.astype(np.intp), values.size - 2)
    found: Floats = values[before] + (at - before) * (values[before + 1] - values[before])
    return found
