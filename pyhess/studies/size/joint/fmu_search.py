"""Search one layout's designs on the FMU for the cheapest that meets the limits: widely, then along the limits."""

from dataclasses import dataclass

import numpy as np

from pyhess.progress import Report
from pyhess.scenario.criteria import Criteria
from pyhess.studies.size.common import rounded
from pyhess.studies.size.joint.judging import Candidate
from pyhess.studies.size.joint.space import Space
from pyhess.studies.size.joint.trials import Trials
from pyhess.units import Floats

_GENERATION = 10
_PENALTY = 4.0  # missing a limit by 1 % counts as this many per cent of cost
_MOST_SAVED = 0.3  # by a design that misses a limit, or no storage at all would always look best
_SETTLED = 0.01  # a generation whose costs are all this near the best ends the search
_CLEARANCE = 1e-3  # from a limit, since the refinement approaches it from both sides
_RADII = 0.06, 0.02  # of the first steps of each round of refinement
_MENDING = 0.3, 0.3, 0.1, 0.1, 0.03, 0.03  # steps, as shares of each range
_SHRINKING = 0.85, 0.95, 0.985


@dataclass(frozen=True)
class Search:
    trials: Trials
    space: Space
    criteria: Criteria
    title: str
    report: Report

    def explore(self, starts: list[Floats], budget: int) -> None:
        """An even spread over the whole space, and then the evolution strategy CMA-ES from the best of it."""
        from cmaes import CMA
        from scipy.stats import qmc

        size, seed = len(self.space.ranges), self.trials.cases[0].scenario.simulation.seed % 2**32
        self._judged([*starts, *qmc.Halton(size, seed=seed).random(budget // 6)])
        start = np.append(self.space.point(self._best().design), [0.5] * (size == 1))  # it needs two dimensions
        strategy = CMA(start, 0.15, seed=seed, population_size=_GENERATION)
        for done in range(budget // 6, budget, _GENERATION):
            self.report(self.title, done / budget)
            points = [strategy.ask() for _ in range(_GENERATION)]
            candidates, best = self._judged([point[:size] for point in points]), self._best()
            outside = [float(np.sum((point - np.clip(point, 0, 1)) ** 2)) for point in points]
            strategy.tell(
                [(p, _fitness(v, best) + 10 * o) for p, v, o in zip(points, candidates, outside, strict=True)]
            )
            if all(abs(each.score - best.score) < _SETTLED for each in candidates):
                break

    def refine(self, budget: int) -> None:
        """Powell's COBYLA from the best design so far. It models each limit, and so can follow their edges."""
        from scipy.optimize import minimize

        size = len(self.space.ranges)
        for number, radius in enumerate(_RADII):
            self.report(f"{self.title}, refining", number / len(_RADII))
            best = self._best()

            def margins(point: Floats, keys: tuple[str, ...] = tuple(best.margins)) -> Floats:
                found = self._judged([point])[0].margins
                return np.array([_slack(found[key].size) if key in found else -1.0 for key in keys])

            minimize(
                lambda point: self._judged([point])[0].score,
                self.space.point(best.design),
                method="COBYLA",
                bounds=[(0, 1)] * size,
                constraints=[{"type": "ineq", "fun": margins}] if best.margins else [],
                options={"rhobeg": radius, "tol": 2e-4, "maxiter": max(budget // len(_RADII), 2 * size + 2)},
            )

    def mend(self) -> None:
        """Moves one key at a time from the closest design, whatever it costs, until one meets the limits."""
        for done, step in enumerate(_MENDING):
            if (best := self._best()).miss == 0:
                return
            self.report(f"{self.title}, widening", done / len(_MENDING))
            point = self.space.point(best.design)
            self._judged([point + sign * step * axis for axis in np.eye(point.size) for sign in (1, -1)])

    def shrink(self) -> None:
        """Takes from each size what the best design can spare. Whole cells make steps that COBYLA cannot follow."""
        self.report(f"{self.title}, trimming")
        for factor in _SHRINKING:
            while (best := self._best()).miss == 0:
                design = best.design
                for key in self.space.ranges:
                    design = design.with_value(*key, best.order.value(*key) or design.value(*key))
                sizes = [key for key in self.space.ranges if key[1] in ("energy_kwh", "converter_kw")]
                smaller = (design.with_value(*key, rounded(design.value(*key) * factor, 4)) for key in sizes)
                self.trials.judged(smaller, self.criteria)
                if self._best().score > best.score - 1e-3:
                    break

    def _judged(self, points: list[Floats]) -> list[Candidate]:
        return self.trials.judged(map(self.space.design, points), self.criteria)

    def _best(self) -> Candidate:
        return self.trials.best(self.criteria, self.space.base)


def _slack(margin: float) -> float:
    """A figure that a controller holds at its very limit needs no clearance."""
    return margin if 0 <= margin <= _CLEARANCE else margin - _CLEARANCE


def _fitness(candidate: Candidate, best: Candidate) -> float:
    if best.miss > 0:  # nothing meets the limits yet
        return candidate.miss
    return max(candidate.score - best.score, -_MOST_SAVED) + _PENALTY * candidate.miss
