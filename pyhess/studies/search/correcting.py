"""The loop in which truer models check what a search has found, and correct the model that it searches on."""

from collections.abc import Sequence
from dataclasses import dataclass

from pyhess.scenario.design import Design
from pyhess.studies.search.bisection import at_edge, fewest, trimmed
from pyhess.studies.search.model import Model
from pyhess.studies.search.optimisers import descended
from pyhess.studies.search.outcome import Case, Outcome, best_of, is_absolute, is_extreme
from pyhess.studies.search.proof import converters_for, missed
from pyhess.studies.search.space import resized

NEAR, _PRECISION = 0.12, 0.004  # the first and the last step of a descent that refines, in factors of e
_CLEARANCE = 0.001  # of a margin, for what an offset leaves unexplained. It doubles with each round that misses
_MOST_ROUNDS = 7  # which takes the clearance to 6 %
_SPARE = 0.006  # of a tight margin, or of the gain of a round. With more than that, a better design is to be had
_TIGHT = 0.03
_UNLIKE = 0.02  # margins that differ by more are of another moment or another day, which no offset stands for
_GROWTH = 1.004  # a factor on every size
_MOST_GROWTHS = {True: 4, False: 128}  # for a slight miss, which the settings may cause as well, and for a far one


@dataclass(frozen=True)
class Search:
    model: Model  # that is searched on
    checks: Sequence[Model] = ()  # from the quickest to the truest

    def confirmed(self, start: Design, stride: float = NEAR, rounds: int = _MOST_ROUNDS) -> Outcome:
        """The best design near `start` that all checks confirm, or else the closest."""
        found, clearance = [], _CLEARANCE
        if not self.checks:
            return self._refined(start, stride)
        given, at_start = start, self.checked(start, 1)
        self.learn(at_start, clearance)
        for number in range(rounds):
            begun, hoped = self.model.judged(start), self._refined(start, stride)
            truth = self._enlarged(hoped)
            found.append(truth)
            is_settled = truth.is_met and max(_spare(truth, hoped) - clearance, begun.score - hoped.score) < _SPARE
            clearance *= 1 if truth.is_met else 2
            self.learn(truth, clearance, is_enlarged=True)
            if is_settled or (number and not hoped.is_met and not truth.is_met):
                break
            start, stride = truth.design, NEAR
        best = best_of(*found)
        return best_of(best, self.checked(given)) if at_start.rank < best.rank else best

    def checked(self, design: Design, count: int | None = None) -> Outcome:
        """By so many of the checks, or until one finds a fault. No converter is larger than its peak needs."""
        hoped = self.model.judged(design)
        if not hoped.proofs or not self.checks:
            return hoped
        converters = self._converters(hoped)
        truth = self.checks[0].judged(design, converters)
        for check in self.checks[1:count]:
            if truth.is_met:
                truth = truth.updated(check.judged(design, converters), check.is_truer)
        return truth

    def learn(self, truth: Outcome, clearance: float = _CLEARANCE, is_enlarged: bool = False) -> None:
        """The model takes in each case that shows a fault of its own, and is offset to the rest.

        A missed limit on the worst moment gets an offset only if larger stores have not helped.
        """
        skipped = [] if is_enlarged else self._cliffs(truth)
        for key in missed(truth.margins):
            if case := self._lacking(key, truth):
                self.model.add(case)
                skipped += [key] * is_extreme(key, self.model.limits)
        self.model.correct(truth, clearance, skipped)

    def _refined(self, start: Design, stride: float) -> Outcome:
        model, found = self.model, self.model.judged(start)
        if not found.is_met:  # a descent would stall where a margin moves in steps
            found = at_edge(model, found, model.space.sizes, 1 + _UNLIKE)
        return trimmed(model, descended(model, found, stride, _PRECISION))

    def _enlarged(self, hoped: Outcome) -> Outcome:
        """A store that runs out on the truer plant only needs to be larger, and how much is found by bisection."""

        def grown(count: int) -> Outcome:
            return self.checked(resized(hoped.design, self.model.space.sizes, _GROWTH**count))

        truth = grown(0)
        if not (hoped.is_met and self.model.space.sizes and (cliffs := self._cliffs(truth))):
            return truth
        is_slight = all(truth.margins[key].size > -_UNLIKE for key in cliffs)
        return grown(fewest(lambda count: not self._cliffs(grown(count)), _MOST_GROWTHS[is_slight]) or 0)

    def _cliffs(self, truth: Outcome) -> list[str]:
        """The limits on the worst moment that are missed in a case which the model has."""
        keys = (key for key in missed(truth.margins) if is_extreme(key, self.model.limits))
        return [key for key in keys if not self._lacking(key, truth)]

    def _lacking(self, key: str, truth: Outcome) -> Case | None:
        """The case in which a demand is missed, if those of the model show nothing like it."""
        names = [case.name for case in self.model.cases]
        shown = [margins[key].size for name, margins in truth.by_case.items() if name in names and key in margins]
        if shown and min(shown) - truth.margins[key].size < _UNLIKE and not is_absolute(key, self.model.limits):
            return None
        found = (check.critical(key, truth) for check in self.checks)
        return next((case for case in found if case and case.name not in names), None)

    def _converters(self, hoped: Outcome) -> Design:
        if not self.model.space.sizes:
            return Design()
        stores = hoped.order.applied_to(self.model.cases[0].scenario).stores
        return converters_for(stores, *(run.metrics for proof in hoped.proofs.values() for run in proof.runs))


def _spare(truth: Outcome, hoped: Outcome) -> float:
    """By how much the truth beats the model, in a demand that the search was up against."""
    tight = (key for key, each in hoped.margins.items() if each.size < _TIGHT and key in truth.margins)
    return max((truth.margins[key].size - hoped.margins[key].size for key in tight), default=0.0)
