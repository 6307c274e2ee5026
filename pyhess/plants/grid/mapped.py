"""The models of a scenario that come with a mapping of their variables, and so run beside the library's plant."""

from collections.abc import Mapping
from contextlib import ExitStack

from pyhess.control.setup import StoreRating
from pyhess.external.assembly import Part
from pyhess.external.settings import External
from pyhess.external.signals import Signals
from pyhess.external.store import MappedStore
from pyhess.fmu.build import build
from pyhess.fmu.instance import Instance
from pyhess.progress import Report
from pyhess.scenario.schema import Scenario, Simulation
from pyhess.scenario.stores import Store
from pyhess.settings import table_of
from pyhess.simulation.bank import Bank
from pyhess.units import JOULES_PER_KWH, KELVIN_AT_0_C


def mapped_tables(scenario: Scenario) -> dict[str, External]:
    """By their dotted names."""
    tables = {"plant": scenario.plant} | {
        f"{table_of(name)}.external": store.external for name, store in scenario.stores.items()
    }
    return {key: table for key, table in tables.items() if table and table.variables}


class Mapped:
    def __init__(
        self, key: str, table: External, stores: Mapping[str, Store], settings: Simulation, report: Report
    ) -> None:
        self.key, self.table, self.settings = key, table, settings
        self.fmu = build(table.origin, settings.compiler, report)
        self.signals = Signals(table, self.fmu, key)
        # What the keys of each of its stores start with. A plant's store that is switched off is asked for nothing.
        self.prefixes = {name: f"{name}_" for name in stores} if key == "plant" else {key.split(".")[-2]: ""}
        self.banks = {name: _bank(stores[name], table.origin.name) for name in self.prefixes}
        self.ambients_k = {name: stores[name].ambient_c + KELVIN_AT_0_C for name in self.prefixes}

    def keys(self, store: str) -> set[str]:
        return {key.removeprefix(self.prefixes[store]) for key in self.table.variables}

    @property
    def unsized(self) -> list[str]:
        """The stores whose size the model is not told."""
        return [name for name in self.prefixes if "rated_j" not in self.keys(name)]

    @property
    def is_metered(self) -> bool:
        """Whether the model tells enough for its energy balance to be a check."""
        return all({"stored_j", "loss_j"} <= self.keys(name) for name in self.prefixes)

    def notes(self) -> list[str]:
        name = self.table.origin.name
        unsized = [
            f"{name} keeps its own size. {table_of(store)}.energy_kwh must be set to match it."
            for store in self.unsized
        ]
        inferred = f"{name} has no stored_j or no loss_j. They follow from the energy balance, which so checks nothing."
        return [*self.signals.notes, *unsized, *([] if self.is_metered else [inferred])]

    def start(
        self, ratings: Mapping[str, StoreRating], socs: Mapping[str, float], first_w: float, stack: ExitStack
    ) -> Part:
        values = dict.fromkeys(self.signals.by_role["input"], 0.0) | {"source_w": first_w}
        stores, settings = {}, self.settings
        for name, prefix in self.prefixes.items():
            values |= {f"{prefix}rated_j": ratings[name].capacity_j, f"{prefix}initial_soc": socs[name]}
            limit_w, ambient_k = self.banks[name].converter_w, self.ambients_k[name]
            where = f"{self.key}.variables.{prefix}"
            stores[name] = (
                prefix,
                MappedStore(ratings[name], limit_w, ambient_k, settings.step_s, self.keys(name), where),
            )
        instance = stack.enter_context(Instance(self.fmu, self.signals.starts(values), settings.tolerance))
        return Part(instance, self.signals, stores)


def _bank(store: Store, model: str) -> Bank:
    rated = (store.energy_kwh or 0) * JOULES_PER_KWH, (store.converter_kw or 0) * 1e3
    return Bank(0, 0.0, *rated, 0.0, None, users_model=model, is_battery=store.is_battery)
