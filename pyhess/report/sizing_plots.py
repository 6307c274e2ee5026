"""The plots of a sizing: cost against size or quality, and the chart of rules."""

from itertools import cycle
from typing import Any

import pandas as pd
from plotly.graph_objects import Figure, Scatter
from plotly.subplots import make_subplots

from pyhess.analysis.wording import label
from pyhess.report.overlay import LINE_COLOURS
from pyhess.results.result import Sizing

_DEAREST = 3.0  # of the winner's cost: where the axis ends


def figure(sizing: Sizing) -> Figure | None:
    design = sizing.design
    if design.get("front"):
        return _front(sizing)
    if "optima" in design:
        return _aging(design)
    return _rules(design) if "rule_curve" in design else None


def _front(sizing: Sizing) -> Figure:
    design, quality = sizing.design, sizing.design["quality"]
    plot, limit = (
        make_subplots(subplot_titles=["Cost against quality, of the designs tried"]),
        getattr(sizing.result.scenario.limits, quality),
    )
    front = pd.DataFrame(design["front"])
    is_total = design["minimised"] == "total_cost"
    front = (
        front
        if is_total or design["cost"] is None
        else front[front["cost"].between(design["cost"] / 30, design["cost"] * 30)]
    )
    for colour, (layout, rows) in zip(cycle(LINE_COLOURS), front.groupby("layout")):
        texts = [
            ", ".join(f"{row[f'{name}_kwh']:.3g} kWh of {name}" for name in sizing.result.scenario.every_store)
            for row in rows.to_dict("records")
        ]
        line = {"color": colour, "shape": "vh"}
        plot.add_trace(
            Scatter(x=rows[quality], y=rows["cost"], name=str(layout).replace("_", " "), line=line, text=texts)
        )
    plot.add_trace(
        Scatter(
            x=[limit] * 2,
            y=[front["cost"].min(), front["cost"].max()],
            name="the limit",
            mode="lines",
            line={"color": "#000", "dash": "dot", "width": 1},
        )
    )
    unit = " (W/s)" if quality.endswith("_w_per_s") else " (W)" if quality.endswith("_w") else ""
    plot.update_xaxes(title_text=f"{label(quality)}{unit}, the worse of new and worn out", type="log")
    if quality.endswith("_compliance"):
        plot.update_xaxes(type="linear", tickformat=".1~%")
    return _styled(
        plot.update_yaxes(title_text=label("total_cost" if is_total else "cost"), type="linear" if is_total else "log"),
        460,
    )


def _aging(design: dict[str, Any]) -> Figure:
    curves, optima = pd.DataFrame(design["cost_curve"]), design["optima"]
    titles = ["No aging" if best["aging"] == "none" else f"{best['aging'].capitalize()} aging" for best in optima]
    plot = make_subplots(1, len(optima), shared_yaxes=True, subplot_titles=titles, horizontal_spacing=0.03)
    for column, best in enumerate(optima, start=1):
        _stack(plot, curves[curves["aging"] == best["aging"]], best, 1, column)
    return _styled(
        plot.update_yaxes(range=[0, _DEAREST * design["cost"]]).update_yaxes(title_text="Life-cycle cost", col=1), 440
    )


def _rules(design: dict[str, Any]) -> Figure:
    states, curve = pd.DataFrame(design["sea_states"]), pd.DataFrame(design["rule_curve"])
    titles = ["Cost against size, by the reduced model", "Rules that just meet the limit on an ideal store"]
    if is_table := len(states) > 1:
        titles += ["α by sea state", "τ (s) by sea state", "α by mean power", "τ by mean power"]  # noqa: RUF001
    plot = make_subplots(len(titles) // 2, 2, subplot_titles=titles, vertical_spacing=0.11, horizontal_spacing=0.1)
    costs = pd.DataFrame(design["cost_curve"])
    _stack(plot, costs[costs["cost"] < _DEAREST * costs["cost"].min()], design, 1, 1)
    plot.update_yaxes(title_text="Life-cycle cost", row=1, col=1)
    plot.add_trace(Scatter(x=curve["tau_s"], y=curve["alpha"], line={"color": LINE_COLOURS[0]}, showlegend=False), 1, 2)
    plot.update_xaxes(title_text="τ (s)", row=1, col=2).update_yaxes(title_text="Alpha", row=1, col=2)
    states["tau_s"] = states["tau_s"].where(states["alpha"] > 0)  # where storage rests, it means nothing
    for column, key in enumerate(("alpha", "tau_s") if is_table else (), start=1):
        used = states.dropna(subset=key)
        marker = {
            "color": used[key],
            "colorscale": "Blues",
            "size": 27,
            "line": {"width": 1, "color": "#888"},
            "opacity": 0.6,
        }
        texts = [f"{value:.2g}" for value in used[key]]
        plot.add_trace(
            Scatter(
                x=used["tp_s"],
                y=used["hs_m"],
                mode="markers+text",
                text=texts,
                textfont_size=10,
                marker=marker,
                showlegend=False,
            ),
            2,
            column,
        )
        plot.add_trace(
            Scatter(
                x=used["source_mean_w"] / 1e3,
                y=used[key],
                mode="markers",
                marker_color=LINE_COLOURS[0],
                showlegend=False,
            ),
            3,
            column,
        )
        plot.update_xaxes(title_text="Tp (s)", row=2, col=column).update_yaxes(title_text="Hs (m)", row=2, col=column)
        plot.update_xaxes(title_text="Mean power (kW)", row=3, col=column)
    return _styled(plot, 1200 if is_table else 440)


def _stack(plot: Figure, rows: pd.DataFrame, best: dict[str, Any], row: int, column: int) -> None:
    parts = [part for part in ("cells_cost", "converters_cost", "replacements_cost", "losses_cost") if part in rows]
    for part, colour in zip(parts, LINE_COLOURS, strict=False):
        if rows[part].any() or part == "replacements_cost":
            area = Scatter(
                x=rows["supercapacitor_kwh"],
                y=rows[part],
                name=label(part),
                mode="lines",
                stackgroup=f"costs{column}",
                line={"color": colour, "width": 1},
                showlegend=column == 1,
            )
            plot.add_trace(area, row, column)
    mark = {"symbol": "x", "size": 11, "color": "#000"}
    plot.add_trace(
        Scatter(
            x=[best["supercapacitor_kwh"]],
            y=[best["cost"]],
            name="Optimum",
            mode="markers",
            marker=mark,
            showlegend=column == 1,
        ),
        row,
        column,
    )
    plot.update_xaxes(title_text="Supercapacitor (kWh)", row=row, col=column)


def _styled(plot: Figure, height_px: int) -> Figure:
    plot.update_annotations(font_size=14)
    legend = {"orientation": "h", "x": 0, "y": 1 + 30 / height_px, "yanchor": "bottom"}
    return plot.update_layout(
        template="plotly_white", height=height_px, margin={"l": 70, "r": 10, "t": 80, "b": 50}, legend=legend
    )
