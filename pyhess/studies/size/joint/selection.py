"""Find the best design of each entrant, with the most work for those that may win."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial
from typing import Any

import numpy as np

from pyhess.errors import SimulationError
from pyhess.progress import Report
from pyhess.studies.search.correcting import Search
from pyhess.studies.search.exploring import Starts, explored
from pyhess.studies.search.model import Model
from pyhess.studies.search.outcome import Outcome
from pyhess.studies.search.space import Space
from pyhess.studies.size.joint import starts
from pyhess.studies.size.joint.entrants import Entrant
from pyhess.studies.size.joint.site import Site
from pyhess.studies.workers import Workers
from pyhess.studies.workers.shipment import Failure

SCATTER = 0.03  # of the cost, between seeds of the search. Each further store must save more than that
# The tries for each key that an entrant has had after a round, and how far behind the leader it may be to get them.
# Each reach is about the most that those further tries gain in the jobs of benchmarks/sizing.py.
_ROUNDS = (30, math.inf), (70, 0.3), (130, 0.1), (250, 0.04)
_FOR_A_PRICE = 100  # tries for each key
_PRICED_KINDS = 3
_FEW_ROUNDS = 2  # of correction

Job = Callable[[], Outcome]


def rank_of(outcome: Outcome) -> tuple[float, float]:
    return outcome.miss, outcome.score + SCATTER * max(len(outcome.layout) - 1, 0)


@dataclass
class Selection:
    site: Site
    entrants: Sequence[Entrant]
    workers: Workers
    effort: float  # a factor on the tries
    report: Report
    named: str | None  # the user's kind of controller. Another wins only if that one has no use for storage
    best: dict[Entrant, Outcome] = field(default_factory=dict)
    _tries: dict[Entrant, int] = field(default_factory=dict)

    @property
    def leader(self) -> Entrant:
        return self._ranked[0]

    @property
    def _ranked(self) -> list[Entrant]:
        ranked = sorted(self.best, key=lambda each: rank_of(self.best[each]))
        own = [each for each in ranked if each.kind == self.named or not each.layout]
        if own and own[0].layout and self.best[own[0]].is_met:
            return own + [each for each in ranked if each not in own]
        return ranked

    @property
    def kinds(self) -> list[Entrant]:
        """The best with storage of each kind of controller, from the leading one on."""
        found: dict[str, Entrant] = {}
        for entrant in (each for each in self._ranked if each.layout):
            found.setdefault(entrant.kind, entrant)
        return list(found.values())

    @property
    def layouts(self) -> list[Entrant]:
        """The best without storage, if there is one, and each under the leading kind of controller."""
        bare = sorted((each for each in self.best if not each.layout), key=lambda each: self.best[each].rank)
        return bare[:1] + [each for each in self.entrants if each.layout and each.kind == self.kinds[0].kind]

    @property
    def priced(self) -> list[Entrant]:
        """Those that have been searched well enough to be shown."""
        return list(dict.fromkeys((*self.layouts, *self.kinds[:_PRICED_KINDS])))

    def space(self, entrant: Entrant) -> Space:
        return entrant.space_for(self.site.own.scenario)

    def explore(self) -> None:
        singles = [each for each in self.entrants if len(each.layout) < 2]
        hybrids = [each for each in self.entrants if each not in singles]
        self._scout([each for each in singles if each.layout and each.kind == self.entrants[0].kind])
        for number, (tries, reach) in enumerate(_ROUNDS):
            for entrants in (singles, hybrids) if number else (singles,):
                going = [each for each in entrants if not number or self._behind(each) <= reach]
                self._explore(going, tries, f"Sizing, round {number + 1} of {len(_ROUNDS)}")

    def confirm(self, last_check: Callable[[Space], Model]) -> None:
        """Until the leader has passed on all data, and the others that are shown have met what that has taught."""
        confirmed, proven = set[Entrant](), set[Entrant]()
        while (leader := self.leader) not in confirmed:
            self.report("Confirming the best design")
            search = self.site.on_all_data(self.site.proving(self.space(leader)))
            search = Search(search.model, [*search.checks, last_check(self.space(leader))])
            self.best[leader] = search.confirmed(self.best[leader].design)
            self.site.learn(search, self.best[leader])
            confirmed.add(leader)
            self._prove(lambda: self.kinds[:_PRICED_KINDS], proven := proven | confirmed)
            self._prove(lambda: self.layouts, proven)

    def _prove(self, shown: Callable[[], list[Entrant]], proven: set[Entrant]) -> None:
        """Adds them to `proven`."""
        while due := [each for each in shown() if each not in proven]:
            self._explore(due, _FOR_A_PRICE, "Sizing the others")
            met = [each for each in due if self.best[each].is_met]
            self.best |= zip(met, self.done(list(map(self._proof, met)), "Confirming the others"), strict=True)
            proven |= set(due)

    def _proof(self, entrant: Entrant) -> Job:
        """Coarse steps do for one that cannot win, and few rounds do where each try is a run of the FMU."""
        is_losing = self._behind(entrant) > SCATTER
        search = self.site.proving(self.space(entrant), is_losing)
        rounds = {"rounds": _FEW_ROUNDS} if is_losing and not self.site.is_estimated else {}
        return partial(search.confirmed, self.best[entrant].design, **rounds)

    def done(self, jobs: Sequence[Job], title: str) -> list[Outcome]:
        outcomes: dict[int, Outcome] = {}
        self.report(title, 0.0)
        for position, outcome in self.workers.each(_do, jobs):
            if isinstance(outcome, Failure):
                raise SimulationError(f"The search failed. {outcome.message}")
            outcomes[position] = outcome
            self.report(title, len(outcomes) / len(jobs))
        return [outcomes[position] for position in range(len(jobs))]

    def _scout(self, entrants: Sequence[Entrant]) -> None:
        """Finds the critical weather or days with a first design, so that all entrants are searched on them."""
        if not self.site.weathers and not self.site.is_long:
            return
        self._explore(entrants, _ROUNDS[0][0], "Finding a first design")
        self.report("Finding the critical cases")
        space = self.space(self.leader)
        search = self.site.on_all_data(self.site.estimating(space))
        self.best = {self.leader: search.confirmed(self.best[self.leader].design, rounds=_FEW_ROUNDS)}
        self.site.learn(search, self.best[self.leader])
        self._tries.clear()

    def _behind(self, entrant: Entrant) -> float:
        """By its own best design. A hybrid that has none yet is worth trying under the leading kinds of controller."""
        if entrant not in self.best:
            return 0.0 if entrant.kind in (each.kind for each in self.kinds[:_PRICED_KINDS]) else math.inf
        own, leading = self.best[entrant], self.best[self.kinds[0]]
        if not leading.is_met:
            return math.log(max(own.miss / leading.miss, 1.0))
        if not own.is_met:
            return math.inf
        return rank_of(own)[1] - rank_of(leading)[1]

    def _explore(self, entrants: Sequence[Entrant], tries: int, title: str) -> None:
        """Up to so many tries for each key. Hybrids start from layouts with fewer stores, and so come after them."""
        for count in sorted({len(each.layout) for each in entrants}):
            granted = {each: _tries_of(each, tries) for each in entrants if len(each.layout) == count}
            due = {each: own for each, own in granted.items() if self._tries.get(each, 0) < own}
            outcomes = self.done([self._job(*each) for each in due.items()], title)
            self.best |= zip(due, outcomes, strict=True)
            self._tries |= due

    def _job(self, entrant: Entrant, tries: int) -> Job:
        space, seed = self.space(entrant), [self.site.own.scenario.simulation.seed, tries]
        more = self.effort * (tries - self._tries.get(entrant, 0)) * len(space.ranges)
        known = self.best[entrant].design if entrant in self.best else None
        return partial(explored, self.site.exploring(space), self._starts(entrant, seed), known, more, seed)

    def _starts(self, entrant: Entrant, seed: list[int]) -> Starts:
        space, random = self.space(entrant), np.random.default_rng(seed)
        if not entrant.layout:
            return [[space.base]]
        ranked = sorted((each for each in self.best if each.layout), key=lambda each: self.best[each].rank)
        kin = [each for each in ranked if each.kind == entrant.kind]
        if parts := [self.best[each] for each in kin if set(each.layout) < set(entrant.layout)]:
            return starts.blends(entrant, space, parts, random)
        if entrant not in self._tries:
            return starts.first_starts(entrant, space, random)
        # So that neither a hybrid nor another controller wins only by being better tuned.
        others = [each for each in ranked[:1] if each is not entrant and set(entrant.layout) <= set(each.layout)]
        return [[starts.like(entrant, space, self.best[each])] for each in others]


def _tries_of(entrant: Entrant, usual: int) -> int:
    """Among many keys, an evolution that starts again loses what it has learnt. So there is one long one."""
    return _FOR_A_PRICE if entrant.space.has_many_keys else usual


def _do(shared: Any, job: Job) -> Outcome:
    return job()
