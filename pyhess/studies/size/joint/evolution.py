"""CMA-ES on the estimates of one problem."""

import math
from collections import deque
from collections.abc import Iterable, Mapping

import numpy as np

from pyhess.simulation.costing import CONVERTER_MARGIN
from pyhess.studies.size.joint.correction import is_absolute
from pyhess.studies.size.joint.estimates import HELD, Estimates
from pyhess.studies.size.joint.judging import Candidate
from pyhess.studies.size.joint.lagrangian import Lagrangian, Sample
from pyhess.studies.size.joint.starts import far_from
from pyhess.units import Floats

_MOST_SAVED = 0.3  # by a design that misses a limit, or no storage at all would always look best
_OUTSIDE = 10.0  # of the square of the way out of the space
_REMEMBERED, _MOST_TRACKED, _MOST_SETTLINGS = 10, 24, 5
_BISECTIONS, _LARGER, _WORTH_TRIMMING = 4, (0.15, 0.6), 0.015
_FINE_SHARE = 0.2  # of the work, that goes into correcting the coarse steps on the way
_LOOSEST = 0.03  # of the tolerances for a search that is far behind its rival
_SOUND = 0.03  # of a miss. A supercapacitor that never has to cover for the battery leaves 2 % of its converter idle
_AT_PEAK = math.log(CONVERTER_MARGIN / 1.015)  # the margin of a converter that only just gives its peak
_NEARLY = 0.25  # of a miss


