"""Run designs on the FMU, each once.

A design is first screened, by one pass worn out and one new. Only one that would then win gets its whole proof.
"""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from pyhess.errors import SimulationError
from pyhess.plants import kind_of
from pyhess.scenario.criteria import Criteria
from pyhess.scenario.design import Design
from pyhess.simulation.runner import assessment_of
from pyhess.studies.size.common import worn_out
from pyhess.studies.size.joint.judging import Candidate, Case, failed, judged, rejudged
from pyhess.studies.size.proof import Proof, converters_for, prove
from pyhess.studies.size.strings import Strings, ordered
from pyhess.studies.workers import Workers
from pyhess.studies.workers.shipment import Failure


class Trials:
    """The runs on some cases."""

    def __init__(self, cases: Sequence[Case], strings: Mapping[str, Strings], workers: Workers) -> None:
        self.cases, self.strings, self.workers = cases, strings, workers
        self._criteria: Criteria | None = None
        self._candidates: dict[Design, Candidate] = {}  # by the order that a design first came to

    def judged(self, designs: Iterable[Design], criteria: Criteria) -> list[Candidate]:
        self._look(criteria)
        orders = [(ordered(design, self.strings), design) for design in designs]
        if new := {order: design for order, design in orders if order not in self._candidates}:
            self._run(new, criteria, is_proof=False)
            for design in (new[order] for order in new if self._candidates[order].miss == 0):
                self.best(criteria, design)
        return [self._candidates[order] for order, _ in orders]

    def all(self, criteria: Criteria) -> list[Candidate]:
        self._look(criteria)
        return list(self._candidates.values())

    def prove(self, candidates: Iterable[Candidate], criteria: Criteria) -> None:
        self._look(criteria)
        unproven = {ordered(each.design, self.strings): each.design for each in candidates if not each.is_proven}
        self._run(unproven, criteria, is_proof=True)

    def best(self, criteria: Criteria, like: Design) -> Candidate:
        """Of those with the same stores and kind of controller. It is proven, unless none meets the demands."""
        while True:
            found = min((each for each in self.all(criteria) if _is_alike(each.design, like)), key=lambda c: c.rank)
            if found.failure:
                raise SimulationError(f"No design could be run. {found.failure}")
            if found.is_proven or found.miss > 0:
                return found
            self.prove([found], criteria)

    def _run(self, designs: Mapping[Design, Design], criteria: Criteria, is_proof: bool) -> None:
        orders = [self._candidates[order].order if is_proof else order for order in designs]
        outcomes = dict(self.workers.each(_trial, [(self.cases, order, is_proof) for order in orders]))
        for position, (order, design) in enumerate(designs.items()):
            if isinstance(outcome := outcomes[position], Failure):
                self._candidates[order] = failed(design, outcome.message)
            else:
                self._candidates[order] = judged(design, outcome[0], outcome[1], self.cases, criteria, is_proof)

    def _look(self, criteria: Criteria) -> None:
        if criteria is not self._criteria:
            self._criteria = criteria
            self._candidates = {order: rejudged(each, self.cases, criteria) for order, each in self._candidates.items()}


def _is_alike(design: Design, other: Design) -> bool:
    stores = ({name for name, store in each.stores.items() if store.enabled} for each in (design, other))
    return design.controller == other.controller and next(stores) == next(stores)


def proofs_of(cases: Sequence[Case], order: Design) -> list[Proof]:
    return [prove(kind_of(case.scenario)(order.applied_to(case.scenario), case.inputs)) for case in cases]


def _trial(shared: Any, item: tuple[Sequence[Case], Design, bool]) -> tuple[Design, list[Proof]]:
    """The order with its converters rated, and its proofs."""
    cases, order, is_proof = item
    if is_proof:
        return order, proofs_of(cases, order)
    plants = [kind_of(case.scenario)(order.applied_to(case.scenario), case.inputs) for case in cases]
    stores = plants[0].scenario.stores
    worn = [assessment_of(plant.changed(worn_out(stores)), goes_on=False) for plant in plants]
    converters = converters_for(stores, *(run.metrics for run in worn))
    rated = (plant.changed(converters) for plant in plants)
    proofs = [Proof(new.banks, assessment_of(new, goes_on=False), old) for new, old in zip(rated, worn, strict=True)]
    return order | converters, proofs
