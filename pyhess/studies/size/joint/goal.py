"""What a joint sizing minimises."""

import math
from dataclasses import dataclass

from pyhess.errors import InputError
from pyhess.scenario.criteria import Criteria
from pyhess.scenario.schema import Scenario
from pyhess.simulation.costing import life_cycle_cost, present_runs
from pyhess.studies.size.proof import Proof

_AT_STAKE = 0.2  # of the money that changes hands without storage: about what storage can save


@dataclass(frozen=True)
class Goal:
    metric: str  # cost or total_cost
    duration_s: float | None  # None for an event, which is not repeated, so that only the purchase counts
    offset: float = 0.0
    scale: float = 1.0

    def cost(self, proof: Proof, criteria: Criteria) -> float:
        """As a run of the design reports it."""
        costs = life_cycle_cost(proof.banks, criteria, proof.new.metrics, self.duration_s or 1.0)
        return float(costs[self.metric] if self.duration_s else costs["cells_cost"] + costs["converters_cost"])

    def lifelong_cost(self, cost: float, proof: Proof, criteria: Criteria) -> float:
        """`cost` with the running costs halfway between those of new and of worn-out stores, which save less."""
        return cost if self.metric == "cost" else (cost + self.worn_cost(proof, criteria)) / 2

    def worn_cost(self, proof: Proof, criteria: Criteria) -> float:
        """The total cost if the stores ran as worn-out ones do all the time."""
        lives = {key: value for key, value in proof.new.metrics.items() if key.endswith("_life_years")}
        return float(
            life_cycle_cost(proof.banks, criteria, proof.worn.metrics | lives, self.duration_s or 1.0)["total_cost"]
        )

    def score(self, cost: float) -> float:
        """A step of 0.01 is about 1 % of the money that the design decides on. A total cost may be negative."""
        return math.log(cost + 1e-9) if self.metric == "cost" else math.asinh((cost - self.offset) / self.scale)


def metric_to_minimise(scenario: Scenario, asked: str | None, has_fuel: bool) -> str:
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
    is_saving = has_running_cost and (has_fuel or prices.demand_per_kw_month or not has_limit)
    return asked or ("total_cost" if is_saving else "cost")


def goal_of(metric: str, duration_s: float | None, bare: Proof | None, criteria: Criteria) -> Goal:
    """`bare` is the plant without storage, if it runs."""
    if metric == "cost" or not duration_s:
        return Goal("cost", duration_s)
    metrics = bare.new.metrics if bare else {}
    traded = abs(metrics.get("import_cost", 0.0)) + abs(metrics.get("export_revenue", 0.0))
    turnover = traded * present_runs(criteria.project, duration_s)
    turnover += sum(metrics.get(key) or 0.0 for key in ("demand_cost", "fuel_cost", "upkeep_cost"))
    return Goal(metric, duration_s, metrics.get("total_cost") or 0.0, _AT_STAKE * turnover or 1.0)
