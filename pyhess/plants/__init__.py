"""The plants. Each turns its settings into the FMU parameters, signals and figures of `simulation.plant.Plant`."""

from typing import Any

from pyhess.fmu.build import ModelKey
from pyhess.fmu.model import Origin
from pyhess.plants.duties import read_year
from pyhess.plants.grid.plant import GridPlant
from pyhess.plants.island.plant import Island
from pyhess.plants.ship.dynamic import DynamicShip
from pyhess.plants.ship.voyage import Voyage
from pyhess.plants.storage.cells import check_cells
from pyhess.progress import Report, silent
from pyhess.scenario.changes import in_duty
from pyhess.scenario.records import InMemory
from pyhess.scenario.schema import Scenario
from pyhess.settings import check_magnitudes
from pyhess.simulation.plant import Plant

AnyPlant = Plant[Any]

_NONE = InMemory()
_SHIPS: dict[str, type[AnyPlant]] = {"dynamic": DynamicShip, "voyage": Voyage}


def kind_of(scenario: Scenario) -> type[AnyPlant]:
    return _SHIPS[scenario.ship.plant] if scenario.ship else Island if scenario.diesel else GridPlant


def read_inputs(scenario: Scenario, memory: InMemory = _NONE, report: Report = silent) -> tuple[Scenario, Any]:
    """The scenario with its duties and any edits of its sources, and all that its plant is given over time."""
    check_magnitudes(scenario)
    check_cells(scenario.stores, scenario.plant)
    return read_year(kind_of(scenario).read_inputs, scenario, memory, report)


def plant_of(scenario: Scenario, memory: InMemory = _NONE, report: Report = silent) -> AnyPlant:
    return kind_of(scenario)(*read_inputs(scenario, memory, report), report)


def models_of(scenario: Scenario) -> list[Origin]:
    """All that a run of the scenario needs compiled."""
    sources = [scenario.source, *(in_duty(scenario, name).source for name in scenario.duties)]
    return [*kind_of(scenario).models(scenario), *(model for each in sources if each for model in each.models())]


def needs_of(scenario: Scenario) -> list[ModelKey]:
    """Those models, as a build takes them."""
    return [(model, scenario.simulation.compiler) for model in models_of(scenario)]
