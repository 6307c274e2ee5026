"""A sizing in words and small tables."""

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from itertools import compress
from typing import Any

from pyhess.analysis.life_range import shown_in
from pyhess.analysis.limits import RAMP_INDICES
from pyhess.analysis.metrics import DAY_MEAN
from pyhess.analysis.metrics.base import capital
from pyhess.analysis.metrics.table import STORE
from pyhess.analysis.wording import label, quantity
from pyhess.report.assumptions import never_stops
from pyhess.report.money import money_tables
from pyhess.report.summary import ENDLESS_LIFE, Summary, summarise
from pyhess.report.table import Table
from pyhess.results.result import MARGIN_FILE, Sizing
from pyhess.simulation.costing import YEAR_UNKNOWN
from pyhess.units import SECONDS_PER_DAY

Row = dict[str, Any]

_MATERIALS, _MARGINS = "Bill of materials", "Margins, with the duty going on"
_DETAILS = "Bank voltage, nominal", "Current, peak", "Current, RMS over the duty", "Heat to remove, mean"
_NEAR = {False: 0.1, True: 10.0}  # to a rating: as a share, and in kelvin
_OF_WORST_CASE = {
    row.label for row in STORE if row.name.endswith(("peak_w", "_current_a", "_v", "steady_temperature_c"))
}
_BINDING = {
    "shortest_string": "The shortest string",
    "least_share": "The least share of a hybrid",
    "replacements_cost": "Its life",
    "cost": "Its losses",
    "total_cost": "What it saves",
    "purchase": "Whole cells",
    "feasible": "Its ratings",
    "temperature": "Its temperature",
    "current": "Its continuous current",
    "peak_current_a": "Its peak current",
    "life_years": "The limit on its life",
    "voltage_lowest_v": "The DC window",
    "voltage_highest_v": "The DC window",
    "unserved_share": "Serving the load",
    "ramp_indices": "The ramp indices",
    "flicker_rule": "Flicker",
    "aging": "Flicker and its life",
    "autonomy": "The largest deficit",
    "fluctuation": "The largest fluctuation",
}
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
    names = list(reversed(sizing.result.scenario.every_store))
    parts = [_ordered(design, name) for name in names if design[f"{name}_kwh"]]
    headline = " and ".join(parts) or "No storage"
    minimised = design["minimised"]
    if parts and design[minimised]:
        is_partial = any(each.code != YEAR_UNKNOWN for each in run.cost_findings)
        what = "a total cost of " if minimised == "total_cost" else ""
        headline += (
            f", for {what}{'at least ' * is_partial}{quantity('cost', design[minimised], currency=design['currency'])}"
        )
        headline += " if the duty never stops" * never_stops(sizing.result)
    if minimised == "total_cost" and (gain := design.get("net_present_value")) is not None:
        headline += f", with a net present value of {quantity('cost', gain, currency=design['currency'])}"
    verdict = f"{headline}. {run.verdict}"
    if any(check["met"] is False for check in design["end_of_life"]):
        verdict += " by new cells, but not by worn-out ones"
    if cover := design.get("unseen", {}).get("cover"):
        sizes = [f"{quantity('_kwh', kwh)} of {name}" for name in names if (kwh := cover[f"{name}_kwh"])]
        cost = quantity("cost", cover["cost"], currency=design["currency"])
        verdict += f". With a margin for data to come: {' and '.join(sizes)}, for {cost} ({MARGIN_FILE})"
    # The bill of materials and the margins have these for the worst case.
    tables = [Table(each.header, [row for row in each.rows if row[0] not in _OF_WORST_CASE]) for each in run.tables[1:]]
    tables = [*run.tables[:1], *tables] if design["materials"] else run.tables
    return replace(run, verdict=verdict, tables=tables, money=money_tables(design, design["currency"]))


def _ordered(design: Row, name: str) -> str:
    energy = quantity("_kwh", design[f"{name}_kwh"])
    row = design["materials"].get(name, {})
    cells = row.get("cells") or design.get(f"{name}_cells")
    return f"{cells:,} {name} {_unit(row)}{'s' * (cells > 1)} ({energy})" if cells else f"{energy} of {name}"


