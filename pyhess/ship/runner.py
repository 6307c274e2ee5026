"""One run of a ship."""

from pyhess.control.design import Design
from pyhess.errors import InputError
from pyhess.progress import Report
from pyhess.result import Result
from pyhess.scenario.schema import Scenario
from pyhess.ship import dynamic, outcome, voyage
from pyhess.ship.plant import ShipPlant
from pyhess.ship.settings import Ship
from pyhess.simulation.conclusion import conclude
from pyhess.simulation.costing import life_cycle_cost
from pyhess.simulation.life import expected_lives
from pyhess.simulation.metrics import bank_cautions
from pyhess.simulation.recorder import Recorder, Taker


def run_ship(
    scenario: Scenario, ship: Ship, design: Design | None, report: Report, also: Taker | None = None
) -> Result:
    if design and ship.plant == "dynamic":
        raise InputError('The dynamic ship has controllers of its own. Yours can run ship.plant = "voyage".')
    report("Making the weather")
    plant = ShipPlant(scenario, ship, report)
    trace, design = (dynamic.simulate(plant), None) if ship.plant == "dynamic" else voyage.simulate(plant, design)
    report("Measuring")
    series = outcome.timeseries(trace, plant)
    stores = outcome.tally_stores(series, trace, plant)
    metrics = outcome.measure(series, trace, plant, stores)
    life = expected_lives(scenario, stores)
    metrics |= life.metrics
    metrics |= life_cycle_cost(scenario, metrics, plant.given.steps * plant.given.step_s)
    notes = [*plant.given.notes, *(design.notes if design else ()), *outcome.cautions(metrics, plant)]
    recorder = Recorder(scenario.simulation, trace.steps)
    for take in (recorder.add, *([also] if also else [])):
        take(series)
    return conclude(
        scenario, plant.fmu, design, recorder, metrics, [*notes, *bank_cautions(metrics, plant.banks), *life.notes]
    )
