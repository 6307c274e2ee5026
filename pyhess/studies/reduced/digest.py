"""A shorter profile that stands for a longer one: in coarser steps, or made of some of its stretches."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from pyhess.analysis.settling import bridge_steps
from pyhess.simulation.meter import by_steps
from pyhess.simulation.profile import Profile
from pyhess.units import Floats


@dataclass(frozen=True)
class Digest(Profile):
    """A controller is told the extremes and the mean of the whole, so that it is set up as for the whole."""

    whole_w: tuple[float, float, float] = (0.0, 0.0, 0.0)  # the lowest, the highest and the mean
    is_of_long: bool = False  # whether the record was long in its own steps

    @property
    def is_long(self) -> bool:
        return self.is_of_long or super().is_long

    @cached_property
    def net_extremes_w(self) -> tuple[float, float, float]:
        return float(self.between(0, 1).net_w[0]), *self.whole_w[:2]

    @cached_property
    def net_mean_w(self) -> float:
        return self.whole_w[2]


def coarsened(profile: Profile, factor: int) -> Profile:
    """With the mean of each `factor` steps. Any that are left over at the end are dropped."""
    if factor == 1:
        return profile

    def means(values: Floats) -> Floats:
        found: Floats = values[: values.size // factor * factor].reshape(-1, factor).mean(axis=1)
        return found

    def coarse(duty: Profile) -> Profile:
        return replace(_digest(duty, factor * duty.step_s, means, means), is_of_long=duty.is_long)

    return profile.mapped(coarse)


def excerpt(profile: Profile, stretches: Sequence[slice]) -> Digest:
    """The stretches in a row. Where two did not meet, the second fades in from the first one's last value."""

    def joined(values: Floats) -> Floats:
        return np.concatenate([values[each] for each in stretches])

    def faded(power_w: Floats) -> Floats:
        parts = [power_w[each].copy() for each in stretches]
        for (before, earlier), (part, own) in pairwise(zip(parts, stretches, strict=True)):
            if earlier.stop != own.start:
                steps = min(4 * bridge_steps(np.append(part, before[-1])), part.size // 2)
                part[:steps] += (before[-1] - part[0]) * np.linspace(1, 0, steps, endpoint=False)
        return np.clip(np.concatenate(parts), (own_w := joined(power_w)).min(), own_w.max())

    first = profile.between(stretches[0].start, stretches[0].stop)
    ripple_w = None if profile.ripple_w is None else joined(profile.ripple_w)
    return replace(_digest(profile, profile.step_s, faded, joined), clock=first.clock, ripple_w=ripple_w)


def _digest(
    profile: Profile, step_s: float, of_power: Callable[[Floats], Floats], of_price: Callable[[Floats], Floats]
) -> Digest:
    digest = Digest(
        step_s,
        of_power(profile.source_w),
        None if profile.load_w is None else of_power(profile.load_w),
        clock=profile.clock,
        hours_per_year=profile.hours_per_year,
        coarsest_s=profile.coarsest_s,
        finest_s=profile.finest_s,
        is_load=profile.is_load,
        forecast_w=None if profile.forecast_w is None else of_power(profile.forecast_w),
        whole_w=(*profile.net_extremes_w[1:], profile.net_mean_w),
    )
    prices = {way: of_price(prices) for way, prices in profile.step_prices.items()}
    return replace(digest, meter=profile.meter and by_steps(step_s, digest.net_w, prices))
