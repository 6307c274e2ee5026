"""One run of a plant through each of its duties, and its result."""

from collections.abc import Callable, Sequence
from copy import deepcopy
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from pyhess import installation
from pyhess.analysis.limits import verdict
from pyhess.analysis.metrics import limit_of
from pyhess.analysis.verdict import missed_limits, passed
from pyhess.control.setup import ControllerSetup
from pyhess.findings import notes_of, ordered, warning
from pyhess.progress import Report, labelled, silent
from pyhess.results.folder import FORMAT_VERSION
from pyhess.results.result import Result
from pyhess.scenario.changes import with_compiler, with_provenance
from pyhess.scenario.criteria import checks_of, objective_of
from pyhess.scenario.design import Design, StoreDesign
from pyhess.scenario.schema import Provenance
from pyhess.scenario.stores import Supercapacitor
from pyhess.simulation.assessment import Assessment, assess, of_duty
from pyhess.simulation.bank import wear_of
from pyhess.simulation.life import Service, Wear, wear_in
from pyhess.simulation.loop import CoSimulation
from pyhess.simulation.measurement import Measurement
from pyhess.simulation.plant import Plant
from pyhess.simulation.profile import Profile
from pyhess.simulation.recorder import Series
from pyhess.simulation.repeating import Replay, steady_state
from pyhess.simulation.steady_state import as_run, extrapolated
from pyhess.simulation.stores import StoreTally
from pyhess.simulation.year import over_the_year
from pyhess.units import SECONDS_PER_YEAR, Sink


class _Run(NamedTuple):
    """Of one duty."""

    found: Assessment
    wear: dict[str, list[Wear]]
    resting_wear_per_s: Callable[[str], float]  # of a store


def evaluate(
    plant: Plant[Any], given: ControllerSetup | None = None, report: Report = silent, also: Sink | None = None
) -> Result:
    """With all its figures, under the controller `given` or else the scenario's. `also` gets every step."""
    return assessed(plant, given, report, also)[0]


def assessed(
    plant: Plant[Any], given: ControllerSetup | None = None, report: Report = silent, also: Sink | None = None
) -> tuple[Result, Assessment]:
    """As `evaluate`, with what a sizing needs of the run."""
    scenario, fmu = plant.scenario, plant.fmus[0]
    series = Series(scenario.simulation, plant.inputs, also)
    users_class, found = _year(plant, given, report, series)
    checks = checks_of(scenario, found.metrics)
    findings = ordered([*found.findings, *missed_limits(checks), *series.findings()])
    provenance = Provenance(
        pyhess_version=installation.VERSION,
        compiler_version=fmu.compiler_version,
        fmu_digest=fmu.digest,
        custom_controller=users_class,
        notes=list(notes_of(findings)),
    )
    outcomes = {"feasible": found.metrics["feasible"], "limits_met": verdict(checks)}
    header = {"format_version": FORMAT_VERSION, "passed": passed(outcomes), **outcomes}
    header |= {"duration_s": found.metrics["duration_s"], "step_s": scenario.simulation.step_s}
    resolved = with_provenance(with_compiler(scenario, fmu.compiler), provenance)
    result = Result(
        resolved,
        header | found.metrics,
        series.table(),
        checks,
        notes_of(findings),
        findings=findings,
        records=plant.inputs.read,
        duties=_duties_table(plant, found),
    )
    return result, found


def _duties_table(plant: Plant[Any], found: Assessment) -> pd.DataFrame | None:
    scenario, hours, rows = plant.scenario, plant.inputs.hours_per_year, []
    for duty, metrics in zip(plant.inputs.duties, found.duties, strict=True):
        checks = checks_of(scenario, metrics)
        met = verdict([each for each in checks if not limit_of(each.metric).is_of_life])
        outcome = passed({"feasible": metrics["feasible"], "limits_met": met})
        head = {"duty": duty.name, "share": duty.share, "hours_per_year": hours and hours * duty.share}
        rows.append(head | {"passed": outcome, "limits_met": met} | metrics)
    return pd.DataFrame(rows) if rows else None


