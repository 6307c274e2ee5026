"""`pyhess.run`: the main job from end to end."""

import os

from numpy.typing import ArrayLike

from pyhess import __version__
from pyhess.analysis.limits import check_limits, verdict
from pyhess.control.design import Design
from pyhess.control.interface import Controller
from pyhess.errors import InputError
from pyhess.folder import FORMAT_VERSION
from pyhess.progress import Report, progress_bar, silent
from pyhess.result import Result
from pyhess.scenario.loading import load
from pyhess.scenario.schema import Scenario
from pyhess.simulation import flicker, metrics
from pyhess.simulation.profile import prepare
from pyhess.simulation.rig import Rig
from pyhess.simulation.timeseries import timeseries


def run(
    scenario: Scenario | str | os.PathLike[str],
    source: ArrayLike | os.PathLike[str] | None = None,
    *,
    controller: Controller | None = None,
    progress: bool = False,
) -> Result:
    """Simulates a scenario, compiling its plant first if the cache does not have it.

    Args:
        scenario: A loaded scenario, or anything that `load` takes.
        source: Replaces the scenario's source and duration: a record's path, a Series of watts indexed by
            seconds or time stamps, or an array with one value in watts per `simulation.step_s`.
        controller: Replaces the scenario's controller: any object with `step(seen) -> Command`.
        progress: Whether to show a progress bar.
    """
    design = None if controller is None else users_design(controller)
    with progress_bar(progress) as report:
        return evaluate(Rig(*prepare(scenario, source, report), report), design, report)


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
    indicative = () if figures["flicker_valid"] else flicker.METRICS
    checks = check_limits(scenario.limits.model_dump(exclude_none=True), figures, indicative)
    notes = (*profile.notes, *design.notes, *metrics.cautions(figures, series, rig), *flickering.notes)
    provenance = {
        "pyhess_version": __version__,
        "compiler_version": rig.fmu.compiler_version,
        "fmu_digest": rig.fmu.digest,
        "custom_controller": design.users_class,
        "notes": list(notes),
    }
    header = {
        "format_version": FORMAT_VERSION,
        "limits_met": verdict(checks),
        "objective": figures[scenario.objective],
        **({} if design.bound is None else {"objective_bound": design.bound}),
        "duration_s": round(profile.steps * profile.step_s, 9),
        "step_s": profile.step_s,
    }
    resolved = load(scenario, {"simulation.compiler": rig.fmu.compiler, "provenance": provenance})
    return Result(resolved, header | figures, series, checks, notes)
