"""Search on the reduced plant, and let the FMU confirm and correct what that finds."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from pyhess.errors import PyhessError, SimulationError
from pyhess.progress import Report
from pyhess.scenario.criteria import Criteria
from pyhess.scenario.sizing import Joint
from pyhess.studies.reduced.cells import Cell
from pyhess.studies.size.joint.direct import Direct
from pyhess.studies.size.joint.estimates import Estimates
from pyhess.studies.size.joint.evolution import Evolution
from pyhess.studies.size.joint.judging import Candidate, Case, failed, judged
from pyhess.studies.size.joint.problem import Answer, Problem
from pyhess.studies.size.joint.trials import proofs_of
from pyhess.studies.size.proof import converters_for
from pyhess.studies.size.strings import Strings
from pyhess.studies.workers import Workers
from pyhess.studies.workers.shipment import Failure

# For each depth: the first spread, the tolerance of the cost, and the most estimates for each key.
_DEPTHS = {
    "glance": (0.9, 0.05, 35),
    "explore": (0.6, 0.004, 130),
    "polish": (0.2, 0.0015, 110),
    "follow": (0.3, 0.008, 60),
    "sketch": (0.3, 0.03, 30),
}
_SURVEYED = 12  # for each key
_FIRST_CHECK = 0.03  # the tolerance at which an uncorrected search first asks the FMU
_MOST_ROUNDS = 7
_NEAR = 0.05  # a demand that is met by less may be what holds the cost up
_SPARE = 0.006  # of such a margin: with more than was planned, a cheaper design is to be had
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
        if answer.hope is None or answer.hope > known - _WORTH_A_SEARCH:
            return answer
        starts = tuple(each.design for each in answer.proven)
        (other,) = self.direct.solve([replace(problem, depth="follow", starts=starts)], title)
        best = min(answer.best, other.best, key=lambda each: each.rank)
        return replace(answer, best=best, proven=[*answer.proven, *other.proven], hope=None)


def effort_of(runs_per_key: int) -> float:
    """Estimates are cheap, so a low `runs_per_key` saves nothing. One above the default asks for more."""
    return max(runs_per_key / Joint().runs_per_key, 1.0)


def _solve(shared: Any, item: tuple[Kit, Problem]) -> Answer:
    kit, problem = item
    estimates = Estimates(problem, kit.cells, kit.strings)
    evolution, (spread, tolerance, per_key) = (
        Evolution(estimates, kit.seed + len(problem.depth)),
        _DEPTHS[problem.depth],
    )
    budget = round(kit.effort * per_key * evolution.size)
    _begin(evolution, problem, spread, kit.effort)

    def converge(tolerance: float, budget: int) -> None:
        evolution.run(tolerance, budget, problem.rival)
        while estimates.widen(evolution.best):
            evolution.reconsider()
            evolution.start(problem.space.point(evolution.best.design), min(spread, 0.3))
            evolution.run(tolerance, budget, problem.rival)

    is_blind = not estimates.corrections and problem.depth != "glance"
    converge(max(tolerance, _FIRST_CHECK) if is_blind else tolerance, budget)
    if problem.depth == "glance":
        return Answer(evolution.best, calibration=estimates.calibration)

    proven, misses, hope = list[Candidate](), 0, None
    for number in range(_MOST_ROUNDS):
        estimate = evolution.best
        proven.append(truth := _confirmed(estimate, problem))
        hope = estimate.score if estimate.miss == 0 and truth.miss > 0 else None
        if truth.failure or problem.depth == "sketch" or (estimate.miss > 0 and truth.miss > 0 and number):
            break
        before = estimates.level, estimates.doubt
        is_rough, is_blind = is_blind, False
        misses += bool(hope is not None and not is_rough)
        if misses >= 2 and hope is not None:
            estimates.refine()
            evolution.clearance *= 2
        estimates.learn(truth, estimate)
        gain = _SPARE if problem.depth == "polish" else max(3 * _SPARE, _behind(truth, problem) / 4)
        if truth.miss == 0 and (not is_rough or _behind(truth, problem) > 0.2) and _spare(truth, estimate) < gain:
            break
        evolution.reconsider()
        if evolution.best.miss > 0 or before != (estimates.level, estimates.doubt):
            evolution.start(problem.space.point(estimate.design), min(0.03 + truth.miss, 0.2))
        converge(tolerance, budget if is_rough else budget // 2)
    return Answer(min(proven, key=lambda each: each.rank), proven, estimates.calibration, hope)


def _begin(evolution: Evolution, problem: Problem, spread: float, effort: float) -> None:
    """At the best of the starts. A wide search adds an even spread over the whole space to them."""
    from scipy.stats import qmc

    space, is_wide = problem.space, problem.depth == "glance"
    points = space.starts(problem.starts, is_wide)
    if is_wide:
        points += list(
            qmc.Halton(evolution.size, seed=evolution.random).random(round(effort * _SURVEYED * evolution.size))
        )
    evolution.estimates.widen(evolution.estimates.judged(space.design(points[0])))
    if len(evolution.estimates.active) > 1:  # the first case only stood in until a harder one was known
        evolution.estimates.active.remove(0)
    point, _ = evolution.survey(points)[0]
    evolution.start(np.asarray(point), spread)


def _confirmed(estimate: Candidate, problem: Problem) -> Candidate:
    """On the FMU, with no converter larger than its peak needs."""
    if estimate.failure:
        return estimate
    stores = estimate.order.applied_to(problem.cases[0].scenario).stores
    runs = [run.metrics for each in estimate.proofs for run in (each.new, each.worn)]
    order = estimate.order | converters_for(stores, *runs, share=0.99)
    try:
        proofs = proofs_of(problem.cases, order)
        stores = order.applied_to(problem.cases[0].scenario).stores
        rated = order | converters_for(stores, *(run.metrics for each in proofs for run in (each.new, each.worn)))
        if rated != order:
            order, proofs = rated, proofs_of(problem.cases, rated)
    except PyhessError as error:
        return failed(estimate.design, str(error))
    return judged(estimate.design, order, proofs, problem.cases, problem.criteria, True)


def _spare(truth: Candidate, estimate: Candidate) -> float:
    """By how much the FMU beats the estimate, in a demand that the search was up against."""
    tight = (key for key, each in estimate.margins.items() if each.size < _NEAR and key in truth.margins)
    return max((truth.margins[key].size - estimate.margins[key].size for key in tight), default=0.0)


def _behind(found: Candidate, problem: Problem) -> float:
    return 0.0 if problem.rival is None else found.score - problem.rival
