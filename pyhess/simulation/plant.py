"""From a scenario to the Modelica plant and the values of its parameters."""

import math
from dataclasses import dataclass

import numpy as np

from pyhess.analysis.battery_fade import BATTERY_END_LOSS
from pyhess.control.design import StoreRating
from pyhess.errors import InputError
from pyhess.fmu.build import Fmu
from pyhess.fmu.instance import Instance, Value, variables
from pyhess.fmu.model import Model, Origin
from pyhess.scenario.cells import MODELS, CellValues, check_with_defaults
from pyhess.scenario.schema import Scenario, Store
from pyhess.units import JOULES_PER_KWH, KELVIN_AT_0_C

PLANTS = {
    (): "HESS.Plants.NoStorage",
    ("supercapacitor",): "HESS.Plants.SupercapacitorOnly",
    ("battery",): "HESS.Plants.BatteryOnly",
    ("battery", "supercapacitor"): "HESS.Plants.Hybrid",
}
_SWITCHED_OFF = {"calendar": ("kRMS",), "eyring": ("kRMS", "K")}  # terms of the cycling law
_STRING_MAX_V = 1000.0  # for banks that are sized by energy; only the total count affects powers and losses


@dataclass(frozen=True)
class AgingLaw:
    """What the FMU says about a supercapacitor cell and its aging."""

    reference_k: float
    doubling_k: float
    conductance_fade: float
    end_capacitance: float  # as a share
    capacitance_f: float
    resistance_ohm: float


@dataclass(frozen=True)
class Bank:
    series: int
    parallel: float
    capacity_j: float
    converter_w: float
    heating_k_per_w: float  # of the cells in steady state, for the whole bank's loss
    law: AgingLaw | None

    @property
    def cells(self) -> float | None:
        return self.series * self.parallel or None


def plant_model(scenario: Scenario) -> Origin:
    """The FMU with the grid and the `banked` stores."""
    if scenario.plant and not scenario.plant.variables:
        return scenario.plant.origin
    banks, libraries = [], list[str]()
    for name, store in banked(scenario).items():
        users_class = store.external and store.external.class_name
        banks.append((f"{name.capitalize()}Bank", users_class or MODELS[store.model].modelica))
        libraries += store.external.uses if store.external else ()
    return Model(PLANTS[tuple(banked(scenario))], tuple(banks), tuple(libraries))


def banked(scenario: Scenario) -> dict[str, Store]:
    """The stores that are banks of cells behind the library's converter. The others have mapped variables."""
    if scenario.plant and scenario.plant.variables:
        return {}
    return {name: store for name, store in scenario.stores.items() if not (store.external and store.external.variables)}


def size_banks(scenario: Scenario, fmu: Fmu, string_max_v: float = _STRING_MAX_V) -> dict[str, Bank]:
    """Asks the FMU what one cell holds, since only the Modelica library knows, and counts the cells."""
    wanted = ["PSource", "gridMeter.EExported", *(f"{name}Meter.soc" for name in banked(scenario))]
    for name in (name for name in wanted if scenario.plant and name not in variables(fmu)):
        raise InputError(
            f"plant: the model has no {name}, as those in HESS.Plants have. "
            "Extend one of them, or map the model's own names in [plant.variables]."
        )
    with Instance(fmu, _cell_parameters(scenario, fmu)) as probe:
        return {name: _size(name, store, probe, string_max_v) for name, store in banked(scenario).items()}


def rating(store: Store, bank: Bank) -> StoreRating:
    start_soc = (store.soc_min + store.soc_max) / 2 if store.initial_soc is None else store.initial_soc
    return StoreRating(bank.capacity_j, store.soc_min, store.soc_max, start_soc)


