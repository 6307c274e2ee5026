"""Find the best design of each layout and kind of controller, with the most care for those that may win."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from pyhess.scenario.criteria import Criteria
from pyhess.scenario.design import Design
from pyhess.studies.size.joint.judging import Candidate, Case, rejudged
from pyhess.studies.size.joint.problem import Answer, Calibration, Depth, Problem, Solver
from pyhess.studies.size.joint.space import Layout, Space

Entry = tuple[str, Layout]  # a kind of controller and a layout

_FINALISTS, _FINAL = 3, 0.15  # the most kinds that are searched in full, and how far behind one may be at a glance
_FAR = math.log(3)  # behind the winner at a glance: only another valley could save such a kind
_CLOSE = 0.04  # behind the winner: such an entry is polished too


class Contest:
    """All that has been found on some cases."""

    def __init__(self, solver: Solver, spaces: Mapping[Entry, Space], cases: tuple[Case, ...], criteria: Criteria):
        self.solver, self.spaces, self.cases, self.criteria = solver, spaces, cases, criteria
        self.found: dict[Entry, list[Candidate]] = {}  # the proven ones, and the closest where none meets the demands
        self.glances: dict[Entry, Candidate] = {}
        self.calibrations: dict[Entry, Calibration] = {}
        self.without_storage: list[Candidate] = []

    def survey(self) -> None:
        self._glance([entry for entry in self.spaces if len(entry[1]) == 1])

    def most_promising(self) -> Candidate:
        return min(self.glances.values(), key=lambda each: each.rank)

    def run(self) -> None:
        """After the survey."""
        finalists = kinds = list(dict.fromkeys(kind for kind, _ in self.spaces))
        if self.glances:
            ranks = {kind: min(c.rank for (own, _), c in self.glances.items() if own == kind) for kind in kinds}
            kinds.sort(key=ranks.__getitem__)
            miss, score = ranks[kinds[0]]
            finalists = [kind for kind in kinds if ranks[kind] <= (1.5 * miss, score + _FINAL)][:_FINALISTS]
        self._in_full(finalists)
        self._others([kind for kind in kinds if kind not in finalists])
        self._like_winner()
        if self.kind not in finalists:
            self._in_full([self.kind])
        self._polish()
        lacking = [entry for entry in self.spaces if entry[0] == self.kind and entry not in self.found]
        self.solve([self.problem(entry, "explore", self.winner.design) for entry in lacking], "Sizing")

    def best(self, entry: Entry, criteria: Criteria | None = None) -> Candidate:
        found = (rejudged(each, self.cases, criteria) if criteria else each for each in self.found[entry])
        return min(found, key=lambda each: each.rank)

    def leader(self, among: Iterable[Entry] | None = None, criteria: Criteria | None = None) -> Entry:
        """Of the entries with storage."""
        return min(among or self.found, key=lambda entry: self.best(entry, criteria).rank)

    @property
    def kind(self) -> str:
        return self.leader()[0]

    def layouts(self) -> list[Candidate]:
        """The best design of each under the leading kind of controller, after any without storage."""
        bests = [self.best(entry) for entry in self.of_kind(self.kind)]
        return sorted(self.without_storage, key=lambda each: each.rank)[:1] + bests

    def enter_without_storage(self, designs: Sequence[Design]) -> None:
        entered = [Candidate(design, 0.0, 0.0, order=design) for design in designs]
        self.without_storage = self.solver.prove(self.cases, self.criteria, entered)

    @property
    def winner(self) -> Candidate:
        return min([self.best(self.leader()), *self.without_storage], key=lambda each: each.rank)

    def of_kind(self, kind: str) -> list[Entry]:
        return [entry for entry in self.spaces if entry[0] == kind and entry in self.found]

    def problem(self, entry: Entry, depth: Depth, *starts: Design) -> Problem:
        """From the entry's own best design too."""
        own = [self.best(entry)] if entry in self.found else [self.glances[entry]] if entry in self.glances else []
        rivals = [self.best(other) for other in self.found if other != entry]
        rivals += [each for other, each in self.glances.items() if other != entry and other not in self.found]
        rival = min((each.score for each in rivals if each.miss == 0), default=None)
        rival = None if depth == "follow" else rival  # which would give it up
        starts, calibration = (*(each.design for each in own), *starts), self.calibrations.get(entry, Calibration())
        return Problem(self.cases, self.criteria, self.spaces[entry], depth, starts, calibration, rival)

    def solve(self, problems: Sequence[Problem], title: str) -> list[Answer]:
        """Keeps what they find on this contest's cases, whatever they judged it by."""
        answers = self.solver.solve(problems, title) if problems else []
        for problem, answer in zip(problems, answers, strict=True):
            entry = problem.space.kind, problem.space.layout
            if problem.depth == "glance":
                self.glances[entry] = answer.best
            elif problem.cases == self.cases:
                self.add(entry, [answer.best, *answer.proven])
                if problem.criteria is self.criteria:
                    self.calibrations[entry] = answer.calibration
        return answers

    def add(self, entry: Entry, found: Iterable[Candidate]) -> None:
        kept = {each.order: each for each in self.found.get(entry, [])}
        for each in found:
            is_whole = len(each.proofs) in (0, len(self.cases))  # an estimate may have left out some cases
            if is_whole and (each.layout, each.design.controller) == (entry[1], self.spaces[entry].base.controller):
                own = rejudged(each, self.cases, self.criteria)
                if own.is_proven or own.miss > 0:
                    kept[each.order] = own
        self.found |= {entry: list(kept.values())} if kept else {}

    def on(self, cases: tuple[Case, ...], keeps_proofs: bool = False) -> "Contest":
        """A contest on other cases, which starts from this one's designs. Their proofs hold if only shifts differ."""
        other = Contest(self.solver, self.spaces, cases, self.criteria)
        bests = self.glances | {entry: self.best(entry) for entry in self.found}
        other.glances = {entry: replace(best, miss=math.inf) for entry, best in bests.items()}
        other.calibrations = dict(self.calibrations)
        for entry, found in self.found.items() if keeps_proofs else ():
            other.add(entry, found)
        return other

    def _glance(self, entries: Sequence[Entry], *starts: Design) -> None:
        if self.solver.can_glance:
            self.solve([self.problem(entry, "glance", *starts) for entry in entries], "Surveying the designs")

    def _in_full(self, kinds: Sequence[str]) -> None:
        """Each store alone, and then the hybrids of ever more stores, from those that have one less."""
        entries = [entry for entry in self.spaces if entry[0] in kinds]
        self.solve([self.problem(entry, "explore") for entry in entries if len(entry[1]) == 1], "Sizing")
        for count in range(2, max(len(layout) for _, layout in entries) + 1):
            self._hybrids([entry for entry in entries if len(entry[1]) == count])

    def _hybrids(self, entries: Sequence[Entry]) -> None:
        starts = {entry: [self.best(part).design for part in self._parts(entry)] for entry in entries}
        if self.solver.can_glance:
            self.solve([self.problem(entry, "glance", *starts[entry]) for entry in entries], "Surveying the hybrids")
            starts = {entry: [] for entry in entries if entry[0] == self.kind or not self.glances[entry].is_token}
        self.solve([self.problem(entry, "explore", *own) for entry, own in starts.items()], "Sizing")

        # Take each store out of a hybrid that leads, so that it cannot win by a better tuned controller alone.
        problems = []
        for entry in (entry for entry in starts if self.leader(self.of_kind(entry[0])) == entry):
            hybrid = self.best(entry).design
            for part in self._parts(entry):
                retuned = self.best(part).design | Design(tuning=hybrid.tuning)
                problems.append(replace(self.problem(part, "follow"), starts=(hybrid, retuned)))
        self.solve(problems, "Sizing the hybrid without each of its stores")

    def _parts(self, entry: Entry) -> list[Entry]:
        """Those that have been sized, and lack one of its stores."""
        kind, layout = entry
        return [
            part for part in self.of_kind(kind) if len(set(layout) - set(part[1])) == len(layout) - len(part[1]) == 1
        ]

    def _others(self, kinds: Sequence[str]) -> None:
        """Each in its own best layout, or in the winner's."""
        layout, design = self.leader()[1], self.winner.design
        self._glance([(kind, layout) for kind in kinds if (kind, layout) not in self.glances], design)
        entries = [min((e for e in self.glances if e[0] == kind), key=lambda e: self.glances[e].rank) for kind in kinds]
        far = [e for e in entries if self.winner.miss == 0 and self.glances[e].score > self.winner.score + _FAR]
        problems = [self.problem(entry, "place" if entry in far else "explore") for entry in entries]
        self.solve(problems, "Sizing for the other controllers")

    def _like_winner(self) -> None:
        """Each other kind once more from the winner's design, since its own search may have ended in another valley."""
        (kind, layout), winner = self.leader(), self.best(self.leader())
        entries = [e for e in self.spaces if e[0] != kind and e[1] == layout and self.solver.can_glance]
        entries = [e for e in entries if e not in self.found or self.best(e).rank > (0, winner.score + _CLOSE)]
        problems = [replace(self.problem(e, "follow"), starts=(winner.design,)) for e in entries]
        own = [min(self.best(each).rank for each in self.of_kind(entry[0])) for entry in entries]
        problems = [replace(p, rival=None if miss else score) for p, (miss, score) in zip(problems, own, strict=True)]
        self.solve(problems if winner.miss == 0 else [], "Sizing the other controllers like the best")

    def _polish(self) -> None:
        winner = self.winner
        close = [e for e in self.found if self.best(e).rank <= (winner.miss, winner.score + _CLOSE)]
        close = [entry for entry in close if self.best(entry) is winner or not self.best(entry).is_token]
        if self.solver.can_glance:
            problems = [
                self.problem(entry, "polish") for entry in sorted(close, key=lambda e: self.best(e).rank)[:_FINALISTS]
            ]
            self.solve(problems, "Polishing")
