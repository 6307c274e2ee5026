"""What the ship's two plants share."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import ClassVar

from pyhess.errors import InputError
from pyhess.findings import Finding, of_inputs
from pyhess.fmu.advice import mention_faster_compiler
from pyhess.fmu.build import build
from pyhess.fmu.instance import Value
from pyhess.fmu.links import Link, values_of
from pyhess.fmu.model import Model, Origin
from pyhess.plants.ship.conditions import Conditions, conditions
from pyhess.plants.ship.links import INERTIA
from pyhess.plants.storage.banks import Storage, bank_links
from pyhess.plants.storage.classes import Slot, redeclarations
from pyhess.plants.storage.edits import take_edits, with_edits
from pyhess.progress import Report, silent
from pyhess.scenario.records import InMemory, open_powers
from pyhess.scenario.schema import NO_SOURCE_ON_SHIPS, Scenario
from pyhess.scenario.ship import Ship
from pyhess.simulation.bank import PROTECTION, wear_of
from pyhess.simulation.plant import Plant

_STRING_SHARE = 0.55  # of the link's voltage
_BANK_READINGS = ("soc", "v", "i", "T", "EStored", "ELoss")
_DECK_READINGS = ("deck.irradiance", "deck.motion.roll", "deck.motion.pitch")
_FILE = "BaseClasses/PartialShip.mo"
_SLOTS = {"battery": Slot(_FILE, "shepherd", 87, 82), "supercapacitor": Slot(_FILE, "stern", 154, 1, start_soc=0.625)}


class ShipPlant(Plant[Conditions]):
    """Both stores are always in the FMU. One that is switched off is asked for nothing, and is not read."""

    shortage = "the diesel set"
    model: ClassVar[str]

    def __init__(self, scenario: Scenario, inputs: Conditions, report: Report = silent) -> None:
        fmu = build(self.models(scenario)[0], scenario.simulation.compiler, report)
        with_inertia = with_edits(scenario, [INERTIA], fmu)[0]  # on which the governor's gain depends
        self.links = self.own_links(_ship(with_inertia), list(scenario.stores))
        self.links += [link for name in scenario.stores for link in bank_links(name, _SLOTS[name].start_soc)]
        scenario, self.edits = take_edits(scenario, self.links, {n: _SLOTS[n] for n in scenario.stores}, fmu)
        self.scenario, self.ship, self.inputs, self.fmus = scenario, _ship(scenario), inputs, [fmu]
        self.string_max_v, self.diesel_w = (
            _STRING_SHARE * self.ship.link_v,
            self.ship.diesel.units * self.ship.diesel.rated_kw * 1e3,
        )
        self.has_hotel = not inputs.has_record or self.ship.load_replaces == "propulsion"
        self.storage = Storage(fmu, scenario.stores, self.string_max_v)
        self.banks = self.storage.banks

    @abstractmethod
    def own_links(self, ship: Ship, stores: list[str]) -> list[Link]: ...

    @classmethod
    def read_inputs(cls, scenario: Scenario, memory: InMemory, report: Report) -> tuple[Scenario, Conditions]:
        if memory.source is not None:
            raise InputError(f"Cannot use a source: {NO_SOURCE_ON_SHIPS}.")
        report("Making the weather")
        given = conditions(_ship(scenario), scenario.simulation, open_powers(scenario, memory).get("load"))
        mention_faster_compiler(scenario.simulation.compiler, given.steps)
        return scenario, given

    @classmethod
    def models(cls, scenario: Scenario) -> list[Origin]:
        return [Model(cls.model, redeclarations(scenario.stores, _SLOTS))]

    def parameters(self, start_soc: Mapping[str, float]) -> dict[str, Value]:
        return self.inputs.first | self.storage.parameters(values_of(self.scenario, self.links), start_soc)

    def readings(self, own: list[str]) -> list[str]:
        """The plant's `own` first."""
        banks = [f"{name}.bank.{reading}" for name in self.banks for reading in _BANK_READINGS]
        banks += [f"{name}.{reading}" for name, bank in self.banks.items() if bank.ratings for reading in PROTECTION]
        return list(dict.fromkeys([*own, *banks, *_DECK_READINGS, wear_of("supercapacitor")]))

    def findings(self) -> list[Finding]:
        return [*self.storage.findings(), *self.edits, *of_inputs(self.inputs.notes)]

    def rest_voltage(self, name: str, soc: float) -> float:
        return self.storage.rest_voltage(name, soc)

    def extremes_w(self, net_w: float, array_w: float) -> tuple[float, float, float]:
        """The first, the lowest and the highest net power, from the first and from the array's rating."""
        return net_w, min(net_w, -self.diesel_w), max(net_w, array_w - self.has_hotel * self.ship.hotel_kw * 1e3)

    def unfit(self, kind: str) -> str | None:
        if kind in ("trained", "economic"):
            return "needs a grid-tied plant"
        return "cannot know a ship's power in advance" if kind == "optimal" else None


def _ship(scenario: Scenario) -> Ship:
    assert scenario.ship is not None
    return scenario.ship
