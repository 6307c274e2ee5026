"""The cases that a design must pass, and the models that judge it in them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from pyhess.scenario.schema import Scenario
from pyhess.simulation.profile import Profile
from pyhess.studies.reduced.fidelity import EXACT, fidelities
from pyhess.studies.search.correcting import Search
from pyhess.studies.search.excerpts import WholeRecord, first_excerpt, is_long
from pyhess.studies.search.goal import PURCHASE, Goal
from pyhess.studies.search.model import Model, Offsets
from pyhess.studies.search.outcome import Case, Outcome, extremes_of
from pyhess.studies.search.runners import Estimate, new_and_worn, only_worn
from pyhess.studies.search.space import Space
from pyhess.studies.size.joint.cases import ambient_ends


@dataclass
class Site:
    goal: Goal
    is_estimated: bool  # whether the reduced plant can stand for the FMU
    whole: Case
    own: Case  # the whole, or the excerpt of a long one
    weathers: Sequence[Case] = ()
    critical: list[Case] = field(default_factory=list)  # in which a design has failed, and so every search runs
    offsets: Offsets = field(default_factory=Offsets)  # from the reduced plant to the truth, at the leading design

    @classmethod
    def of(cls, whole: Case, goal: Goal, is_estimated: bool, weathers: Sequence[Case] = ()) -> Self:
        own = first_excerpt(whole) if is_estimated and is_long(whole) else whole
        return cls(goal, is_estimated, whole, own, weathers)

    @property
    def is_long(self) -> bool:
        return bool(self.own.spans_s)

    def changed(self, change: Callable[[Scenario], Scenario]) -> Self:
        def of(case: Case) -> Case:
            return replace(case, scenario=change(case.scenario))

        return replace(self, whole=of(self.whole), own=of(self.own), critical=list(map(of, self.critical)))

    def exploring(self, space: Space) -> Search:
        """In coarse steps, which finer ones correct."""
        return Search(self.searched(space, is_coarse=True), [self.searched(space)] * self.is_estimated)

    def estimating(self, space: Space) -> Search:
        """In coarse steps, which those of the record correct."""
        return Search(self.searched(space, is_coarse=True), [self.exact(space)])

    def proving(self, space: Space, is_coarse: bool = False) -> Search:
        """On the FMU, unless the record is long."""
        check = self.exact(space) if self.is_long else self._on_fmu(space)
        return Search(self.searched(space, is_coarse), [check])

    def on_all_data(self, search: Search) -> Search:
        """With the check on all of a long record, or on the other weather."""
        space = search.model.space
        if self.is_long:
            wholes = [self.whole, *ambient_ends(self.whole)]
            return Search(search.model, [WholeRecord(space, self.goal, wholes, self._checked)])
        if not self.weathers:
            return search
        run = Estimate(space.base, self.goal, EXACT) if self.is_estimated else new_and_worn
        return Search(search.model, [*search.checks, Model(space, self.goal, run, self.weathers, is_truer=False)])

    def learn(self, search: Search, truth: Outcome) -> None:
        """From a search on all data, and the design that it has confirmed."""
        self.critical, self.offsets = search.model.cases[1:], Offsets()
        if self.is_long:
            exact = self.exact(search.model.space)
            exact.correct(truth)
            self.offsets = exact.offsets

    def searched(self, space: Space, is_coarse: bool = False) -> Model:
        cases = [self.own, *self.critical]
        if not self.is_estimated:
            return Model(space, self.goal, only_worn if self.goal.metric == PURCHASE else new_and_worn, cases)
        scenario, profile = space.base.applied_to(self.own.scenario), self.own.inputs
        assert isinstance(profile, Profile)
        coarse, finer = fidelities(scenario, profile, bool(extremes_of(scenario)))
        return Model(space, self.goal, Estimate(space.base, self.goal, coarse if is_coarse else finer), cases)

    def exact(self, space: Space) -> Model:
        """In the record's own steps, and at both ends of the ambient's range."""
        if not self.is_estimated:
            return self._on_fmu(space)
        model = Model(space, self.goal, Estimate(space.base, self.goal, EXACT), self._checked)
        model.offsets = self.offsets
        return model

    def _on_fmu(self, space: Space) -> Model:
        return Model(space, self.goal, new_and_worn, self._checked)

    @property
    def _checked(self) -> list[Case]:
        return list({case.name: case for case in (self.own, *self.critical, *ambient_ends(self.own))}.values())
