"""Count the cells of each bank, and give the FMU their parameters."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace

from pyhess.analysis.battery_fade import BATTERY_END_LOSS
from pyhess.errors import InputError
from pyhess.external.settings import ExternalPlant
from pyhess.findings import Finding, info
from pyhess.fmu.build import Fmu
from pyhess.fmu.instance import Value, variables
from pyhess.fmu.links import Link
from pyhess.plants.storage.cells import assumed_values, cell_parameters
from pyhess.plants.storage.edits import edited_cell
from pyhess.plants.storage.probe import Probe
from pyhess.scenario.catalogue import Entry, entry_of
from pyhess.scenario.stores import Battery, Store
from pyhess.settings import table_of
from pyhess.simulation.bank import AgingLaw, Bank, Ratings
from pyhess.simulation.battery_aging import aging_of
from pyhess.units import JOULES_PER_KWH, KELVIN_AT_0_C

_SWITCHED_OFF = {"calendar": ("kRMS",), "eyring": ("kRMS", "K")}  # terms of the cycling law
STRING_MAX_V = 1000.0  # without a DC window. Only the total count of cells affects powers and losses then


class Storage:
    """The banks in one FMU. It asks the FMU what a cell holds, since only the Modelica library knows."""

    def __init__(
        self, fmu: Fmu, stores: Mapping[str, Store], string_max_v: float, users_plant: ExternalPlant | None = None
    ) -> None:
        self.fmu, self.stores, self.string_max_v, self.users_plant = fmu, stores, string_max_v, users_plant
        self.users_values = dict(users_plant.parameters) if users_plant and not users_plant.variables else {}
        self.cell_values: dict[str, Value] = {}
        for name, store in stores.items():
            self.cell_values |= cell_parameters(store.model, store.cell, fmu, f"{name}.bank")
            if store.external:
                self.users_values |= {f"{name}.bank.{key}": value for key, value in store.external.parameters.items()}
        self.cell_values |= self.users_values
        with Probe(fmu, self.cell_values) as probe:
            self.banks = {name: self._count(name, store, probe) for name, store in stores.items()}

    def parameters(self, linked: Mapping[str, float], start_soc: Mapping[str, float]) -> dict[str, Value]:
        """With the `linked` values of the scenario's keys."""
        values = self.cell_values | dict(linked)
        for name, store in self.stores.items():
            values |= _aging_parameters(name, store, self.banks[name])
            values |= {f"{name}.ns": self.banks[name].series, f"{name}.np": self.banks[name].parallel}
            values[f"{name}.socStart"] = start_soc.get(name, store.start_soc)
            if store.constant_resistance and f"{name}.bank.followsTemperature" in variables(self.fmu):
                values[f"{name}.bank.followsTemperature"] = 0.0
        return values

    @property
    def converter_ratings(self) -> dict[str, float]:
        return {f"{name}.PRated": bank.converter_w for name, bank in self.banks.items()}

    def check_users_values(self, values: Mapping[str, Value], reserved: Collection[str] = ()) -> None:
        """Refuses a parameter of the user's that `values` overrides, or that is `reserved` for a key."""
        for name, value in self.users_values.items():
            if values[name] != value or name in reserved:
                raise InputError(f"The scenario's own keys set {name}. Remove it from the parameters.")

    def rest_voltage(self, name: str, soc: float) -> float:
        with Probe(self.fmu, self.cell_values | {f"{name}.socStart": soc}) as probe:
            return probe.get(f"{name}.bank.status.vDischarge") / probe.get(f"{name}.ns")

    def findings(self) -> list[Finding]:
        """What was assumed about the cells."""
        found = []
        for name, store in self.stores.items():
            found += assumed_values(name, store.model, store.cell, self.fmu)
            if (entry := _entry(store, self.banks[name])) and entry.assumed:
                told = (
                    f"Some of {entry.name}'s values are assumed: {entry.assumed}. Its record says which are published."
                )
                found.append(info("catalogue_values_assumed", told))
            if store.constant_resistance:
                told = (
                    f"The {name}'s resistance does not follow its temperature ({table_of(name)}.constant_resistance)."
                )
                found.append(info("constant_resistance", told))
            if (law := self.banks[name].law) and law.module_cells > 1 and "cells_in_module" not in store.cell:
                told = f"is aged as a module of {law.module_cells} cells ({table_of(name)}.cell.cells_in_module)."
                found.append(info("module_cells", f"The {name}'s cell {told}"))
        return found

    def _count(self, name: str, store: Store, probe: Probe) -> Bank:
        fields = "ECellRated", "vCellMin", "vCellNominal", "vCellMax", "iCellDischargeMax", "RThermal", "CThermal"
        cell_j, lowest_v, nominal_v, highest_v, cell_a, k_per_w, j_per_k = (
            probe.get(f"{name}.bank.{f}") for f in fields
        )
        if not lowest_v < nominal_v <= highest_v:
            raise InputError(
                f"{table_of(name)}.cell: nominal_v ({nominal_v:g}) must lie between min_v ({lowest_v:g}) "
                f"and max_v ({highest_v:g}). Set them too."
            )
        if store.energy_kwh is None:
            series, parallel = store.cells_series or 1, store.cells_parallel or 1.0
        else:
            cells = store.energy_kwh * JOULES_PER_KWH / cell_j
            series = max(round(cells / math.ceil(cells * nominal_v / self.string_max_v)), 1)
            if store.dc_min_v:
                emptiest_v = max(self.rest_voltage(name, store.soc_min), 0.1 * nominal_v)
                series = max(series, math.ceil(store.dc_min_v / emptiest_v))
            if store.dc_max_v:
                series = max(min(series, int(store.dc_max_v / self.rest_voltage(name, store.soc_max))), 1)
            parallel = cells / series
        users = store.external or self.users_plant
        bank = Bank(
            series,
            parallel,
            series * parallel * cell_j,
            store.converter_kw * 1e3 if store.converter_kw else series * parallel * nominal_v * cell_a,
            k_per_w / (series * parallel),
            _law(name, probe),
            _ratings(name, probe, parallel),
            store.ambient_c + KELVIN_AT_0_C,
            k_per_w * j_per_k,
            edited_cell(name, store.model, self.fmu),
            users.origin.name if users else None,
            nominal_v,
            highest_v,
            is_battery=store.is_battery,
        )
        entry = _entry(store, bank)
        bank = replace(bank, tested=store.tested or (entry.tested if entry else None))
        if not store.is_battery:
            return bank
        rise = None if entry else self.rest_voltage(name, 0.8) / max(self.rest_voltage(name, 0.3), 1e-9)
        return replace(bank, aging=aging_of(name, store, bank, rise))


