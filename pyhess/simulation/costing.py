"""The life-cycle cost of a design, from its run's metrics and the scenario's prices."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pyhess.analysis.cost import annuity, replacements
from pyhess.scenario.schema import Scenario
from pyhess.units import JOULES_PER_KWH, SECONDS_PER_YEAR

PARTS = ("cells_cost", "converters_cost", "replacements_cost", "losses_cost", "curtailment_cost")


def life_cycle_cost(scenario: Scenario, metrics: Mapping[str, Any], duration_s: float) -> dict[str, Any]:
    """Nothing unless every store has a price. The run's duty is taken to go on for the project's years."""
    prices, project = scenario.prices, scenario.project
    cell_prices = {name: prices.of_cells(name) for name in scenario.stores}
    if None in cell_prices.values() or prices.of_cells("battery") is prices.of_cells("supercapacitor") is None:
        return {}
    found: dict[str, Any] = {}
    parts = dict.fromkeys(PARTS, 0.0)
    lost_kwh = 0.0
    for name, price in cell_prices.items():
        life_years, purchase = metrics[f"{name}_life_years"], (price or 0.0) * metrics[f"{name}_rated_kwh"]
        found[f"{name}_replacements"] = replacements(life_years, project.years, project.replacements)
        parts["cells_cost"] += purchase
        parts["converters_cost"] += prices.converter_per_kw * metrics[f"{name}_converter_w"] / 1e3
        parts["replacements_cost"] += purchase * replacements(
            life_years, project.years, project.replacements, project.discount_rate
        )
        if f"{name}_life_loss_w" in metrics:
            lost_kwh += metrics[f"{name}_life_loss_w"] * duration_s / JOULES_PER_KWH
        else:
            lost_kwh += metrics[f"{name}_cell_loss_kwh"] + metrics[f"{name}_converter_loss_kwh"]

    runs = present_runs(scenario, duration_s)
    parts["losses_cost"] = lost_price(scenario) * lost_kwh * runs
    parts["curtailment_cost"] = lost_price(scenario) * metrics.get("curtailed_kwh", 0.0) * runs
    cost, made_mwh = sum(parts.values()), metrics["source_energy_kwh"] * runs / 1e3
    return found | parts | {"cost": cost, "cost_per_mwh": cost / made_mwh if made_mwh > 0 else None}


def present_runs(scenario: Scenario, duration_s: float) -> float:
    """How many runs the project lasts, each discounted."""
    return annuity(0, scenario.project.years, scenario.project.discount_rate) * SECONDS_PER_YEAR / duration_s


def lost_price(scenario: Scenario) -> float:
    prices = scenario.prices
    return float(np.mean(prices.export_per_kwh or 0.0)) if prices.lost_per_kwh is None else prices.lost_per_kwh
