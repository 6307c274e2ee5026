"""From one design to the best near it, by a library's optimiser.

COBYLA models each margin by a plane, and so follows the edge of a limit in few tries. A limit on the worst moment is a
cliff instead: all stores that do not run out meet it alike, and the rest miss it by far. CMA-ES finds its way along
one, since it goes by ranks alone. It also does better among many keys. Steps are in factors of e on a key.
"""

import math
from contextlib import suppress

import nlopt
import numpy as np
from cmaes import CMA

from pyhess.studies.search.model import HELD, Model
from pyhess.studies.search.outcome import RUNS, Outcome, best_of
from pyhess.units import Floats

_COBYLA_TRIES = 12  # for each key. By then its simplex has gone flat, and a fresh one gains more
_INSIDE = 5e-4  # of each margin: COBYLA aims at that, since it comes to an edge from both sides
_LONGEST = 0.45  # of a range, since its first steps must fit on one side of the start

_CMA_TRIES = 100  # for each key, at most
_OF_SIZES, _OF_SETTINGS, _OF_MANY = 0.15, 0.65, 0.35  # its first steps. The sizes start at the cliff's edge
_STALLED = 0.004  # a smaller gain ends it, over the generations in which it adapts to a ridge
_PRICE_OF_MISS, _FAR_MISS = 1.5, 0.1  # a miss of 1 % counts as so many per cent of the goal. A far one counts less
_MOST_SAVED = 0.3  # by a design that misses a limit, or no storage at all would look best
_OUTSIDE = 3.0  # of the square of the way out of the space, which leads it back


def descended(model: Model, start: Outcome, first_step: float, last_step: float) -> Outcome:
    """The best that COBYLA has tried."""
    space, size, tried = model.space, len(model.space.ranges), dict[bytes, Outcome]()
    if not size or not start.proofs:
        return start

    def at(point: Floats) -> Outcome:
        if point.tobytes() not in tried:
            tried[point.tobytes()] = model.judged(space.design(point))
        return tried[point.tobytes()]

    def shortfalls(found: Floats, point: Floats, _: Floats) -> None:
        found[:] = [_shortfall(at(point), key) for key in (*start.margins, RUNS)]

    optimiser = nlopt.opt(nlopt.LN_COBYLA, size)
    optimiser.set_min_objective(lambda point, _: at(point).score if at(point).proofs else start.score)
    optimiser.add_inequality_mconstraint(shortfalls, np.zeros(len(start.margins) + 1))
    optimiser.set_lower_bounds(0.0)
    optimiser.set_upper_bounds(1.0)
    optimiser.set_initial_step(np.minimum(first_step * space.strides, _LONGEST))
    optimiser.set_xtol_abs(last_step * space.strides)
    optimiser.set_maxeval(_COBYLA_TRIES * size)
    with suppress(nlopt.RoundoffLimited):
        optimiser.optimize(space.point(start.design))
    return best_of(start, *tried.values())


def _shortfall(outcome: Outcome, key: str) -> float:
    if key not in outcome.margins:
        return -1.0
    size = max(outcome.margins[key].size, -10.0)
    return -size if 0 <= size <= HELD else _INSIDE - size


def evolved(model: Model, start: Outcome, spread: float, tries: float, random: np.random.Generator) -> Outcome:
    """The best that CMA-ES has tried, in at most so many tries. `spread` is a factor on its first steps.

    Among many keys it takes long to get back to the start, so there it goes on as long as it gains on itself.
    """
    space, size, bests = model.space, len(model.space.ranges), [] if model.space.has_many_keys else [start]
    of_settings = _OF_MANY if space.has_many_keys else _OF_SETTINGS
    steps = spread * space.strides * [_OF_SIZES if key in space.sizes else of_settings for key in space.ranges]
    shape, seed = np.diag((steps / steps.max()) ** 2), int(random.integers(2**31))
    strategy = CMA(space.point(start.design), steps.max(), cov=shape, seed=seed)
    patience = 6 + 2 * size
    for _ in range(math.ceil(min(tries, _CMA_TRIES * size) / strategy.population_size)):
        points = [strategy.ask() for _ in range(strategy.population_size)]
        outcomes = [model.judged(space.design(point)) for point in points]
        bests.append(best := best_of(*bests[-1:], *outcomes))
        strategy.tell([(point, _fitness(point, each, best)) for point, each in zip(points, outcomes, strict=True)])
        earlier = bests[max(len(bests) - patience, 0)]
        if len(bests) > patience and (earlier.miss - best.miss or earlier.score - best.score) < _STALLED:
            break
    return best_of(start, *bests)


def _fitness(point: Floats, outcome: Outcome, best: Outcome) -> float:
    """Until a design meets the demands, only they count."""
    score = max(outcome.score, best.score - _MOST_SAVED) if best.is_met else 0.0
    missed = _PRICE_OF_MISS * _FAR_MISS * math.asinh(outcome.miss / _FAR_MISS)
    return score + missed + _OUTSIDE * float(np.sum((point - np.clip(point, 0, 1)) ** 2))
