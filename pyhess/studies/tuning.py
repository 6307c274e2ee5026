"""Search a controller's settings for the lowest objective. Every controller gets the same method and effort per key."""

import math
from typing import Any

import numpy as np

from pyhess.errors import InputError
from pyhess.progress import Report, silent
from pyhess.scenario.loading import load
from pyhess.simulation.metrics import objective
from pyhess.simulation.rig import Rig
from pyhess.units import Floats


def tune(rig: Rig, report: Report = silent) -> dict[str, Any]:
    """The overrides that give the scenario's controller its best settings; none if it has them already.

    Half of the runs are spread evenly over the ranges, and Nelder and Mead's method refines the best of them.
    """
    from scipy.optimize import minimize
    from scipy.stats import qmc

    scenario = rig.scenario
    ranges = scenario.controller.ranges(rig.site) if scenario.stores else {}
    if not ranges:
        return {}
    lows, highs = np.log(list(ranges.values())).T
    budget = scenario.tuning.runs_per_key * len(ranges)
    tried: dict[tuple[tuple[str, float], ...], float] = {}

    def score(changes: dict[str, float]) -> float:
        if (key := tuple(changes.items())) not in tried:
            report(f"Tuning {scenario.controller.kind}", min(len(tried) / budget, 1))
            try:
                settings = load(scenario, changes).controller
            except InputError:  # keys that are each in range, and impossible together
                return math.inf
            value = objective(rig.run(settings.design(rig.site)), rig)
            if value is None:
                raise InputError(
                    f"The part of the run that tuning uses has no {scenario.objective}. See a run's notes."
                )
            tried[key] = value
        return tried[key]

    def score_at(point: Floats) -> float:
        values = np.exp(lows + np.clip(point, 0, 1) * (highs - lows))
        return score({f"controller.{key}": float(f"{value:.4g}") for key, value in zip(ranges, values, strict=True)})

    score({})
    spread = qmc.Halton(len(ranges), seed=scenario.simulation.seed).random(budget // 2)
    start = min(spread, key=score_at)
    simplex = np.vstack([start, start + np.diag(np.where(start > 0.5, -0.15, 0.15))])
    options = {"initial_simplex": simplex, "maxfev": budget - len(spread), "xatol": 1e-3, "fatol": math.inf}
    minimize(score_at, start, method="Nelder-Mead", bounds=[(0, 1)] * len(ranges), options=options)
    return dict(min(tried, key=tried.__getitem__))
