"""From a scenario to the Modelica plant and the values of its parameters."""

import math
from dataclasses import dataclass

from pyhess.analysis.battery_fade import BATTERY_END_LOSS
from pyhess.control.design import StoreRating
from pyhess.errors import InputError
from pyhess.findings import Finding, info
from pyhess.fmu.build import Fmu
from pyhess.fmu.instance import Instance, Value, variables
from pyhess.fmu.links import Link, values_of
from pyhess.fmu.model import Model, Origin
from pyhess.scenario.schema import Scenario, Store
from pyhess.simulation.cells import assumed_values, cell_parameters
from pyhess.simulation.classes import redeclarations, with_classes
from pyhess.simulation.edits import cells_overridden, edited_cell, with_edits
from pyhess.units import JOULES_PER_KWH, KELVIN_AT_0_C

PLANTS = {
    (): "HESS.Plants.NoStorage",
    ("supercapacitor",): "HESS.Plants.SupercapacitorOnly",
    ("battery",): "HESS.Plants.BatteryOnly",
    ("battery", "supercapacitor"): "HESS.Plants.Hybrid",
}
GRID = (
    Link("grid.short_circuit_mva", "grid.SShortCircuit", 1e6),
    Link("grid.angle_deg", "grid.psi", math.radians(1)),
    Link("grid.reactive_ratio", "grid.reactiveRatio"),
    Link("grid.import_limit_kw", "grid.PImportMax", 1e3, shipped=1e60),
    Link("grid.export_limit_kw", "grid.PExportMax", 1e3, shipped=1e60),
)
_SHIPPED_COUNTS = {"battery": (200, 50), "supercapacitor": (250, 2)}
_SWITCHED_OFF = {"calendar": ("kRMS",), "eyring": ("kRMS", "K")}  # terms of the cycling law
STRING_MAX_V = 1000.0  # without a DC window. Only the total count of cells affects powers and losses then


@dataclass(frozen=True)
class AgingLaw:
    """What the FMU says about a supercapacitor cell and its aging."""

    reference_k: float
    doubling_k: float
    conductance_fade: float
    end_capacitance: float  # as a share
    capacitance_f: float
    resistance_ohm: float
    module_cells: int  # in series, if the "cell" is a module. The two values above are the module's


@dataclass(frozen=True)
class Ratings:
    """What a bank's protection holds it to."""

    discharge_lowest_k: float
    charge_lowest_k: float
    highest_k: float  # at which it may both charge and discharge
    band_k: float  # of the taper before a temperature limit
    discharge_a: float
    charge_a: float
    continuous_a: float
    continuous_s: float  # over which the RMS current is taken
    full_load: float  # the square of that current over the continuous one, up to which no limit is lowered

    @property
    def lowest_k(self) -> float:
        return max(self.discharge_lowest_k, self.charge_lowest_k)

    @property
    def derating_k(self) -> float:
        return self.highest_k - self.band_k


@dataclass(frozen=True)
class Bank:
    series: int
    parallel: float
    capacity_j: float
    converter_w: float
    heating_k_per_w: float  # of the cells in steady state, for the whole bank's loss
    law: AgingLaw | None
    ratings: Ratings | None = None  # a user's model may state none
    ambient_k: float = 0.0
    thermal_s: float = 0.0  # the cells' time constant, if it is known
    edited_cell: str | None = None  # its name, if Modelica makes it another than the model's usual one

    @property
    def cells(self) -> float | None:
        return self.series * self.parallel or None


def plant_model(scenario: Scenario) -> Origin:
    """The FMU with the grid and the `banked` stores."""
    if scenario.plant and not scenario.plant.variables:
        return scenario.plant.origin
    stores = banked(scenario)
    libraries = tuple(library for store in stores.values() if store.external for library in store.external.uses)
    return Model(PLANTS[tuple(stores)], redeclarations(scenario, stores), libraries)


def banked(scenario: Scenario) -> dict[str, Store]:
    """The stores that are banks of cells behind the library's converter. The others have mapped variables."""
    if scenario.plant and scenario.plant.variables:
        return {}
    return {name: store for name, store in scenario.stores.items() if not (store.external and store.external.variables)}


