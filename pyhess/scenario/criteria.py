"""What a design is judged by. None of it changes how the plant runs."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any, Self

from pyhess.analysis.limits import FLICKER_METRICS, Check, check_limits
from pyhess.analysis.metrics import store_of
from pyhess.scenario.limits import Limits
from pyhess.scenario.money import Prices, Project
from pyhess.scenario.schema import Scenario


@dataclass(frozen=True)
class Criteria:
    limits: Limits
    prices: Prices
    project: Project
    cell_prices: Mapping[str, float]

    @classmethod
    def of(cls, scenario: Scenario) -> Self:
        return cls(scenario.limits, scenario.prices, scenario.project, scenario.cell_prices)


def objective_of(scenario: Scenario) -> str:
    """The metric that controllers are ranked by. A ship's grid is its diesel set."""
    if scenario.objective == "fuel_kg":  # or a controller could win by emptying the stores
        return "fuel_balanced_kg"
    return scenario.objective.replace("grid_", "diesel_") if scenario.ship else scenario.objective


def checks_of(limits: Limits, stores: Collection[str], metrics: Mapping[str, Any]) -> tuple[Check, ...]:
    """A store that is absent, as in a variant, carries no current."""
    given = {key: limit for key, limit in limits.given.items() if store_of(key) in stores or "_rms_current" not in key}
    return check_limits(given, metrics, () if metrics.get("flicker_valid") else FLICKER_METRICS)
