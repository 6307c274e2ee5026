"""The sizing of Pelosi et al. (2024), section 2.4: add supercapacitor cells until both ramp indices are met.

The paper tries one step of cells after another. Raw wave power can need hundreds of steps, so this doubles and then
bisects over the same steps. It ends at a count that meets the indices, one step above a count that does not.
Any other limit of the scenario must hold too.
"""

import math
from collections.abc import Callable
from typing import Any

import numpy as np

from pyhess.analysis.limits import RAMP_INDICES, check_limits
from pyhess.errors import InputError
from pyhess.progress import Report
from pyhess.scenario.loading import load
from pyhess.scenario.schema import Scenario
from pyhess.simulation.indices import Span, ramp_indices
from pyhess.simulation.metrics import HOT_C
from pyhess.simulation.profile import Profile, prepare
from pyhess.simulation.rig import Rig
from pyhess.simulation.runner import figures_of
from pyhess.sizing.common import Found, judge, rounded, worn_out
from pyhess.sizing.settings import RampIndices
from pyhess.units import JOULES_PER_KWH, KELVIN_AT_0_C

_AMPLE_SUPERCAPACITOR_S = 600.0  # of the source's whole range of power: more than a controller would ever use
_AMPLE_BATTERY_S = 10 * 3600.0
_BATTERY_STEP = 0.25  # of the scenario's battery
_BATTERY_MARGIN = 0.02  # on the ramp reduction. A battery that barely suffices would need an endless supercapacitor.


def search(scenario: Scenario, source: Any, settings: RampIndices, report: Report) -> Found:
    for index in RAMP_INDICES:
        if getattr(scenario.limits, index) is None:
            raise InputError(f"Sizing by ramp indices needs a target in limits.{index}.")
    if len(scenario.stores) < 2:
        raise InputError("Sizing by ramp indices needs both a battery and a supercapacitor to start from.")
    scenario, profile = prepare(scenario, source, report)
    trials = _Trials(scenario, profile, settings, report)
    swing_w = float(np.ptp(profile.net_w))
    ample = max(math.ceil(swing_w * _AMPLE_SUPERCAPACITOR_S / JOULES_PER_KWH / trials.step_kwh), 1)
    ample_battery = max(
        math.ceil((swing_w * _AMPLE_BATTERY_S / JOULES_PER_KWH / trials.given_kwh - 1) / _BATTERY_STEP), 1
    )

    growth, notes = 0, []
    steps = _fewest(lambda count: trials.meets(count, 0), ample)
    if steps is None:
        reached, target = trials.reduction(ample, 0), scenario.limits.grid_ramp_reduction or 0.0
        best = trials.reduction(ample, ample_battery)
        if reached < target <= best:
            enough = min(target + _BATTERY_MARGIN, (target + best) / 2)
            growth = _fewest(lambda count: trials.reduction(ample, count) >= enough, ample_battery) or ample_battery
            steps = _fewest(lambda count: trials.meets(count, growth), ample)
            notes.append(
                f"The battery prevented it: with {trials.given_kwh:.3g} kWh, even an unlimited supercapacitor cuts the "
                f"grid's ramp by only {reached:.1%}. The battery was grown to {trials.battery_kwh(growth):.4g} kWh."
            )
    if steps is None:
        raise trials.impossible()

    rig = trials.rig(steps, growth)
    trace = rig.run(rig.scenario.controller.design(rig.site))
    hottest_c = trace.meters("supercapacitor")["T"].max() - KELVIN_AT_0_C
    if hottest_c > HOT_C and scenario.limits.supercapacitor_temperature_max_c is None:
        notes.append(
            "These sizes meet the ramp indices, but would overheat the supercapacitor. "
            f"Set limits.supercapacitor_temperature_max_c={HOT_C:g} to size for that too."
        )
    details = {
        **{key: value for key, value in trials.run(steps, growth).items() if key != "missed"},
        "battery_grown": growth > 0,
        "days": [{"day": day.label} | Span(rig, day.start_s, day.stop_s).add(trace).indices() for day in profile.days],
        "trials": list(trials.done.values()),
    }
    return Found(rig, details, notes)