def size_banks(scenario: Scenario, fmu: Fmu, string_max_v: float = STRING_MAX_V) -> dict[str, Bank]:
    """Asks the FMU what one cell holds, since only the Modelica library knows, and counts the cells."""
    wanted = ["PSource", "gridMeter.EExported", *(f"{name}Meter.soc" for name in banked(scenario))]
    for name in (name for name in wanted if scenario.plant and name not in variables(fmu)):
        raise InputError(
            f"plant: the model has no {name}, as those in HESS.Plants have. "
            "Extend one of them, or map the model's own names in [plant.variables]."
        )
    with Instance(fmu, _cell_parameters(scenario, fmu)) as probe:
        return {name: _size(scenario, name, probe, string_max_v) for name in banked(scenario)}


def rest_voltage(scenario: Scenario, fmu: Fmu, name: str, soc: float) -> float:
    """Of one of the store's cells."""
    with Instance(fmu, _cell_parameters(scenario, fmu) | {f"{name}.socStart": soc}) as probe:
        return probe.get(f"{name}.bank.status.vDischarge") / probe.get(f"{name}.ns")


def findings(scenario: Scenario, fmu: Fmu, banks: dict[str, Bank]) -> list[Finding]:
    """What was assumed about the cells."""
    found = []
    for name, store in banked(scenario).items():
        found += assumed_values(name, store.model, store.cell, fmu)
        if store.constant_resistance:
            told = f"The {name}'s resistance does not follow its temperature ({name}.constant_resistance)."
            found.append(info("constant_resistance", told))
        if (law := banks[name].law) and law.module_cells > 1 and "cells_in_module" not in store.cell:
            told = f"The {name}'s cell is aged as a module of {law.module_cells} cells ({name}.cell.cells_in_module)."
            found.append(info("module_cells", told))
    return found


def rating(store: Store, bank: Bank) -> StoreRating:
    start_soc = (store.soc_min + store.soc_max) / 2 if store.initial_soc is None else store.initial_soc
    return StoreRating(bank.capacity_j, store.soc_min, store.soc_max, start_soc)


def parameters(scenario: Scenario, fmu: Fmu, banks: dict[str, Bank], initial_soc: dict[str, float]) -> dict[str, Value]:
    values: dict[str, Value] = {**values_of(scenario, GRID)}
    own = set(values)
    values |= bank_parameters(scenario, fmu, banks, initial_soc) | converter_parameters(scenario, banks)
    for name, value in _users_parameters(scenario).items():
        if values[name] != value or name in own:
            raise InputError(f"The scenario's own keys set {name}. Remove it from the parameters.")
    return values


def bank_parameters(
    scenario: Scenario, fmu: Fmu, banks: dict[str, Bank], initial_soc: dict[str, float]
) -> dict[str, Value]:
    values = _cell_parameters(scenario, fmu)
    for name, store in banked(scenario).items():
        values |= {
            **_aging_parameters(name, store),
            **values_of(scenario, bank_links(name)),
            f"{name}.ns": banks[name].series,
            f"{name}.np": banks[name].parallel,
            f"{name}.socStart": initial_soc[name],
        }
        if store.constant_resistance and f"{name}.bank.followsTemperature" in variables(fmu):
            values[f"{name}.bank.followsTemperature"] = 0.0
    return values


def converter_parameters(scenario: Scenario, banks: dict[str, Bank]) -> dict[str, Value]:
    values: dict[str, Value] = {}
    for name in banked(scenario):
        values |= values_of(scenario, converter_links(name)) | {f"{name}.PRated": banks[name].converter_w}
    return values


def bank_links(name: str, start_soc: float = 0.5) -> list[Link]:
    """`start_soc` is the one that the plant comes with."""
    return [
        Link(f"{name}.initial_soc", f"{name}.socStart", shipped=start_soc),
        Link(f"{name}.soc_min", f"{name}.socMin"),
        Link(f"{name}.soc_max", f"{name}.socMax"),
        Link(f"{name}.ambient_c", f"{name}.bank.TAmbient", offset=KELVIN_AT_0_C),
        Link(f"{name}.dc_min_v", f"{name}.vWindowMin", shipped=0.0),
        Link(f"{name}.dc_max_v", f"{name}.vWindowMax", shipped=1e9),
    ]


def converter_links(name: str) -> list[Link]:
    return [
        Link(f"{name}.converter_kw", f"{name}.PRated", 1e3, shipped=1e6),
        Link(f"{name}.converter_efficiency", f"{name}.converter.efficiency"),
        Link(f"{name}.converter_standby_w", f"{name}.converter.PStandby"),
    ]


