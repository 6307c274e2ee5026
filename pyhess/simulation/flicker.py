"""A run's flicker, and when it cannot be trusted."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from pyhess.analysis import flicker
from pyhess.scenario.schema import Grid
from pyhess.simulation.profile import Profile
from pyhess.units import Floats

METRICS = ("source_plt", "source_pst_max", "grid_plt", "grid_pst_max", "farm_plt")
BOTH = ("source", "grid")
_COARSEST_STEP_S = 2.0  # beyond this, no change that the eye responds to is left


@dataclass(frozen=True)
class Outcome:
    metrics: dict[str, Any]
    notes: tuple[str, ...]


def outcome(voltage_pu: Floats, profile: Profile, grid: Grid, wanted: tuple[str, ...] = BOTH) -> Outcome:
    """Flicker of the plant's voltage, and of the voltage that there would be without storage."""
    if not wanted:
        return _none("it was not asked for")
    step_s = profile.step_s
    coarsest_s, duration_s = max(step_s, profile.coarsest_s), profile.steps * step_s
    voltages = ({"source": grid.voltage_pu(profile.net_w)} if "source" in wanted else {}) | {"grid": voltage_pu}
    deviation = max(float(np.abs(voltage - 1).max()) for voltage in voltages.values())
    weak_grid = f"the power moves the voltage by {deviation:.0%}. Check grid.short_circuit_mva and the source's unit"
    if coarsest_s > _COARSEST_STEP_S:
        return _none(f"a step of {coarsest_s:g} s is too coarse for it")
    if duration_s < flicker.SHORTEST_S:
        return _none(f"{duration_s:g} s is too short for it")
    if deviation >= 1:
        return _none(weak_grid)

    metrics: dict[str, Any] = {}
    for name, voltage in voltages.items():
        reading = flicker.flickermeter(voltage, step_s, lamp_v=grid.lamp_v, line_hz=grid.line_hz)
        metrics |= {f"{name}_plt": reading.plt, f"{name}_pst_max": max(reading.pst)}
    metrics["farm_plt"] = metrics["grid_plt"] * math.sqrt(grid.farm_units)  # IEC 61400-21
    notes = [*flicker.coarseness_notes(coarsest_s if coarsest_s > step_s else 0), *reading.notes]
    if deviation > 0.1:
        notes.append(f"The grid model is of first order, but {weak_grid}.")
    valid = reading.valid and not flicker.coarseness_notes(coarsest_s)
    return Outcome(metrics | {"flicker_valid": valid, "flicker_windows": len(reading.pst)}, tuple(notes))


def _none(reason: str) -> Outcome:
    metrics = {**dict.fromkeys(METRICS), "flicker_valid": False, "flicker_windows": 0}
    return Outcome(metrics, (f"Flicker was not computed: {reason}.",))