class Evolution:
    """It can be run on after its estimates have been corrected."""

    def __init__(self, estimates: Estimates, seed: int) -> None:
        self.estimates, self.space, self.random = estimates, estimates.problem.space, np.random.default_rng(seed)
        self.size, self.clearance = len(self.space.ranges), 0.002
        self.weights = Lagrangian(self.size)
        self.recent: deque[Floats] = deque(maxlen=_REMEMBERED)
        self.tracked: deque[Floats] = deque(maxlen=_MOST_TRACKED)  # those that have led, and so have run in fine steps
        self.leader: tuple[Floats, Candidate] | None = None

    @property
    def best(self) -> Candidate:
        assert self.leader is not None
        return self.leader[1]

    @property
    def is_met(self) -> bool:
        return self._miss(self.best) == 0

    def survey(self, points: Iterable[Floats], is_wide: bool = False) -> Floats:
        """The most promising of these points, or of the same with no converter larger than its peak.

        One that `is_wide` prefers a true hybrid, since a search seldom finds its way there from a token one.
        """
        found = [(point, self._estimate(point)) for point in points]
        found += [(cut, self._estimate(cut)) for each in found if (cut := self._without_excess(*each)) is not None]
        sound = [each for each in found if not each[1].is_token and self._is_sound(each[1])]
        if sound and is_wide and len(self.space.layout) > 1:
            return min(sound, key=lambda each: each[1].score)[0]
        return min(found, key=lambda each: self._fitness(*each))[0]

    def start(self, point: Floats, spread: float, breadth: float = 1.0) -> None:
        """`spread` is in factors of e on a logarithmic key, and `breadth` a factor on the usual generation."""
        from cmaes import CMA

        scales = np.append(self.space.spreads(spread), [0.1] * (self.size == 1))  # it needs two dimensions
        mean, seed = np.append(point, [0.5] * (self.size == 1)), int(self.random.integers(2**31))
        shape, count = np.diag((scales / scales.max()) ** 2), round(breadth * (4 + 3 * math.log(mean.size)))
        self.strategy = CMA(mean, float(scales.max()), cov=shape, seed=seed, population_size=count)
        self.weights.samples.clear()

    def run(self, tolerance: float, budget: int, rival: float | None = None, is_local: bool = False) -> None:
        """Until most of the last generations lie within `tolerance` of the best, or far enough from a `rival`."""
        gaps, gains, work = list[float](), list[float](), self.estimates.work
        for _ in range(max(budget // self.strategy.population_size, 1)):
            if work(is_fine=True) <= _FINE_SHARE * work(is_fine=False):
                self.correct()
            before = self._miss(self.best), self.best.score
            values = self._generation()
            gains.append(before[0] - self._miss(self.best) if before[0] else before[1] - self.best.score)
            gaps.append(float(np.median(np.abs(values))) if self.is_met else math.inf)
            allowed = max(tolerance, 0.0 if rival is None else min((self.best.score - rival) / 6, _LOOSEST))
            if rival is not None and self.best.is_token and self.best.score > rival and len(gaps) >= 2 * self.size:
                break
            patience = 10 + 2 * self.size
            is_stuck = len(gains) >= patience and sum(gains[-patience:]) <= min(allowed / 2, 0.01)
            if (is_stuck and not is_local) or (len(gaps) >= 3 and np.mean(gaps[-3:]) < allowed):
                break
        self._tighten()

    def other_valleys(self, count: int) -> list[Floats]:
        """Where the controller's keys, moved far, promise most. Only the sizes may then have to follow."""
        assert self.leader is not None
        (home, best), found = self.leader, []
        for points in far_from(self.space, home):
            estimates = [(point, self._estimate(point)) for point in points]
            # A key that changes nothing leads nowhere new.
            values = [
                (self.weights.linear(self._sample(p, c)), p) for p, c in estimates if abs(c.score - best.score) > 0.01
            ]
            found += sorted(values, key=lambda each: each[0])[:1]
        return [point for value, point in sorted(found, key=lambda each: each[0])[:count] if value < best.score + 0.12]

    def correct(self, is_final: bool = False) -> None:
        """At the best design so far, and then looks again at the latest ones."""
        assert self.leader is not None
        before, home = self.estimates.calibration, self.leader[0]
        self.estimates.track(self.best.design, is_final)
        if not any(np.array_equal(home, each) for each in self.tracked):
            self.tracked.append(home)
        self.leader, count = None, _REMEMBERED if before == self.estimates.calibration else 4
        for point in (*self.tracked, *list(self.recent)[-count:]):
            self._estimate(point, is_new=False)

    def settle(self, tolerance: float, budget: int, hope: tuple[Floats, Candidate] | None = None) -> None:
        """Until its best design holds in fine steps too, and on every case. `hope` led before a correction."""
        for _ in range(_MOST_SETTLINGS):
            assert self.leader is not None
            led, has_widened = hope or self.leader, self.estimates.widen(self.best.design)
            hope = None
            self.correct(is_final=True)
            has_searched = (self._miss(led[1]) == 0 or has_widened) and self.recover(*led, tolerance, budget)
            if not has_searched and not has_widened and self.estimates.is_tracked(self.best.design):
                return
        self._retreat()

    def recover(self, point: Floats, hoped: Candidate, tolerance: float, budget: int) -> bool:
        """Searches again around a design that led before a correction. False if nothing was lost."""
        if self.is_met and self.best.score <= hoped.score + 2 * tolerance:
            return False
        miss = min(self._miss(self.estimates.judged(hoped.design)), 0.2)
        self.start(point, 0.04 + miss)
        self.run(tolerance + miss / 10, budget, is_local=True)
        return True

    def trim(self) -> None:
        """Takes from each size of the best design what only the doubt of the coarse steps has put there."""
        if self.is_met and (doubted := self.estimates.doubted) > _WORTH_TRIMMING:
            for axis in self.space.size_axes("converter_kw") + self.space.size_axes("energy_kwh"):
                assert self.leader is not None
                self._approach(self.leader[0], self.leader[0] - axis * self.space.spreads(1.5 * doubted))

    def _without_excess(self, point: Floats, found: Candidate) -> Floats | None:
        """None unless large converters are the most that is wrong with it."""
        excess = {name: -size for name, size in _converter_margins(found).items() if size < 0}
        if not excess or found.miss - sum(excess.values()) > _NEARLY:
            return None
        return self._derated(point, {name: size + 2 * self.clearance for name, size in excess.items()})

    def _tighten(self) -> None:
        """Tries each converter of the best design at its peak. A short search leaves them larger than that."""
        for name in self.space.layout if self.is_met else ():
            assert self.leader is not None
            if (idle := _AT_PEAK - _converter_margins(self.best).get(name, _AT_PEAK)) > 0.01:
                self._estimate(self._derated(self.leader[0], {name: idle}))

    def _derated(self, point: Floats, factors: Mapping[str, float]) -> Floats:
        """With the converters smaller by so many factors of e."""
        design = self.space.design(point)
        for name, each in factors.items():
            design = design.with_value(name, "converter_kw", (design[name].converter_kw or 0.0) * math.exp(-each))
        return self.space.point(design)

    def _retreat(self) -> None:
        """From the best design to the nearest that holds in fine steps, on the way to one that is known to."""
        assert self.leader is not None
        near, self.leader = self.leader[0], None
        for point in self.tracked:
            self._estimate(point, is_new=False)
        larger = sum(self.space.size_axes("energy_kwh")) + sum(self.space.size_axes("converter_kw")) / 3
        for point in (near + larger * self.space.spreads(factors) for factors in _LARGER):
            if self._holds(point):
                self._approach(point, near)
                return
        if self.leader is not None and self.is_met:
            self._approach(self.leader[0], near)

    def _approach(self, safe: Floats, hoped: Floats) -> None:
        share = 1.0
        for number in range(_BISECTIONS + 1):
            holds = self._holds(safe + share * (hoped - safe))
            if holds and not number:
                return
            share += (1 if holds else -1) / 2 ** (number + 1)

    def _holds(self, point: Floats) -> bool:
        """In fine steps."""
        self.estimates.track(self.space.design(point))
        self.tracked.append(point := np.clip(point, 0, 1))
        return self._miss(self._estimate(point, is_new=False)) == 0

    def _generation(self) -> list[float]:
        points = [self.strategy.ask() for _ in range(self.strategy.population_size)]
        found = [(inside := np.clip(point[: self.size], 0, 1), self._estimate(inside)) for point in points]
        samples, limits = [self._sample(*each) for each in found if not each[1].failure], self.estimates.limits
        if self._is_sound(self.best) and samples:
            self.weights.update(samples, {key: not is_absolute(key, limits) for key in self.best.margins})
        values = [self._fitness(*each) for each in found]
        outside = [_OUTSIDE * float(np.sum((point - np.clip(point, 0, 1)) ** 2)) for point in points]
        self.strategy.tell([(p, v + o) for p, v, o in zip(points, values, outside, strict=True)])
        fittest = found[int(np.argmin(values))]
        if not fittest[1].failure and (repaired := self.weights.repaired(self._sample(*fittest))) is not None:
            self._estimate(repaired)
        return values

    def _estimate(self, point: Floats, is_new: bool = True) -> Candidate:
        found = self.estimates.judged(self.space.design(point))
        self.recent.extend([point := np.clip(point, 0, 1)] * is_new)
        if self.leader is None or (self._miss(found), found.score) < (self._miss(self.best), self.best.score):
            self.leader = point, found
        return found

    def _sample(self, point: Floats, found: Candidate) -> Sample:
        """An estimate keeps clear of a limit, unless it is one that a controller holds exactly."""
        limits, shortfalls = self.estimates.limits, {}
        for key, margin in found.margins.items():
            needs_none = margin.size >= 0 and (margin.size <= HELD or key == "token" or is_absolute(key, limits))
            shortfalls[key] = self.clearance * (not needs_none) - margin.size
        return Sample(point, found.score, shortfalls)

    def _miss(self, found: Candidate) -> float:
        shortfalls = self._sample(np.zeros(0), found).shortfalls.values()
        return found.miss if found.failure else sum(max(each, 0.0) for each in shortfalls)

    def _is_sound(self, found: Candidate) -> bool:
        """Whether it meets the demands, but for a converter that is a little large. Saving money mends that too."""
        short = {key: each for key, each in self._sample(np.zeros(0), found).shortfalls.items() if each > 0}
        return not found.failure and sum(short.values()) < _SOUND and all(key.endswith("_converter") for key in short)

    def _fitness(self, point: Floats, found: Candidate) -> float:
        if found.failure or not self._is_sound(self.best):
            return self._miss(found)
        return max(found.score - self.best.score, -_MOST_SAVED) + self.weights.value(self._sample(point, found))


def _converter_margins(found: Candidate) -> dict[str, float]:
    return {name: each.size for name in found.layout if (each := found.margins.get(f"{name}_converter"))}
