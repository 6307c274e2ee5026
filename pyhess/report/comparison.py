"""A comparison in words, tables and plots."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import cycle

import pandas as pd

from pyhess.analysis.limits import is_minimum
from pyhess.analysis.metrics.base import capital
from pyhess.analysis.verdict import in_a_word, passed
from pyhess.analysis.wording import label, quantity
from pyhess.findings import LIMIT_MISSED, Finding
from pyhess.report.figures import COLOURS, power_unit
from pyhess.report.panels import LINE_COLOURS, Drawing, Line, Panel, arranged, time_axis
from pyhess.report.summary import setup
from pyhess.report.table import Table
from pyhess.results.result import Comparison, baselines
from pyhess.scenario.criteria import objective_of

MAX_POINTS = 4000  # per line
_NOT_CAUSAL = ("optimal", "optimal_on_plant")
_QUALITY = {
    "gap": "Gap to the bound",
    "gap_share": "Possible gain missed",
    "grid_ramp_compliance": "Ramp rule kept",
    "grid_ramp_violations": "Violations",
    "grid_ramp_p80_w_per_s": "Ramp, 80 %",
    "grid_plt": "Flicker Plt",
    "frequency_dip_hz": "Frequency dip",
    "loss_kwh": "Losses",
    "mae_w": "MAE",
    "rmse_w": "RMSE",
    "mape_share": "MAPE",
}
_ENERGY = {
    "fuel_kg": "Fuel",
    "diesel_running_h": "Running hours",
    "diesel_starts": "Starts",
    "grid_export_kwh": "To the grid",
    "grid_import_kwh": "From the grid",
    "curtailed_kwh": "Curtailed",
    "unserved_kwh": "Load not served",
    "bill": "Bill",
    "grid_demand_w": "Billed demand",
    "cost": "Life-cycle cost",
    "total_cost": "Total cost",
}
_CYCLING = {
    "ramp_p80_w_per_s": "Ramp, 80 %",
    "charge_cycles": "Charges",
    "discharge_cycles": "Discharges",
    "full_cycles": "Full cycles",
    "depth_of_discharge": "Depth of discharge",
    "saturated_share": "Time saturated",
    "life_years": "Life",
}


@dataclass(frozen=True)
class Ranking:
    title: str
    setup: str
    verdict: str
    tables: dict[str, Table]  # by heading, the ranking first
    findings: tuple[Finding, ...]
    passed: bool | None = None  # whether any row does
    outcomes: Sequence[bool | None] = ()  # of the first table's rows


def rank(comparison: Comparison) -> Ranking:
    scenario, table = comparison.scenario, comparison.table.set_index("controller")

    def shown(column: str, value: float) -> str:
        metric = objective_of(scenario) if column in ("objective", "gap") else column
        return "" if pd.isna(value) else quantity(metric, value, currency=scenario.prices.currency)

    def columns(headers: dict[str, str]) -> Table:
        part = table[[column for column in headers if column in table]].dropna(how="all").dropna(how="all", axis=1)
        rows = [[str(name), *(shown(str(key), value) for key, value in row.items())] for name, row in part.iterrows()]
        return Table(["Controller", *(headers[column] for column in part.columns)], rows)

    quality = {key: text for key, text in _QUALITY.items() if not (key == scenario.objective and is_minimum(key))}
    tables = {"Ranking": columns({"objective": "Objective", **quality}), "Energy": columns(_ENERGY)}
    ranking, runs = tables["Ranking"], table.to_dict("index")
    ranking.header.append("Verdict")
    for row in ranking.rows:
        row.append("" if row[0] == "optimal" else in_a_word(runs[row[0]]))
    for store in reversed(scenario.every_store):
        tables[capital(store)] = columns({f"{store}_{key}": header for key, header in _CYCLING.items()})
    changed = table["settings"].dropna()
    tables["Settings"] = Table(
        ["Controller", "To repeat it, --set each of these"],
        [[str(name), text or "(the scenario as it is)"] for name, text in changed.items()],
    )

    objective = label(objective_of(scenario)).replace(": ", " ").lower()
    verdict = f"No controller has a value for the objective, {objective}"
    if (best := _best(comparison)) is not None:
        verdict = f"{best} is the best causal controller: {objective} {shown('objective', table['objective'][best])}"
        if "optimal" in table.index:
            verdict += f", against a bound of {shown('objective', table['objective']['optimal'])}"
        if passed(runs[best]) is False:
            verdict = f"No controller passes. {verdict}. {runs[best]['verdict']}"
        verdict += _cheapest(comparison)
    split_s = comparison.tuned_until_s
    method = "untuned" if split_s is None else f"tuned on the first {split_s:.10g} s and scored on the rest"
    line = setup(scenario, method, len(comparison.timeseries) * scenario.simulation.step_s, comparison.findings)
    # A row's own findings explain its verdict, and only the best one's weigh on the answer.
    findings = tuple(
        replace(each, severity="info") if each.rows and best not in each.rows else each
        for each in comparison.findings
        if each.code != LIMIT_MISSED
    )
    outcomes = [passed(runs[row[0]]) for row in ranking.rows]
    shown_tables = {heading: each for heading, each in tables.items() if each.rows}
    return Ranking(
        scenario.title, line, verdict, shown_tables, findings, passed(runs[best]) if best else None, outcomes
    )


def _cheapest(comparison: Comparison) -> str:
    """Where prices reward timing, that matters whatever the objective is."""
    prices, table = comparison.scenario.prices, comparison.table.set_index("controller")
    if not prices.reward_timing or "total_cost" not in table:
        return ""
    totals = table["total_cost"][table["passed"].ne(False) & ~table.index.isin(_NOT_CAUSAL)].dropna().astype(float)
    if totals.empty:
        return ""
    return f". {totals.idxmin()} has the lowest total cost, {quantity('cost', totals.min(), currency=prices.currency)}"


def drawing(comparison: Comparison) -> Drawing:
    return arranged([_objectives(comparison), _powers(comparison)], 370, max_points=MAX_POINTS)


def _objectives(comparison: Comparison) -> Panel:
    scenario, objectives = comparison.scenario, comparison.table.set_index("controller")["objective"].dropna()
    tones = dict.fromkeys(baselines(scenario), COLOURS["source"])
    tones |= dict.fromkeys(_NOT_CAUSAL, COLOURS["supercapacitor"])
    bars = {
        "marker": {"color": [tones.get(name, COLOURS["grid"]) for name in objectives.index]},
        "text": [quantity(objective_of(scenario), value) for value in objectives],
        "textposition": "outside",
        "cliponaxis": False,
    }
    title = f"{label(objective_of(scenario))}. {'Higher' if is_minimum(scenario.objective) else 'Lower'} is better"
    line = Line("", COLOURS["grid"], objectives.index, objectives, style="bars", more=bars)
    return Panel(title, "", [line], {"type": "category"})


def _powers(comparison: Comparison) -> Panel:
    """Lines beyond the best and the optimum are a click away."""
    scenario, series = comparison.scenario, comparison.timeseries
    title, sign = ("Power of the diesel sets", -1) if scenario.diesel or scenario.ship else ("Power to the grid", 1)
    unit, per_w = power_unit(series["no_storage_grid_w"].abs().max())
    times, axis = time_axis(series)
    leading = {"no_storage": COLOURS["source"], "optimal_on_plant": COLOURS["supercapacitor"]}
    leading[_best(comparison) or ""] = COLOURS["grid"]
    others = zip((name for name in comparison.table["controller"] if name not in leading), cycle(LINE_COLOURS[2:]))
    lines = [
        Line(name, colour, times, series[column], sign * per_w, more={"visible": name in leading or "legendonly"})
        for name, colour in (*leading.items(), *others)
        if (column := f"{name}_grid_w") in series
    ]
    return Panel(title, unit, lines, axis)


def causal(comparison: Comparison) -> pd.DataFrame:
    """The rows of controllers that could be bought, best first and by their names."""
    others = [*_NOT_CAUSAL, *baselines(comparison.scenario)]
    return comparison.table.set_index("controller").drop(others, errors="ignore").dropna(subset="objective")


def _best(comparison: Comparison) -> str | None:
    return next(iter(causal(comparison).index), None)
