"""A run's flicker, and when it cannot be trusted."""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np

from pyhess.analysis import flicker
from pyhess.analysis.limits import FLICKER_METRICS
from pyhess.findings import Finding, info, warning
from pyhess.scenario.grid import Grid
from pyhess.simulation.baseline import WORSE
from pyhess.simulation.profile import Profile, between_steps
from pyhess.units import Floats

_COARSEST_STEP_S = 2.0  # beyond this, no change that the eye responds to is left


@dataclass(frozen=True)
class Outcome:
    metrics: dict[str, Any]
    notes: tuple[str, ...]


class FlickerMetrics:
    """Flicker of the plant's voltage, and of the voltage that there would be without storage, block by block."""

    def __init__(
        self,
        profile: Profile,
        grid: Grid,
        wanted: tuple[str, ...],
        before: "FlickerMetrics | None" = None,
        rough: bool = False,
    ) -> None:
        """The grid's meter settles on the end of the pass `before`, and so measures all of this one."""
        self.grid, self.step_s, self.deviation = grid, profile.step_s, 0.0
        self.coarsest_s, duration_s = max(profile.step_s, profile.coarsest_s), profile.steps * profile.step_s
        obstacles = {
            f"a step of {self.coarsest_s:g} s is too coarse for it": self.coarsest_s > _COARSEST_STEP_S,
            f"{duration_s:g} s is too short for it": duration_s < flicker.SHORTEST_S,
        }
        self.obstacle = next((reason for reason, holds in obstacles.items() if holds), None)
        self.split = 1 if profile.ripple_w is None else profile.ripple_w.shape[1]
        self.last_pu: dict[str, float] = dict(before.last_pu) if before else {}
        self.tail_pu: Floats = before.tail_pu if before else np.zeros(0)
        samples = self.tail_pu.size + profile.steps * self.split
        self.meters = {
            name: flicker.Flickermeter(self.step_s / self.split, samples, grid.lamp_v, grid.line_hz, True, rough)
            for name in (() if self.obstacle else wanted)
        }
        if self.meters and self.tail_pu.size:
            self.meters["grid"].add(self.tail_pu)

    def add(self, voltage_pu: Floats, block: Profile) -> None:
        for name, meter in self.meters.items():
            voltage = voltage_pu if name == "grid" else self.grid.voltage_pu(block.net_w)
            if block.ripple_w is not None:
                before, self.last_pu[name] = self.last_pu.get(name, voltage[0]), voltage[-1]
                voltage = (
                    between_steps(voltage, before, self.split) + self.grid.voltage_pu(block.ripple_w) - 1
                ).ravel()
            if name == "grid":
                kept = round(flicker.SETTLING_S / self.step_s) * self.split
                self.tail_pu = np.append(self.tail_pu, voltage[-kept:])[-kept:]
            self.deviation = max(self.deviation, float(voltage.max()) - 1, 1 - float(voltage.min()))
            if self.deviation < 1:
                meter.add(voltage)

    def outcome(self) -> Outcome:
        weak_grid = (
            f"the power moves the voltage by {self.deviation:.0%}. Check grid.short_circuit_mva and the source's unit"
        )
        if self.obstacle or self.deviation >= 1:
            return _none(self.obstacle or weak_grid)
        metrics: dict[str, Any] = {}
        for name, meter in self.meters.items():
            reading = meter.reading()
            metrics |= {f"{name}_plt": reading.plt, f"{name}_pst_max": max(reading.pst)}
        metrics["farm_plt"] = metrics["grid_plt"] * math.sqrt(self.grid.farm_units)  # IEC 61400-21
        notes = [*flicker.coarseness_notes(self.coarsest_s if self.coarsest_s > self.step_s else 0), *reading.notes]
        if self.deviation > 0.1:
            notes.append(f"The grid model is of first order, but {weak_grid}.")
        valid = reading.valid and not flicker.coarseness_notes(self.coarsest_s)
        return Outcome(metrics | {"flicker_valid": valid, "flicker_windows": len(reading.pst)}, tuple(notes))


def outcome(voltage_pu: Floats, profile: Profile, grid: Grid) -> Outcome:
    """The grid's flicker over a whole run."""
    tally = FlickerMetrics(profile, grid, ("grid",))
    tally.add(voltage_pu, profile)
    return tally.outcome()


def findings(found: Outcome, profile: Profile, is_asked: bool, has_storage: bool) -> list[Finding]:
    """Flicker that nobody asked about, and that only indicates, stays out of the way."""
    metrics = found.metrics
    told = [
        (warning if is_asked and not isinstance(note, flicker.Aside) else info)("flicker_method", note)
        for note in found.notes
    ]
    if is_asked and profile.ripple_w is not None:
        fine_s = profile.step_s / profile.ripple_w.shape[1]
        finer = (
            f"The record is finer than the step of {profile.step_s:g} s. Flicker counts its faster changes too, which "
            f"storage can only follow with a simulation.step_s nearer to {fine_s:.3g}."
        )
        told.append(info("flicker_method", finer))
    with_it, without = metrics["grid_plt"], metrics.get("source_plt")
    if has_storage and with_it and without is not None and with_it > WORSE * without + 1e-3:
        worse = f"Storage makes flicker worse: Plt {with_it:.3g}, against {without:.3g} without it."
        told.append(
            (warning if is_asked or metrics["flicker_valid"] else info)("flicker_worse", worse, metric="grid_plt")
        )
    return told


def _none(reason: str) -> Outcome:
    metrics = {**dict.fromkeys(FLICKER_METRICS), "flicker_valid": False, "flicker_windows": 0}
    return Outcome(metrics, (f"Flicker was not computed: {reason}.",))


NOT_ASKED = _none("it was not asked for")