def _unit(materials: Row) -> str:
    return "module" if materials.get("is_module") else "cell"


def _binding(key: str, store: str) -> str:
    return _BINDING.get(key.removeprefix(f"{store}_")) or label(key)


def answer(sizing: Sizing) -> list[Table]:
    """What to order, and the margins of its limits and of the ratings that it comes near."""
    tables, margins = purchase(sizing), sizing.design["margins"]
    found = []
    if materials := tables.get(_MATERIALS):
        found.append(Table(materials.header, [row for row in materials.rows if row[0] not in _DETAILS]))
    if table := tables.get(_MARGINS):
        limits = {check.metric for check in sizing.result.checks}
        kept = [
            row["metric"] in limits or (row["margin"] or 0.0) < _NEAR[row["metric"].endswith("_c")] for row in margins
        ]
        found.append(Table(table.header, list(compress(table.rows, kept))))
    return [each for each in found if each.rows]


def purchase(sizing: Sizing) -> dict[str, Table]:
    """What to order and how near it comes to its limits, by heading."""
    materials, binding = sizing.design["materials"], sizing.design["binding"]
    is_widened = any(row["worst"] not in (None, row["new"], row["worn"]) for row in sizing.design["margins"])
    ages = {"new": "New", "worn": "Worn out"} | ({"worst": "Worst case"} if is_widened else {})

    def shown(row: Row, *keys: str) -> str:
        return " to ".join(quantity(f"_{key}", row.get(key)) for key in keys)

    def counted(store: str) -> str:
        return f"{count} x " if (count := sizing.result.metrics.get(f"{store}_converters", 1)) > 1 else ""

    def cell(row: Row) -> str:
        return (
            f"{row['cell']} {_unit(row)}, {shown(row, 'cell_v')}, {shown(row, 'cell_kwh')}"
            if "cells" in row
            else str(row["cell"])
        )

    columns = [
        {
            "Cell or module": cell(row),
            "In series x in parallel": f"{row['cells_series']:,} x {row['cells_parallel']:,}"
            if "cells" in row
            else "n/a",
            "Rated energy": shown(row, "rated_kwh"),
            "State of charge allowed": f"{row['soc_min']:.1%} to {row['soc_max']:.1%}".replace("%", " %"),
            "Bank voltage, nominal": shown(row, "nominal_v"),
            "Bank voltage in service": shown(row, "voltage_lowest_v", "voltage_highest_v"),
            "Current, peak": shown(row, "peak_current_a"),
            "Current, RMS over the duty": shown(row, "rms_current_a"),
            "Converter rating": counted(name) + shown(row, "converter_w"),
            "Heat to remove, mean": shown(row, "heat_w"),
            ENDLESS_LIFE if never_stops(sizing.result) else "Expected life": shown_in(row, "life_years"),
        }
        | ({"What sets its size": _binding(binding[name], name)} if name in binding else {})
        for name, row in materials.items()
    ]
    rows = [[key, *(column[key] for column in columns)] for key in (columns[0] if columns else ())]
    margins = [
        [
            label(row["metric"]) + (f", highest over {row['over_s']:.0f} s" if "over_s" in row else ""),
            *(quantity(row["metric"], row[key]) if row[key] is not None else "" for key in ages),
            f"at {'least' if row['is_minimum'] else 'most'} {quantity(row['metric'], row['limit'])}",
            _margin(row),
        ]
        for row in sizing.design["margins"]
    ]
    tables = {
        _MATERIALS: Table(["", *map(capital, materials)], rows),
        _MARGINS: Table(["Limit or rating", *ages.values(), "Allowed", "Margin"], margins),
    }
    return {heading: table for heading, table in tables.items() if table.rows}


def _margin(row: Row) -> str:
    if row["margin"] is None:
        return ""
    return f"{row['margin']:.1f} K" if row["metric"].endswith("_c") else f"{round(100 * row['margin'], 1) + 0:.1f} %"


