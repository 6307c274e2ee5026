"""A fitted cell in words, and its page."""

import html
from itertools import cycle
from typing import TYPE_CHECKING

import numpy as np

from pyhess.findings import of_inputs
from pyhess.report.comparison import Ranking
from pyhess.report.panels import BLACK, LINE_COLOURS, Drawing, Line, Panel, arranged, axis_of
from pyhess.report.table import Table
from pyhess.units import COULOMBS_PER_AH, KELVIN_AT_0_C

if TYPE_CHECKING:
    from pyhess.studies.fit.result import Fit

_POINTS = 5000  # per line


def describe(fit: "Fit") -> Ranking:
    summary = fit.summary()
    size = f"{summary['capacity_ah']:.4g} Ah" if fit.store == "battery" else f"{summary['capacitance_f']:.4g} F"
    errors = {"rms_error_v": "RMS error"} | (
        {"rms_error_10_to_90_v": "From 10 to 90 %"} if fit.store == "battery" else {}
    )
    has_heat = any(curve["rms_error_k"] is not None for curve in summary["curves"])
    rows = [
        [
            curve["file"],
            f"{curve['current_a']:.3g} A",
            *["n/a" if curve["ambient_c"] is None else f"{round(curve['ambient_c']) + 0} °C"] * has_heat,
            *("n/a" if curve[key] is None else f"{curve[key] * 1e3:.1f} mV" for key in errors),
            *["n/a" if curve["rms_error_k"] is None else f"{curve['rms_error_k']:.1f} K"] * has_heat,
            "held out" if curve["held_out"] else "fitted",
        ]
        for curve in summary["curves"]
    ]
    header = ["Curve", "Current", *["Ambient"] * has_heat, *errors.values(), *["Temp. error"] * has_heat, ""]
    tested = {"Tested range": Table(["Key", "Value"], [[key, f"{value:g}"] for key, value in fit.tested.items()])}
    values = [
        [key, f"{value:.6g}", "assumed" * (key in fit.assumed)]
        for key, value in fit.cell.items()
        if not isinstance(value, list)
    ]
    return Ranking(
        f"A fitted {fit.store}",
        f"model {fit.model} · errors are those of its FMU",
        f"{size}, with an RMS error of {summary['rms_error_v'] * 1e3:.1f} mV",
        {"Curves": Table(header, rows), "Cell": Table(["Key", "Value", ""], values), **(tested if fit.tested else {})},
        tuple(of_inputs(fit.notes)),
    )


def drawing(fit: "Fit") -> Drawing:
    if any(
        match.curve.is_dynamic or match.curve.currents_a.min() < -0.1 * match.curve.current_a for match in fit.matches
    ):
        return _against_time(fit)
    voltages, errors = [], []
    unit, per_c = ("Ah", 1 / COULOMBS_PER_AH) if fit.store == "battery" else ("C", 1.0)
    for match, colour in zip(fit.matches, cycle(LINE_COLOURS)):
        name, charges = html.escape(match.curve.name), match.curve.charges_c * per_c
        voltages.append(Line(name, colour, charges, match.curve.voltages_v))
        fitted_v = match.curve.voltages_v + match.errors_v
        voltages.append(Line("Fitted cell", BLACK, charges, fitted_v, style="dotted", more={"legendrank": 2000}))
        errors.append(Line(name, colour, charges, match.errors_v, 1e3))
    panels = [Panel("Voltage", "V", voltages), Panel("Fitted less measured", "mV", errors)]
    return arranged(panels, 290, axis_of(f"Charge taken ({unit})"))


def _against_time(fit: "Fit") -> Drawing:
    """Each test has panels and a time axis of its own."""
    panels = []
    for match in fit.matches:
        curve, rows = match.curve, np.isfinite(match.errors_v)
        name, hours = html.escape(curve.name), curve.times_s[rows] / 3600
        pairs = [
            (f"{name}, {'held out' if match.is_held_out else 'fitted'}", "V", curve.voltages_v, match.played.voltages_v)
        ]
        if curve.temperatures_k is not None and np.ptp(match.played.temperatures_k) > 2:
            celsius = curve.temperatures_k - KELVIN_AT_0_C, match.played.temperatures_k - KELVIN_AT_0_C
            pairs.append((f"{name}: temperature", "°C", *celsius))
        for title, unit, measured, played in pairs:
            lines = (
                Line("Measured", LINE_COLOURS[0], hours, measured[rows]),
                Line("Fitted cell", "#d55e00", hours, played[rows]),
            )
            panels.append(Panel(title, unit, lines, axis_of("Time (h)")))
    return arranged(panels, 270, max_points=_POINTS)
