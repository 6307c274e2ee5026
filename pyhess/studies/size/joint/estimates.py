"""Estimate designs on the reduced plant, and learn from the FMU how far off that is."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pyhess.analysis.limits import FLICKER_METRICS
from pyhess.errors import InputError
from pyhess.plants.grid.plant import GridPlant
from pyhess.scenario.design import Design
from pyhess.scenario.schema import Scenario
from pyhess.simulation.profile import Profile
from pyhess.simulation.repeating import is_long
from pyhess.studies.reduced.cells import Cell
from pyhess.studies.reduced.digest import coarsened
from pyhess.studies.reduced.plant import ReducedPlant
from pyhess.studies.reduced.tallies import BILL
from pyhess.studies.size.joint.correction import Correction, is_absolute, is_extreme, ratios_of
from pyhess.studies.size.joint.judging import Candidate, Case, failed, judged, lifelong, shifted
from pyhess.studies.size.joint.problem import Calibration, Problem
from pyhess.studies.size.proof import CONVERTER_MARGIN, Margin, Proof, missed
from pyhess.studies.size.strings import Strings, ordered

_FEWEST_STEPS, _MOST_STEPS = 2000, 30_000  # of a coarsened record
_KEPT = 0.8  # of a record's ups and downs, that coarser steps must keep
_FACTORS = (2, 3, 4, 5, 6, 8, 10, 12, 15, 20, 30, 60, 100, 200, 600)
_LEAST_WINDOW = 4  # steps
_COARSEST_FLICKER_S = 1.0
_DOUBTS = (0.003, 0.008, 0.016, 0.032, 0.064, 0.128)  # of the stores' energy and power
_HELD = 1e-4  # a margin this small is a controller's doing, which holds a figure at its limit
_SURPRISE = 0.05


class Fidelity(NamedTuple):
    factor: int  # of the step
    has_both_ages: bool  # or else only worn-out stores run
    is_patient: bool


def fidelities(scenario: Scenario, profile: Profile) -> list[Fidelity]:
    """From the cheapest that still shows the record's character to the truest."""
    factors = [1, *(each for each in _FACTORS if _allows(scenario, profile, each))]
    swings_w = {each: np.abs(np.diff(coarsened(profile, each).net_w)).sum() for each in factors}
    faithful = max(each for each in factors if swings_w[each] >= _KEPT * swings_w[1])
    first = min(
        (each for each in factors if each >= faithful and profile.steps / each <= _MOST_STEPS), default=factors[-1]
    )
    second = max(each for each in factors if each <= max(first / 3, 1))
    return [Fidelity(first, False, False), Fidelity(second, True, False), Fidelity(1, True, True)]


def _allows(scenario: Scenario, profile: Profile, factor: int) -> bool:
    step_s, ramp = factor * profile.step_s, scenario.grid.ramp
    window = ramp.window_s / step_s if ramp else _LEAST_WINDOW
    is_flickering = bool(scenario.limits.given.keys() & FLICKER_METRICS)
    is_whole = abs(window / max(round(window), 1) - 1) < 1e-6 and window >= _LEAST_WINDOW
    is_fine = (
        step_s <= (_COARSEST_FLICKER_S if is_flickering else (scenario.prices.demand_window_s or 900.0) / 4) + 1e-9
    )
    return profile.steps // factor >= _FEWEST_STEPS and is_whole and is_fine


def wanted_by(case: Case, limits: Mapping[str, float]) -> list[str]:
    return [*limits, *[BILL] * (case.goal.metric == "total_cost")]


