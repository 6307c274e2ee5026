"""Plots with a panel for each quantity, and a line for each variant."""

from itertools import cycle

import pandas as pd
from plotly.graph_objects import Figure, Scatter
from plotly.subplots import make_subplots

from pyhess.report.figures import MAX_POINTS, style, thin

LINE_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#6f4c9b", "#56b4e9")
_PANEL_PX = 165
# By column: the title, the unit and its factor, and the range below which there is nothing to see.
_PANELS = {
    "roll_deg": ("Roll", "deg", 1.0, 0.01),
    "array_w": ("Power of the PV array", "kW", 1e-3, 0.0),
    "source_w": ("Power of the source", "kW", 1e-3, 0.0),
    "dc_link_v": ("Voltage of the solar link", "V", 1.0, 0.0),
    "supercapacitor_w": ("Supercapacitor power, positive in discharge", "kW", 1e-3, 0.0),
    "battery_w": ("Battery power, positive in discharge", "kW", 1e-3, 0.0),
    "propulsion_w": ("Power of the drive", "kW", 1e-3, 0.01),
    "propulsion_link_v": ("Voltage of the propulsion link", "V", 1.0, 0.2),
    "diesel_w": ("Power of the diesel set", "kW", 1e-3, 0.0),
    "grid_w": ("Power to the grid", "kW", 1e-3, 0.0),
    "frequency_hz": ("Frequency", "Hz", 1.0, 0.0),
    "curtailed_w": ("Curtailed", "kW", 1e-3, 0.01),
    "battery_soc": ("Battery's state of charge", "%", 100.0, 0.5),
    "supercapacitor_soc": ("Supercapacitor's state of charge", "%", 100.0, 0.5),
}


def overlay(runs: dict[str, pd.DataFrame]) -> Figure:
    """The first run is drawn on top."""
    panels = {
        column: panel
        for column, panel in _PANELS.items()
        if any(
            column in run and (run[column].max() - run[column].min()) * panel[2] >= panel[3] for run in runs.values()
        )
    }
    for column, better in (("grid_w", "diesel_w"), ("source_w", "array_w")):
        if better in panels:
            del panels[column]
    titles = [panel[0] for panel in panels.values()]
    figure = make_subplots(
        len(panels), 1, shared_xaxes=True, vertical_spacing=0.28 / len(panels), subplot_titles=titles
    )
    colours, in_legend = dict(zip(runs, cycle(LINE_COLOURS))), set()
    for row, (column, (_, unit, factor, _)) in enumerate(panels.items(), start=1):
        for rank, (name, run) in reversed(list(enumerate(runs.items()))):
            if column in run:
                kept = thin(run[column].to_numpy(), MAX_POINTS // len(runs))
                line = Scatter(
                    x=run["time_s"].to_numpy()[kept],
                    y=run[column].to_numpy()[kept] * factor,
                    name=name,
                    mode="lines",
                    line={"color": colours[name], "width": 1.3},
                    legendgroup=name,
                    legendrank=rank,
                    showlegend=name not in in_legend,
                    hovertemplate=f"%{{y:.5~r}} {unit}",
                )
                figure.add_trace(line, row, 1)
                in_legend.add(name)
        figure.update_yaxes(title_text=unit, exponentformat="none", row=row, col=1)
    style(figure, len(panels), _PANEL_PX * len(panels) + 120)
    return figure
