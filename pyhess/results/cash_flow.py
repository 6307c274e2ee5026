"""The money that storage takes and returns over a project, from a result's metrics. None of it is discounted."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from pyhess.analysis.cost import bought_again, payback_years, year_ends
from pyhess.scenario.schema import Scenario

_POINTS_PER_YEAR = 120


def spent_and_saved(scenario: Scenario, metrics: Mapping[str, Any], years: Any) -> pd.DataFrame:
    """The sums up to each of these times."""
    project, replaced = scenario.project, np.zeros(len(years))
    for name, per_kwh in scenario.cell_prices.items():
        price = per_kwh * metrics.get(f"{name}_rated_kwh", 0.0)
        replaced += price * bought_again(metrics.get(f"{name}_life_years"), years, project.years, project.replacements)
    purchase = metrics["cells_cost"] + metrics["converters_cost"]
    return pd.DataFrame({"purchase": -purchase, "replacements": -replaced, "saving": metrics["yearly_saving"] * years})


def payback(scenario: Scenario, metrics: Mapping[str, Any]) -> float | None:
    years = np.linspace(0, scenario.project.years, round(scenario.project.years * _POINTS_PER_YEAR) + 2)
    return payback_years(years, spent_and_saved(scenario, metrics, years).sum(axis="columns").to_numpy())


def cash_flow(scenario: Scenario, metrics: Mapping[str, Any]) -> pd.DataFrame:
    """A row for the purchase, as year 0, and one for each year."""
    sums = spent_and_saved(scenario, metrics, year_ends(scenario.project.years))
    flows = sums.diff().fillna(sums.iloc[0]) + 0.0
    return flows.assign(balance=sums.sum(axis="columns")).rename_axis("year")
