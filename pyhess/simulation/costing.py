"""The life-cycle cost of a design, from its run's metrics and the scenario's prices."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from pyhess.analysis.cost import annuity, replacements
from pyhess.analysis.metrics import LEARNT, SETTLED
from pyhess.analysis.wording import duration
from pyhess.findings import Finding, warning
from pyhess.records.prices import PriceFile
from pyhess.scenario.criteria import Criteria
from pyhess.scenario.money import Prices, Project, price_key
from pyhess.simulation.meter import WAYS
from pyhess.units import HOURS_PER_YEAR, JOULES_PER_KWH

PARTS = ("cells_cost", "converters_cost", "replacements_cost", "losses_cost", "curtailment_cost")
RUNNING = ("bill_cost", "demand_cost", "fuel_cost", "upkeep_cost")
CONVERTER_MARGIN = 1.25  # of its rating over the peak power
YEAR_UNKNOWN = "year_unknown"


def priced_converter(name: str, set_kw: float | None, metrics: Mapping[str, Any], peak_w: float) -> dict[str, float]:
    """One that has no rating can give all that the cells can. It is priced for what its duty asks of it."""
    if set_kw:
        return {}
    needed_w = CONVERTER_MARGIN * max(peak_w, metrics.get(f"{name}_committed_w", 0.0))
    return {f"{name}_converter_priced_w": min(needed_w, metrics[f"{name}_converter_w"])}


def life_cycle_cost(
    stores: Collection[str], criteria: Criteria, metrics: Mapping[str, Any], lacks_life: bool = False
) -> dict[str, Any]:
    """Nothing unless every store has a price. If a store `lacks_life`, only the purchase is known."""
    prices, project = criteria.prices, criteria.project
    cell_prices = {name: criteria.cell_prices.get(name) for name in stores}
    if None in cell_prices.values() or not (criteria.cell_prices or prices.fuel_per_kg or prices.demand_per_kw_month):
        return {}
    found: dict[str, Any] = {}
    parts = dict.fromkeys(PARTS, 0.0)
    lost_kwh = 0.0
    for name, price in cell_prices.items():
        life_years, purchase = metrics[f"{name}_life_years"], (price or 0.0) * metrics[f"{name}_rated_kwh"]
        found[f"{name}_replacements"] = replacements(life_years, project.years, project.replacements)
        parts["cells_cost"] += purchase
        converter_w = metrics.get(f"{name}_converter_priced_w", metrics[f"{name}_converter_w"])
        parts["converters_cost"] += prices.converter_per_kw * metrics.get(f"{name}_converters", 1) * converter_w / 1e3
        parts["replacements_cost"] += purchase * replacements(
            life_years, project.years, project.replacements, project.discount_rate
        )
        if metrics.get(f"{name}_life_loss_w") is not None:
            lost_kwh += metrics[f"{name}_life_loss_w"] * metrics["duration_s"] / JOULES_PER_KWH
        else:
            lost_kwh += metrics[f"{name}_cell_loss_kwh"] + metrics[f"{name}_converter_loss_kwh"]

    runs = present_runs(project, metrics)
    parts["losses_cost"] = lost_price(prices, metrics) * lost_kwh * runs
    parts["curtailment_cost"] = lost_price(prices, metrics) * metrics.get("curtailed_kwh", 0.0) * runs
    cost, made_mwh = sum(parts.values()), metrics["source_energy_kwh"] * runs / 1e3
    found |= parts | {"cost": cost, "cost_per_mwh": cost / made_mwh if made_mwh > 0 else None}
    running = _running_costs(stores, criteria, metrics, parts["cells_cost"] + parts["converters_cost"])
    # A bill or the fuel already pays for what storage loses and what is curtailed.
    paid_twice = (
        parts["losses_cost"] + parts["curtailment_cost"] if running.keys() & {"bill_cost", "fuel_cost"} else 0.0
    )
    found |= running | {"total_cost": cost - paid_twice + sum(running.values())}
    if metrics["hours_per_year"] is None:  # what a site earns and saves in a year cannot be told from minutes
        found["cost_per_mwh"] = None
        found |= dict.fromkeys((*running, "total_cost")) if running.keys() - {"upkeep_cost"} else {}
    return {key: None if lacks_life and key not in PARTS[:2] else value for key, value in found.items()}


def _running_costs(
    stores: Collection[str], criteria: Criteria, metrics: Mapping[str, Any], purchase: float
) -> dict[str, float]:
    """Present values, of those that the plant has and that have a price."""
    prices, project, found = criteria.prices, criteria.project, {}
    runs, years = present_runs(project, metrics), annuity(project.years, project.discount_rate)
    if "bill" in metrics:  # what a store ends with less must be bought, and what it has left over can only be sold
        change_kwh = sum(as_billed(metrics, f"{name}_stored_change_kwh") for name in stores)
        worth = (min if change_kwh > 0 else max)(_mean_prices(prices, metrics))
        bill = as_billed(metrics, "bill_mean_per_h") * metrics["duration_s"] / 3600
        found["bill_cost"] = (bill - change_kwh * worth) * runs
    if "grid_demand_w" in metrics:
        highest_w = max(metrics["grid_demand_w"], metrics.get("grid_demand_w" + SETTLED) or 0.0)
        demand_w = metrics.get("grid_demand_w" + LEARNT, highest_w)
        found["demand_cost"] = 12 * (prices.demand_per_kw_month or 0.0) * demand_w / 1e3 * years
    if "fuel_kg" in metrics and prices.fuel_per_kg is not None:
        found["fuel_cost"] = prices.fuel_per_kg * metrics.get("fuel_balanced_kg", metrics["fuel_kg"]) * runs
    of_sets = (prices.upkeep_per_running_h or 0.0) * metrics.get("diesel_running_h", 0.0)
    of_sets += (prices.per_start or 0.0) * metrics.get("diesel_starts", 0.0)
    upkeep = of_sets * runs + (prices.storage_upkeep_share or 0.0) * purchase * years
    return found | ({"upkeep_cost": upkeep} if upkeep else {})


def as_billed(metrics: Mapping[str, Any], key: str) -> float:
    return float(metrics.get(key + LEARNT, metrics[key]))


def cost_findings(stores: Collection[str], criteria: Criteria, metrics: Mapping[str, Any]) -> list[Finding]:
    """What the total leaves out or cannot tell. The codes of the first kind start with `cost_`."""
    prices, project, found = criteria.prices, criteria.project, []
    missing = [price_key(name) for name in stores if name not in criteria.cell_prices]
    if 0 < len(missing) < len(stores) or (missing and prices.converter_per_kw):
        return [warning("cost_price_missing", f"There is no life-cycle cost without {' and '.join(missing)}.")]
    if metrics.get("cost") is None:
        return []
    if metrics["hours_per_year"] is None:
        found.append(_without_year(metrics))
    if stores and not prices.converter_per_kw:
        found.append(warning("cost_price_missing", "The cost leaves out the converters. Set prices.converter_per_kw."))
    if "fuel_kg" in metrics and prices.fuel_per_kg is None:
        found.append(warning("cost_price_missing", "The total cost leaves out the fuel. Set prices.fuel_per_kg."))
    if prices.demand_per_kw_month and "demand_cost" not in metrics:
        found.append(warning("cost_price_unused", "This plant has no grid, so prices.demand_per_kw_month is not paid."))
    is_valued = prices.lost_per_kwh is not None or lost_price(prices, metrics) or "fuel_cost" in metrics
    if not is_valued and (stores or metrics.get("curtailed_kwh")):
        found.append(warning("cost_price_missing", "The cost leaves out the lost energy. Set prices.lost_per_kwh."))
    for name in stores:
        years = metrics[f"{name}_life_years"]
        if years is None:
            found.append(
                warning("cost_life_unknown", f"The cost has no replacement of the {name}, which does not age.")
            )
        elif project.replacements == "none" and years < project.years:
            told = (
                f"The cost assumes no replacement in {project.years:g} years, but the {name} would last {years:.2g} "
                "years. Set project.replacements=continuous to count them."
            )
            found.append(warning("cost_replacements_off", told))
    return found


def _without_year(metrics: Mapping[str, Any]) -> Finding:
    told = (
        f"The run lasts {duration(metrics['duration_s'])}, and nothing says what it stands for. Life and storage "
        "cost are those of a duty that never stops, and there are no yearly earnings, savings, payback or cost per "
        "MWh. Set project.hours_per_year, or say in [duties] what the year is made of."
    )
    return warning(YEAR_UNKNOWN, told)


def present_runs(project: Project, metrics: Mapping[str, Any]) -> float:
    """How many runs the project lasts, each discounted. A duty that has no hours never stops."""
    runs_per_year: float = 3600 * (metrics["hours_per_year"] or HOURS_PER_YEAR) / metrics["duration_s"]
    return annuity(project.years, project.discount_rate) * runs_per_year


def lost_price(prices: Prices, metrics: Mapping[str, Any]) -> float:
    if prices.lost_per_kwh is not None:
        return prices.lost_per_kwh
    buying, selling = _mean_prices(prices, metrics)
    return selling or buying


def _mean_prices(prices: Prices, metrics: Mapping[str, Any]) -> tuple[float, float]:
    """Of import and of export, by the meter if there is one. Neither is below zero, or wasting energy would pay."""
    stated = {way: float(np.mean(price)) for way, price in prices.tariff.items() if not isinstance(price, PriceFile)}
    buying, selling = (max(metrics.get(f"{way}_mean_per_kwh", stated.get(way, 0.0)), 0.0) for way in WAYS)
    return buying, selling
