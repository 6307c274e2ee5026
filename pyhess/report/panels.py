"""Every plot: panels in rows and columns, as the plain data of a Plotly figure.

Plotly's own classes would take half a second of every run to load and check the same.
"""

import base64
import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike, NDArray

from pyhess.units import Floats

MAX_POINTS = 20_000  # per line
_RULE = "#ebf0f8"
_AXIS = {"gridcolor": _RULE, "zerolinecolor": _RULE, "zerolinewidth": 2, "automargin": True, "exponentformat": "none"}
_NUMBERS = {"exponentformat": "none", "hoverformat": ".10~r"}
_TIME_UNITS = (("days", 86400.0, 5), ("h", 3600.0, 2), ("s", 1.0, 0))  # and how many a run must have
# The legend has a strip of its own at the top, and the plots give way when it wraps.
_LEGEND = {"orientation": "h", "x": 0, "xanchor": "left", "y": 1, "yref": "container", "yanchor": "top"}
_LAYOUT = {
    "template": {"layout": {"font": {"color": "#2a3f5f"}}},
    "margin": {"l": 60, "r": 10, "t": 70, "b": 50},
    "modebar": {"orientation": "v"},  # clear of titles and legends
    "legend": _LEGEND,
    "barmode": "relative",
}
_TITLE = {"xref": "paper", "yref": "paper", "xanchor": "left", "yanchor": "bottom", "showarrow": False}
_TITLE_PX, _AXIS_PX, _COLUMN_GAP = 45, 55, 0.09  # between two panels. The last is a share of the width
_STYLES: dict[str, dict[str, Any]] = {
    "line": {"mode": "lines"},
    "dashed": {"mode": "lines", "line": {"dash": "dash"}},
    "dotted": {"mode": "lines", "line": {"dash": "dot"}},
    "area": {"mode": "lines", "stackgroup": "areas"},
    "joined": {"mode": "lines+markers"},
    "stairs": {"mode": "lines+markers", "line": {"shape": "vh"}},
    "points": {"mode": "markers", "marker": {"size": 8}},
    "crosses": {"mode": "markers", "marker": {"symbol": "x", "size": 8}},
    "bars": {"type": "bar"},
}

LINE_COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#6f4c9b", "#56b4e9", "#7a5230", "#616e7c")
BLACK = "#000000"

Drawing = dict[str, Any]  # with `data` and `layout`
Keys = Mapping[str, Any]  # Plotly's


class Line(NamedTuple):
    name: str  # one without a name is not in the legend
    colour: str
    along: ArrayLike
    values: ArrayLike
    factor: float = 1.0  # to the panel's unit
    style: str = "line"
    more: Keys | None = None


class Panel(NamedTuple):
    title: str
    unit: str
    lines: Sequence[Line]
    along: Keys | None = None  # its own axis, or else the one that the drawing's panels share
    up: Keys | None = None


def time_axis(series: pd.DataFrame) -> tuple[Floats, dict[str, Any]]:
    """The rows' places along an axis, and its settings: dates where the record has them, and a unit that suits."""
    times_s = series["time_s"].to_numpy()
    if "time" in series and "duty" not in series:
        first = series["time"].iloc[0]
        start_ms = (first.tz_localize(None) - pd.Timestamp(0)).total_seconds() * 1e3
        title = f"Time ({first.tzname()})" if first.tzname() else "Time"
        return start_ms + 1e3 * (times_s - times_s[0]), {"type": "date", "title": {"text": title}}
    unit, size_s, _ = next(each for each in _TIME_UNITS if times_s[-1] >= each[1] * each[2])
    return times_s / size_s, axis_of(f"Time ({unit})")


def axis_of(title: str, **more: Any) -> dict[str, Any]:
    return _NUMBERS | {"title": {"text": title}} | more


def thin(values: Floats, max_points: int = MAX_POINTS) -> NDArray[np.intp]:
    """The indices to draw: both ends, and the lowest and highest value of each stretch, so every peak survives."""
    if values.size <= max_points:
        return np.arange(values.size)
    length = -(-values.size // (max_points // 2 - 1))
    stretches = np.pad(values, (0, -values.size % length), mode="edge").reshape(-1, length)
    starts, kept = np.arange(len(stretches)) * length, np.zeros(values.size, bool)
    kept[starts + stretches.argmin(axis=1)] = kept[starts + stretches.argmax(axis=1)] = kept[[0, -1]] = True
    return np.flatnonzero(kept)


def arranged(
    panels: Sequence[Panel], panel_px: int, along: Keys | None = None, max_points: int = MAX_POINTS, columns: int = 1
) -> Drawing:
    """Panels that share the axis `along` are stacked, and zoom together."""
    rows = math.ceil(len(panels) / columns) or 1
    gap = (_TITLE_PX + (0 if along else _AXIS_PX)) / (rows * panel_px)
    height, width = (1 + gap) / rows, (1 + _COLUMN_GAP) / columns
    layout: dict[str, Any] = _LAYOUT | {"height": panel_px * rows + 120, "annotations": []}
    layout["hovermode"] = "x" if along else "closest"
    data, in_legend = [], {""}
    for place, panel in enumerate(panels):
        x, y = (f"{axis}{place + 1 if place else ''}" for axis in "xy")
        left, top = place % columns * width, 1 - place // columns * height
        across = _AXIS | dict(panel.along or along or {})
        if along and panel is not panels[-1]:
            across |= {"matches": f"x{rows}", "showticklabels": False, "title": None}
        up = _AXIS | {"title": {"text": panel.unit}} | dict(panel.up or {})
        layout[f"xaxis{x[1:]}"] = across | {"anchor": y, "domain": [left, min(left + width - _COLUMN_GAP, 1)]}
        layout[f"yaxis{y[1:]}"] = up | {"anchor": x, "domain": [max(top - height + gap, 0), top]}
        layout["annotations"].append(_TITLE | {"x": left, "y": top, "text": panel.title, "font": {"size": 14}})
        for line in panel.lines:
            trace = _trace(line, max_points) | {"xaxis": x, "yaxis": y, "showlegend": line.name not in in_legend}
            data.append(({"hovertemplate": f"%{{y:.5~r}} {panel.unit}"} if along else {}) | trace)
            in_legend.add(line.name)
    return {"data": data, "layout": layout}


def _trace(line: Line, max_points: int) -> dict[str, Any]:
    """Only an unbroken line is thinned."""
    style, along, values = _STYLES[line.style], np.asarray(line.along), np.asarray(line.values, float)
    kept = thin(values, max_points) if style.get("mode") == "lines" else np.arange(values.size)
    trace = {"type": "scatter", "name": line.name, "legendgroup": line.name} | style
    trace["x"] = along[kept] if along.dtype == float else along[kept].tolist()
    trace["y"] = values[kept] * line.factor
    trace["marker"] = {"color": line.colour} | style.get("marker", {})
    if line.style != "bars":
        trace["line"] = {"color": line.colour, "width": 1.2} | style.get("line", {})
    return trace | dict(line.more or {})


def encoded(values: Floats) -> dict[str, str]:
    """An array as plotly.js takes it in JSON."""
    return {"dtype": "f8", "bdata": base64.b64encode(values.astype("<f8").tobytes()).decode()}
