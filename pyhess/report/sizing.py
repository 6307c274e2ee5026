"""A sizing in words and small tables."""

from collections.abc import Callable
from dataclasses import replace
from typing import Any

from pyhess.analysis.limits import DAY_MEAN, RAMP_INDICES
from pyhess.report.summary import Summary, Table, summarise
from pyhess.report.wording import label, quantity
from pyhess.result import Sizing

Row = dict[str, Any]

_SIZES = {"supercapacitor_kwh": "Supercapacitor", "battery_kwh": "Battery", "cost": "Cost"}
_LIFE = {"supercapacitor_life_years": "Life", "supercapacitor_replacements": "Replacements"}
_STATES = {
    "hs_m": "Hs (m)",
    "tp_s": "Tp",
    "weight": "Weight",
    "source_mean_w": "Mean power",
    "source_plt": "Plt, raw",
    "alpha": "Alpha",
    "tau_s": "Tau",
    "loss_w": "Loss",
    "grid_plt": "Plt, new",
    "end_of_life_plt": "Plt, worn out",
}


def summarise_sizing(sizing: Sizing) -> Summary:
    """The summary of its run, headed by the design."""
    design, run = sizing.design, summarise(sizing.result)
    parts = [
        f"{quantity('_kwh', design[f'{name}_kwh'])} of {name}"
        for name in ("supercapacitor", "battery")
        if design[f"{name}_kwh"]
    ]
    if "supercapacitor_cells" in design:
        parts[0] = f"{design['supercapacitor_cells']:,} supercapacitor cells ({parts[0].partition(' of')[0]})"
    headline = " and ".join(parts) or "No storage"
    if design["cost"] and parts:
        headline += f", for {quantity('cost', design['cost'], currency=design['currency'])}"
    return replace(run, verdict=f"{headline}. {run.verdict}", notes=(*design["notes"], *run.notes))


def findings(sizing: Sizing) -> dict[str, Table]:
    """The short tables, by heading."""
    design = sizing.design
    settings = [
        [key, f"{value:.5g}" if isinstance(value, float) else str(value)] for key, value in design["controller"].items()
    ]
    worn = [
        [label(c["metric"]), quantity(c["metric"], c["value"]), quantity(c["metric"], c["limit"]), _outcome(c)]
        for c in design["end_of_life"]
    ]
    tables = {
        "Does a hybrid pay?": _table(design, "layouts", "Layout", lambda row: row["layout"], _SIZES, _outcome),
        "The optimum under each aging law": _table(design, "optima", "Aging", lambda row: row["aging"], _SIZES | _LIFE),
        "How the answer moves": _table(design, "sensitivity", "Change", lambda row: row["change"], _SIZES, _moved),
        "At the end of life": Table(["Limit", "Result", "Bound", ""], worn),
        "The controller": Table(["Key", "Value"], settings if sizing.result.scenario.stores else []),
    }
    return {heading: table for heading, table in tables.items() if table.rows}


def search_tables(sizing: Sizing) -> dict[str, Table]:
    """The long tables, by heading."""
    design = sizing.design
    indices = {name: label(name) for index in RAMP_INDICES for name in (index, index + DAY_MEAN)}
    ordered = design | {
        "trials": sorted(design.get("trials", []), key=lambda row: (row["battery_kwh"], row["supercapacitor_cells"]))
    }
    tables = {
        "The rule for each sea state": _table(design, "sea_states", "", lambda row: "", _STATES),
        "The days": _table(design, "days", "Day", lambda row: row["day"], indices),
        "The designs tried": _table(
            ordered,
            "trials",
            "Cells",
            lambda row: f"{row['supercapacitor_cells']:,}",
            {"battery_kwh": "Battery"} | indices,
            _missed,
        ),
    }
    return {heading: table for heading, table in tables.items() if table.rows}


def _table(
    design: Row,
    key: str,
    first: str,
    name: Callable[[Row], str],
    columns: dict[str, str],
    last: Callable[[Row], str] = lambda row: "",
) -> Table:
    rows = design.get(key, [])
    shown = [column for column in columns if rows and column in rows[0]]
    return Table(
        [first, *(columns[column] for column in shown), ""],
        [
            [
                (text := name(row).replace("_", " "))[:1].upper() + text[1:],
                *(quantity(c, row[c], currency=design["currency"]) for c in shown),
                last(row),
            ]
            for row in rows
        ],
    )


def _outcome(row: Row) -> str:
    return {True: "met", False: "missed", None: "not judged"}[row["met"]]


def _moved(row: Row) -> str:
    remarks = [
        *([] if row["met"] else ["none found; the closest"]),
        *(["the winner fails here"] * (row.get("winner_still_meets") is False)),
    ]
    return ", ".join(remarks)


def _missed(row: Row) -> str:
    return (
        ", ".join(label(metric) for metric in row["missed"] if not metric.startswith(RAMP_INDICES))
        if row["missed"]
        else "met"
    )
