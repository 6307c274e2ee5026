"""What a result's costs rest on, and the duties of its year, as tables."""

import numpy as np
import pandas as pd

from pyhess.analysis.limits import Check
from pyhess.analysis.metrics import SETTLED
from pyhess.analysis.metrics.base import capital
from pyhess.analysis.verdict import in_a_word
from pyhess.analysis.wording import duration, label, quantity
from pyhess.records.prices import PriceFile
from pyhess.report.table import Table
from pyhess.results.result import Result
from pyhess.settings import table_of
from pyhess.simulation.costing import lost_price
from pyhess.units import HOURS_PER_YEAR

_REPLACEMENTS = {
    "continuous": "counted, by the share of a store that is used up",
    "whole": "counted, as whole stores",
    "none": "not counted",
}
_OTHER_PRICES = {
    "demand_per_kw_month": ("Demand", "per kW and month"),
    "fuel_per_kg": ("Fuel", "per kg"),
    "upkeep_per_running_h": ("Upkeep of a set", "per running hour"),
    "per_start": ("Start of a set", "each"),
}
_MOST_LIMITS = 3  # in the table of duties


def never_stops(result: Result) -> bool:
    """Whether nothing says what its minutes stand for."""
    return result.metrics["hours_per_year"] is None


def assumptions(result: Result) -> Table:
    """None are given for a result that has no cost."""
    scenario, metrics, project = result.scenario, result.metrics, result.scenario.project
    if metrics.get("cost") is None:
        return Table(["Assumed", ""], [])
    rate = f"{100 * project.discount_rate:.3g} % a year" if project.discount_rate else "none"
    rows = [["The run stands for", _year(result)], ["Project", f"{project.years:g} years"], ["Discount rate", rate]]
    if scenario.stores:
        rows += [["Replacements", _REPLACEMENTS[project.replacements]], ["Ambient", _ambient(result)]]
    return Table(["Assumed", ""], rows + _prices(result))


def duties_table(result: Result) -> Table:
    """With each one's worst value of the first limits."""
    if (duties := result.duties) is None:
        return Table([], [])
    limited = [each.metric for each in result.checks if each.metric in duties][:_MOST_LIMITS]
    rows = []
    for duty in duties.astype(object).where(duties.notna(), None).to_dict("records"):
        hours = duty["hours_per_year"]
        row = [duty["duty"], quantity("_share", duty["share"]) if hours is None else quantity("_h", hours)]
        for key in limited:
            row.append(quantity(key, Check(key, 0.0, duty[key], None, duty.get(key + SETTLED)).worst))
        rows.append([*row, in_a_word({str(key): value for key, value in duty.items()})])
    return Table(["Duty", "Share" if never_stops(result) else "A year", *map(label, limited), ""], rows)


def _year(result: Result) -> str:
    hours, said = result.metrics["hours_per_year"], result.scenario.project.stands_for
    if hours is None:
        return "not stated, so a duty that never stops"
    told = "all of the year" if hours >= HOURS_PER_YEAR - 1 else f"{hours:,.0f} h a year"
    if result.duties is not None:
        told += f", in {len(result.duties)} duties" if len(result.duties) > 1 else ", in one duty"
    elif (runs := 3600 * hours / result.metrics["duration_s"]) > 1.01:
        since = f" from {result.timeseries['time'].iloc[0]:%d %B}" if "time" in result.timeseries else ""
        told += f": its {duration(result.metrics['duration_s'])}{since}, {runs:,.{0 if runs > 10 else 1}f} times"
    return f"{told}. {said}" if said and not result.scenario.duties else told


def _ambient(result: Result) -> str:
    told = []
    for name, store in result.scenario.stores.items():
        each_c = [duty.get(f"{table_of(name)}.ambient_c", store.ambient_c) for duty in result.scenario.duties.values()]
        span_c = dict.fromkeys((min(each_c, default=store.ambient_c), max(each_c, default=store.ambient_c)))
        told.append(f"{name} {' to '.join(f'{each:g}' for each in span_c)} °C")
    return ", ".join(told)


def _prices(result: Result) -> list[list[str]]:
    scenario, metrics, prices = result.scenario, result.metrics, result.scenario.prices

    def money(value: float, per: str) -> str:
        return " ".join(filter(None, (f"{value:,.0f}" if abs(value) >= 1000 else f"{value:.4g}", prices.currency, per)))

    rows = [[capital(name), money(scenario.cell_prices.get(name, 0.0), "per kWh")] for name in scenario.stores]
    if scenario.stores and prices.converter_per_kw:
        needs = {name: metrics.get(f"{name}_converter_priced_w") for name in scenario.stores}
        unset = [f", the {name}'s for its duty of {quantity('_w', w)}" for name, w in needs.items() if w is not None]
        rows.append(["Converters", money(prices.converter_per_kw, "per kW") + "".join(unset)])
    for way, price in prices.tariff.items():
        if (mean := metrics.get(f"{way}_mean_per_kwh")) is not None:
            form = "by a record" if isinstance(price, PriceFile) else f"by the hour{_zone(result.timeseries)}"
            rows.append(
                [way.capitalize(), money(mean, "per kWh" if np.isscalar(price) else f"per kWh on average, {form}")]
            )
    rows += [[text, money(price, per)] for key, (text, per) in _OTHER_PRICES.items() if (price := getattr(prices, key))]
    if prices.storage_upkeep_share:
        rows.append(["Upkeep of storage", f"{quantity('_share', prices.storage_upkeep_share)} of its price a year"])
    if metrics.get("losses_cost") or metrics.get("curtailment_cost"):
        rows.append(["Lost energy", money(lost_price(prices, metrics), "per kWh")])
    return rows


def _zone(series: pd.DataFrame) -> str:
    return " of UTC" if "time" in series and series["time"].iloc[0].tzname() == "UTC" else ""