def parameters(scenario: Scenario, fmu: Fmu, banks: dict[str, Bank], initial_soc: dict[str, float]) -> dict[str, Value]:
    values: dict[str, Value] = {
        "grid.SShortCircuit": scenario.grid.short_circuit_mva * 1e6,
        "grid.psi": math.radians(scenario.grid.angle_deg),
        "grid.reactiveRatio": scenario.grid.reactive_ratio,
    }
    for parameter, limit_w in zip(("grid.PImportMax", "grid.PExportMax"), scenario.grid.limits_w, strict=True):
        if limit_w < math.inf:
            values[parameter] = limit_w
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
            f"{name}.ns": banks[name].series,
            f"{name}.np": banks[name].parallel,
            f"{name}.socStart": initial_soc[name],
            f"{name}.socMin": store.soc_min,
            f"{name}.socMax": store.soc_max,
            f"{name}.bank.TAmbient": store.ambient_c + KELVIN_AT_0_C,
        }
    return values


def converter_parameters(scenario: Scenario, banks: dict[str, Bank]) -> dict[str, Value]:
    values: dict[str, Value] = {}
    for name, store in banked(scenario).items():
        values |= {
            f"{name}.PRated": banks[name].converter_w,
            f"{name}.converter.efficiency": store.converter_efficiency,
            f"{name}.converter.PStandby": store.converter_standby_w,
        }
    return values


def _size(name: str, store: Store, probe: Instance, string_max_v: float) -> Bank:
    cell_j = probe.get(f"{name}.bank.ECellRated")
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
        parallel = cells / series
    converter_w = store.converter_kw * 1e3 if store.converter_kw else series * parallel * nominal_v * cell_a
    heating_k_per_w = probe.get(f"{name}.bank.RThermal") / (series * parallel)
    return Bank(series, parallel, series * parallel * cell_j, converter_w, heating_k_per_w, _law(name, probe))


def _law(name: str, probe: Instance) -> AgingLaw | None:
    if not probe.has(f"{name}.bank.aging.wear"):
        return None
    keys = ("TRef", "TDoubling", "conductanceFade", "burnIn", "capacitanceFade", "CRated")
    reference_k, doubling_k, fade, burn_in, lost, farads = (probe.get(f"{name}.bank.aging.{key}") for key in keys)
    return AgingLaw(reference_k, doubling_k, fade, 1 - burn_in - lost, farads, probe.get(f"{name}.bank.RCell"))


def _aging_parameters(name: str, store: Store) -> dict[str, float]:
    """Only what differs from the library's defaults."""
    values = {f"{name}.bank.aging.{key}": 0.0 for key in _SWITCHED_OFF.get(store.aging, ())}
    if store.state_of_aging is None:
        return values
    if name == "battery":
        return {"battery.bank.capacityLoss": BATTERY_END_LOSS * store.state_of_aging}
    return values | {f"{name}.bank.aging.drift": 1.0, f"{name}.bank.aging.soaStart": store.state_of_aging}


def check_cells(scenario: Scenario) -> None:
    """What can be refused before anything is built."""
    for name, store in scenario.stores.items():
        try:
            if store.cell and not (store.external or scenario.plant):
                check_with_defaults(store.model, store.cell)
        except ValueError as error:
            raise InputError(f"{name}.cell: {error}.") from None


def cell_parameters(model: str, cell: CellValues, fmu: Fmu, bank: str) -> dict[str, Value]:
    """`bank` is the bank's name in the FMU."""
    values: dict[str, Value] = {}
    for key, value in cell.items():
        target = MODELS[model].keys[key]
        variable = f"{bank}.cell.{target.field}"
        if isinstance(value, list):
            rows = sum(name.startswith(f"{variable}[") for name in variables(fmu))
            if len(value) > rows:
                store = bank.removesuffix(".bank")
                raise InputError(f"{store}.cell.{key} has {len(value)} points, and the model's tables hold {rows}.")
            values |= {f"{variable}[{row}]": item for row, item in enumerate(_padded(value, rows), start=1)}
        else:
            values[variable] = value * target.factor
    return values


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


def _padded(table: list[float], rows: int) -> list[float]:
    """The same polyline with more points, all added on its first segment."""
    return [*np.linspace(table[0], table[1], rows - len(table) + 2).tolist(), *table[2:]]
