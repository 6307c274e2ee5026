"""Search a controller's settings for the best objective. Every controller gets the same method and effort per key."""

from dataclasses import replace

import numpy as np

from pyhess.errors import InputError
from pyhess.plants import AnyPlant
from pyhess.plants.stand_in import built_like
from pyhess.progress import Report, silent
from pyhess.scenario.criteria import objective_of
from pyhess.scenario.design import Design
from pyhess.studies.reduced.fidelity import EXACT
from pyhess.studies.reduced.plant import BILL, can_estimate
from pyhess.studies.search.correcting import Search
from pyhess.studies.search.exploring import explored, spread_over
from pyhess.studies.search.goal import Goal
from pyhess.studies.search.model import Model
from pyhess.studies.search.outcome import Case, Demands, best_of
from pyhess.studies.search.runners import Estimate, as_it_is
from pyhess.studies.search.space import Space, of_tuning


def tune(plant: AnyPlant, report: Report = silent) -> Design:
    """The best settings within the cells' ratings; none if it has them already. The verdict shows any limit missed."""
    scenario = built_like(plant, plant.scenario)
    ranges = scenario.controller.ranges(plant.outline) if scenario.stores else {}
    if not ranges:
        return Design()
    report(f"Tuning {scenario.controller.kind}")
    space, cases = Space(Design(), of_tuning(ranges)), [Case("the first part", scenario, plant.inputs, Demands.RATINGS)]
    goal = Goal(objective_of(scenario))
    if not (own := Model(space, goal, as_it_is, cases).judged(Design())).proofs:
        raise InputError(f"Cannot tune on the first part of the run. {own.failure}")
    goal = Goal(goal.metric, scale=abs(own.value) or 1.0)
    on_fmu = Model(space, goal, as_it_is, cases)
    is_estimated = goal.metric != BILL and can_estimate(plant, goal.wanted(scenario))
    model = Model(space, goal, Estimate(Design(), goal, EXACT, ages=False), cases) if is_estimated else on_fmu

    seed, usual = [scenario.simulation.seed], Design(tuning=scenario.controller.model_dump(exclude_none=True))
    starts = [[space.design(space.point(usual)), *spread_over(space, np.random.default_rng(seed))]]
    search = Search(model, [on_fmu] * is_estimated)
    found = explored(search, starts, None, scenario.tuning.runs_per_key * len(ranges), seed)
    return best_of(replace(own, score=goal.score(own.value)), found).design
