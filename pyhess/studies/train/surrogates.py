"""Records that might have been: stretches of the real one from other starts, at other levels and at other speeds."""

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from pyhess.analysis.settling import bridge_steps
from pyhess.simulation.profile import Profile
from pyhess.units import Floats

_LEVEL, _SPEED = 1.3, 1.25  # the largest factors, either way
_GOLDEN = 1.2207440846057596 ** -np.arange(1, 4)  # steps that spread any few points evenly over a cube
_TRIES = 20  # to find a stretch in which something happens


def surrogates(profile: Profile, steps: int, seed: int) -> Iterator[Profile]:
    """Without end, and each of `steps` steps. A source is also played backwards, which a load never is."""
    point, is_reversible = np.random.default_rng(seed).random(3), profile.load_w is None and not profile.is_load
    bridge = bridge_steps(profile.net_w)

    def loop(power_w: Floats) -> Floats:
        way_back = power_w[::-1] if is_reversible else np.linspace(power_w[-1], power_w[0], bridge + 2)[1:-1]
        return np.concatenate([power_w, way_back, power_w[:1]])

    source_w, load_w = loop(profile.source_w), None if profile.load_w is None else loop(profile.load_w)
    while True:
        for _ in range(_TRIES):
            start, level, speed = point = (point + _GOLDEN) % 1
            at = (start * source_w.size + np.arange(steps) * _SPEED ** (2 * speed - 1)) % (source_w.size - 1)
            factor = math.pow(_LEVEL, 2 * level - 1)
            made = Profile(profile.step_s, factor * _sampled(source_w, at), is_load=profile.is_load)
            made = made if load_w is None else replace(made, load_w=factor * _sampled(load_w, at))
            if np.ptp(made.net_w) > 0:
                break
        yield made


def _sampled(values: Floats, at: Floats) -> Floats:
    before = at.astype(np.intp)
    found: Floats = values[before] + (at - before) * (values[before + 1] - values[before])
    return found
