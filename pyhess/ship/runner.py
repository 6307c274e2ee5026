"""One run of a ship."""

from pyhess.control.design import Design
from pyhess.errors import InputError
from pyhess.findings import of_inputs, warning
from pyhess.progress import Report
from pyhess.result import Result
from pyhess.scenario.schema import Scenario
from pyhess.ship import dynamic, outcome, voyage
from pyhess.ship.plant import ShipPlant
from pyhess.ship.settings import Ship
from pyhess.simulation.assessment import assess, is_transient
from pyhess.simulation.conclusion import conclude
from pyhess.simulation.life import resting_wear
from pyhess.simulation.outlook import as_run, extrapolated
from pyhess.simulation.plant import findings as cell_findings
from pyhess.simulation.recorder import Recorder, Taker


def run_ship(
    scenario: Scenario, ship: Ship, design: Design | None, report: Report, also: Taker | None = None
) -> Result:
    if design and ship.plant == "dynamic":
        raise InputError('The dynamic ship has controllers of its own. Yours can run ship.plant = "voyage".')
    report("Making the weather")
    plant = ShipPlant(scenario, ship, report)
    scenario, ship = plant.scenario, plant.ship
    trace, design = (dynamic.simulate(plant), None) if ship.plant == "dynamic" else voyage.simulate(plant, design)
    report("Measuring")
    series = outcome.timeseries(trace, plant)
    stores = outcome.tally_stores(series, trace, plant)
    metrics = outcome.measure(series, trace, plant, stores)
    findings = [
        *outcome.findings(series, metrics, plant),
        *(warning("controller", note) for note in (design.notes if design else ())),
        *cell_findings(scenario, plant.fmu, plant.banks),
        *plant.edits,
        *of_inputs(plant.given.notes),
    ]

    def rest() -> float:
        with plant.instance(dynamic.steady_start(plant)[0] if design is None else voyage.parameters(plant)) as probe:
            return resting_wear(probe)

    duration_s = plant.given.steps * plant.given.step_s
    is_event = ship.has_step or (ship.plant == "dynamic" and is_transient(duration_s))
    ahead = as_run(stores) if is_event else extrapolated(scenario, stores)
    recorder = Recorder(scenario.simulation, trace.steps)
    for take in (recorder.add, *([also] if also else [])):
        take(series)
    found = assess(scenario, metrics, findings, stores, ahead, duration_s, rest)
    return conclude(scenario, plant.fmu, design, recorder, found)
