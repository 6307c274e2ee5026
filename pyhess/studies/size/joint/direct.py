"""Solve a joint sizing's searches on the FMU alone, for a plant that has no reduced model."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pyhess.progress import Report
from pyhess.scenario.criteria import Criteria
from pyhess.scenario.design import Design
from pyhess.studies.size.joint.fmu_search import Search
from pyhess.studies.size.joint.judging import Candidate, Case, failed, judged
from pyhess.studies.size.joint.problem import Answer, Problem
from pyhess.studies.size.joint.starts import starts
from pyhess.studies.size.joint.trials import Trials, proofs_of
from pyhess.studies.size.strings import Strings
from pyhess.studies.workers import Workers
from pyhess.studies.workers.shipment import Failure

_EXPLORING = 0.8  # of a search's runs
_FOLLOW_UP = 0.1  # of a search's runs, for one from a nearby answer


@dataclass(frozen=True)
class Direct:
    """The runs of one search are shared among the workers."""

    strings: Mapping[str, Strings]
    runs_per_key: int
    workers: Workers
    report: Report
    _trials: dict[tuple[Case, ...], Trials] = field(default_factory=dict)
    can_glance = False

    def solve(self, problems: Sequence[Problem], title: str) -> list[Answer]:
        return [self._solve(each, f"{title}: {' and '.join(each.space.layout)}") for each in problems]

    def prove(self, cases: tuple[Case, ...], criteria: Criteria, found: Sequence[Candidate]) -> list[Candidate]:
        outcomes = dict(self.workers.each(_proof, [(case, each.order) for each in found for case in cases]))
        proven = []
        for number, each in enumerate(found):
            proofs: list[Any] = [outcomes[number * len(cases) + position] for position in range(len(cases))]
            if failure := next((proof for proof in proofs if isinstance(proof, Failure)), None):
                proven.append(failed(each.design, failure.message))
            else:
                proven.append(judged(each.design, each.order, proofs, cases, criteria, True))
        return proven

    def _solve(self, problem: Problem, title: str) -> Answer:
        trials = self._trials.setdefault(problem.cases, Trials(problem.cases, self.strings, self.workers))
        space, criteria = problem.space.within(problem.criteria.limits), problem.criteria
        search, budget = Search(trials, space, criteria, title, self.report), self.runs_per_key * len(space.ranges)
        points = starts(space, problem.starts, is_wide=problem.depth == "explore")
        if problem.depth == "explore":
            search.explore(points, round(_EXPLORING * budget))
            search.refine(round((1 - _EXPLORING) * budget))
        else:
            trials.judged(map(space.design, points), criteria)
            search.refine(round(_FOLLOW_UP * budget))
        if problem.rival is None:  # no other space has met the demands
            search.mend()
        if problem.depth != "sketch":
            search.shrink()
        best = trials.best(criteria, space.base)
        return Answer(best, [each for each in trials.all(criteria) if each.is_proven and not each.failure])


def _proof(shared: Any, item: tuple[Case, Design]) -> Any:
    return proofs_of([item[0]], item[1])[0]
