"""The plots of a time series."""

import re
from itertools import cycle

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from plotly.graph_objects import Figure, Scatter
from plotly.subplots import make_subplots

from pyhess.units import Floats

MAX_POINTS = 20_000  # per line

# Told apart with any colour vision.
COLOURS = {
    "source": "#9aa5b1",
    "grid": "#0072b2",
    "battery": "#009e73",
    "supercapacitor": "#d55e00",
    "load": "#cc79a7",
    "measured": "#000000",
    "curtailed": "#b8a900",
    "unserved": "#b42318",
}
_PART_COLOURS = ("#e69f00", "#56b4e9", "#6f4c9b", "#7a5230")
_PANEL_PX = 190


def thin(values: Floats, max_points: int = MAX_POINTS) -> NDArray[np.intp]:
    """The indices to draw: both ends, and the lowest and highest value of each stretch, so every peak survives."""
    if values.size <= max_points:
        return np.arange(values.size)
    length = -(-values.size // (max_points // 2 - 1))
    stretches = np.pad(values, (0, -values.size % length), mode="edge").reshape(-1, length)
    starts = np.arange(len(stretches)) * length
    extremes = [starts + stretches.argmin(axis=1), starts + stretches.argmax(axis=1), np.array([0, values.size - 1])]
    return np.unique(np.concatenate(extremes))


def overview(series: pd.DataFrame) -> Figure:
    """Stacked panels on one time axis."""
    stores = [name for name in ("supercapacitor", "battery") if f"{name}_w" in series]
    peak_w = max(series[f"{name}_w"].abs().max() for name in ("source", "grid", *stores))
    unit, per_w = power_unit(peak_w)
    flows = [name for name in ("source", "load", "measured", "grid") if f"{name}_w" in series]
    parts = {column[7:-2]: series[column] * per_w for column in series.columns if re.fullmatch(r"source_.+_w", column)}
    given_up = {name: series[f"{name}_w"] * per_w for name in ("curtailed", "unserved") if f"{name}_w" in series}
    missed = {name: (series[f"{name}_request_w"] - series[f"{name}_w"]) * per_w for name in stores}

    def notable(lines: dict[str, "pd.Series[float]"]) -> dict[str, "pd.Series[float]"]:
        """The others would only magnify rounding."""
        return {name: line for name, line in lines.items() if line.abs().max() > 1e-3 * peak_w * per_w}

    panels = [
        ("Power of the source and to the grid", unit, {name: series[f"{name}_w"] * per_w for name in flows}),
        ("Power of each source", unit, {f"source {name}": line for name, line in parts.items()}),
        ("Given up at the connection's limits", unit, notable(given_up)),
        ("Storage power, positive in discharge", unit, {name: series[f"{name}_w"] * per_w for name in stores}),
        ("Requested but not delivered", unit, missed if notable(missed) else {}),
        ("State of charge", "%", {name: series[f"{name}_soc"] * 100 for name in stores}),
        ("Cell temperature", "°C", {name: series[f"{name}_temperature_c"] for name in stores}),
        ("Voltage rise at the connection", "%", {"grid": (series["grid_voltage_pu"] - 1) * 100}),
    ]
    panels = [panel for panel in panels if panel[2]]

    figure = make_subplots(
        len(panels),
        1,
        shared_xaxes=True,
        vertical_spacing=0.25 / len(panels),
        subplot_titles=[panel[0] for panel in panels],
    )
    time_s = series["time_s"].to_numpy()
    colours = COLOURS | {f"source {name}": colour for name, colour in zip(parts, cycle(_PART_COLOURS))}
    in_legend: set[str] = set()
    for row, (_, axis_unit, lines) in enumerate(panels, start=1):
        for name, line in lines.items():
            kept = thin(line.to_numpy())
            trace = Scatter(
                x=time_s[kept],
                y=line.to_numpy()[kept],
                name=name.capitalize(),
                mode="lines",
                line={"color": colours[name], "width": 1.2},
                legendgroup=name,
                showlegend=name not in in_legend,
                hovertemplate=f"%{{y:.4~r}} {axis_unit}",
            )
            figure.add_trace(trace, row, 1)
            in_legend.add(name)
        figure.update_yaxes(title_text=axis_unit, row=row, col=1)
    style(figure, len(panels), _PANEL_PX * len(panels) + 120)
    return figure


def power_unit(peak_w: float) -> tuple[str, float]:
    """A unit for an axis, and how many of it make a watt."""
    return ("MW", 1e-6) if peak_w >= 5e6 else ("kW", 1e-3) if peak_w >= 5e3 else ("W", 1.0)


def style(figure: Figure, time_row: int, height_px: int) -> None:
    figure.update_xaxes(exponentformat="none", hoverformat=".10~r")
    figure.update_xaxes(title_text="Time (s)", row=time_row, col=1)
    figure.update_annotations(x=0, xanchor="left", font_size=14)
    figure.update_layout(
        template="plotly_white",
        height=height_px,
        margin={"l": 60, "r": 10, "t": 70, "b": 50},
        hovermode="x",
        legend={"orientation": "h", "x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom"},
    )
