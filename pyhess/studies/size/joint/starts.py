"""The designs from which the search of a layout may set out."""

from collections.abc import Sequence

import numpy as np

from pyhess.scenario.design import Design
from pyhess.studies.search.exploring import STARTS_PER_KEY, Starts, spread_over
from pyhess.studies.search.outcome import Outcome
from pyhess.studies.search.space import Space, resized
from pyhess.studies.size.joint.entrants import Entrant

_SIZES = (0.2, 0.35, 0.5, 0.65, 0.8, 1.0)  # shares of their ranges
_LEADING, _ALIKE = 20.0, 6.0  # weights of the random shares, which come to about 95 % and to 50 ± 15 %
_SLACK = 1.0, 1.5  # on the sizes of a blend, since stores that share a job each need more than their part


def first_starts(entrant: Entrant, space: Space, random: np.random.Generator) -> Starts:
    """The usual settings at any size, and an even spread over the whole space."""
    usual = [space.design(space.point(settings, share)) for settings in entrant.settings for share in _SIZES]
    return [usual] if space.has_many_keys else [usual, spread_over(space, random)]


def like(entrant: Entrant, space: Space, other: Outcome) -> Design:
    """With the sizes and the settings that it has in common with the best design of another entrant."""
    stores = {name: other.design[name] for name in other.layout}
    return space.design(space.point(entrant.settings[0] | Design(stores, other.design.tuning)))


def blends(entrant: Entrant, space: Space, parts: Sequence[Outcome], random: np.random.Generator) -> Starts:
    """Hybrids in which each store does a share of what it does in the `parts`, which have fewer stores.

    In one group the best part does nearly all, and in the other the shares are alike. Few descents lead between them.
    """
    stores = {name: part.design[name] for part in reversed(parts) for name in part.layout}

    def blend(part: Outcome, weights: list[float]) -> Design:
        drawn = random.random(len(space.ranges))  # for the settings that only a hybrid has
        design = space.design(space.point(Design(stores, part.design.tuning), drawn))
        shares = random.uniform(*_SLACK) * random.dirichlet(weights)
        for name, share in zip(entrant.layout, shares.tolist(), strict=True):
            design = resized(design, [key for key in space.sizes if key[0] == name], share)
        return space.design(space.point(design))

    count = STARTS_PER_KEY * len(space.ranges) // 2
    lopsided = [_LEADING if name in parts[0].layout else 1.0 for name in entrant.layout]
    return [
        [blend(parts[0], lopsided) for _ in range(count)],
        [blend(parts[number % len(parts)], [_ALIKE] * len(entrant.layout)) for number in range(count)],
    ]
