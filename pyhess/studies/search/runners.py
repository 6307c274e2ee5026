"""The ways to run a design in a case: on the reduced plant, and on the FMU."""

from dataclasses import dataclass, field
from typing import Protocol

from pyhess.plants import kind_of
from pyhess.plants.grid.plant import GridPlant
from pyhess.scenario.design import Design
from pyhess.simulation.profile import Profile
from pyhess.simulation.runner import assessment_of
from pyhess.studies.reduced.digest import coarsened
from pyhess.studies.reduced.fidelity import Fidelity
from pyhess.studies.reduced.plant import ReducedPlant
from pyhess.studies.search.goal import Goal
from pyhess.studies.search.outcome import Case
from pyhess.studies.search.proof import Proof, prove, worn_out


class Runner(Protocol):
    def __call__(self, case: Case, order: Design, is_first: bool, /) -> Proof:
        """The case that `is_first` gives the goal's value."""


@dataclass
class Estimate:
    """On the reduced plant. Only the first case is run with new stores too, since worn ones nearly always do worse."""

    base: Design
    goal: Goal
    fidelity: Fidelity
    ages: bool = True  # or else the stores are as the scenario has them
    _plants: dict[str, ReducedPlant] = field(default_factory=dict)

    def __call__(self, case: Case, order: Design, is_first: bool) -> Proof:
        plant, is_rough = self._plant(case), self.fidelity.is_rough
        worn = new = plant.assess(order, self.ages, is_rough=is_rough)
        if self.ages and is_first and self.fidelity.has_both_ages:
            new = plant.assess(order, False, is_rough=is_rough)
        return Proof(plant.banks(order), new, worn)

    def _plant(self, case: Case) -> ReducedPlant:
        if case.name not in self._plants:
            assert isinstance(case.inputs, Profile)
            factor = self.fidelity.factor
            plant = GridPlant(self.base.applied_to(case.scenario), coarsened(case.inputs, factor))
            self._plants[case.name] = ReducedPlant(plant, self.goal.wanted(case.scenario), factor=factor)
        return self._plants[case.name]


def new_and_worn(case: Case, order: Design, is_first: bool) -> Proof:
    return prove(kind_of(case.scenario)(order.applied_to(case.scenario), case.inputs))


def as_it_is(case: Case, order: Design, is_first: bool) -> Proof:
    """With the stores at the age that the scenario gives them."""
    plant = kind_of(case.scenario)(order.applied_to(case.scenario), case.inputs)
    run = assessment_of(plant)
    return Proof(plant.banks, run, run)


def only_worn(case: Case, order: Design, is_first: bool) -> Proof:
    return as_it_is(case, order | worn_out(order.applied_to(case.scenario).stores), is_first)
