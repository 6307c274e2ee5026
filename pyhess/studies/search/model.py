"""A model judges designs in some cases. A truer one's outcome corrects it, so that it can be trusted nearby."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from pyhess.errors import PyhessError
from pyhess.scenario.design import Design
from pyhess.studies.search.goal import Goal
from pyhess.studies.search.outcome import Case, Outcome, extremes_of, failed, is_absolute
from pyhess.studies.search.proof import Margin
from pyhess.studies.search.runners import Runner
from pyhess.studies.search.space import Space
from pyhess.studies.search.strings import ordered

HELD = 1e-4  # a margin this small is a controller's doing, which holds a figure at its limit


class Offsets(NamedTuple):
    """What is added to a model's own figures. All of them are logarithms."""

    score: float = 0.0
    margins: Mapping[str, float] = {}


class Model:
    def __init__(self, space: Space, goal: Goal, run: Runner, cases: Sequence[Case], is_truer: bool = True) -> None:
        """Unless it `is_truer` than the checks before it, it only adds its cases to theirs."""
        self.space, self.goal, self.run, self.cases, self.is_truer = space, goal, run, list(cases), is_truer
        self.limits, self.offsets = cases[0].scenario.limits, Offsets()
        self.has_cliffs, self.tries = bool(space.sizes and extremes_of(cases[0].scenario)), 0
        self._known: dict[Design, Outcome] = {}  # by order

    def judged(self, design: Design, converters: Design = Design()) -> Outcome:  # noqa: B008
        self.tries += 1
        own = self._own(design, converters)
        if not own.proofs or self.offsets == Offsets():
            return own
        score, offsets = own.score + self.offsets.score, self.offsets.margins
        by_case = {
            name: {key: Margin(each.size + offsets.get(key, 0.0), each.told) for key, each in margins.items()}
            for name, margins in own.by_case.items()
        }
        return replace(own, value=self.goal.cost_at(score), score=score, by_case=by_case)

    def correct(self, truth: Outcome, clearance: float = 0.0, skipped: Collection[str] = ()) -> None:
        """So that it gives that outcome for its design, with each margin narrower by the `clearance`."""
        own, offsets = self._own(truth.design, Design()), {}
        if not own.proofs or not truth.proofs:
            return
        for key in own.margins.keys() & truth.margins.keys() - set(skipped):
            size = truth.margins[key].size
            if not is_absolute(key, self.limits) and not 0 <= size <= HELD:
                offsets[key] = size - own.margins[key].size - clearance
        self.offsets = Offsets(truth.score - own.score, offsets)

    def add(self, case: Case) -> None:
        self.cases.append(case)
        self._known.clear()

    def critical(self, key: str, outcome: Outcome) -> Case | None:
        """Its case in which that demand is narrowest."""
        return next((case for case in self.cases if case.name == outcome.narrowest_case(key)), None)

    def _own(self, design: Design, converters: Design) -> Outcome:
        try:
            order = ordered(design, self.space.strings) | converters
            if order not in self._known:
                self._known[order] = self._run(design, order)
        except PyhessError as error:  # as when no string fits the window, or keys are impossible together
            return failed(design, str(error))
        return replace(self._known[order], design=design)

    def _run(self, design: Design, order: Design) -> Outcome:
        proofs, by_case, first = {}, {}, self.cases[0]
        for case in self.cases:
            proofs[case.name] = self.run(case, order, case is first)
            margins = self.goal.margins(proofs[case.name], case.scenario)
            by_case[case.name] = {key: each for key, each in margins.items() if case.counts(key)}
        if (value := self.goal.value(proofs[first.name], first.scenario)) is None:
            return failed(design, f"The run has no {self.goal.metric}. The notes of `pyhess run` say why.")
        return Outcome(design, order, value, self.goal.score(value), by_case, proofs)
