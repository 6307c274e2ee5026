"""One run of a plant on land."""

from typing import Any

import numpy as np

from pyhess.control.design import Design
from pyhess.control.interface import Controller
from pyhess.errors import InputError
from pyhess.progress import Report, silent
from pyhess.result import Result
from pyhess.simulation import flicker, metrics
from pyhess.simulation.conclusion import conclude
from pyhess.simulation.costing import life_cycle_cost
from pyhess.simulation.life import expected_lives
from pyhess.simulation.recorder import Recorder, Taker
from pyhess.simulation.rig import Rig
from pyhess.simulation.stores import StoreTally
from pyhess.simulation.timeseries import timeseries


def users_design(controller: Controller) -> Design:
    if isinstance(controller, type) or not callable(getattr(controller, "step", None)):
        raise InputError("The controller must be an object with a method step(seen) that returns a pyhess.Command.")
    return Design(controller, users_class=type(controller).__qualname__)


def evaluate(rig: Rig, design: Design | None = None, report: Report = silent, also: Taker | None = None) -> Result:
    """One run with all its figures, under `design` or else the scenario's controller. `also` gets every step."""
    recorder = Recorder(rig.scenario.simulation, rig.profile.steps)
    design, figures, notes = _run(rig, design, report, flicker.BOTH, [recorder.add, *([also] if also else [])])
    return conclude(rig.scenario, rig.fmu, design, recorder, figures, notes)


def figures_of(rig: Rig) -> dict[str, Any]:
    """For searches: the metrics, with flicker only if a limit needs it."""
    is_limited = rig.scenario.limits.model_dump(include=set(flicker.METRICS), exclude_none=True)
    return _run(rig, None, silent, ("grid",) if is_limited else (), [])[1]


def _run(
    rig: Rig, given: Design | None, report: Report, voltages: tuple[str, ...], takers: list[Taker]
) -> tuple[Design, dict[str, Any], list[str]]:
    scenario, profile = rig.scenario, rig.profile
    report("Preparing the controller")
    design = given or scenario.controller.design(rig.site)
    tally, flickermeters = metrics.Tally(rig), flicker.Tally(profile, scenario.grid, voltages)
    for trace in rig.blocks(design, lambda done: report("Simulating", done)):
        block = profile.between(trace.first, trace.first + trace.steps)
        columns = timeseries(trace, block)
        tally.add(trace, columns)
        flickermeters.add(columns["grid_voltage_pu"], block)
        for take in takers:
            take(columns)

    report("Measuring")
    flickering = flickermeters.outcome()
    passes = [] if given else _aging_passes(rig)  # a controller from outside cannot be started afresh
    life = expected_lives(scenario, tally.stores, passes)
    figures = flickering.metrics | tally.metrics() | life.metrics
    figures |= life_cycle_cost(scenario, figures, rig.site.duration_s) | {"objective": figures[scenario.objective]}
    figures |= {} if design.bound is None else {"objective_bound": design.bound}
    return design, figures, [*profile.notes, *design.notes, *tally.cautions(figures), *flickering.notes, *life.notes]


def _aging_passes(rig: Rig) -> list[StoreTally]:
    store, passes = rig.scenario.supercapacitor, []
    if not store.enabled or store.aging == "none" or store.aging_passes == 1:
        return []
    for state in np.linspace(0, 1, store.aging_passes):
        aged = rig.with_changes({"supercapacitor.state_of_aging": state})
        passes.append(StoreTally("supercapacitor", aged.banks["supercapacitor"], rig.profile.step_s))
        for trace in aged.blocks(aged.scenario.controller.design(aged.site)):
            passes[-1].add(trace.mean("supercapacitorMeter.EDelivered"), trace.meters("supercapacitor"))
    return passes
