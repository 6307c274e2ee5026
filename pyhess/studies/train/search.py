"""Find a policy's numbers by CMA-ES. Each generation sees new surrogates, so that no one record can be learned."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice

import numpy as np

from pyhess.control.setup import Ranges
from pyhess.scenario.design import Design
from pyhess.simulation.profile import Profile
from pyhess.studies.reduced.plant import ReducedPlant
from pyhess.studies.size.common import rounded
from pyhess.studies.train.scoring import Scorer
from pyhess.units import Floats

_POPULATION = 12
_PULL = 0.06  # of the square of the way from the start, so that a number that does not matter stays where it is
_OUTSIDE = 2.0  # of the square of the way out of the ranges


class Search:
    """A policy is a point of the unit cube. Each range is logarithmic, unless it reaches to zero."""

    def __init__(self, scorer: Scorer, ranges: Ranges, records: Iterator[Profile], batch: int, seed: int) -> None:
        """`batch` is how many of the `records` a generation is scored on."""
        self.scorer, self.keys, self.records, self.batch = scorer, list(ranges), records, batch
        self.bounds, self.random = np.array(list(ranges.values())), np.random.default_rng(seed)
        self.is_linear = self.bounds[:, 0] <= 0
        self.lows, self.highs = (self._scaled(each) for each in self.bounds.T)

    def design(self, point: Floats) -> Design:
        scaled = self.lows + np.clip(point, 0, 1) * (self.highs - self.lows)
        values = np.where(self.is_linear, scaled, np.exp(scaled))
        return Design(tuning={key: rounded(value, 4) for key, value in zip(self.keys, values, strict=True)})

    def point(self, numbers: Mapping[str, float]) -> Floats:
        return (self._scaled(np.array([numbers[key] for key in self.keys])) - self.lows) / (self.highs - self.lows)

    def fresh(self, count: int) -> list[ReducedPlant]:
        return [self.scorer.on(profile) for profile in islice(self.records, count)]

    def ranked(self, points: Sequence[Floats], batches: int) -> list[Floats]:
        """The best first, on surrogates that none of them has seen."""
        plants = self.fresh(batches * self.batch)
        return sorted(points, key=lambda point: self.scorer.score(plants, self.design(point)))

    def evolved(
        self,
        start: Floats,
        spread: float,
        tries: int,
        on_generation: Callable[[int], None],
        penalty: Callable[[Floats], float] | None = None,
    ) -> Floats:
        """The mean of the last generations, which owes less to luck than their best."""
        from cmaes import CMA

        strategy = CMA(start.copy(), spread, seed=int(self.random.integers(2**31)), population_size=_POPULATION)
        means = [start]
        for _ in range(max(tries // _POPULATION, 1)):
            plants, scored = self.fresh(1 if penalty else self.batch), []
            for point in (strategy.ask() for _ in range(_POPULATION)):
                inside = np.clip(point, 0, 1)
                score = self.scorer.score(plants, self.design(inside)) + (penalty(inside) if penalty else 0.0)
                score += _PULL * np.sum((inside - start) ** 2) + _OUTSIDE * np.sum((point - inside) ** 2)
                scored.append((point, float(score)))
            strategy.tell(scored)
            means.append(np.clip(strategy.mean, 0, 1))
            on_generation(_POPULATION)
        found: Floats = np.mean(means[-max(len(means) // 8, 1) :], axis=0)
        return found

    def _scaled(self, values: Floats) -> Floats:
        return np.where(self.is_linear, values, np.log(np.where(self.is_linear, 1.0, values)))
