"""A joint sizing from its cases to a design that has passed on the whole of every record."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from pyhess.plants import AnyPlant, kind_of
from pyhess.plants.stand_in import built_like
from pyhess.progress import Report
from pyhess.results.result import Result
from pyhess.scenario.criteria import Criteria
from pyhess.scenario.design import Design
from pyhess.simulation.runner import assessed
from pyhess.studies.reduced.cells import Cell
from pyhess.studies.size.common import without_idle_limits
from pyhess.studies.size.joint.contest import Contest, Entry
from pyhess.studies.size.joint.correction import Correction, ratios_of
from pyhess.studies.size.joint.excerpts import Excerpt, first_excerpt, is_long
from pyhess.studies.size.joint.judging import Candidate, Case, judged
from pyhess.studies.size.joint.problem import Solver
from pyhess.studies.size.joint.space import Space
from pyhess.studies.size.proof import prove

_MOST_CHECKS, _MOST_CONFIRMATIONS = 8, 3
_ALIKE = 0.01  # a score or a margin that moves less with the scaling to the whole record needs no new search


@dataclass(frozen=True)
class Confirmed:
    candidate: Candidate  # on the whole records
    plant: AnyPlant
    result: Result


class Records:
    """The whole records, and the cases that stand for them in a search."""

    def __init__(self, wholes: Sequence[Case], cells: Mapping[str, Cell] | None, criteria: Criteria) -> None:
        self.wholes, self.cells, self.criteria = tuple(wholes), cells, criteria
        self.excerpts: dict[int, Excerpt] = {
            number: first_excerpt(case, criteria.limits)
            for number, case in enumerate(wholes)
            if cells and is_long(case)
        }

    @property
    def cases(self) -> tuple[Case, ...]:
        return tuple(self.excerpts[k].case if k in self.excerpts else case for k, case in enumerate(self.wholes))

    def check(self, order: Design) -> bool:
        """Runs a design through each long record on the reduced plant. True if that adds a stretch."""
        before = [each.chosen for each in self.excerpts.values()]
        self.excerpts = {k: each.checked(order, self.cells or {}, self.criteria) for k, each in self.excerpts.items()}
        return before != [each.chosen for each in self.excerpts.values()]


class Study:
    def __init__(self, records: Records, solver: Solver, spaces: Mapping[Entry, Space], report: Report) -> None:
        self.records, self.report = records, report
        self.contest = Contest(solver, spaces, records.cases, records.criteria)

    def search(self) -> None:
        self.contest.survey()
        if self.records.excerpts and not (first := self.contest.most_promising()).failure:
            self.report("Running the whole record")
            self.records.check(first.order)
            self.contest = self.contest.on(self.records.cases)
            self.contest.survey()
        self.contest.run()
        self._fit_to_whole()

    def confirm(self, reference: AnyPlant) -> Confirmed:
        """On the FMUs of that plant. The search goes on from a design that fails there."""
        for _ in range(_MOST_CONFIRMATIONS):
            winner = self.contest.winner
            confirmed = self._confirmed(winner, reference)
            if confirmed.candidate.miss == 0 or winner.layout not in {layout for _, layout in self.contest.spaces}:
                break
            self._learn(confirmed.candidate, winner)
        return confirmed

    def _fit_to_whole(self) -> None:
        """Until the winner of the excerpts fails nowhere else, and they are scaled to the whole for it."""
        stale = set[Entry]()
        for _ in range(_MOST_CHECKS if self.records.excerpts else 0):
            entry, winner = self.contest.leader(), self.contest.winner
            if winner.miss > 0:
                break
            self.report("Running the whole record")
            has_grown = self.records.check(winner.order)
            stale |= set(self.contest.found)
            self.contest = self.contest.on(self.records.cases, keeps_proofs=not has_grown)
            if has_grown or _has_moved(winner, self.contest.best(entry)):
                self.contest.solve([self.contest.problem(entry, "follow")], "Sizing for the whole record")
            if not has_grown:
                behind = [e for e in self.contest.spaces if e in stale - {entry}]
                behind = [e for e in behind if e not in self.contest.found or self.contest.best(e).miss > 0]
                self.contest.solve([self.contest.problem(e, "follow") for e in behind], "Sizing the others again")
                if self.contest.leader() == entry and abs(self.contest.winner.score - winner.score) < 5 * _ALIKE:
                    break

    def _confirmed(self, winner: Candidate, reference: AnyPlant) -> Confirmed:
        records, (case,) = self.records, self.records.wholes
        scenario = built_like(reference, winner.order.applied_to(case.scenario))
        plant = without_idle_limits(kind_of(scenario)(scenario, case.inputs, self.report))
        result, new = assessed(plant, None, self.report)
        self.report("Confirming at the end of life")
        is_known = not records.excerpts and case.scenario.simulation == scenario.simulation
        proofs = winner.proofs if is_known else [prove(plant, new)]
        whole = judged(winner.design, winner.order, proofs, records.wholes, records.criteria, True)
        return Confirmed(whole, plant, result)

    def _learn(self, truth: Candidate, winner: Candidate) -> None:
        """Scales each case to what the FMU has shown of its whole record, and doubts the stores a little more."""
        records, cases, entry = self.records, list(self.contest.cases), self.contest.leader()
        for number, (whole, part) in enumerate(zip(truth.proofs, winner.proofs, strict=True)):
            if number in records.excerpts:
                records.excerpts[number] = records.excerpts[number].scaled(whole, part, records.criteria)
                cases[number] = records.excerpts[number].case
            else:
                cases[number] = replace(
                    cases[number], shift=Correction(ratios_of(whole, part, records.criteria.limits))
                )
        self.contest = self.contest.on(tuple(cases), keeps_proofs=True)
        problem = self.contest.problem(entry, "follow")
        doubted = replace(problem.calibration, doubt=problem.calibration.doubt + 2)
        self.contest.found.pop(entry)
        self.contest.solve([replace(problem, calibration=doubted)], "Sizing for the whole record")


def _has_moved(before: Candidate, after: Candidate) -> bool:
    tight = [key for key, each in before.margins.items() if each.size < 5 * _ALIKE and key in after.margins]
    return after.miss > 0 or any(after.margins[key].size - before.margins[key].size > _ALIKE for key in tight)
