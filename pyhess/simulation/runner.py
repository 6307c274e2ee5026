"""One run of a plant on land."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from pyhess.control.design import Design
from pyhess.control.interface import Controller
from pyhess.errors import InputError
from pyhess.findings import Finding, info, warning
from pyhess.progress import Report, silent
from pyhess.result import Result
from pyhess.simulation import flicker, plant
from pyhess.simulation.assessment import Assessment, assess
from pyhess.simulation.conclusion import conclude
from pyhess.simulation.life import resting_wear
from pyhess.simulation.outlook import extrapolated
from pyhess.simulation.passes import Pass
from pyhess.simulation.recorder import Recorder, Taker
from pyhess.simulation.repeating import outlook
from pyhess.simulation.rig import Rig
from pyhess.simulation.stores import StoreTally


def users_design(controller: Controller) -> Design:
    """The object stays the user's, so it gets the record's steps and no more."""
    if isinstance(controller, type) or not callable(getattr(controller, "step", None)):
        raise InputError("The controller must be an object with a method step(seen) that returns a pyhess.Command.")
    return Design(controller, users_class=type(controller).__qualname__, ends_with_record=True)


def evaluate(rig: Rig, design: Design | None = None, report: Report = silent, also: Taker | None = None) -> Result:
    """One run with all its figures, under `design` or else the scenario's controller. `also` gets every step."""
    recorder = Recorder(rig.scenario.simulation, rig.profile.steps)
    design, found = _run(rig, design, report, flicker.BOTH, [recorder.add, *([also] if also else [])])
    return conclude(rig.scenario, rig.fmu, design, recorder, found)


def assessment_of(rig: Rig, goes_on: bool = True) -> Assessment:
    """For searches: with flicker only if a limit needs it. Unless the duty `goes_on`, only its heat is carried on."""
    return _run(rig, None, silent, flicker.for_limits(rig.scenario), [], goes_on)[1]


def figures_of(rig: Rig, goes_on: bool = True) -> dict[str, Any]:
    return assessment_of(rig, goes_on).metrics


def _run(
    rig: Rig, given: Design | None, report: Report, voltages: tuple[str, ...], takers: list[Taker], goes_on: bool = True
) -> tuple[Design, Assessment]:
    scenario = rig.scenario
    report("Preparing the controller")
    design = given or scenario.controller.design(rig.site)
    with rig.running(design) as running:
        first = Pass(rig, voltages).run(running.blocks(rig.profile, partial(report, "Simulating")), takers)
        stores, metrics = first.tally.stores, first.metrics
        if goes_on:
            ahead = outlook(running, first, partial(report, "Letting the duty go on"))
        else:
            ahead = replace(extrapolated(scenario, stores), findings=[])

    def rest() -> float:
        with rig.instance(rig.resting(design)) as probe:
            return resting_wear(probe)

    report("Measuring")
    aged = [] if given else _aging_passes(rig)  # a controller from outside cannot be started afresh
    found = assess(scenario, metrics, _findings(rig, design, first), stores, ahead, rig.site.duration_s, rest, aged)
    figures = {"objective": metrics[scenario.objective]}
    figures |= {} if design.bound is None else {"objective_bound": design.bound}
    return design, replace(found, metrics=found.metrics | figures)


def _findings(rig: Rig, design: Design, first: Pass) -> Iterator[Finding]:
    yield from first.tally.findings(first.metrics)
    yield from flicker.findings(rig.scenario, rig.profile, first.flickering)
    yield from (warning("controller", note) for note in design.notes)
    yield from plant.findings(rig.scenario, rig.fmu, rig.banks)
    yield from (info("external_model", note) for each in rig.mapped for note in each.notes())
    yield from (*rig.edits, *rig.profile.findings)


def _aging_passes(rig: Rig) -> list[StoreTally]:
    store, passes = rig.scenario.supercapacitor, []
    if not store.enabled or store.aging == "none" or store.aging_passes == 1:
        return []
    for state in np.linspace(0, 1, store.aging_passes):
        aged = rig.with_changes({"supercapacitor.state_of_aging": state})
        passes.append(StoreTally("supercapacitor", aged.banks["supercapacitor"], rig.profile.step_s, rig.profile.steps))
        for trace in aged.blocks(aged.scenario.controller.design(aged.site)):
            passes[-1].add(trace.mean("supercapacitorMeter.EDelivered"), trace.meters("supercapacitor"))
    return passes
