"""`pyhess.run`: the main job from end to end."""

import os
from typing import Any

from numpy.typing import ArrayLike

from pyhess import __version__
from pyhess.analysis.limits import check_limits, verdict
from pyhess.control.design import Design, Site, StoreRating
from pyhess.control.interface import Controller
from pyhess.errors import InputError
from pyhess.fmu.build import build
from pyhess.fmu.instance import Instance
from pyhess.progress import progress_bar
from pyhess.records.record import Record, from_memory, whole_steps
from pyhess.result import FORMAT_VERSION, Result
from pyhess.scenario.loading import load
from pyhess.scenario.overrides import record_source
from pyhess.scenario.schema import MAX_STEPS, Scenario, Simulation, Store
from pyhess.simulation import outcome, plant
from pyhess.simulation.loop import simulate
from pyhess.units import Floats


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
    if controller is not None and (isinstance(controller, type) or not callable(getattr(controller, "step", None))):
        raise InputError("The controller must be an object with a method step(seen) that returns a pyhess.Command.")
    with progress_bar(progress) as report:
        report("Reading the source")
        scenario, record = _with_source(load(scenario), source)
        settings = scenario.simulation
        source_w = _sampled(record, settings)

        fmu = build(plant.plant_model(scenario), settings.compiler, report)
        banks = plant.size_banks(scenario, fmu)
        ratings = {name: _rating(store, banks[name]) for name, store in scenario.stores.items()}
        site = Site(settings.step_s, source_w.size, source_w[0], source_w.min(), source_w.max(), ratings)
        design = scenario.controller.design(site) if controller is None else Design(controller)
        initial_soc = {
            name: design.resting_soc.get(name, ratings[name].start_soc)
            if store.initial_soc is None
            else store.initial_soc
            for name, store in scenario.stores.items()
        }

        report("Preparing the loop")
        with Instance(fmu, plant.parameters(scenario, fmu, banks, initial_soc), settings.tolerance) as instance:
            trace = simulate(
                instance,
                design.controller,
                source_w,
                settings.step_s,
                ratings,
                compiled=controller is None,
                on_progress=lambda done: report("Simulating", done),
            )

        report("Measuring")
        series = outcome.timeseries(trace, source_w, settings.step_s)
        flicker = outcome.flicker_outcome(series, scenario.grid, settings.step_s, record.step_s)
        metrics = flicker.metrics | outcome.power_metrics(series, trace, banks, settings.step_s)

    indicative = () if metrics["flicker_valid"] else outcome.FLICKER_METRICS
    checks = check_limits(scenario.limits.model_dump(exclude_none=True), metrics, indicative)
    notes = (*record.notes, *design.notes, *outcome.cautions(metrics, banks), *flicker.notes)
    provenance = {
        "pyhess_version": __version__,
        "compiler_version": fmu.compiler_version,
        "fmu_digest": fmu.digest,
        "custom_controller": None if controller is None else type(controller).__qualname__,
        "notes": list(notes),
    }
    header = {
        "format_version": FORMAT_VERSION,
        "limits_met": verdict(checks),
        "duration_s": round(source_w.size * settings.step_s, 9),
        "step_s": settings.step_s,
    }
    resolved = load(scenario, {"simulation.compiler": fmu.compiler, "provenance": provenance})
    return Result(resolved, header | metrics, series, checks, notes)


def _with_source(scenario: Scenario, source: Any) -> tuple[Scenario, Record]:
    if isinstance(source, str | os.PathLike):
        scenario = load(scenario, record_source(source))
    elif source is not None:
        return load(scenario, {"source": None, "simulation.duration_s": None}), from_memory(
            source, scenario.simulation.step_s
        )
    if scenario.source is None:
        raise InputError("The scenario has no [source]. Add one, or give a power record as the source.")
    settings = scenario.simulation
    if settings.duration_s:
        _count_steps(settings.duration_s, settings.step_s)  # before a source is generated for all that time
    return scenario, scenario.source.power(settings.duration_s, settings.seed)


def _sampled(record: Record, settings: Simulation) -> Floats:
    steps = _count_steps(settings.duration_s or record.duration_s, settings.step_s)
    if steps > whole_steps(record.duration_s, settings.step_s):
        raise InputError(
            f"simulation.duration_s is {settings.duration_s:g} s, but the source ends after {record.duration_s:g} s."
        )
    return record.resample(settings.step_s, steps)


def _count_steps(duration_s: float, step_s: float) -> int:
    if not 2 - 1e-3 <= duration_s / step_s <= MAX_STEPS:
        raise InputError(
            f"{duration_s:g} s at a step of {step_s:g} s makes {duration_s / step_s:,.0f} steps, and a run takes 2 to "
            f"{MAX_STEPS:,}. Change simulation.step_s or simulation.duration_s."
        )
    return whole_steps(duration_s, step_s)


def _rating(store: Store, bank: plant.Bank) -> StoreRating:
    start_soc = (store.soc_min + store.soc_max) / 2 if store.initial_soc is None else store.initial_soc
    return StoreRating(bank.capacity_j, store.soc_min, store.soc_max, start_soc)
