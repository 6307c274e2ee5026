"""One run of a plant on land."""

from typing import Any

import numpy as np
import pandas as pd

from pyhess.control.design import Design
from pyhess.control.interface import Controller
from pyhess.errors import InputError
from pyhess.progress import Report, silent
from pyhess.result import Result
from pyhess.simulation import flicker, metrics
from pyhess.simulation.conclusion import conclude
from pyhess.simulation.costing import life_cycle_cost
from pyhess.simulation.life import Meters, expected_lives
from pyhess.simulation.rig import Rig
from pyhess.simulation.timeseries import timeseries


def users_design(controller: Controller) -> Design:
    if isinstance(controller, type) or not callable(getattr(controller, "step", None)):
        raise InputError("The controller must be an object with a method step(seen) that returns a pyhess.Command.")
    return Design(controller, users_class=type(controller).__qualname__)


def evaluate(rig: Rig, design: Design | None = None, report: Report = silent) -> Result:
    """One run with all its figures, under `design` or else the scenario's controller."""
    design, series, figures, notes = _run(rig, design, report, flicker.BOTH)
    indicative = () if figures["flicker_valid"] else flicker.METRICS
    return conclude(rig.scenario, rig.fmu, design, series, figures, notes, indicative)


def figures_of(rig: Rig) -> dict[str, Any]:
    """For searches: the metrics, with flicker only if a limit needs it."""
    is_limited = rig.scenario.limits.model_dump(include=set(flicker.METRICS), exclude_none=True)
    return _run(rig, None, silent, ("grid",) if is_limited else ())[2]


def _run(
    rig: Rig, given: Design | None, report: Report, voltages: tuple[str, ...]
) -> tuple[Design, pd.DataFrame, dict[str, Any], list[str]]:
    scenario, profile = rig.scenario, rig.profile
    report("Preparing the controller")
    design = given or scenario.controller.design(rig.site)
    trace = rig.run(design, lambda done: report("Simulating", done))

    report("Measuring")
    series = timeseries(trace, profile)
    flickering = flicker.outcome(series["grid_voltage_pu"].to_numpy(), profile, scenario.grid, voltages)
    passes = [] if given else _aging_passes(rig)  # a controller from outside cannot be started afresh
    life = expected_lives(scenario, rig.banks, {name: trace.meters(name) for name in rig.banks}, passes)
    figures = flickering.metrics | metrics.measure(series, trace, rig) | life.metrics
    figures |= life_cycle_cost(scenario, figures, rig.site.duration_s) | {"objective": figures[scenario.objective]}
    figures |= {} if design.bound is None else {"objective_bound": design.bound}
    notes = [*profile.notes, *design.notes, *metrics.cautions(figures, series, rig), *flickering.notes, *life.notes]
    return design, series, figures, notes


def _aging_passes(rig: Rig) -> list[Meters]:
    store = rig.scenario.supercapacitor
    if not store.enabled or store.aging == "none" or store.aging_passes == 1:
        return []
    aged = [rig.with_changes({"supercapacitor.state_of_aging": soa}) for soa in np.linspace(0, 1, store.aging_passes)]
    return [each.run(each.scenario.controller.design(each.site)).meters("supercapacitor") for each in aged]
