"""Estimate designs on the reduced plant in coarse steps, corrected by its fine steps, which the FMU corrects."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace

from pyhess.errors import InputError
from pyhess.plants.grid.plant import GridPlant
from pyhess.scenario.design import Design
from pyhess.simulation.costing import CONVERTER_MARGIN
from pyhess.simulation.profile import Profile
from pyhess.studies.reduced.cells import Cell, Shares
from pyhess.studies.reduced.digest import coarsened
from pyhess.studies.reduced.fidelity import FINEST, Fidelity, fidelities
from pyhess.studies.reduced.plant import BILL, ReducedPlant
from pyhess.studies.size.joint.correction import Correction, is_absolute, is_extreme, ratios_of
from pyhess.studies.size.joint.judging import Candidate, Case, failed, judged, shifted
from pyhess.studies.size.joint.problem import Calibration, Problem
from pyhess.studies.size.proof import Margin, Proof, missed
from pyhess.studies.size.strings import Strings, ordered

HELD = 1e-4  # a margin this small is a controller's doing, which holds a figure at its limit
_DOUBTS = (
    0.002,
    0.006,
    0.012,
    0.024,
    0.048,
    0.096,
    0.192,
)  # of the stores' energy, and in coarse steps of their power too
_SMALL_DOUBTS, _AFFORDABLE_STEPS = 4, 100_000
_SURPRISE = 0.05


def wanted_by(case: Case, limits: Mapping[str, float]) -> list[str]:
    return [*limits, *[BILL] * (case.goal.metric == "total_cost")]


class Estimates:
    """Of one problem's designs, on those of its cases that have so far decided anything.

    A fault that no ratio explains, as when a store runs out, is met by doubt: the stores are taken to be smaller.
    """

    def __init__(self, problem: Problem, cells: Mapping[str, Cell], strings: Mapping[str, Strings]) -> None:
        self.problem, self.cells, self.strings, self.limits = problem, cells, strings, problem.criteria.limits
        known = problem.calibration
        self.level, self.doubt, self.coarse_doubt = known.level, known.doubt, known.coarse_doubt
        self.of_fine, self.of_coarse = dict(known.corrections), dict[str, Correction]()
        self.every, self.active = list(range(len(problem.cases))), [0]
        self._plants: dict[tuple[int, int], tuple[ReducedPlant, Fidelity]] = {}
        self._proofs: dict[tuple[Design, int, int, Shares], Proof] = {}
        self._orders: dict[Design, Design] = {}
        self._tracked: set[Design] = set()  # orders that have run in fine steps, and are judged by those from then on
        self._refuted: set[Design] = set()  # by the FMU
        must_serve = problem.cases[0].scenario.grid.import_limit_kw is not None
        self._has_extremes = must_serve or any(is_extreme(key, self.limits) for key in self.limits.given)

    @property
    def calibration(self) -> Calibration:
        return Calibration(dict(self.of_fine), self.level, self.doubt, self.coarse_doubt)

    @property
    def doubted(self) -> float:
        """The share by which the coarse steps take the stores to be smaller than the fine ones do."""
        return (_DOUBTS[self.coarse_doubt] - _DOUBTS[0]) * (self.level < FINEST)

    def work(self, is_fine: bool) -> int:
        """So far, in steps."""
        return sum(plant.work for (_, level), (plant, _) in self._plants.items() if (level == FINEST) == is_fine)

    def is_tracked(self, design: Design) -> bool:
        """Whether fine steps have nothing to add to its estimate."""
        return self.level == FINEST or self._orders.get(design) in {None, *self._tracked}

    def judged(self, design: Design, among: Sequence[int] = (), is_fine: bool | None = None) -> Candidate:
        try:
            order, among = self._order(design), among or self.active
        except InputError as refusal:  # no string fits the DC window at this soc_max
            return failed(design, str(refusal))
        if order in self._refuted:
            return failed(design, "The FMU has shown it to fail.")
        is_fine = self.level == FINEST or (order in self._tracked if is_fine is None else is_fine)
        proofs, cases = [], []
        for number in among:
            case = self.problem.cases[number]
            correction = (self.of_fine if is_fine else self.of_coarse).get(case.name, Correction())
            try:
                proofs.append(correction.applied(self._proof(order, number, is_fine)))
            except InputError as refusal:
                return failed(design, str(refusal))
            cases.append(replace(case, shift=replace(case.shift, money=case.shift.money + correction.money)))
        found = judged(design, order, proofs, cases, self.problem.criteria, False)
        rated = self._converters(found)
        miss = found.miss + sum(max(-each.size, 0) for each in rated.values())
        return replace(found, margins={**found.margins, **rated}, miss=miss)

    def track(self, design: Design, is_final: bool = False) -> None:
        """Corrects the coarse steps at this design. Only for one that `is_final` is a fault worth any doubt."""
        if self.level == FINEST or (fine := self.judged(design, is_fine=True)).failure:
            return
        self._tracked.add(fine.order)
        surprises = self._surprises(fine, self.judged(design, is_fine=False))
        if surprises and is_final:
            self._explain(design, surprises)
        for number, proof in zip(self.active, fine.proofs, strict=True) if self.level < FINEST else ():
            case = self.problem.cases[number]
            money = self.of_fine.get(case.name, Correction()).money
            self.of_coarse[case.name] = self._correction(number, fine.order, proof, False, surprises, money)

    def learn(self, truth: Candidate) -> None:
        """From the FMU's proofs of one design."""
        self.of_fine = {}
        surprises = self._surprises(truth, self.judged(truth.order, self.every, is_fine=True))
        while surprises and self.doubt < len(_DOUBTS) - 1:
            self.doubt += 1
            if missed(self.judged(truth.order, self.every, is_fine=True).margins).keys() & set(surprises):
                break
            if self.doubt >= self.problem.calibration.doubt + 2:
                break
        for number, proof in enumerate(truth.proofs):
            self.of_fine[self.problem.cases[number].name] = self._correction(
                number, truth.order, proof, True, surprises
            )

    def refute(self, design: Design) -> None:
        self._refuted.add(self._order(design))

    def widen(self, design: Design) -> bool:
        """Takes in the case that a design misses most, or else one that it costs most on. False if none is new."""
        if self.active == self.every or not (ranks := self.judged(design, self.every, is_fine=True).ranks):
            return False
        worst = max(self.every, key=lambda number: ranks[number])
        if ranks[worst] <= max(ranks[number] for number in self.active):
            return False
        self.active = sorted([*self.active, worst])
        return True

    def focus(self, design: Design) -> None:
        """On the case that a design misses most, and the one that it costs most on."""
        if len(self.every) > 1 and (ranks := self.judged(design, self.every, is_fine=True).ranks):
            self.active = sorted({max(self.every, key=lambda k: ranks[k]), max(self.every, key=lambda k: ranks[k][1])})

    def _order(self, design: Design) -> Design:
        if (order := self._orders.get(design)) is None:
            order = self._orders[design] = ordered(design, self.strings)
        return order

    def _correction(
        self, number: int, order: Design, truth: Proof, is_fine: bool, skipped: Sequence[str], money: float = 0.0
    ) -> Correction:
        case, criteria, own = self.problem.cases[number], self.problem.criteria, self._proof(order, number, is_fine)
        ratios = {key: ratio for key, ratio in ratios_of(truth, own, self.limits).items() if key not in skipped}
        return shifted(case, ratios, own, case.goal.cost(truth, criteria) + money, criteria).shift

    def _surprises(self, truth: Candidate, estimate: Candidate) -> list[str]:
        hoped = {key: each.size for key, each in estimate.margins.items() if is_extreme(key, self.limits)}
        return [
            key
            for key in missed(truth.margins)
            if hoped.get(key, -1.0) >= 0
            and (is_absolute(key, self.limits) or hoped[key] < HELD or hoped[key] - truth.margins[key].size > _SURPRISE)
        ]

    def _explain(self, design: Design, keys: list[str]) -> None:
        """The least doubt at which the coarse steps fail too. Finer ones are tried before a large doubt."""
        dearest = self._dearest_level()
        for self.level in range(self.level, dearest + 1):  # noqa: B020
            most = 0 if self.level == FINEST else len(_DOUBTS) if self.level == dearest else _SMALL_DOUBTS
            for self.coarse_doubt in range(self.coarse_doubt, most):  # noqa: B020
                if missed(self.judged(design, is_fine=False).margins).keys() & set(keys):
                    return
            self.coarse_doubt = _SMALL_DOUBTS if self.level == dearest < FINEST else 0

    def _dearest_level(self) -> int:
        """The finest that a search can afford."""
        steps = [sum(self._plant(k, level)[0].profile.steps for k in self.active) for level in range(FINEST + 1)]
        return max(level for level, each in enumerate(steps) if each <= _AFFORDABLE_STEPS or level <= self.level)

    def _proof(self, order: Design, number: int, is_fine: bool) -> Proof:
        level, doubt = FINEST if is_fine else self.level, _DOUBTS[min(self.doubt, len(_DOUBTS) - 1)]
        coarse_doubt = 0.0 if is_fine else self.doubted
        shares = Shares(1 - doubt - coarse_doubt, 1 - coarse_doubt) if self._has_extremes else Shares()
        if (key := (order, number, level, shares)) not in self._proofs:
            plant, fidelity = self._plant(number, level)
            worn = new = plant.assess(order, True, shares=shares, is_rough=fidelity.is_rough)
            if fidelity.has_both_ages:
                new = plant.assess(order, False, shares=shares, is_rough=fidelity.is_rough)
            self._proofs[key] = Proof(plant.banks(order), new, worn)
        return self._proofs[key]

    def _plant(self, number: int, level: int) -> tuple[ReducedPlant, Fidelity]:
        if (key := (number, level)) not in self._plants:
            case, space = self.problem.cases[number], self.problem.space
            assert isinstance(case.inputs, Profile)
            fidelity, wanted = fidelities(case.scenario, case.inputs)[level], wanted_by(case, self.limits.given)
            plant = GridPlant(space.base.applied_to(case.scenario), coarsened(case.inputs, fidelity.factor))
            reduced = ReducedPlant(plant, self.cells, wanted, factor=fidelity.factor)
            self._plants[key] = reduced, fidelity
        return self._plants[key]

    def _converters(self, found: Candidate) -> dict[str, Margin]:
        """No converter is to be much larger than its peak."""
        margins = {}
        for name, key in self.problem.space.ranges:
            if key == "converter_kw":
                peak_w = max(run.metrics[f"{name}_peak_w"] for each in found.proofs for run in each.runs)
                size = math.log(max(CONVERTER_MARGIN * peak_w / found.proofs[0].banks[name].converter_w, 0.1))
                margins[f"{name}_converter"] = Margin(size, f"The {name}'s converter is larger than it need be.")
        return margins
