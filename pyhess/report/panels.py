"""Panels stacked on one time axis, as the plain data of a Plotly figure.

Plotly's own classes would take half a second of every run to load and check the same.
"""

import base64
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyhess.units import Floats

MAX_POINTS = 20_000  # per line
_RULE = "#ebf0f8"
_AXIS = {"gridcolor": _RULE, "zerolinecolor": _RULE, "zerolinewidth": 2, "automargin": True, "exponentformat": "none"}
TIME_AXIS = {"exponentformat": "none", "hoverformat": ".10~r"}
LAYOUT = {
    "margin": {"l": 60, "r": 10, "t": 70, "b": 50},
    "hovermode": "x",
    "legend": {"orientation": "h", "x": 1, "xanchor": "right", "y": 1, "yanchor": "bottom"},
}

Drawing = dict[str, Any]  # with `data` and `layout`


class Line(NamedTuple):
    name: str
    colour: str
    time_s: Floats
    values: Floats
    factor: float = 1.0  # to the panel's unit
    rank: int = 1000  # in the legend
    dash: str = "solid"


class Panel(NamedTuple):
    title: str
    unit: str
    lines: Sequence[Line]


def thin(values: Floats, max_points: int = MAX_POINTS) -> NDArray[np.intp]:
    """The indices to draw: both ends, and the lowest and highest value of each stretch, so every peak survives."""
    if values.size <= max_points:
        return np.arange(values.size)
    length = -(-values.size // (max_points // 2 - 1))
    stretches = np.pad(values, (0, -values.size % length), mode="edge").reshape(-1, length)
    starts, kept = np.arange(len(stretches)) * length, np.zeros(values.size, bool)
    kept[starts + stretches.argmin(axis=1)] = kept[starts + stretches.argmax(axis=1)] = kept[[0, -1]] = True
    return np.flatnonzero(kept)


def stacked(panels: Sequence[Panel], panel_px: int, max_points: int = MAX_POINTS, along: str = "Time (s)") -> Drawing:
    count, data, in_legend = len(panels), [], set()
    gap = 0.27 / count
    layout: dict[str, Any] = LAYOUT | {
        "template": {"layout": {"font": {"color": "#2a3f5f"}}},
        "height": panel_px * count + 120,
        "annotations": [],
    }
    for row, panel in enumerate(panels):
        number, top = str(row + 1) if row else "", 1 - row * (1 + gap) / count
        labels = {"title": {"text": along}} if row == count - 1 else {"matches": f"x{count}", "showticklabels": False}
        layout[f"xaxis{number}"] = _AXIS | TIME_AXIS | labels | {"anchor": f"y{number}"}
        domain = [max(top - (1 + gap) / count + gap, 0), top]
        layout[f"yaxis{number}"] = _AXIS | {"anchor": f"x{number}", "domain": domain, "title": {"text": panel.unit}}
        place = {"x": 0, "y": top, "xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "bottom"}
        layout["annotations"].append(place | {"text": panel.title, "showarrow": False, "font": {"size": 14}})
        for line in panel.lines:
            kept = thin(line.values, max_points)
            data.append(
                {
                    "type": "scatter",
                    "mode": "lines",
                    "x": line.time_s[kept],
                    "y": line.values[kept] * line.factor,
                    "xaxis": f"x{number}",
                    "yaxis": f"y{number}",
                    "name": line.name,
                    "line": {"color": line.colour, "width": 1.2, "dash": line.dash},
                    "legendgroup": line.name,
                    "legendrank": line.rank,
                    "showlegend": line.name not in in_legend,
                    "hovertemplate": f"%{{y:.5~r}} {panel.unit}",
                }
            )
            in_legend.add(line.name)
    return {"data": data, "layout": layout}


def encoded(values: Floats) -> dict[str, str]:
    """An array as plotly.js takes it in JSON."""
    return {"dtype": "f8", "bdata": base64.b64encode(values.astype("<f8").tobytes()).decode()}
