"""A comparison in words, tables and plots."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import pandas as pd

from pyhess.analysis.limits import is_minimum
from pyhess.analysis.metrics.base import capital
from pyhess.analysis.verdict import in_a_word, passed
from pyhess.analysis.wording import label, quantity
from pyhess.findings import LIMIT_MISSED, Finding
from pyhess.report.summary import setup
from pyhess.report.table import Table
from pyhess.results.result import Comparison, baselines
from pyhess.scenario.criteria import objective_of

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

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
    "cost": "Life-cycle cost",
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


def figure(comparison: Comparison) -> "Figure":
    """The objectives as bars, and the grid's power. Lines beyond the best and the optimum are a click away."""
    from plotly.colors import qualitative
    from plotly.graph_objects import Bar, Scatter
    from plotly.subplots import make_subplots

    from pyhess.report.figures import COLOURS, power_unit
    from pyhess.report.panels import LAYOUT, thin, time_axis

    scenario, series = comparison.scenario, comparison.timeseries
    table = comparison.table.set_index("controller")
    objectives, best = table["objective"].dropna(), _best(comparison)
    better = "Higher" if is_minimum(scenario.objective) else "Lower"
    flow, sign = ("Power of the diesel sets", -1) if scenario.diesel or scenario.ship else ("Power to the grid", 1)
    titles = [f"{label(objective_of(scenario))}. {better} is better", flow]
    plot = make_subplots(2, 1, subplot_titles=titles, vertical_spacing=0.12)
    tones = dict.fromkeys(baselines(scenario), COLOURS["source"]) | dict.fromkeys(
        _NOT_CAUSAL, COLOURS["supercapacitor"]
    )
    bars = Bar(
        x=objectives.to_numpy(),
        y=list(objectives.index),
        orientation="h",
        marker_color=[tones.get(name, COLOURS["grid"]) for name in objectives.index],
        text=[quantity(objective_of(scenario), value) for value in objectives],
        textposition="outside",
        cliponaxis=False,
        hoverinfo="skip",
        showlegend=False,
    )
    plot.add_trace(bars, 1, 1).update_yaxes(autorange="reversed", dtick=1, row=1, col=1)

    unit, per_w = power_unit(series["no_storage_grid_w"].abs().max())
    times, axis = time_axis(series)
    leading = {"no_storage": COLOURS["source"], "optimal_on_plant": COLOURS["supercapacitor"], best: COLOURS["grid"]}
    for number, name in enumerate(dict.fromkeys([*leading, *table.index])):
        if f"{name}_grid_w" in series:
            kept = thin(series[f"{name}_grid_w"].to_numpy(), MAX_POINTS)
            line = Scatter(
                x=times[kept],
                y=series[f"{name}_grid_w"].to_numpy()[kept] * sign * per_w,
                name=name,
                mode="lines",
                line={"color": leading.get(name, qualitative.Dark24[number % 24]), "width": 1.3},
                visible=name in leading or "legendonly",
                hovertemplate=f"%{{y:.4~r}} {unit}",
            )
            plot.add_trace(line, 2, 1)
    plot.update_yaxes(title_text=unit, row=2, col=1)
    plot.update_xaxes(exponentformat="none").update_xaxes(axis, row=2, col=1)
    plot.update_annotations(x=0, xanchor="left", font_size=14)
    plot.update_layout(LAYOUT, template="plotly_white", height=860)
    return plot.update_layout(
        legend={"orientation": "h", "x": 0, "xanchor": "left", "y": -0.1, "yref": "paper", "yanchor": "top"}
    )


def causal(comparison: Comparison) -> pd.DataFrame:
    """The rows of controllers that could be bought, best first and by their names."""
    others = [*_NOT_CAUSAL, *baselines(comparison.scenario)]
    return comparison.table.set_index("controller").drop(others, errors="ignore").dropna(subset="objective")


def _best(comparison: Comparison) -> str | None:
    return next(iter(causal(comparison).index), None)
