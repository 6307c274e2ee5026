"""A sizing in words and small tables."""

from dataclasses import replace
from typing import Any

from pyhess.analysis.limits import DAY_MEAN, RAMP_INDICES
from pyhess.report.summary import Summary, Table, summarise
from pyhess.report.wording import label, quantity
from pyhess.result import Sizing


def summarise_sizing(sizing: Sizing) -> Summary:
    """The summary of its run, headed by the sizes."""
    design, run = sizing.design, summarise(sizing.result)
    fast, slow = quantity("_kwh", design["supercapacitor_kwh"]), quantity("_kwh", design["battery_kwh"], 4)
    headline = f"{design['supercapacitor_cells']:,} supercapacitor cells ({fast}) and {slow} of battery"
    if design["cost"] is not None:
        headline += f", for {quantity('cost', design['cost'], currency=design['currency'])} in cells"
    return replace(run, verdict=f"{headline}. {run.verdict}", notes=(*design["notes"], *run.notes))


def search_tables(sizing: Sizing) -> list[Table]:
    design = sizing.design

    def indices(row: dict[str, Any]) -> list[str]:
        def one(index: str) -> str:
            daily = f" ({quantity(index, row[index + DAY_MEAN])})" if index + DAY_MEAN in row else ""
            return quantity(index, row[index]) + daily

        return [one(index) for index in RAMP_INDICES]

    def outcome(row: dict[str, Any]) -> str:
        others = [label(metric) for metric in row["missed"] if not metric.startswith(RAMP_INDICES)]
        return "met" if not row["missed"] else ", ".join(others)

    names = [label(index) for index in RAMP_INDICES]
    days = Table(["Day", *names], [[row["day"].capitalize(), *indices(row)] for row in design["days"]])
    trials = Table(
        ["Cells tried", "Battery", *(f"{name} (mean of the days)" if days.rows else name for name in names), ""],
        [
            [
                f"{row['supercapacitor_cells']:,}",
                quantity("_kwh", row["battery_kwh"], 4),
                *indices(row),
                outcome(row),
            ]
            for row in sorted(design["trials"], key=lambda row: (row["battery_kwh"], row["supercapacitor_cells"]))
        ],
    )
    return [table for table in (days, trials) if table.rows]
