"""What a design is judged by. None of it changes how the plant runs."""

from collections.abc import Mapping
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


def checks_of(scenario: Scenario, metrics: Mapping[str, Any]) -> tuple[Check, ...]:
    """An import limit is met if the load is served. A store that is absent, as in a variant, carries no current."""
    served = (
        {"unserved_share": 0.0} if scenario.grid.import_limit_kw is not None and "unserved_share" in metrics else {}
    )
    given = {
        key: limit
        for key, limit in (served | scenario.limits.given).items()
        if store_of(key) in scenario.stores or "_rms_current" not in key
    }
    return check_limits(given, metrics, () if metrics.get("flicker_valid") else FLICKER_METRICS)
