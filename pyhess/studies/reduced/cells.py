"""What the reduced plant knows of a store: one cell at rest, as read from the FMU, and scaled to a bank."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from pyhess.control.sharing import low_pass_gain
from pyhess.plants.grid.plant import GridPlant
from pyhess.scenario.design import Design, StoreDesign, only
from pyhess.scenario.loading import load
from pyhess.scenario.schema import Scenario
from pyhess.scenario.stores import Store
from pyhess.settings import table_of
from pyhess.simulation.bank import Bank, slowest_first, wear_of
from pyhess.studies.reduced import stepping
from pyhess.units import JOULES_PER_KWH, Floats

_PROBED_SOC = np.unique([*np.linspace(0, 1, 21), 0.01, 0.025, 0.075, 0.975])
_SOC = np.linspace(0, 1, 201)
_SHORT_OF_PEAK = 0.45  # of the short-circuit current: the converter stays below the maximum power point
_CURVES = "status.vDischarge", "status.vCharge", "status.RDischarge", "status.RCharge", "EStored"
_VALUES = "protection.iDischarge", "protection.iCharge", "bank.vMin", "bank.vMax", "bank.health"
_CONVERTER = "converter.efficiency", "converter.resistiveShare", "converter.PStandby"

ABSENT = stepping.Store(np.zeros((2, stepping.COLUMNS)), np.zeros(stepping.STATES), np.zeros((0, 0)))
_known: dict[tuple[str, str], "Cell | None"] = {}  # by the digest of the FMU, and the keys of one cell


@dataclass(frozen=True)
class Curves:
    """One cell of one age, at the ambient temperature. Each array follows the state of charge from 0 to 1."""

    volts: Floats  # this and the next have a row for discharging and one for charging
    ohms: Floats
    soc_per_j: Floats
    wear_per_s: Floats
    by_warmth: tuple[float, float]  # the linear and the square term of the resistance
    out_a: float
    in_a: float
    lowest_v: float
    highest_v: float
    health: float


@dataclass(frozen=True)
class Cell:
    unit: Bank  # of a single cell, with the converter that it gets by default
    new: Curves
    worn: Curves
    efficiency: float
    resistive_share: float
    standby_w: float
    wear_per_a: float
    wear_s: float  # over which the current counts for aging

    def resting_wear_per_s(self, soc: float) -> float:
        return float(np.interp(soc, _SOC, self.new.wear_per_s))

    def bank(self, store: Store, design: StoreDesign) -> Bank:
        """Of the design's size, or else of the store's. An energy makes strings of one cell."""
        unit, sized = self.unit, design if design.energy_kwh or design.cells_series else store
        series, parallel = sized.cells_series or 1, sized.cells_parallel or 1.0
        if sized.energy_kwh:
            series, parallel = 1, sized.energy_kwh * JOULES_PER_KWH / unit.capacity_j
        cells, converter_kw, rated = series * parallel, design.converter_kw or store.converter_kw, unit.ratings
        return replace(
            unit,
            series=series,
            parallel=parallel,
            capacity_j=cells * unit.capacity_j,
            converter_w=1e3 * converter_kw if converter_kw else cells * unit.converter_w,
            heating_k_per_w=unit.heating_k_per_w / cells,
            ratings=rated
            and replace(
                rated,
                discharge_a=parallel * rated.discharge_a,
                charge_a=parallel * rated.charge_a,
                continuous_a=parallel * rated.continuous_a,
            ),
        )

    def store(self, bank: Bank, keys: Store, is_worn: bool, step_s: float) -> stepping.Store:
        curves, series, parallel = self.worn if is_worn else self.new, bank.series, bank.parallel
        nominal_v, loss, rated_w = series * bank.cell_nominal_v, 1 - self.efficiency, bank.converter_w
        drop_v = loss * (1 - self.resistive_share) * nominal_v
        converter_ohm = loss * self.resistive_share * nominal_v**2 / bank.converter_w
        (rest_out_v, rest_in_v), cell_ohms = series * curves.volts, series / parallel * curves.ohms
        out_v, in_v = np.maximum(rest_out_v - drop_v, 1e-3 * nominal_v), rest_in_v + drop_v + 1e-3 * nominal_v
        (out_ohm, in_ohm), has_window = cell_ohms + converter_ohm, series > 1
        lowest_v = max(series * curves.lowest_v, has_window * (keys.dc_min_v or 0.0))
        highest_v = min(series * curves.highest_v, (has_window and keys.dc_max_v) or math.inf)
        out_a = np.minimum(_SHORT_OF_PEAK * out_v / out_ohm, (rest_out_v - lowest_v) / cell_ohms[0])
        out_a = np.maximum(np.minimum(out_a, parallel * curves.out_a), 0)
        in_a = np.maximum(np.minimum((highest_v - rest_in_v) / cell_ohms[1], parallel * curves.in_a), 0)
        out_w = np.minimum((out_v - out_ohm * out_a) * out_a, rated_w + self.standby_w)
        in_w = np.minimum((in_v + in_ohm * in_a) * in_a, max(rated_w - self.standby_w, 0.0))
        soc_per_j, rated = curves.soc_per_j / (series * parallel), bank.ratings
        gap_v = (rest_in_v - rest_out_v) / 2
        assert rated is not None
        return stepping.Store(
            np.array([out_v, in_v, *cell_ohms, out_w, in_w, soc_per_j, curves.wear_per_s, gap_v]).T.copy(),
            np.zeros(stepping.STATES),
            ABSENT.record,
            bank.capacity_j,
            keys.soc_min,
            keys.soc_max,
            drop_v,
            converter_ohm,
            self.standby_w,
            bank.heating_k_per_w,
            low_pass_gain(step_s, bank.thermal_s),
            1 / rated.continuous_a**2,
            low_pass_gain(step_s, rated.continuous_s),
            self.wear_per_a / parallel,
            low_pass_gain(step_s, self.wear_s) if self.wear_s else 0.0,
            *curves.by_warmth,
        )


def banks_of(scenario: Scenario, cells: Mapping[str, Cell], design: Design) -> dict[str, Bank]:
    banks = {}
    for name, store in scenario.every_store.items():
        if store.enabled if design[name].enabled is None else design[name].enabled:
            banks[name] = cells[name].bank(store, design[name])
    return slowest_first(banks)


def cell_of(plant: GridPlant, name: str) -> Cell | None:
    """None for a store that is the user's own model, or that an edit has made unlike the library's."""
    scenario = plant.scenario
    if scenario.plant or scenario.every_store[name].external:
        return None
    single = {"cells_series": 1, "cells_parallel": 1.0, "converter_kw": None, "dc_min_v": None, "dc_max_v": None}
    key = plant.fmus[0].digest, repr((name, scenario.every_store[name].model_dump(exclude={*single, "energy_kwh"})))
    if key not in _known:
        overrides = {f"{table_of(name)}.{key}": value for key, value in single.items()}
        _known[key] = _probed(plant.changed(load(scenario, only(scenario, name).overrides() | overrides)), name)
    return _known[key]


def _probed(new: GridPlant, name: str) -> Cell | None:
    """On a plant that has one cell of that store, and no other."""
    unit, store = new.banks[name], new.scenario.stores[name]
    worn = new if store.aging == "none" else new.changed(Design({name: StoreDesign(state_of_aging=1.0)}))
    with new.instance(new.parameters({})) as probe:
        of_bank = (f"bank.{each}" for each in (*_CURVES, "heating.riseStart"))
        names = [f"{name}.{key}" for key in (*_VALUES, *_CONVERTER, *of_bank)]
        if not (unit.ratings and unit.thermal_s and all(map(probe.has, names))):
            return None
        efficiency, share, standby_w = (probe.get(f"{name}.{key}") for key in _CONVERTER)
        ages = unit.law is not None and store.aging != "none"
        by_current, farads, wear_s = (
            probe.get(f"{name}.bank.aging.{key}") if ages else 0.0 for key in ("kRMS", "CRated", "tauRMS")
        )
    curves = _curves(new, name, ages), _curves(worn, name, ages)
    return Cell(unit, *curves, efficiency, share, standby_w, by_current / (farads or 1.0), wear_s)


def _curves(plant: GridPlant, name: str, has_wear: bool) -> Curves:
    rows = []
    for soc in _PROBED_SOC.tolist():
        with plant.instance(plant.parameters({name: soc})) as probe:
            wear_per_s = probe.get(f"der({wear_of(name)})") if has_wear else 0.0
            rows.append([*(probe.get(f"{name}.bank.{key}") for key in _CURVES), math.log(wear_per_s + 1e-300)])
            values = [probe.get(f"{name}.{key}") for key in _VALUES]
    out_v, in_v, out_ohm, in_ohm, stored_j, log_wear = np.array(rows).T

    def dense(values: Floats) -> Floats:
        return np.interp(_SOC, _PROBED_SOC, values)

    volts = np.sqrt([dense(out_v**2), dense(in_v**2)])  # a capacitor's square is linear in its charge
    ohms = np.maximum([dense(out_ohm), dense(in_ohm)], 1e-12)
    soc_per_j = 1 / np.maximum(dense(np.gradient(stored_j, _PROBED_SOC)), 1e-3 * stored_j[-1])
    return Curves(volts, ohms, soc_per_j, np.exp(dense(log_wear)), _by_warmth(plant, name), *values)


def _by_warmth(plant: GridPlant, name: str) -> tuple[float, float]:
    rises_k, ohms = np.linspace(0, stepping.WARMEST_K, 3), []
    for rise_k in rises_k.tolist():
        with plant.instance(plant.parameters({}) | {f"{name}.bank.heating.riseStart": rise_k}) as probe:
            ohms.append(probe.get(f"{name}.bank.status.RDischarge") + 1e-12)
    square, linear, _ = np.polyfit(rises_k, np.divide(ohms, ohms[0]), 2).tolist()
    return linear, square
