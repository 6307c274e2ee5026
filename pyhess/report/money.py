"""A design against the same plant without storage, as a table and a plot of the cash flow."""

from collections.abc import Mapping
from html import escape
from typing import Any

import pandas as pd

from pyhess.analysis.metrics import labels, table
from pyhess.analysis.wording import quantity
from pyhess.report.panels import LINE_COLOURS, Drawing, Line, Panel, arranged, axis_of
from pyhess.report.table import Table

MONEY = labels(table.MONEY)
_STORAGE = {"cells_cost": "Cells", "converters_cost": "Converters", "replacements_cost": "Replacements"}
_BARS = {"purchase": "#9aa5b1", "replacements": "#d55e00", "saving": "#009e73"}


def money_tables(values: Mapping[str, Any], currency: str) -> dict[str, Table]:
    """By heading. There are none for a plant without a bill, demand charges, fuel or upkeep."""

    def shown(key: str, value: float | None) -> str:
        return quantity(key, value or 0.0, currency=currency)

    running = [key for key in MONEY if key.endswith("_cost") and values.get(key) is not None]
    if len(running) < 2:
        return {}
    is_compared = values.get("net_present_value") is not None
    sides = {"With storage": "", "Without": "no_storage_"} if is_compared else {"": ""}
    texts = {key: text for key, text in _STORAGE.items() if values.get(key)} | {key: MONEY[key] for key in running[:-1]}
    rows = [[text, *(shown(key, values.get(side + key)) for side in sides.values())] for key, text in texts.items()]
    totals = [values[side + "total_cost"] for side in sides.values()]
    if "bill_cost" not in running and "fuel_cost" not in running:
        counted = (sum(values.get(side + key) or 0.0 for key in texts) for side in sides.values())
        rows.append(
            ["Lost energy", *(shown("cost", total - each) for total, each in zip(totals, counted, strict=True))]
        )
    rows.append([MONEY["total_cost"], *(shown("cost", total) for total in totals)])
    tables = {"Total cost, at present value": Table(["", *sides], rows)}
    if is_compared:
        tables["Against no storage"] = Table(["", ""], _gains(values, currency))
    return tables


def _gains(values: Mapping[str, Any], currency: str) -> list[list[str]]:
    rows = [
        [MONEY[key], quantity(key, values[key], currency=currency)] for key in ("net_present_value", "yearly_saving")
    ]
    years = values["payback_years"]
    rows.append([MONEY["payback_years"], "not within the project" if years is None else quantity("_years", years, 2)])
    if (worn := values.get("worn_total_cost")) is not None:
        gain = quantity("cost", values["no_storage_total_cost"] - worn, currency=currency)
        rows.insert(1, ["Net present value if the stores were always worn out", gain])
    if (without_kg := values.get("no_storage_fuel_kg")) and values.get("fuel_cost") is not None:
        share = 1 - values["fuel_cost"] / values["no_storage_fuel_cost"] if values["no_storage_fuel_cost"] else 0.0
        rows.append(["Fuel saved in the run", f"{quantity('_kg', share * without_kg)} ({quantity('_share', share)})"])
    return rows


def cash_flow_drawing(flows: pd.DataFrame, currency: str) -> Drawing:
    lines = [Line(name.capitalize(), colour, flows.index, flows[name], style="bars") for name, colour in _BARS.items()]
    lines.append(Line("Balance", LINE_COLOURS[0], flows.index, flows["balance"], style="joined"))
    return arranged([Panel("Cash flow", escape(currency), lines)], 220, axis_of("Year"))
