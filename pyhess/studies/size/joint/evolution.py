"""CMA-ES on estimates, with a penalty for each demand that adapts until about half of a generation meets it."""

import math
from collections import defaultdict, deque
from collections.abc import Iterable

import numpy as np

from pyhess.studies.size.joint.correction import is_absolute
from pyhess.studies.size.joint.estimates import HELD, Estimates
from pyhess.studies.size.joint.judging import Candidate
from pyhess.units import Floats

_PENALTY, _PENALTIES = 2.0, (0.25, 1000.0)  # missing a limit by 1 % counts as this many per cent of cost
_MOST_SAVED = 0.3  # by a design that misses a limit, or no storage at all would always look best
_OUTSIDE = 10.0  # of the square of the way out of the space
_REMEMBERED, _MOST_SETTLINGS = 30, 8
_FINE_SHARE = 0.25  # of the work, that goes into correcting the coarse steps on the way


class Evolution:
    """It can be run on after its estimates have been corrected."""

    def __init__(self, estimates: Estimates, seed: int) -> None:
        self.estimates, self.space, self.random = estimates, estimates.problem.space, np.random.default_rng(seed)
        self.size, self.clearance = len(self.space.ranges), 0.002
        self.penalties: defaultdict[str, float] = defaultdict(lambda: _PENALTY)
        self.recent: deque[Floats] = deque(maxlen=_REMEMBERED)
        self.leader: tuple[Floats, Candidate] | None = None

    @property
    def best(self) -> Candidate:
        assert self.leader is not None
        return self.leader[1]

    def survey(self, points: Iterable[Floats]) -> list[tuple[Floats, Candidate]]:
        """The points with their estimates, the most promising first."""
        found = [(point, self._estimate(point)) for point in points]
        return sorted(found, key=lambda each: self._fitness(each[1]))

    def start(self, point: Floats, spread: float, population: int | None = None) -> None:
        """`spread` is in factors of e on a logarithmic key, and no more than a share of its range."""
        from cmaes import CMA

        scales = np.append(self.space.spreads(spread), [0.1] * (self.size == 1))  # it needs two dimensions
        mean, seed = np.append(point, [0.5] * (self.size == 1)), int(self.random.integers(2**31))
        covariance = np.diag((scales / scales.max()) ** 2)
        self.strategy = CMA(mean, float(scales.max()), cov=covariance, seed=seed, population_size=population)

    def correct(self, is_final: bool = False) -> None:
        """At the best design so far, and then looks again at the latest ones."""
        assert self.leader is not None
        before, points = self.estimates.calibration, [*self.recent, self.leader[0]]
        self.estimates.track(self.best.design, is_final)
        self.leader, is_alike = None, before == self.estimates.calibration
        for point in points if is_alike else points[-5:]:
            self._estimate(point, is_new=False)

    def run(self, tolerance: float, budget: int, rival: float | None = None) -> None:
        """Until most of the last generations lie within `tolerance` of the best, or far enough from a `rival`."""
        gaps, gains, work = list[float](), list[float](), self.estimates.work
        for _ in range(max(budget // self.strategy.population_size, 1)):
            if work(is_fine=True) <= _FINE_SHARE * work(is_fine=False):
                self.correct()
            before = self._miss(self.best), self.best.score
            points = [self.strategy.ask() for _ in range(self.strategy.population_size)]
            found = [self._estimate(point[: self.size]) for point in points]
            values = [self._fitness(each) for each in found]
            outside = [_OUTSIDE * float(np.sum((point - np.clip(point, 0, 1)) ** 2)) for point in points]
            self.strategy.tell([(p, v + o) for p, v, o in zip(points, values, outside, strict=True)])
            self._adapt(found)
            gains.append(before[0] - self._miss(self.best) if before[0] else before[1] - self.best.score)
            gaps.append(float(np.median(np.abs(values))) if self._miss(self.best) == 0 else math.inf)
            allowed = max(tolerance, 0.0 if rival is None else (self.best.score - rival) / 6)
            patience = 10 + 2 * self.size
            is_stuck = len(gains) >= patience and sum(gains[-patience:]) <= min(allowed / 2, 0.01)
            if is_stuck or (len(gaps) >= 3 and np.mean(gaps[-3:]) < allowed):
                return

    def settle(self, budget: int) -> None:
        """Until its best design meets the demands in fine steps too, and on every case."""
        for _ in range(_MOST_SETTLINGS):
            design, hoped = self.best.design, self.is_met
            has_widened = self.estimates.widen(design)
            self.correct(is_final=True)
            if self.best.design == design and (self.is_met or not hoped) and not has_widened:
                return
            if not self.is_met:
                self.start(self.space.point(self.best.design), min(0.02 + 2 * self._miss(self.best), 0.25))
                self.run(min(0.004 + self._miss(self.best) / 4, 0.02), budget)

    @property
    def is_met(self) -> bool:
        return self._miss(self.best) == 0

    def _estimate(self, point: Floats, is_new: bool = True) -> Candidate:
        found = self.estimates.judged(self.space.design(point))
        self.recent.extend([point := np.clip(point, 0, 1)] * is_new)
        if self.leader is None or (self._miss(found), found.score) < (self._miss(self.best), self.best.score):
            self.leader = point, found
        return found

    def _shortfalls(self, found: Candidate) -> dict[str, float]:
        """An estimate keeps clear of a limit, unless it is one that a controller holds exactly."""
        limits = self.estimates.limits
        return {
            key: self.clearance - each.size
            for key, each in found.margins.items()
            if each.size < 0 or (HELD < each.size < self.clearance and key != "token" and not is_absolute(key, limits))
        }

    def _miss(self, found: Candidate) -> float:
        return found.miss if found.failure else sum(self._shortfalls(found).values())

    def _fitness(self, found: Candidate) -> float:
        if found.failure or self._miss(self.best) > 0:  # nothing meets the demands yet
            return self._miss(found)
        penalty = sum(self.penalties[key] * short * (1 + 5 * short) for key, short in self._shortfalls(found).items())
        return max(found.score - self.best.score, -_MOST_SAVED) + penalty

    def _adapt(self, generation: list[Candidate]) -> None:
        shortfalls = [self._shortfalls(each) for each in generation]
        for key in sorted({key for each in shortfalls for key in each}) if self._miss(self.best) == 0 else ():
            share = sum(key in each for each in shortfalls) / len(generation)
            factor = 1.4 if share > 0.7 else 0.9 if share < 0.35 else 1.0
            self.penalties[key] = min(max(factor * self.penalties[key], _PENALTIES[0]), _PENALTIES[1])