def _fewest(suffices: Callable[[int], bool], most: int) -> int | None:
    """A count that suffices where the one below does not, or None if doubling reaches `most` without one."""
    failing, count = 0, 1
    while not suffices(count):
        if count == most:
            return None
        failing, count = count, min(2 * count, most)
    while count - failing > 1:
        middle = (failing + count) // 2
        failing, count = (failing, middle) if suffices(middle) else (middle, count)
    return count


class _Trials:
    """Runs designs, each once. A design is a number of steps of supercapacitor cells, and of battery growth."""

    def __init__(self, scenario: Scenario, profile: Profile, settings: RampIndices, report: Report) -> None:
        self.scenario, self.profile, self.report = scenario, profile, report
        self.targets = scenario.limits.model_dump(include=set(RAMP_INDICES))
        self.has_other_limits = bool(scenario.limits.model_dump(exclude=set(RAMP_INDICES), exclude_none=True))
        self.cells_step, self.aged = settings.cells_step, worn_out(scenario) if settings.end_of_life else {}
        banks = Rig(scenario, profile, report).banks
        cells = banks["supercapacitor"]
        self.step_kwh = self.cells_step * cells.capacity_j / (cells.series * cells.parallel) / JOULES_PER_KWH
        self.given_kwh = banks["battery"].capacity_j / JOULES_PER_KWH
        self.done: dict[tuple[int, int], dict[str, Any]] = {}

    def battery_kwh(self, growth: int) -> float:
        return rounded(self.given_kwh * (1 + _BATTERY_STEP * growth), 9)

    def rig(self, steps: int, growth: int) -> Rig:
        supercapacitor_kwh = rounded(steps * self.step_kwh, 9)
        sizes = {"supercapacitor.energy_kwh": supercapacitor_kwh, "battery.energy_kwh": self.battery_kwh(growth)}
        return Rig(load(self.scenario, sizes), self.profile)

    def run(self, steps: int, growth: int) -> dict[str, Any]:
        if (steps, growth) not in self.done:
            cells = steps * self.cells_step
            self.report(f"Trying {cells:,} cells with {self.battery_kwh(growth):g} kWh of battery")
            rig = self.rig(steps, growth)
            indices = ramp_indices(rig.run(rig.scenario.controller.design(rig.site)), rig)
            if indices["grid_ramp_reduction"] is None:
                raise InputError("The source has no ramp to reduce: it is steady for 80 % of the time or more.")
            checks = check_limits(self.targets, indices, ())
            if self.has_other_limits and all(each.met for each in checks):
                checks = tuple(judge(rig.scenario, figures_of(rig)))
            if self.aged and all(each.met for each in checks):
                checks = tuple(judge(rig.scenario, figures_of(rig.with_changes(self.aged)), is_worn=True))
            missed = [each.metric for each in checks if each.met is False or (each.is_minimum and not each.met)]
            sizes = {"supercapacitor_cells": cells, "battery_kwh": self.battery_kwh(growth)}
            self.done[steps, growth] = sizes | indices | {"missed": missed}
        return self.done[steps, growth]

    def meets(self, steps: int, growth: int) -> bool:
        return not self.run(steps, growth)["missed"]

    def reduction(self, steps: int, growth: int) -> float:
        """The lower of the new and the worn-out design's, if both count."""
        found = _lowest(self.run(steps, growth), "grid_ramp_reduction")
        if self.aged:
            rig = self.rig(steps, growth).with_changes(self.aged)
            found = min(
                found,
                _lowest(ramp_indices(rig.run(rig.scenario.controller.design(rig.site)), rig), "grid_ramp_reduction"),
            )
        return found

    def impossible(self) -> InputError:
        closest = max(self.done.values(), key=lambda row: min(_lowest(row, k) - v for k, v in self.targets.items()))
        reduction, share = (_lowest(closest, index) for index in RAMP_INDICES)
        return InputError(
            f"No size meets the limits. The closest, {closest['supercapacitor_cells']:,} cells with "
            f"{closest['battery_kwh']:.4g} kWh of battery, cuts the grid's ramp by {reduction:.1%} and gives the "
            f"supercapacitor {share:.1%}. It misses {', '.join(closest['missed'])}. "
            "Change the controller's settings, a fixed converter_kw, or the limits."
        )


def _lowest(row: dict[str, Any], index: str) -> float:
    """Of an index over the run and its mean over the days."""
    return float(min(value or 0.0 for name, value in row.items() if name.startswith(index)))
