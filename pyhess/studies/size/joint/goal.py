"""What a joint sizing minimises, and what it demands of a design beyond its limits and ratings."""

import math
from dataclasses import dataclass

from pyhess.control import ECONOMIC
from pyhess.errors import InputError
from pyhess.scenario.schema import Scenario
from pyhess.simulation.costing import present_runs
from pyhess.studies.search.goal import Goal
from pyhess.studies.search.proof import Margin, Proof

_AT_STAKE = 0.2  # of the money that changes hands without storage: about what storage can save
_LEAST_SHARE = 0.05  # of a hybrid's cost of cells. A smaller store is not worth a converter and a technology of its own
SPARE_VOLTAGE = 0.02  # at both ends of a converter's window, under load
_PER_VOLTAGE = 10.0  # a window is a few per cent wide where it binds, so its margins weigh more


@dataclass(frozen=True)
class Purchase(Goal):
    def margins(self, proof: Proof, scenario: Scenario) -> dict[str, Margin]:
        return super().margins(proof, scenario) | _in_window(proof, scenario) | _worth_having(proof, scenario)


def _in_window(proof: Proof, scenario: Scenario) -> dict[str, Margin]:
    found = {}
    for name in proof.banks:
        store, stress = scenario.every_store[name], proof.new.stress[name].worse(proof.worn.stress[name])
        ends = ("lowest", store.dc_min_v, stress.lowest_v, 1), ("highest", store.dc_max_v, stress.highest_v, -1)
        for end, bound_v, reached_v, inward in ends:
            if bound_v and math.isfinite(reached_v):
                spare = inward * (reached_v / bound_v - 1) - SPARE_VOLTAGE
                told = f"The {name} reaches {reached_v:.4g} V, which is not {SPARE_VOLTAGE:.0%} clear of {bound_v:g} V."
                found[f"{name}_voltage_{end}_v"] = Margin(min(_PER_VOLTAGE * spare, 1.0), told)
    return found


def _worth_having(proof: Proof, scenario: Scenario) -> dict[str, Margin]:
    prices = scenario.cell_prices
    purchases = [prices.get(name, 0) * bank.capacity_j for name, bank in proof.banks.items()]
    if len(purchases) < 2 or min(purchases) == 0:
        return {}
    size = math.log(min(purchases) / sum(purchases) / _LEAST_SHARE)
    return {"least_share": Margin(size, "One of its stores is too small to be worth having.")}


def metric_to_minimise(scenario: Scenario, asked: str | None, has_fuel: bool, has_year: bool) -> str:
    prices = scenario.prices
    has_running_cost = bool(prices.fuel_per_kg if has_fuel else prices.demand_per_kw_month or prices.has_tariff)
    has_limit = bool(scenario.limits.given) or scenario.grid.import_limit_kw is not None
    price = "prices.fuel_per_kg" if has_fuel else "a tariff or prices.demand_per_kw_month"
    if asked == "total_cost" and not has_running_cost:
        raise InputError(f"sizing.minimise=total_cost needs {price}.")
    if not has_limit and (asked == "cost" or not has_running_cost):
        raise InputError(
            "Sizing needs something to meet or to save. Set a key of [limits] or grid.import_limit_kw, "
            f"or minimise total_cost with {price}."
        )
    if not has_year and (asked == "total_cost" or not has_limit):
        raise InputError(
            "Sizing for the lowest total cost needs a year's savings, and a record of less than a day does not tell "
            "them. Set project.hours_per_year, or say in [duties] what the year is made of."
        )
    may_trade = bool(prices.varying) and (scenario.controller.provisional or scenario.controller.kind == ECONOMIC)
    is_saving = has_year and has_running_cost and (has_fuel or prices.demand_per_kw_month or may_trade or not has_limit)
    return asked or ("total_cost" if is_saving else "cost")


def goal_of(metric: str, bare: Proof | None, scenario: Scenario) -> Purchase:
    """`bare` is the plant without storage, if it runs."""
    if metric != "total_cost":
        return Purchase(metric)
    metrics = bare.new.metrics if bare else {}
    traded = abs(metrics.get("import_cost", 0.0)) + abs(metrics.get("export_revenue", 0.0))
    turnover = traded * present_runs(scenario.project, metrics) if traded else 0.0
    turnover += sum(metrics.get(key) or 0.0 for key in ("demand_cost", "fuel_cost", "upkeep_cost"))
    return Purchase(metric, metrics.get("total_cost") or 0.0, _AT_STAKE * turnover or 1.0)
