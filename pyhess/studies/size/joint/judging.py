"""Judge a design by its cost, the limits and its cells' ratings, on each record that it must pass."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property

from pyhess.analysis.limits import Check
from pyhess.scenario.criteria import Criteria
from pyhess.scenario.design import Design
from pyhess.scenario.schema import Scenario
from pyhess.simulation.inputs import Inputs
from pyhess.studies.size.joint.correction import Correction
from pyhess.studies.size.joint.goal import Goal
from pyhess.studies.size.joint.space import Layout
from pyhess.studies.size.proof import Margin, Proof

_LEAST_SHARE = 0.05  # of a hybrid's cost of cells. A smaller store is not worth a converter and a technology of its own
_TOKEN = 0.99  # above that share, as a share of it


@dataclass(frozen=True, eq=False)
class Case:
    """One year of records, under one physical condition."""

    name: str
    scenario: Scenario
    inputs: Inputs
    goal: Goal
    shift: Correction = field(default_factory=Correction)  # to the whole record, if the inputs are an excerpt


@dataclass(frozen=True)
class Candidate:
    design: Design  # as the search has it
    cost: float
    miss: float  # the sum of the logarithms of the factors by which demands are missed
    score: float = 0.0  # what the search lowers: see `Goal.score`
    checks: tuple[Check, ...] = ()
    margins: Mapping[str, Margin] = field(default_factory=dict)
    order: Design = field(default_factory=Design)  # in whole cells
    is_proven: bool = True
    proofs: tuple[Proof, ...] = ()  # one for each case, or none if it could not be run
    ranks: tuple[tuple[float, float], ...] = ()  # on each case
    failure: str = ""

    @property
    def rank(self) -> tuple[float, float]:
        return self.miss, self.score

    @cached_property
    def layout(self) -> Layout:
        return tuple(name for name, store in self.design.stores.items() if store.enabled)

    @property
    def is_token(self) -> bool:
        """Whether it is a hybrid that would rather be without one of its stores."""
        return "token" in self.margins and self.margins["token"].size < _TOKEN

    @property
    def dearest(self) -> int:
        """The case that gives its cost."""
        return max(range(len(self.ranks)), key=lambda each: self.ranks[each][1])


def failed(design: Design, failure: str) -> Candidate:
    return Candidate(design, 1e300, 1e6, math.log(1e30), failure=failure)


def judged(
    design: Design, order: Design, proofs: Sequence[Proof], cases: Sequence[Case], criteria: Criteria, is_proven: bool
) -> Candidate:
    """With the narrowest margins of all cases, and the highest cost."""
    margins, checks, costs, ranks = dict[str, Margin](), list[Check](), [], []
    for raw, case in zip(proofs, cases, strict=True):
        proof, goal = case.shift.applied(raw), case.goal
        own_checks = proof.limits(criteria.limits)
        own = proof.margins(criteria.limits, checks=own_checks) | _worth_having(proof, criteria)
        margins |= {key: each for key, each in own.items() if key not in margins or each.size < margins[key].size}
        checks += own_checks
        costs.append(goal.cost(proof, criteria) + case.shift.money)
        ranks.append((_miss(own), goal.score(costs[-1])))
    (_, score), cost = max(zip(ranks, costs, strict=True), key=lambda each: each[0][1])
    return Candidate(
        design, cost, _miss(margins), score, tuple(checks), margins, order, is_proven, tuple(proofs), tuple(ranks)
    )


def rejudged(candidate: Candidate, cases: Sequence[Case], criteria: Criteria) -> Candidate:
    """Prices and limits only judge a run, so they can change for nothing."""
    if not candidate.proofs:
        return candidate
    return judged(candidate.design, candidate.order, candidate.proofs, cases, criteria, candidate.is_proven)


def shifted(case: Case, ratios: Mapping[str, float], estimate: Proof, cost: float, criteria: Criteria) -> Case:
    """The case under which `estimate` comes to these ratios of its figures, and to that cost."""
    shift = Correction(ratios)
    return replace(case, shift=replace(shift, money=cost - case.goal.cost(shift.applied(estimate), criteria)))


def _miss(margins: Mapping[str, Margin]) -> float:
    return sum(max(-each.size, 0.0) for each in margins.values())


def _worth_having(proof: Proof, criteria: Criteria) -> dict[str, Margin]:
    purchases = [criteria.cell_prices.get(name, 0) * proof.new.metrics[f"{name}_rated_kwh"] for name in proof.banks]
    if len(purchases) < 2 or min(purchases) == 0:
        return {}
    size = min(purchases) / sum(purchases) / _LEAST_SHARE - 1
    return {"token": Margin(min(size, 1.0), "One of its stores is too small to be worth having.")}
