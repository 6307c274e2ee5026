"""The sizing of Kovaltchouk et al., IEEE TIA 51(3), 2015, section IV: cost against size, for each aging law."""

from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np

from pyhess.plants import AnyPlant, plant_of
from pyhess.plants.stand_in import confirmed_search, on_fmus_of
from pyhess.progress import Report
from pyhess.scenario.design import Design, StoreDesign, only, rounded
from pyhess.scenario.records import InMemory
from pyhess.scenario.schema import Scenario
from pyhess.simulation.costing import PARTS
from pyhess.studies.search.strings import strings_of
from pyhess.studies.size import rule
from pyhess.studies.size.common import Solution, without_storage
from pyhess.studies.size.confirmation import with_result
from pyhess.studies.size.rule_model import RuleModel
from pyhess.units import JOULES_PER_KWH

_LAWS = ("none", "calendar", "cycling")
_GROWTH = 1.15  # from one size of a curve to the next
_RETRY = 1.05  # from a size that the cells cannot stand to the next
_PAST_THE_BEST = 2.5
_MOST_SIZES = 60


def search(scenario: Scenario, memory: InMemory, report: Report) -> Solution:
    controller, limit = rule.check(scenario), rule.flicker_limit(scenario.limits, scenario.grid)
    plant = plant_of(scenario, memory, report)
    model, store = RuleModel(plant.inputs, plant.scenario.grid), plant.scenario.supercapacitor
    if model.raw_plt <= limit:
        return without_storage(plant.changed(only(plant.scenario)))
    source_max_w = plant.outline.net_max_w if controller.source_max_kw is None else controller.source_max_kw * 1e3
    swing_w = source_max_w - plant.outline.net_min_w
    if (tau_s := model.shortest_tau_s(controller.alpha, limit)) is None:
        raise rule.unreachable(model, controller.alpha, limit, swing_w)
    health = rule.end_health(plant)
    plant = plant.changed(Design(tuning={"tau_s": rounded(tau_s * controller.capacity_share / health)}))
    least_kwh = 1.05 * controller.alpha * tau_s * swing_w / (health * (store.soc_max - store.soc_min) * JOULES_PER_KWH)

    found, findings = confirmed_search(plant, partial(_cheapest, plant, least_kwh, limit, report), rule.holds, report)
    return replace(found, findings=findings)


def _cheapest(plant: AnyPlant, least_kwh: float, limit: float, report: Report, searched: AnyPlant) -> Solution:
    """The curves are from the `searched` plant. Their optima and the winner are from the plant itself."""
    scenario, store = plant.scenario, plant.scenario.supercapacitor
    strings = strings_of(plant, "supercapacitor")

    def sized(size_kwh: float, given: AnyPlant = searched) -> AnyPlant:
        return given.changed(strings.design(size_kwh, usable_kwh=least_kwh * (store.soc_max - store.soc_min)))

    @cache
    def point(law: str, size_kwh: float, given: AnyPlant) -> dict[str, Any]:
        report(f"Trying {size_kwh:.3g} kWh with the aging law '{law}'")
        run = rule.unlimited(sized(size_kwh, given), StoreDesign(aging=law))
        keys = ("cost", *PARTS, "supercapacitor_life_years", "supercapacitor_replacements", "feasible")
        return {"aging": law, "supercapacitor_kwh": run["supercapacitor_rated_kwh"]} | {key: run[key] for key in keys}

    def rank(law: str, size_kwh: float) -> float:
        row = point(law, rounded(size_kwh, 4), searched)
        short = (scenario.limits.supercapacitor_life_years or 0) / (row["supercapacitor_life_years"] or np.inf)
        if row["cost"] is None:
            return np.inf
        return float(
            np.log(row["cost"] + 1e-9) + (100 + np.log(short) if short > 1 else 0) + 200 * (not row["feasible"])
        )

    laws, sizes_kwh = tuple(dict.fromkeys((*_LAWS, store.aging))), [rounded(least_kwh, 4)]
    while len(sizes_kwh) < _MOST_SIZES and any(
        sizes_kwh[-1] < _PAST_THE_BEST * min(sizes_kwh, key=partial(rank, law)) for law in laws
    ):
        sizes_kwh.append(rounded(sizes_kwh[-1] * _GROWTH, 4))
    best_kwh = {law: _refined(partial(rank, law), sizes_kwh) for law in laws}
    curves = [point(law, size, searched) for law in laws for size in sorted({*sizes_kwh, best_kwh[law]})]
    winner, _ = rule.first_confirmed(
        lambda size_kwh: rule.confirmed(rule.with_converter(sized(size_kwh)), limit),
        (best_kwh[store.aging] * _RETRY ** np.arange(_MOST_SIZES)).tolist(),
    )
    details = {"optima": [point(law, best_kwh[law], plant) for law in laws], "cost_curve": curves}
    return with_result(Solution(on_fmus_of(plant, winner), details), report)


def _refined(rank: "partial[float]", sizes_kwh: list[float]) -> float:
    """By halving the best size's neighbourhood. Whole replacements make the cost jump, so it assumes no slope."""
    best, factor = min(sizes_kwh, key=rank), _GROWTH
    for _ in range(5):
        factor **= 0.5
        best = min((rounded(size, 4) for size in (best, best * factor, max(best / factor, sizes_kwh[0]))), key=rank)
    return best