def _entry(store: Store, bank: Bank) -> Entry | None:
    return None if bank.users_model else entry_of(store.model, store.cell, store.cell_name, bank.edited_cell)


def bank_links(name: str, start_soc: float = 0.5) -> list[Link]:
    """`start_soc` is the one that the plant comes with."""
    return [
        Link(f"{table_of(name)}.initial_soc", f"{name}.socStart", shipped=start_soc),
        Link(f"{table_of(name)}.soc_min", f"{name}.socMin"),
        Link(f"{table_of(name)}.soc_max", f"{name}.socMax"),
        Link(f"{table_of(name)}.ambient_c", f"{name}.bank.TAmbient", offset=KELVIN_AT_0_C),
        Link(f"{table_of(name)}.dc_min_v", f"{name}.vWindowMin", shipped=0.0),
        Link(f"{table_of(name)}.dc_max_v", f"{name}.vWindowMax", shipped=1e9),
    ]


def converter_links(name: str) -> list[Link]:
    return [
        Link(f"{table_of(name)}.converter_kw", f"{name}.PRated", 1e3, shipped=1e6),
        Link(f"{table_of(name)}.converter_efficiency", f"{name}.converter.efficiency"),
        Link(f"{table_of(name)}.converter_standby_w", f"{name}.converter.PStandby"),
    ]


def _ratings(name: str, probe: Probe, parallel: float) -> Ratings | None:
    if not probe.has(f"{name}.protection.strain"):
        return None

    def value(key: str) -> float:
        return probe.get(f"{name}.protection.{key}")

    strings = parallel / probe.get(f"{name}.np")
    discharge_a, charge_a, continuous_a = (
        strings * value(f"i{k}") for k in ("DischargeMax", "ChargeMax", "Continuous")
    )
    highest_k = min(value("TDischargeMax"), value("TChargeMax"))
    temperatures_k = value("TDischargeMin"), value("TChargeMin"), highest_k, value("band")
    return Ratings(*temperatures_k, discharge_a, charge_a, continuous_a, value("tauContinuous"), value("loadFull"))


def _law(name: str, probe: Probe) -> AgingLaw | None:
    if not probe.has(f"{name}.bank.aging.wear"):
        return None
    keys = ("TRef", "TDoubling", "conductanceFade", "burnIn", "capacitanceFade", "CRated", "vRated")
    reference_k, doubling_k, fade, burn_in, lost, farads, volts = (
        probe.get(f"{name}.bank.aging.{key}") for key in keys
    )
    cells, ohms = round(probe.get(f"{name}.bank.vCellNominal") / volts), probe.get(f"{name}.bank.RCell")
    by_current = probe.get(f"{name}.bank.aging.kRMS")
    return AgingLaw(reference_k, doubling_k, fade, 1 - burn_in - lost, farads / cells, ohms, cells, by_current)


def _aging_parameters(name: str, store: Store, bank: Bank) -> dict[str, float]:
    """Only what differs from the library's defaults."""
    values = {f"{name}.bank.aging.{key}": 0.0 for key in _SWITCHED_OFF.get(store.aging, ())}
    if store.state_of_aging is None:
        return values
    if isinstance(store, Battery):
        return _worn_battery(name, store, bank, store.state_of_aging)
    return values | {f"{name}.bank.aging.drift": 1.0, f"{name}.bank.aging.soaStart": store.state_of_aging}


def _worn_battery(name: str, store: Battery, bank: Bank, state: float) -> dict[str, float]:
    """A cell of which a share is left has that much more resistance. What its law adds comes in step with its age."""
    law = bank.aging.law if bank.aging else None
    end_loss, growth = law.end_loss if law else BATTERY_END_LOSS, store.end_resistance_growth_share
    growth = law.end_growth if growth is None and law else growth
    more = 0.0 if growth is None else (1 + growth) * (1 - end_loss) - 1
    values = {f"{name}.bank.capacityLoss": end_loss * state}
    return values | ({f"{name}.bank.resistanceAging": 1 + more * state} if abs(more) > 1e-9 else {})
