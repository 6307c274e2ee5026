"""The plots of a sizing: cost against size or quality, and the chart of rules."""

from itertools import cycle
from typing import Any

import pandas as pd

from pyhess.analysis.wording import label
from pyhess.report.panels import BLACK, LINE_COLOURS, Drawing, Line, Panel, arranged, axis_of
from pyhess.results.result import Sizing

_DEAREST = 3.0  # of the winner's cost: where the axis ends
_PARTS = "cells_cost", "converters_cost", "replacements_cost", "losses_cost"
_SHADED = {"colorscale": [[0, "#f7fbff"], [1, "#6baed6"]], "size": 27, "line": {"width": 1, "color": "#888"}}
_RULE_KEYS = {"alpha": "Alpha", "tau_s": "τ (s)"}


def drawing(sizing: Sizing) -> Drawing | None:
    design = sizing.design
    if design.get("front"):
        return arranged([_front(sizing)], 340)
    if "optima" in design:
        return arranged([_under_law(design, best) for best in design["optima"]], 320, columns=len(design["optima"]))
    return arranged(_rules(design), 350, columns=2) if "rule_curve" in design else None


def _front(sizing: Sizing) -> Panel:
    design, scenario, quality = sizing.design, sizing.result.scenario, sizing.design["quality"]
    front, lines = pd.DataFrame(design["front"]), []
    for colour, (layout, rows) in zip(cycle(LINE_COLOURS), front.groupby("layout")):
        texts = [
            ", ".join(f"{row[f'{name}_kwh']:.3g} kWh of {name}" for name in scenario.every_store)
            for row in rows.to_dict("records")
        ]
        name = str(layout).replace("_", " ")
        lines.append(Line(name, colour, rows[quality], rows["cost"], style="stairs", more={"text": texts}))
    costs = front["cost"].min(), front["cost"].max()
    lines.append(Line("the limit", BLACK, [scenario.limits.given[quality]] * 2, costs, style="dotted"))
    unit = " (W/s)" if quality.endswith("_w_per_s") else " (W)" if quality.endswith("_w") else ""
    across = axis_of(label(quality) + unit, tickformat=".1~%" if quality.endswith("_compliance") else "")
    return Panel("The cheapest design for each value of the limit", label(design["minimised"]), lines, across)


def _under_law(design: dict[str, Any], best: dict[str, Any]) -> Panel:
    curves = pd.DataFrame(design["cost_curve"])
    title = "No aging" if best["aging"] == "none" else f"{best['aging'].capitalize()} aging"
    panel = _costs(title, curves[curves["aging"] == best["aging"]], best)
    return panel._replace(up={"range": [0, _DEAREST * design["cost"]]})


def _rules(design: dict[str, Any]) -> list[Panel]:
    states, curve, costs = (pd.DataFrame(design[key]) for key in ("sea_states", "rule_curve", "cost_curve"))
    rules = Line("", LINE_COLOURS[0], curve["tau_s"], curve["alpha"])
    panels = [
        _costs("Cost against size", costs[costs["cost"] < _DEAREST * costs["cost"].min()], design),
        Panel("Rules that just meet the limit on an ideal store", "Alpha", [rules], axis_of("τ (s)")),
    ]
    if len(states) == 1 or "hs_m" not in states:
        return panels
    used = {"alpha": states, "tau_s": states[states["alpha"] > 0]}  # where storage rests, it has no time constant
    for key, rows in used.items():
        texts = {"mode": "markers+text", "text": [f"{value:.2g}" for value in rows[key]], "textfont": {"size": 10}}
        marks = texts | {"marker": _SHADED | {"color": rows[key].tolist()}}
        line = Line("", BLACK, rows["tp_s"], rows["hs_m"], style="points", more=marks)
        panels.append(Panel(f"{_RULE_KEYS[key]} by sea state", "Hs (m)", [line], axis_of("Tp (s)")))
    for key, rows in used.items():
        line = Line("", LINE_COLOURS[0], rows["source_mean_w"] / 1e3, rows[key], style="points")
        panels.append(Panel(f"{_RULE_KEYS[key]} by mean power", _RULE_KEYS[key], [line], axis_of("Mean power (kW)")))
    return panels


def _costs(title: str, rows: pd.DataFrame, best: dict[str, Any]) -> Panel:
    lines = [
        Line(label(part), colour, rows["supercapacitor_kwh"], rows[part], style="area")
        for part, colour in zip(_PARTS, LINE_COLOURS, strict=False)
        if part in rows and rows[part].any()
    ]
    lines.append(Line("Optimum", BLACK, [best["supercapacitor_kwh"]], [best["cost"]], style="crosses"))
    return Panel(title, "Life-cycle cost", lines, axis_of("Supercapacitor (kWh)"))
