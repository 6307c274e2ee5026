"""The sizing of Pelosi et al. (2024), section 2.4: add supercapacitor cells until both ramp indices are met.

The paper tries one step of cells after another. Raw wave power can need hundreds of steps, so this doubles and then
bisects over the same steps. It ends at a count that meets the indices, one step above a count that does not.
Any other limit of the scenario must hold too, and so must the cells' ratings.
"""

import math
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from pyhess.analysis.limits import RAMP_INDICES, check_limits
from pyhess.analysis.metrics import DAY_MEAN
from pyhess.errors import InputError
from pyhess.findings import Finding, info
from pyhess.plants import AnyPlant, read_inputs
from pyhess.plants.grid.plant import GridPlant
from pyhess.plants.stand_in import confirmed_search, on_fmus_of
from pyhess.progress import Report
from pyhess.scenario.design import rounded
from pyhess.scenario.records import InMemory
from pyhess.scenario.schema import Scenario
from pyhess.scenario.sizing import RampIndices
from pyhess.simulation.profile import Profile
from pyhess.simulation.runner import assessment_of
from pyhess.studies.search.bisection import fewest
from pyhess.studies.search.proof import converters_for, missed, prove
from pyhess.studies.search.strings import strings_of
from pyhess.studies.size.common import Solution
from pyhess.studies.size.confirmation import with_result
from pyhess.units import JOULES_PER_KWH

_AMPLE_SUPERCAPACITOR_S = 600.0  # of the source's whole range of power: more than a controller would ever use
_AMPLE_BATTERY_S = 10 * 3600.0
_BATTERY_STEP = 0.25  # of the scenario's battery
_BATTERY_MARGIN = 0.02  # on the ramp reduction. A battery that barely suffices would need an endless supercapacitor.


def search(scenario: Scenario, memory: InMemory, settings: RampIndices, report: Report) -> Solution:
    for index in RAMP_INDICES:
        if getattr(scenario.limits, index) is None:
            raise InputError(f"Sizing by ramp indices needs a target in limits.{index}.")
    if not (scenario.battery.enabled and scenario.supercapacitor.enabled):
        raise InputError("Sizing by ramp indices needs both a battery and a supercapacitor to start from.")
    plant = GridPlant(*read_inputs(scenario, memory, report), report)

    def holds(found: Solution) -> bool:
        return not missed(found.proof.margins(found.plant.scenario.limits, settings.end_of_life))

    found, findings = confirmed_search(plant, partial(_sized, plant, settings, report), holds, report)
    return replace(found, findings=[*found.findings, *findings])


def _sized(plant: AnyPlant, settings: RampIndices, report: Report, searched: AnyPlant) -> Solution:
    """The trials are on the `searched` plant, and the winner's figures from the plant itself."""
    trials = _Trials(searched.scenario, searched.inputs, settings, report)
    steps, growth, findings = _fewest_cells(trials)
    winner = on_fmus_of(plant, trials.proven[steps, growth])
    found = with_result(Solution(winner, {}, findings), report)
    row, figures = trials.done[steps, growth], found.proof.new.metrics
    row |= {name: figures[name] for name in row if name.startswith(RAMP_INDICES)}
    details = {
        **{key: value for key, value in row.items() if key != "missed"},
        "battery_grown": growth > 0,
        "days": [
            {"day": duty.name} | {index: metrics[index] for index in RAMP_INDICES}
            for duty, metrics in zip(plant.inputs.duties, found.proof.new.duties, strict=True)
        ],
        "trials": list(trials.done.values()),
    }
    return replace(found, details=details)


def _fewest_cells(trials: "_Trials") -> tuple[int, int, list[Finding]]:
    """The steps of supercapacitor cells and of battery growth, and why the battery grew."""
    scenario, swing_w = trials.scenario, float(np.ptp(trials.profile.net_w))
    ample = trials.ample
    ample_battery = max(
        math.ceil((swing_w * _AMPLE_BATTERY_S / JOULES_PER_KWH / trials.given_kwh - 1) / _BATTERY_STEP), 1
    )

    growth, findings, target = 0, [], scenario.limits.grid_ramp_reduction or 0.0
    steps = fewest(lambda count: trials.meets(count, 0), ample)
    if steps is None and not trials.battery_suffices(ample, 0, target):
        reached = trials.reduction(ample, 0)
        if trials.battery_suffices(ample, ample_battery, target):
            enough = min(target + _BATTERY_MARGIN, (target + trials.reduction(ample, ample_battery)) / 2)
            growth = fewest(lambda count: trials.battery_suffices(ample, count, enough), ample_battery) or ample_battery
            steps = fewest(lambda count: trials.meets(count, growth), ample)
            cause = f"cuts the grid's ramp by only {reached:.1%}" if reached < target else "leaves it past its ratings"
            told = (
                f"The battery prevented it: with {trials.given_kwh:.3g} kWh, even an unlimited supercapacitor {cause}. "
                f"The battery was grown to {trials.run(ample, growth)['battery_kwh']:.4g} kWh."
            )
            findings.append(info("battery_grown", told))
    if steps is None:
        raise trials.impossible()
    return steps, growth, findings


