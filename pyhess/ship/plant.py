"""What the ship's two plants share: their FMU, their common parameters, and their recording."""

from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np

from pyhess.fmu.advice import mention_faster_compiler
from pyhess.fmu.build import build
from pyhess.fmu.instance import Instance
from pyhess.fmu.links import values_of
from pyhess.fmu.model import Model
from pyhess.fmu.stepping import open_port, record
from pyhess.progress import Report
from pyhess.scenario.schema import Scenario
from pyhess.ship import links
from pyhess.ship.conditions import conditions
from pyhess.ship.settings import Ship
from pyhess.simulation import plant
from pyhess.simulation.cells import check_cells
from pyhess.simulation.classes import redeclarations
from pyhess.simulation.loop import PROTECTION, WEAR, Trace

PLANTS = {"dynamic": "HESS.Ship.Microgrid", "voyage": "HESS.Ship.Voyage"}
_STRING_SHARE = 0.55  # of the link's voltage, for banks that are sized by energy
BANK_READINGS = ("soc", "v", "i", "T", "EStored", "ELoss")
DECK_READINGS = ("deck.irradiance", "deck.motion.roll", "deck.motion.pitch")


def ship_model(scenario: Scenario, ship: Ship) -> Model:
    return Model(PLANTS[ship.plant], redeclarations(scenario, scenario.stores))


class ShipPlant:
    """Both stores are always in the FMU. One that is switched off is asked for nothing, and is not read."""

    def __init__(self, scenario: Scenario, ship: Ship, report: Report) -> None:
        check_cells(scenario)
        self.report, self.given = report, conditions(ship, scenario.simulation)
        mention_faster_compiler(scenario.simulation.compiler, self.given.steps)
        self.fmu = build(ship_model(scenario, ship), scenario.simulation.compiler, report)
        scenario, self.edits = links.take_edits(scenario, self.fmu)
        self.scenario, self.ship = scenario, scenario.ship or ship
        self.banks = plant.size_banks(scenario, self.fmu, _STRING_SHARE * self.ship.link_v)
        self.ratings = {name: plant.rating(store, self.banks[name]) for name, store in scenario.stores.items()}

    def parameters(self) -> dict[str, Any]:
        starts = {name: rating.start_soc for name, rating in self.ratings.items()}
        linked = values_of(self.scenario, links.of_ship(self.scenario))
        return linked | plant.bank_parameters(self.scenario, self.fmu, self.banks, starts)

    def instance(self, values: dict[str, Any]) -> Instance:
        return Instance(self.fmu, self.given.first | values, self.scenario.simulation.tolerance)

    def record(
        self,
        instance: Instance,
        loop: Callable[..., int],
        parts: tuple[Any, ...],
        commands: list[str],
        first: list[str],
    ) -> Trace:
        """Runs `loop(*parts, port, conditions, step_s, readings, start, stop)`, with the readings `first`."""
        banks = [f"{name}.bank.{reading}" for name in self.banks for reading in BANK_READINGS]
        banks += [f"{name}.{reading}" for name, bank in self.banks.items() if bank.ratings for reading in PROTECTION]
        outputs = [*first, *(name for name in (*banks, *DECK_READINGS, WEAR) if name not in first)]
        port, step_s = open_port(instance, [*self.given.inputs, *commands], outputs), self.given.step_s
        advance = partial(loop, *parts, port, np.column_stack(list(self.given.inputs.values())), step_s)
        on_progress = partial(self.report, "Simulating")
        return Trace(step_s, record(instance, port, outputs, advance, self.given.steps, step_s, on_progress), {})
