"""Search a whole space, from many starts. A controller often has two quite different ways to meet a limit."""

from collections.abc import Sequence

import numpy as np

from pyhess.scenario.design import Design
from pyhess.studies.search.bisection import at_edge
from pyhess.studies.search.correcting import Search
from pyhess.studies.search.model import Model
from pyhess.studies.search.optimisers import descended, evolved
from pyhess.studies.search.outcome import Outcome, best_of
from pyhess.studies.search.space import Space

_FAR, _ROUGH = 0.6, 0.04  # the first and the last step of a descent that explores, in factors of e
_NARROW = 0.3  # a factor on the steps of an evolution that stays in its valley
STARTS_PER_KEY = 5
_DRAWS_PER_KEY = 2  # of a jump's candidates
_SHAKE = 0.3  # of all keys in every other jump, in factors of e
_BEYOND = 0.15  # of a range. Draws beyond it land on its ends, where a key often switches something off
_ALIKE = 0.01  # of scores and misses
_OVERDRAWN = 4  # times its tries, from which a search follows no further start
_ROUNDS = 2  # of correction, which is enough to rank two valleys

Starts = Sequence[Sequence[Design]]  # in groups, of which the most promising is followed


def explored(search: Search, starts: Starts, known: Design | None, tries: float, seed: Sequence[int]) -> Outcome:
    """The best design that about so many `tries` find, or else the one that is `known`."""
    model, random = search.model, np.random.default_rng(seed)
    best = search.checked(known) if known else None

    def improved(best: Outcome | None, hoped: Outcome) -> Outcome:
        if best and best.is_met and hoped.rank >= model.judged(best.design).rank:
            return best
        found = search.confirmed(hoped.design, rounds=_ROUNDS)
        best = best_of(best or found, found)
        search.learn(best)
        return best

    if best:
        search.learn(best)
    for group in starts:
        best = improved(best, _from(model, best_of(*map(model.judged, group)), tries, random))
        if model.tries > _OVERDRAWN * tries:
            break
    assert best is not None
    while model.tries < tries:
        best = improved(best, _beyond(model, model.judged(best.design), tries, random))
    return best


def spread_over(space: Space, random: np.random.Generator) -> list[Design]:
    """Evenly, as starts."""
    from scipy.stats import qmc

    size = len(space.ranges)
    return [space.design(point) for point in qmc.Halton(size, seed=random).random(STARTS_PER_KEY * size)]


def _evolves(model: Model) -> bool:
    return len(model.space.ranges) > 1 and (model.has_cliffs or model.space.has_many_keys)


def _from(model: Model, start: Outcome, tries: float, random: np.random.Generator) -> Outcome:
    if _evolves(model):
        return evolved(model, at_edge(model, start, model.space.sizes, 1 + _ROUGH), 1.0, tries, random)
    return descended(model, start, _FAR, _ROUGH)


def _beyond(model: Model, best: Outcome, tries: float, random: np.random.Generator) -> Outcome:
    """Near the best design, or in another valley."""
    if _evolves(model):
        spread = _NARROW if model.space.has_many_keys else random.choice([1.0, _NARROW])
        return evolved(model, best, spread, tries - model.tries, random)
    return descended(model, _jump(model, best, random), _FAR, _ROUGH)


def _jump(model: Model, home: Outcome, random: np.random.Generator) -> Outcome:
    """The most promising of some designs near the best one, each with one or two of its settings drawn afresh."""
    space, size = model.space, len(model.space.ranges)
    axes = [axis for axis, key in enumerate(space.ranges) if key not in space.sizes] or list(range(size))
    shake, drawn = random.choice([0.0, _SHAKE]) * space.strides, []
    for _ in range(_DRAWS_PER_KEY * size):
        point = space.point(home.design) + shake * random.normal(size=size)
        moved = random.choice(axes, min(int(random.integers(1, 3)), len(axes)), replace=False)
        point[moved] = random.uniform(-_BEYOND, 1 + _BEYOND, moved.size)
        drawn.append(model.judged(space.design(point)))
    # A key that changes nothing leads nowhere new.
    unlike = [each for each in drawn if abs(each.score - home.score) + abs(each.miss - home.miss) > _ALIKE]
    return min(unlike or drawn, key=lambda each: each.score + each.miss)
