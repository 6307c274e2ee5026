"""How good a policy is on some records, by the reduced plant."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from pyhess.analysis.limits import FLICKER_METRICS, is_minimum
from pyhess.control.trained import Settings
from pyhess.plants.grid.plant import GridPlant
from pyhess.scenario.criteria import Criteria
from pyhess.scenario.design import Design
from pyhess.simulation.assessment import Assessment
from pyhess.simulation.costing import life_cycle_cost
from pyhess.simulation.profile import Profile
from pyhess.studies.reduced.cells import Cell
from pyhess.studies.reduced.plant import ReducedPlant
from pyhess.studies.size.proof import Proof

MEAN_RAMP = "grid_ramp_mean_w_per_s"
_MISS = 1.0  # missing a limit on a surrogate by 1 % counts as this many per cent of the objective
_TIE = 0.03  # likewise for the cost, or else the losses, which decide where the objective does not
_CALM = 0.005  # likewise for the policy's ramp rate. A smooth record would leave it open, and a rough one then pays
_FEW = 1e-3  # of the time in violation of a rule: less is worth little more

Margins = dict[str, float]  # the logarithm of the factor by which each demand is met


class Outcome(NamedTuple):
    objective: float  # to be lowered, and never negative
    cost: float  # over the project, or the energy lost if the scenario has no prices
    margins: Margins


class Scorer:
    """For the stores, limits and objective of `plant`, whose policy gives the scales."""

    def __init__(self, plant: GridPlant, cells: Mapping[str, Cell]) -> None:
        self.plant, self.cells, self.scenario = plant, cells, plant.scenario
        self.wanted = [*self.scenario.limits.given, self.scenario.objective]
        self.is_flickering = any(each in FLICKER_METRICS for each in self.wanted)
        assert isinstance(self.scenario.controller, Settings)
        self.is_for_cost, self.criteria = self.scenario.controller.minimise == "cost", Criteria.of(self.scenario)
        self.calm = _CALM * (self.scenario.objective == MEAN_RAMP and not self.is_for_cost)

    def on(self, profile: Profile) -> ReducedPlant:
        return ReducedPlant(self.plant.changed(self.scenario, profile), self.cells, self.wanted)

    def outcome(self, reduced: ReducedPlant, design: Design, goes_on: bool = False) -> Outcome:
        run = reduced.assess(design, goes_on=goes_on, is_rough=True)
        value = run.metrics.get(self.scenario.objective) or 0.0
        cost = self.cost(run) or run.metrics["loss_kwh"]
        value = 1 - value + _FEW if is_minimum(self.scenario.objective) else value
        return Outcome(cost if self.is_for_cost else value, cost, self.margins(run))

    def cost(self, run: Assessment) -> float | None:
        costs = life_cycle_cost(self.plant.banks, self.criteria, run.metrics)
        return costs.get("cost")

    def margins(self, run: Assessment) -> Margins:
        """Flicker that only indicates still shows which policy is better. What a run cannot show is left out."""
        run = replace(run, metrics=run.metrics | {"flicker_valid": True})
        found = Proof(self.plant.banks, run, run).margins(self.scenario.limits, when_worn=False)
        unknown = [key for key in self.scenario.limits.given if run.metrics.get(key) is None]
        return {key: each.size for key, each in found.items() if key not in unknown}

    def score(self, plants: Sequence[ReducedPlant], design: Design) -> float:
        """Lower is better, and a step of 0.01 is 1 % of the objective."""
        outcomes = [self.outcome(each, design) for each in plants]
        objective, cost, missed = np.mean([(o.objective, o.cost, miss(o.margins)) for o in outcomes], axis=0)
        ties = _TIE * math.log(max(cost, 1e-12)) + self.calm * math.log(design.tuning["ramp"])
        return math.log(max(objective, 1e-12)) + ties + _MISS * float(missed)


def miss(margins: Margins) -> float:
    return sum(max(-size, 0.0) for size in margins.values())