class _Trials:
    """Runs designs, each once. A design is a number of steps of supercapacitor cells, and of battery growth."""

    def __init__(self, scenario: Scenario, profile: Profile, settings: RampIndices, report: Report) -> None:
        self.scenario, self.profile, self.report = scenario, profile, report
        self.targets = scenario.limits.model_dump(include=set(RAMP_INDICES))
        self.cells_step, self.when_worn = settings.cells_step, settings.end_of_life
        given = GridPlant(scenario, profile, report)
        self.strings = {name: strings_of(given, name) for name in given.banks}
        self.step_kwh = self.cells_step * self.strings["supercapacitor"].cell_kwh
        ample_kwh = float(np.ptp(profile.net_w)) * _AMPLE_SUPERCAPACITOR_S / JOULES_PER_KWH
        self.ample = max(math.ceil(ample_kwh / self.step_kwh), 1)
        self.given_kwh = given.banks["battery"].capacity_j / JOULES_PER_KWH
        self.done: dict[tuple[int, int], dict[str, Any]] = {}
        self.proven: dict[tuple[int, int], AnyPlant] = {}  # with their converters rated
        self.lowest: dict[tuple[int, int], float] = {}  # ramp reduction, in any state that counts

    def run(self, steps: int, growth: int) -> dict[str, Any]:
        """A design that meets both indices when new goes on to its proof.

        An ample supercapacitor is there to judge the battery, so with it the ramp reduction is enough.
        """
        if (key := (steps, growth)) not in self.done:
            battery = self.strings["battery"].design(self.given_kwh * (1 + _BATTERY_STEP * growth))
            banks = battery | self.strings["supercapacitor"].design(steps * self.step_kwh)
            plant, battery_kwh = (
                GridPlant(banks.applied_to(self.scenario), self.profile),
                self.strings["battery"].rated_kwh(battery),
            )
            cells = round(plant.banks["supercapacitor"].cells or 0)
            self.report(f"Trying {cells:,} cells with {battery_kwh:.4g} kWh of battery")
            figures = assessment_of(plant, goes_on=False).metrics
            if figures["grid_ramp_reduction"] is None:
                raise InputError("The source has no ramp to reduce: it is steady for 80 % of the time or more.")
            checks = list(check_limits(self.targets, figures, ()))
            faults = [each.metric for each in checks if not each.met]
            if not faults or (steps == self.ample and not any(each.startswith(RAMP_INDICES[0]) for each in faults)):
                self.proven[key] = plant = plant.changed(converters_for(plant.scenario.stores, figures))
                proof = prove(plant)
                figures, checks = proof.new.metrics, proof.limits(plant.scenario.limits, self.when_worn)
                faults = list(missed(proof.margins(plant.scenario.limits, self.when_worn)))
            self.lowest[key] = min(each.worst or 0.0 for each in checks if each.metric.startswith(RAMP_INDICES[0]))
            names = [name for index in RAMP_INDICES for name in (index, index + DAY_MEAN) if name in figures]
            sizes = {"supercapacitor_cells": cells, "battery_kwh": rounded(battery_kwh, 9)}
            self.done[key] = sizes | {name: figures[name] for name in names} | {"missed": faults}
        return self.done[key]

    def meets(self, steps: int, growth: int) -> bool:
        return not self.run(steps, growth)["missed"]

    def reduction(self, steps: int, growth: int) -> float:
        self.run(steps, growth)
        return self.lowest[steps, growth]

    def battery_suffices(self, steps: int, growth: int, reduction: float) -> bool:
        faults = self.run(steps, growth)["missed"]
        is_its_fault = any(key.startswith(("battery", RAMP_INDICES[0])) for key in faults)
        return self.reduction(steps, growth) >= reduction and not is_its_fault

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
