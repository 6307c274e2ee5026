"""Plots with a panel for each quantity, and a line for each variant."""

from itertools import cycle

import numpy as np
import pandas as pd

from pyhess.analysis.metrics.base import capital
from pyhess.report.figures import rule_panel, stores_in
from pyhess.report.panels import LINE_COLOURS, MAX_POINTS, Drawing, Line, Panel, arranged, time_axis
from pyhess.scenario.grid import Ramp

_PANEL_PX = 165
# By column: the title, the unit and its factor, and the range below which there is nothing to see. {} is a store.
_PANELS = {
    "roll_deg": ("Roll", "deg", 1.0, 0.01),
    "array_w": ("Power of the PV array", "kW", 1e-3, 0.0),
    "source_w": ("Power of the source", "kW", 1e-3, 0.0),
    "load_w": ("Load served", "kW", 1e-3, 0.01),
    "{}_w": ("{} power, positive in discharge", "kW", 1e-3, 0.0),
    "dc_link_v": ("Voltage of the solar link", "V", 1.0, 0.0),
    "propulsion_w": ("Power of the drive", "kW", 1e-3, 0.01),
    "propulsion_link_v": ("Voltage of the propulsion link", "V", 1.0, 0.2),
    "diesel_w": ("Power of the diesel sets", "kW", 1e-3, 0.0),
    "diesel_running": ("Sets running", "sets", 1.0, 0.01),
    "fuel_kg_per_h": ("Fuel", "kg/h", 1.0, 0.0),
    "grid_w": ("Power to the grid", "kW", 1e-3, 0.0),
    "frequency_hz": ("Frequency", "Hz", 1.0, 0.0),
    "curtailed_w": ("Curtailed", "kW", 1e-3, 0.01),
    "dumped_w": ("Dumped to hold the minimum load", "kW", 1e-3, 0.01),
    "unserved_w": ("Load not served", "kW", 1e-3, 0.01),
    "{}_soc": ("{}'s state of charge", "%", 100.0, 0.5),
}


def overlay(runs: dict[str, pd.DataFrame], ramp: Ramp | None = None) -> Drawing:
    """The first run is drawn on top, and it alone is shown against its `ramp` rule."""
    stores, panels = dict.fromkeys(name for run in runs.values() for name in stores_in(run)), {}
    for form, (title, unit, factor, least) in _PANELS.items():
        for column, heading in {form.format(name): title.format(capital(name)) for name in stores or [""]}.items():
            if any(
                column in run and (run[column].max() - run[column].min()) * factor >= least for run in runs.values()
            ):
                panels[column] = heading, unit, factor
    for column, better in (("grid_w", "diesel_w"), ("source_w", "array_w")):
        if better in panels:
            del panels[column]
    if "propulsion_w" in panels or not any("diesel_w" in run for run in runs.values()):
        panels.pop("load_w", None)
    if "source_w" in panels and not any(run["source_w"].any() for run in runs.values()):
        del panels["source_w"]
    longest = max(runs.values(), key=lambda run: run["time_s"].iloc[-1])
    times, axis = time_axis(longest)
    along = {name: np.interp(run["time_s"].to_numpy(float), longest["time_s"], times) for name, run in runs.items()}
    ranked = list(enumerate(zip(runs, cycle(LINE_COLOURS))))

    def lines(column: str, factor: float) -> list[Line]:
        return [
            Line(name, colour, along[name], runs[name][column], factor, more={"legendrank": rank})
            for rank, (name, colour) in reversed(ranked)
            if column in runs[name]
        ]

    drawn = [Panel(title, unit, lines(column, factor)) for column, (title, unit, factor) in panels.items()]
    if ramp:
        first = next(iter(runs))
        drawn.append(rule_panel(runs[first], along[first], ramp, "kW", 1e-3))
    return arranged(drawn, _PANEL_PX, axis, MAX_POINTS // len(runs))