class Estimates:
    """Of one problem's designs, on those of its cases that have so far decided anything."""

    def __init__(self, problem: Problem, cells: Mapping[str, Cell], strings: Mapping[str, Strings]) -> None:
        self.problem, self.cells, self.strings, self.limits = problem, cells, strings, problem.criteria.limits
        self.level, self.doubt = problem.calibration.level, min(problem.calibration.doubt, len(_DOUBTS) - 1)
        self.corrections = dict(problem.calibration.corrections)
        self.active = [0]
        self.count = 0  # of the designs that were run
        self._plants: dict[tuple[int, int], tuple[ReducedPlant, Fidelity]] = {}
        self._proofs: dict[tuple[Design, int, int, int], Proof] = {}

    @property
    def calibration(self) -> Calibration:
        return Calibration(dict(self.corrections), self.level, self.doubt)

    def judged(self, design: Design, among: list[int] | None = None) -> Candidate:
        order, among = ordered(design, self.strings), among or self.active
        try:
            proofs = [self._corrected(order, number) for number in among]
        except InputError as refusal:
            return failed(design, str(refusal))
        found = judged(design, order, proofs, [self._case(each) for each in among], self.problem.criteria, False)
        rated = self._converters(found)
        return replace(
            found, margins={**found.margins, **rated}, miss=found.miss + sum(max(-m.size, 0) for m in rated.values())
        )

    def widen(self, found: Candidate) -> bool:
        """Takes in the case that a design misses most, or else one that it costs most on. False if none is new."""
        every = list(range(len(self.problem.cases)))
        if self.active == every or not (ranks := self.judged(found.design, every).ranks):
            return False
        worst = max(every, key=lambda number: ranks[number])
        if ranks[worst] <= max(ranks[number] for number in self.active):
            return False
        self.active = sorted([*self.active, worst])
        return True

    def learn(self, truth: Candidate, estimate: Candidate) -> None:
        """From the proofs of one design. Where the FMU shows a fault that no ratio explains, the stores are derated."""
        surprises = [key for key in missed(truth.margins) if self._is_surprise(key, truth, estimate)]
        if surprises:
            self._explain(truth, surprises)
        criteria = self.problem.criteria
        for number, (case, proof) in enumerate(zip(self.problem.cases, truth.proofs, strict=False)):
            own = self._proof(truth.order, number)
            ratios = ratios_of(proof, own, self.limits)
            ratios = {key: ratio for key, ratio in ratios.items() if key not in surprises}
            cost = lifelong(case.goal, proof, criteria)
            self.corrections[case.name] = shifted(case, ratios, own, cost, criteria).shift

    def refine(self) -> bool:
        """Goes on to the next fidelity. False if there is none."""
        if self.level == 2:
            return False
        self.level += 1
        return True

    def _is_surprise(self, key: str, truth: Candidate, estimate: Candidate) -> bool:
        if not is_extreme(key, self.limits) or key not in estimate.margins:
            return False
        hoped = estimate.margins[key].size
        return is_absolute(key, self.limits) or hoped < _HELD or hoped - truth.margins[key].size > _SURPRISE

    def _explain(self, truth: Candidate, keys: list[str]) -> None:
        """The least doubt at which the estimate fails too. A truer model is tried before a large one."""
        every, least, self.corrections = list(range(len(self.problem.cases))), self.doubt, {}
        for level, more in ((self.level, 3), (1, 2), (2, 3)):
            for doubt in range(least, min(least + more, len(_DOUBTS))) if level >= self.level else ():
                self.level, self.doubt = level, doubt
                if missed(self.judged(truth.order, every).margins).keys() & set(keys):
                    self.doubt = min(max(doubt, least + 1), len(_DOUBTS) - 1)
                    return

    def _case(self, number: int) -> Case:
        case = self.problem.cases[number]
        money = self.corrections.get(case.name, Correction()).money
        return replace(case, shift=replace(case.shift, money=case.shift.money + money)) if money else case

    def _corrected(self, order: Design, number: int) -> Proof:
        correction = self.corrections.get(self.problem.cases[number].name, Correction())
        return correction.applied(self._proof(order, number))

    def _proof(self, order: Design, number: int) -> Proof:
        if (key := (order, number, self.level, self.doubt)) not in self._proofs:
            (plant, fidelity), self.count = self._plant(number), self.count + 1
            is_doubted = self.doubt or any(is_extreme(each, self.limits) for each in (*self.limits.given, *self._held))
            how = {"share": 1 - _DOUBTS[self.doubt] * bool(is_doubted), "is_patient": fidelity.is_patient}
            worn = plant.assess(order, True, **how)  # type: ignore[arg-type]
            new = plant.assess(order, False, **how) if fidelity.has_both_ages else worn  # type: ignore[arg-type]
            self._proofs[key] = Proof(plant.banks(order), new, worn)
        return self._proofs[key]

    @property
    def _held(self) -> list[str]:
        return ["unserved_share"] * (self.problem.cases[0].scenario.grid.import_limit_kw is not None)

    def _plant(self, number: int) -> tuple[ReducedPlant, Fidelity]:
        if (key := (number, self.level)) not in self._plants:
            case, space = self.problem.cases[number], self.problem.space
            assert isinstance(case.inputs, Profile)
            fidelity = fidelities(case.scenario, case.inputs)[self.level]
            plant = GridPlant(space.base.applied_to(case.scenario), coarsened(case.inputs, fidelity.factor))
            self._plants[key] = (
                ReducedPlant(plant, self.cells, wanted_by(case, self.limits.given), is_long=is_long(case.inputs)),
                fidelity,
            )
        return self._plants[key]

    def _converters(self, found: Candidate) -> dict[str, Margin]:
        """No converter is to be much larger than its peak."""
        margins = {}
        for name, key in self.problem.space.ranges:
            if key == "converter_kw":
                peak_w = max(run.metrics[f"{name}_peak_w"] for each in found.proofs for run in (each.new, each.worn))
                size = math.log(max(CONVERTER_MARGIN * peak_w / found.proofs[0].banks[name].converter_w, 0.1))
                margins[f"{name}_converter"] = Margin(size, f"The {name}'s converter is larger than it need be.")
        return margins