def take_edits(scenario: Scenario, fmu: Fmu) -> tuple[Scenario, list[Finding]]:
    """Of a plant on land."""
    links = [*GRID, *(link for name in banked(scenario) for link in (*bank_links(name), *converter_links(name)))]
    scenario, of_classes = with_classes(scenario, banked(scenario), fmu)
    scenario, findings = with_edits(scenario, links, fmu)
    return scenario, of_classes + findings + cells_overridden(banked(scenario), fmu, _SHIPPED_COUNTS)


def _size(scenario: Scenario, name: str, probe: Instance, string_max_v: float) -> Bank:
    store, cell_j = scenario.stores[name], probe.get(f"{name}.bank.ECellRated")
    lowest_v, nominal_v, highest_v, cell_a = (
        probe.get(f"{name}.bank.{field}") for field in ("vCellMin", "vCellNominal", "vCellMax", "iCellDischargeMax")
    )
    if not lowest_v < nominal_v <= highest_v:
        raise InputError(
            f"{name}.cell: nominal_v ({nominal_v:g}) must lie between min_v ({lowest_v:g}) "
            f"and max_v ({highest_v:g}). Set them too."
        )
    if store.energy_kwh is None:
        series, parallel = store.cells_series or 1, store.cells_parallel or 1.0
    else:
        cells = store.energy_kwh * JOULES_PER_KWH / cell_j
        series = max(round(cells / math.ceil(cells * nominal_v / string_max_v)), 1)
        if store.dc_min_v:
            emptiest_v = max(rest_voltage(scenario, probe.fmu, name, store.soc_min), 0.1 * nominal_v)
            series = max(series, math.ceil(store.dc_min_v / emptiest_v))
        if store.dc_max_v:
            series = max(min(series, int(store.dc_max_v / rest_voltage(scenario, probe.fmu, name, store.soc_max))), 1)
        parallel = cells / series
    converter_w = store.converter_kw * 1e3 if store.converter_kw else series * parallel * nominal_v * cell_a
    cell_k_per_w, cell_j_per_k = probe.get(f"{name}.bank.RThermal"), probe.get(f"{name}.bank.CThermal")
    return Bank(
        series,
        parallel,
        series * parallel * cell_j,
        converter_w,
        cell_k_per_w / (series * parallel),
        _law(name, probe),
        _ratings(name, probe, parallel),
        store.ambient_c + KELVIN_AT_0_C,
        cell_k_per_w * cell_j_per_k,
        edited_cell(name, store.model, probe.fmu),
    )


def _ratings(name: str, probe: Instance, parallel: float) -> Ratings | None:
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


def _law(name: str, probe: Instance) -> AgingLaw | None:
    if not probe.has(f"{name}.bank.aging.wear"):
        return None
    keys = ("TRef", "TDoubling", "conductanceFade", "burnIn", "capacitanceFade", "CRated", "vRated")
    reference_k, doubling_k, fade, burn_in, lost, farads, volts = (
        probe.get(f"{name}.bank.aging.{key}") for key in keys
    )
    cells, ohms = round(probe.get(f"{name}.bank.vCellNominal") / volts), probe.get(f"{name}.bank.RCell")
    return AgingLaw(reference_k, doubling_k, fade, 1 - burn_in - lost, farads / cells, ohms, cells)


def _aging_parameters(name: str, store: Store) -> dict[str, float]:
    """Only what differs from the library's defaults."""
    values = {f"{name}.bank.aging.{key}": 0.0 for key in _SWITCHED_OFF.get(store.aging, ())}
    if store.state_of_aging is None:
        return values
    if name == "battery":
        return {"battery.bank.capacityLoss": BATTERY_END_LOSS * store.state_of_aging}
    return values | {f"{name}.bank.aging.drift": 1.0, f"{name}.bank.aging.soaStart": store.state_of_aging}


def _cell_parameters(scenario: Scenario, fmu: Fmu) -> dict[str, Value]:
    values: dict[str, Value] = {}
    for name, store in banked(scenario).items():
        values |= cell_parameters(store.model, store.cell, fmu, f"{name}.bank")
    return values | _users_parameters(scenario)


def _users_parameters(scenario: Scenario) -> dict[str, Value]:
    values = dict(scenario.plant.parameters) if scenario.plant and not scenario.plant.variables else {}
    for name, store in banked(scenario).items():
        values |= (
            {f"{name}.bank.{key}": value for key, value in store.external.parameters.items()} if store.external else {}
        )
    return values
