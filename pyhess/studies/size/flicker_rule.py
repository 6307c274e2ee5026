"""The sequential co-optimisation of Kovaltchouk et al., EJEE 18(3-4), 2016, section 4.

For each duty it finds the rules that just meet the flicker limit. For each size it takes the one among them that
loses least. The size and the highest charge with the lowest life-cycle cost win.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from pyhess.errors import InputError
from pyhess.plants import AnyPlant, plant_of
from pyhess.plants.stand_in import confirmed_search, on_fmus_of
from pyhess.progress import Report
from pyhess.scenario.changes import with_duties
from pyhess.scenario.design import Design, StoreDesign, only, rounded
from pyhess.scenario.records import InMemory
from pyhess.scenario.schema import Scenario
from pyhess.scenario.sea_duties import with_sea_duties
from pyhess.scenario.sizing import FlickerRule
from pyhess.simulation import costing
from pyhess.studies.search.strings import strings_of
from pyhess.studies.size import rule
from pyhess.studies.size.common import Solution, without_storage
from pyhess.studies.size.confirmation import with_result
from pyhess.studies.size.rule_choice import Rules, rules_for
from pyhess.units import JOULES_PER_KWH

_RETRY_STEP = 8  # of the sizes, each 7 % larger
_MOST_RUNS = 45
_LEAST_RANGE = 0.4  # of the scenario's range of charge
_CURVE = (-80, -55, -35, -18, 0, 18, 35, 55, 80)  # sizes around the best
_COSTS = "cells_cost", "replacements_cost", "losses_cost", "cost"


def search(scenario: Scenario, memory: InMemory, settings: FlickerRule, report: Report) -> Solution:
    rule.check(scenario)
    limit = rule.flicker_limit(scenario.limits, scenario.grid)
    plant = plant_of(with_sea_duties(scenario, memory, settings.state_s), memory, report)
    if any(duty.is_day for duty in plant.inputs.duties):
        raise InputError('sizing.kind=flicker_rule gives each duty its own rule. Set days to "all", or use [duties].')
    if (rules := rules_for(plant, limit, report)) is None:
        return without_storage(plant.changed(only(plant.scenario)))
    found, findings = confirmed_search(plant, partial(_cheapest, plant, rules, limit, report), rule.holds, report)
    return replace(found, findings=[*found.findings, *findings])


def _cheapest(plant: AnyPlant, rules: Rules, limit: float, report: Report, searched: AnyPlant) -> Solution:
    """The trials are on the `searched` plant, and the winner's figures from the plant itself."""
    store = plant.scenario.supercapacitor
    strings = strings_of(plant, "supercapacitor")

    def sized(size: int, soc_max: float) -> AnyPlant:
        """With as much energy within its range of charge as that size has within the scenario's."""
        kwh = float(rules.sizes_kwh[size]) * (store.soc_max - store.soc_min) / (soc_max - store.soc_min)
        bank = strings.design(kwh, soc_max, rules.needed_kwh(size))
        return _with_tunings(searched.changed(bank), rules.tunings(size), rules.roughest)

    @cache
    def costs(size: int, soc_max: float) -> dict[str, Any]:
        report(f"Trying {rules.sizes_kwh[size]:.3g} kWh, charged to {soc_max:.0%}")
        run = rule.unlimited(sized(size, soc_max), StoreDesign())
        return {"supercapacitor_kwh": run["supercapacitor_rated_kwh"]} | {k: run[k] for k in (*_COSTS, "feasible")}

    curve, soc_max = _without_wear(plant, rules), store.soc_max
    best = int(np.argmin([np.nan_to_num(row["cost"], nan=np.inf) for row in curve]))
    if plant.scenario.project.replacements == "none" or store.aging == "none":
        curve = [row for row in curve[::5] if np.isfinite(row["cost"])]
    else:
        best, soc_max = _with_wear(costs, best, rules.sizes_kwh.size, store.soc_min, store.soc_max)
        around = [costs(best + step, soc_max) for step in _CURVE if 0 <= best + step < rules.sizes_kwh.size]
        curve = [row for row in around if row["feasible"]]

    def confirmed(size: float) -> AnyPlant:
        year = rule.with_converter(sized(int(size), soc_max))
        duties, tunings = year.in_each_duty, {}
        for done, number in enumerate(rules.by_roughness):
            report("Confirming on the FMU", done / len(duties))
            settings = rule.check(rule.confirmed(duties[number], limit)[0].scenario)
            tunings[number] = settings.model_dump(include={"alpha", "tau_s", "source_max_kw"})
        return _with_tunings(year, [tunings[number] for number in range(len(duties))], rules.roughest)

    winner = rule.first_confirmed(confirmed, range(best, rules.sizes_kwh.size, _RETRY_STEP))
    found = with_result(Solution(on_fmus_of(plant, winner), {}), report)
    details = {
        "sea_states": _rows(found, rules),
        "cost_curve": curve,
        "rule_curve": [{"alpha": a, "tau_s": t} for a, t in np.column_stack(rules.curves[rules.roughest]).tolist()],
    }
    return replace(found, details=details)


