"""One run of a plant on land."""

from pyhess.control.design import Design
from pyhess.control.interface import Controller
from pyhess.errors import InputError
from pyhess.progress import Report, silent
from pyhess.result import Result
from pyhess.simulation import flicker, metrics
from pyhess.simulation.conclusion import conclude
from pyhess.simulation.rig import Rig
from pyhess.simulation.timeseries import timeseries


def users_design(controller: Controller) -> Design:
    if isinstance(controller, type) or not callable(getattr(controller, "step", None)):
        raise InputError("The controller must be an object with a method step(seen) that returns a pyhess.Command.")
    return Design(controller, users_class=type(controller).__qualname__)


def evaluate(rig: Rig, design: Design | None = None, report: Report = silent) -> Result:
    """One run with all its figures, under `design` or else the scenario's controller."""
    scenario, profile = rig.scenario, rig.profile
    report("Preparing the controller")
    design = design or scenario.controller.design(rig.site)
    trace = rig.run(design, lambda done: report("Simulating", done))

    report("Measuring")
    series = timeseries(trace, profile)
    flickering = flicker.outcome(series["grid_voltage_pu"].to_numpy(), profile, scenario.grid)
    figures = flickering.metrics | metrics.measure(series, trace, rig)
    figures["objective"] = figures[scenario.objective]
    figures |= {} if design.bound is None else {"objective_bound": design.bound}
    notes = (*profile.notes, *design.notes, *metrics.cautions(figures, series, rig), *flickering.notes)
    return conclude(
        scenario, rig.fmu, design, series, figures, notes, () if figures["flicker_valid"] else flicker.METRICS
    )