def assessment_of(plant: Plant[Any], goes_on: bool = True) -> Assessment:
    """For searches: with flicker only if a limit needs it. Unless the duty `goes_on`, only its heat is carried on."""
    return _year(plant, None, silent, None, goes_on)[1]


def _year(
    plant: Plant[Any], given: ControllerSetup | None, report: Report, series: Series | None, goes_on: bool = True
) -> tuple[str | None, Assessment]:
    """With the name of the user's class of controller, if there is one."""
    duties, working_share, runs = plant.inputs.each_duty, plant.inputs.duty_s / SECONDS_PER_YEAR, []
    for number, (duty, own) in enumerate(zip(duties, plant.in_each_duty, strict=True)):
        told = labelled(report, duty.name) if duty.name else report
        told("Preparing the controller")
        is_last = number == len(duties) - 1
        setup = own.controller() if given is None else given if is_last else deepcopy(given)
        sinks = [partial(series.add, number)] if series else []
        runs.append(_duty(own, setup, given is None, working_share * duty.share, told, sinks, goes_on))
    services = {
        name: Service(
            store, [each for run in runs for each in run.wear[name]], partial(runs[0].resting_wear_per_s, name)
        )
        for name, store in plant.scenario.stores.items()
    }
    found = assess(plant, [run.found for run in runs], services)
    objective, shares = objective_of(plant.scenario), [duty.share for duty in duties]
    figures = {}
    for key in ("objective", "objective_bound") if setup.bound is not None else ("objective",):
        each = [{"duration_s": run.found.metrics["duration_s"], objective: run.found.metrics[key]} for run in runs]
        figures[key] = over_the_year(each, shares, [objective])[objective]
    return setup.users_class, replace(found, metrics=found.metrics | figures)


def _duty(
    plant: Plant[Any],
    setup: ControllerSetup,
    can_restart: bool,
    share: float,
    report: Report,
    sinks: Sequence[Sink],
    goes_on: bool,
) -> _Run:
    """`share` is of the year. A controller from outside cannot be started afresh, as aged stores would need."""
    stores = plant.scenario.stores
    with CoSimulation(plant, setup) as simulation:
        first = plant.measurement(plant.inputs, in_full=bool(sinks))
        first.take(simulation.blocks(plant.inputs, partial(report, "Simulating")), sinks)
        if goes_on:
            later = as_run(first.stores) if plant.is_event else steady_state(_replay(simulation, first, report))
        else:
            later = replace(extrapolated(stores, plant.inputs.duty_s, first.stores), findings=[])

    def at_rest(name: str) -> float:
        with plant.instance(plant.parameters(plant.resting(setup))) as probe:
            return probe.get(f"der({wear_of(name)})")

    report("Measuring")
    findings = [
        *first.findings(),
        *(warning("controller", note, metric="objective") for note in setup.notes),
        *plant.findings(),
    ]
    found = of_duty(plant, first, findings, later)
    found.metrics.update({} if setup.bound is None else {"objective_bound": setup.bound})
    wear = {}
    for name, store in stores.items():
        aged = _aging_passes(plant, name) if can_restart else []
        wear[name] = wear_in(share, store, first.stores[name], later, aged)
    return _Run(found, wear, at_rest)


def _replay(simulation: CoSimulation, first: Measurement, report: Report) -> Replay[Measurement]:
    plant, on_progress = simulation.plant, partial(report, "Letting the duty go on")

    def play(profile: Profile, before: Measurement) -> Measurement:
        return plant.measurement(profile, before).take(simulation.blocks(profile, on_progress))

    restart = simulation.restart if simulation.can_restart else None
    return Replay(plant.scenario.stores, plant.inputs, simulation.setup, first, play, restart)


def _aging_passes(plant: Plant[Any], name: str) -> list[StoreTally]:
    store, passes = plant.scenario.stores[name], list[StoreTally]()
    if not isinstance(store, Supercapacitor) or store.aging == "none" or store.aging_passes == 1:
        return []
    for state in np.linspace(0, 1, store.aging_passes).tolist():
        aged = plant.changed(Design({name: StoreDesign(state_of_aging=state)}))
        with CoSimulation(aged, aged.controller()) as simulation:
            passes.append(aged.measurement(aged.inputs).take(simulation.blocks(aged.inputs)).stores[name])
    return passes