def study_tables(sizing: Sizing) -> dict[str, Table]:
    """The short tables, by heading."""
    design = sizing.design
    settings = [
        [key, f"{value:.5g}" if isinstance(value, float) else str(value)] for key, value in design["controller"].items()
    ]
    is_total = design["minimised"] == "total_cost"
    sizes = {f"{name}_kwh": capital(name) for name in reversed(sizing.result.scenario.every_store)}
    sizes["cost"] = "Total cost" if is_total else "Cost"
    tables = {
        "Which cells?": _table(design, "cells", "Choice", lambda row: row["choice"], sizes, _outcome),
        "Which controller?": _table(design, "controllers", "Controller", _kind, sizes, _outcome),
        "What pays?" if is_total else "Does a hybrid pay?": _table(
            design, "layouts", "Layout", lambda row: row["layout"], sizes, _outcome
        ),
        "The optimum under each aging law": _table(design, "optima", "Aging", lambda row: row["aging"], sizes | _LIFE),
        "How the answer moves": _table(design, "sensitivity", "Change", _change, sizes, _moved),
        "On each record": _outcomes(
            design, design.get("records", []) if sizing.result.duties is None else [], {"record": "Record"}
        ),
        "On data that it was not sized on": _outcomes(
            design, design.get("unseen", {}).get("tests", []), {"sized_on": "Sized on", "record": "Run on"}
        ),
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
    stretches = [
        [each["record"], *(f"{time_s / SECONDS_PER_DAY:.4g}" for time_s in span_s)]
        for each in design.get("excerpts", [])
        for span_s in each["spans_s"]
    ]
    tables = {
        "The stretches that the search ran on": Table(["Record", "From day", "To day"], stretches),
        "The rule for each sea state": _table(design, "sea_states", "", lambda row: "", _STATES),
        "The days": _table(design, "days", "Day", lambda row: row["day"], indices),
        "The designs tried": _table(
            ordered,
            "trials",
            "Cells",
            lambda row: f"{row['supercapacitor_cells']:,}",
            {"battery_kwh": "Battery"} | indices,
            partial(_missed, sizing.result.scenario.stores),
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
                name(row) if key == "controllers" else _capital(name(row), key == "cells"),
                *(quantity(c, row[c], currency=design["currency"]) for c in shown),
                last(row),
            ]
            for row in rows
        ],
    )


def _capital(text: str, is_name: bool) -> str:
    return capital(text if is_name else text.replace("_", " "))


def _change(row: Row) -> str:
    """Programs know a row by its title, in which a large limit has an exponent."""
    return f"limit at {row['limit']:,.0f}" if (row["limit"] or 0) >= 1000 else str(row["change"])


def _kind(row: Row) -> str:
    return str(row["controller"])


def _outcomes(design: Row, rows: list[Row], names: dict[str, str]) -> Table:
    """Each row has the limit that a design comes nearest to on a record, or passes furthest."""

    def nearest(row: Row) -> list[str]:
        if not (metric := row["metric"]):
            return [""] * 3
        return [label(metric), quantity(metric, row["value"], 4), quantity(metric, row["limit"], 4)]

    cost = "Total cost" if design["minimised"] == "total_cost" else "Cost"
    return Table(
        [*names.values(), cost, "Nearest limit", "Result", "Allowed", ""],
        [
            [
                *(row[key] for key in names),
                quantity("cost", row["cost"], currency=design["currency"]),
                *nearest(row),
                _outcome(row),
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


def _missed(stores: Iterable[str], row: Row) -> str:
    faults = {f"{name}_{key}": f"{name}'s {key}" for name in stores for key in ("temperature", "current", "converter")}
    faults["feasible"] = "not feasible"
    others = [faults.get(key) or label(key) for key in row["missed"] if not key.startswith(RAMP_INDICES)]
    return ", ".join(others) or "ramp indices" if row["missed"] else "met"
