"""The plots of a time series."""

import re
from itertools import cycle

import numpy as np
import pandas as pd

from pyhess.analysis.metrics.base import capital
from pyhess.analysis.wording import duration
from pyhess.report.panels import BLACK, Drawing, Line, Panel, arranged, time_axis
from pyhess.scenario.grid import Ramp
from pyhess.units import Floats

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
    "month's peak": "#000000",
    "import price": "#6f4c9b",
    "export price": "#e69f00",
}
_PART_COLOURS = ("#e69f00", "#56b4e9", "#6f4c9b", "#7a5230")
_STORE_COLOURS = ("#6f4c9b", "#e69f00", "#56b4e9", "#7a5230", "#882255", "#616e7c")  # of further stores
_PANEL_PX = 190


def overview(series: pd.DataFrame, ramp: Ramp | None = None) -> Drawing:
    """Stacked panels on one time axis."""
    stores = stores_in(series)[::-1]
    peak_w = max(
        series[f"{name}_w"].abs().max() for name in ("source", "load", "grid", *stores) if f"{name}_w" in series
    )
    unit, per_w = power_unit(peak_w)
    flows = [name for name in ("source", "load", "measured", "grid") if f"{name}_w" in series]
    is_load = not series["source_w"].any() and "load" in flows
    powers = {name: series[f"{name}_w"] * per_w for name in flows}
    if is_load:  # so that the import lies over the load
        powers = {name: line if name == "load" else -line for name, line in powers.items() if name != "source"}
    if "grid_demand_w" in series:
        powers["month's peak"] = series["grid_demand_w"] * (per_w if is_load else -per_w)
    prices = {f"{way} price": series[f"{way}_per_kwh"] for way in ("import", "export") if f"{way}_per_kwh" in series}
    parts = {column[7:-2]: series[column] * per_w for column in series.columns if re.fullmatch(r"source_.+_w", column)}
    given_up = {name: series[f"{name}_w"] * per_w for name in ("curtailed", "unserved") if f"{name}_w" in series}
    missed = {name: (series[f"{name}_request_w"] - series[f"{name}_w"]) * per_w for name in stores}

    def notable(lines: dict[str, "pd.Series[float]"]) -> dict[str, "pd.Series[float]"]:
        """The others would only magnify rounding."""
        return {name: line for name, line in lines.items() if line.abs().max() > 1e-3 * peak_w * per_w}

    panels = [
        ("Power of the load and from the grid" if is_load else "Power of the source and to the grid", unit, powers),
        ("Price of energy", "per kWh", prices),
        ("Power of each source", unit, {f"source {name}": line for name, line in parts.items()}),
        ("Curtailed, and not served", unit, notable(given_up)),
        ("Storage power, positive in discharge", unit, {name: series[f"{name}_w"] * per_w for name in stores}),
        ("Requested but not delivered", unit, missed if notable(missed) else {}),
        ("State of charge", "%", {name: series[f"{name}_soc"] * 100 for name in stores}),
        ("Cell temperature", "°C", {name: series[f"{name}_temperature_c"] for name in stores}),
        ("Voltage rise at the connection", "%", {"grid": (series["grid_voltage_pu"] - 1) * 100}),
    ]
    times, axis = time_axis(series)
    colours = COLOURS | {f"source {name}": colour for name, colour in zip(parts, cycle(_PART_COLOURS))}
    colours |= zip((name for name in stores if name not in COLOURS), _STORE_COLOURS, strict=False)
    drawn = [
        Panel(title, axis_unit, [Line(capital(n), colours[n], times, y.to_numpy()) for n, y in lines.items()])
        for title, axis_unit, lines in panels
        if lines
    ]
    if ramp:
        marks = violation_marks(series, times, "grid_w", -per_w if is_load else per_w, ramp)
        drawn[:1] = drawn[0]._replace(lines=[*drawn[0].lines, *marks]), rule_panel(series, times, ramp, unit, per_w)
    return arranged(drawn, _PANEL_PX, axis)


def stores_in(series: pd.DataFrame) -> list[str]:
    return [column.removesuffix("_soc") for column in series.columns if column.endswith("_soc")]


def rule_panel(series: pd.DataFrame, times: Floats, ramp: Ramp, unit: str, per_w: float) -> Panel:
    """The change that the rule judges, between its limits."""
    lines = [Line("Change", "#6f4c9b", times, series["grid_ramp_change_w"].to_numpy(), per_w)]
    for sign in {"both": (1,) if ramp.measure == "range" else (1, -1), "up": (1,), "down": (-1,)}[ramp.direction]:
        lines.append(Line("Allowed", BLACK, times[[0, -1]], [sign * ramp.allowed_w] * 2, per_w, "dotted"))
    window = duration(ramp.window_s)
    title = {
        "difference": f"change over {window}",
        "range": f"largest swing within {window}",
        "block_mean": f"change between means of {window}",
    }[ramp.measure]
    return Panel(
        f"Ramp rule: {title}", unit, [*lines, *violation_marks(series, times, "grid_ramp_change_w", per_w, ramp)]
    )


def violation_marks(series: pd.DataFrame, times: Floats, column: str, per_w: float, ramp: Ramp) -> list[Line]:
    """One on that column for each violation, where it is worst."""
    excess_w = series["grid_ramp_excess_w"].to_numpy()
    rows = np.flatnonzero(excess_w > 0)
    if not rows.size:
        return []
    apart_s = np.diff(series["time_s"].to_numpy()[rows], prepend=-np.inf)
    is_next = apart_s < 1.001 * ramp.window_s if ramp.measure == "block_mean" else np.diff(rows, prepend=-2) == 1
    worst = rows[pd.Series(excess_w[rows]).groupby(np.cumsum(~is_next)).idxmax().to_numpy()]
    return [Line("Violation", COLOURS["unserved"], times[worst], series[column].to_numpy()[worst], per_w, "crosses")]


def power_unit(peak_w: float) -> tuple[str, float]:
    """A unit for an axis, and how many of it make a watt."""
    return ("MW", 1e-6) if peak_w >= 5e6 else ("kW", 1e-3) if peak_w >= 5e3 else ("W", 1.0)