def _with_tunings(plant: AnyPlant, tunings: Sequence[Mapping[str, float]], roughest: int) -> AnyPlant:
    """One for each duty. The scenario's own is that of the roughest."""
    scenario = Design(tuning=tunings[roughest]).applied_to(plant.scenario)
    duties = {
        name: duty | {f"controller.{key}": tuning[key] for key in ("alpha", "tau_s")}
        for (name, duty), tuning in zip(scenario.duties.items(), tunings, strict=False)
    }
    return plant.changed(with_duties(scenario, duties))


def _without_wear(plant: AnyPlant, rules: Rules) -> list[dict[str, float]]:
    """The paper's cost of each size: its cells, and their losses on an ideal store."""
    scenario = plant.scenario
    a_second = {"duration_s": 1.0, "hours_per_year": plant.inputs.hours_per_year}
    per_w = costing.present_runs(scenario.project, a_second) * costing.lost_price(scenario.prices, {}) / JOULES_PER_KWH
    cells = rules.sizes_kwh * (scenario.prices.supercapacitor_per_kwh or 0.0)
    return [
        {"supercapacitor_kwh": kwh, "cells_cost": price, "losses_cost": per_w * loss_w, "cost": price + per_w * loss_w}
        for kwh, price, loss_w in zip(rules.sizes_kwh.tolist(), cells.tolist(), rules.losses_w.tolist(), strict=True)
    ]


def _with_wear(
    costs: Callable[[int, float], Mapping[str, Any]], start: int, sizes: int, soc_min: float, soc_max: float
) -> tuple[int, float]:
    """A larger store runs cooler, and one that is charged less ages more slowly. Both save replacements."""
    from scipy.optimize import minimize

    first = costs(start, soc_max)
    if first["feasible"] and not first["replacements_cost"]:
        return start, soc_max
    tried: dict[tuple[int, float], float] = {}

    def score(point: Sequence[float]) -> float:
        design = round(point[0] * (sizes - 1)), rounded(soc_min + point[1] * (soc_max - soc_min), 4)
        row = costs(*design)
        tried[design] = np.log(row["cost"]) if row["feasible"] and row["cost"] else 100 - point[0]
        return tried[design]

    size = min(start / (sizes - 1), 0.8)
    simplex = [[size, 1.0], [size + 0.15, 0.95], [size + 0.05, 0.75]]
    options = {"initial_simplex": simplex, "maxfev": _MOST_RUNS, "xatol": 0.004, "fatol": 0.002}
    minimize(score, simplex[0], method="Nelder-Mead", bounds=[(0, 1), (_LEAST_RANGE, 1)], options=options)
    return min(tried, key=tried.__getitem__)


def _rows(found: Solution, rules: Rules) -> list[dict[str, Any]]:
    plant, (new, worn), rows = found.plant, (found.proof.new, found.proof.worn), []
    runs = zip(new.duties or [new.metrics], worn.duties or [worn.metrics], strict=True)
    for duty, own, model, (run, old) in zip(
        plant.inputs.each_duty, plant.in_each_duty, rules.models, runs, strict=True
    ):
        changes, settings = plant.scenario.duties.get(duty.table, {}), rule.check(own.scenario)
        row: dict[str, Any] = {key: changes[f"source.{key}"] for key in ("hs_m", "tp_s") if f"source.{key}" in changes}
        row |= {"weight": duty.share, "source_mean_w": run["source_mean_w"], "source_plt": model.raw_plt}
        row |= {"alpha": settings.alpha, "tau_s": settings.tau_s}
        row |= {"grid_plt": run["grid_plt"], "end_of_life_plt": old["grid_plt"]}
        rows.append(row | {"loss_w": run["loss_kwh"] * JOULES_PER_KWH / run["duration_s"]})
    return rows
