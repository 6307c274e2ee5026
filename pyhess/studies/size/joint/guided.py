"""Search on the reduced plant, and let the FMU confirm and correct what that finds."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import cycle
from typing import Any

from pyhess.errors import SimulationError
from pyhess.progress import Report
from pyhess.scenario.criteria import Criteria
from pyhess.scenario.sizing import Joint
from pyhess.studies.reduced.cells import Cell
from pyhess.studies.size.joint.confirming import confirmed
from pyhess.studies.size.joint.direct import Direct
from pyhess.studies.size.joint.estimates import Estimates
from pyhess.studies.size.joint.evolution import Evolution
from pyhess.studies.size.joint.judging import Candidate, Case
from pyhess.studies.size.joint.problem import Answer, Problem
from pyhess.studies.size.joint.starts import mixtures, starts
from pyhess.studies.size.strings import Strings
from pyhess.studies.workers import Workers
from pyhess.studies.workers.shipment import Failure

# For each depth: the first spread, the tolerance of the cost, and the most estimates for each key.
_DEPTHS = {
    "glance": (0.9, 0.04, 30),
    "explore": (0.5, 0.006, 90),
    "polish": (0.15, 0.0015, 70),
    "follow": (0.3, 0.008, 50),
    "sketch": (0.3, 0.03, 30),
    "place": (0.3, 0.03, 20),
}
_SURVEYED, _VALLEY = 12, 20  # estimates for each key
_OUT_OF_REACH = 0.02  # behind its rival: a search that follows a change is then given up
_WORTH_A_RETRY = 0.3  # behind its rival
_RESTARTS, _POLISHING_STEPS = ((0.45, 2.0), (0.12, 1.0)), 45e6  # each has a spread and a breadth
_RESCUED_STEPS = 200_000  # on more, that would take an hour, and is left where another design meets the demands
_WORTH_A_SEARCH = 0.03  # an estimate that the FMU did not confirm, and that promises this much, is searched on the FMU


@dataclass(frozen=True)
class Kit:
    """What every search of a study needs."""

    cells: Mapping[str, Cell]
    strings: Mapping[str, Strings]
    effort: float  # a factor on the estimates that a search may take
    seed: int


@dataclass(frozen=True)
class Guided:
    """Each search is one task for a worker."""

    kit: Kit
    workers: Workers
    direct: Direct
    report: Report
    can_glance = True

    def solve(self, problems: Sequence[Problem], title: str) -> list[Answer]:
        answers: dict[int, Answer] = {}
        self.report(title, 0.0)
        for position, outcome in self.workers.each(_solve, [(self.kit, each) for each in problems]):
            if isinstance(outcome, Failure):
                raise SimulationError(f"The search failed. {outcome.message}")
            answers[position] = outcome
            self.report(title, len(answers) / len(problems))
        return [self._rescued(each, answers[position], title) for position, each in enumerate(problems)]

    def prove(self, cases: tuple[Case, ...], criteria: Criteria, found: Sequence[Candidate]) -> list[Candidate]:
        return self.direct.prove(cases, criteria, found)

    def _rescued(self, problem: Problem, answer: Answer, title: str) -> Answer:
        """Where the reduced plant has misled the search, the FMU alone goes on from there."""
        known = min(math.inf if answer.best.miss else answer.best.score, problem.rival or math.inf)
        if answer.hope is None or problem.depth in ("sketch", "place") or answer.hope > known - _WORTH_A_SEARCH:
            return answer
        if problem.rival is not None and sum(case.inputs.steps for case in problem.cases) > _RESCUED_STEPS:
            return answer
        designs = tuple(each.design for each in answer.proven)
        (other,) = self.direct.solve([replace(problem, depth="follow", starts=designs)], title)
        best = min(answer.best, other.best, key=lambda each: each.rank)
        return replace(answer, best=best, proven=[*answer.proven, *other.proven], hope=None)


def effort_of(runs_per_key: int) -> float:
    """Estimates are cheap, so a low `runs_per_key` saves nothing. One above the default asks for more."""
    return max(runs_per_key / Joint().runs_per_key, 1.0)


def _solve(shared: Any, item: tuple[Kit, Problem]) -> Answer:
    kit, problem = item
    problem = replace(problem, space=problem.space.within(problem.criteria.limits))
    estimates = Estimates(problem, kit.cells, kit.strings)
    evolution, (spread, tolerance, per_key) = (
        Evolution(estimates, kit.seed + len(problem.depth)),
        _DEPTHS[problem.depth],
    )
    budget = round(kit.effort * per_key * evolution.size)
    _begin(evolution, problem, spread, kit.effort)

    if problem.depth == "follow" and problem.rival is not None:
        evolution.run(tolerance, budget // 3, problem.rival)
        if evolution.is_met and evolution.best.score > problem.rival + _OUT_OF_REACH:
            return Answer(evolution.best, calibration=estimates.calibration)
    begun = evolution.best
    evolution.run(tolerance, budget, problem.rival)
    is_idle = evolution.is_met and begun.miss == 0 and evolution.best.score > begun.score - tolerance
    if problem.depth == "explore" and is_idle and problem.behind(begun) < _WORTH_A_RETRY and not begun.is_token:
        evolution.start(evolution.space.point(evolution.best.design), spread / 4)  # its steps were too long to gain
        evolution.run(tolerance, budget // 2, problem.rival)
    if problem.depth == "polish":
        _restart(evolution, kit.effort)
    if (
        problem.depth in ("glance", "explore")
        and evolution.is_met
        and not (evolution.best.is_token and problem.behind(evolution.best) > 0)
    ):
        _try_other_valleys(evolution, problem, kit.effort)
    if problem.depth == "glance":
        led = evolution.leader
        evolution.correct()
        if led and led[1].miss == 0:
            evolution.recover(*led, tolerance, budget // 4)
        return Answer(evolution.best, calibration=estimates.calibration)
    return confirmed(evolution, tolerance, budget // 4)


def _restart(evolution: Evolution, effort: float) -> None:
    """Widely and narrowly in turn, in finer steps, until that gains nothing or has had its share of work."""
    estimates, idle, (_, tolerance, per_key) = evolution.estimates, 0, _DEPTHS["polish"]
    for spread, breadth in cycle(_RESTARTS):
        if idle >= len(_RESTARTS) or estimates.work(True) + estimates.work(False) > effort * _POLISHING_STEPS:
            return
        estimates.level = max(estimates.level, int(spread < 0.3))
        evolution.correct()
        before = evolution.best
        evolution.start(evolution.space.point(before.design), spread, breadth)
        evolution.run(tolerance, round(effort * breadth * per_key * evolution.size))
        evolution.correct()
        idle = idle + 1 if evolution.best.score > before.score - 2 * tolerance else 0


def _try_other_valleys(evolution: Evolution, problem: Problem, effort: float) -> None:
    """A short search from each. One that finds a better design is followed to its end."""
    spread, tolerance, per_key = _DEPTHS[problem.depth]
    is_glance, home = problem.depth == "glance", evolution.strategy
    for point in evolution.other_valleys(1 if is_glance or problem.behind(evolution.best) > 0.2 else 2):
        before = evolution.best.score
        evolution.start(point, spread / 2)
        evolution.run(0.02, round(effort * _VALLEY * evolution.size), problem.rival)
        if evolution.best.score < before - 0.005 and not is_glance:
            evolution.run(tolerance, round(effort * per_key * evolution.size / 2), problem.rival)
            home = evolution.strategy
    evolution.strategy = home
    evolution.weights.samples.clear()


def _begin(evolution: Evolution, problem: Problem, spread: float, effort: float) -> None:
    """At the best of the starts. A wide search adds an even spread over the whole space to them."""
    from scipy.stats import qmc

    space, is_wide = problem.space, problem.depth == "glance"
    points = starts(space, problem.starts, is_wide) + mixtures(space, problem.starts)
    if is_wide and not space.has_many_keys:
        points += list(
            qmc.Halton(evolution.size, seed=evolution.random).random(round(effort * _SURVEYED * evolution.size))
        )
    evolution.estimates.focus(first := space.design(points[0]))
    evolution.estimates.track(first)
    evolution.start(evolution.survey(points, is_wide), spread)
