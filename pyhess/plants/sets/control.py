"""Put the commitment of the sets into the loop, under any controller."""

import math
from copy import deepcopy
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from pyhess.control.commitment import SOC_POINTS, Committed, Rules, Sets, SetsSetup, Yield, new_sets
from pyhess.control.setup import ControllerSetup, listed_stores
from pyhess.scenario.diesel import Diesel
from pyhess.simulation.dispatch import Dispatch
from pyhess.simulation.loop import CoSimulation
from pyhess.simulation.plant import Plant
from pyhess.units import SECONDS_PER_DAY, Floats

CLOCK = "diesel.clock"
_PROBED = "EStored", "status.vDischarge", "status.RDischarge"
_MARGIN = 0.98  # of the energy that a store is expected to give
_EMPTY = 0.005  # the state of charge below which a cell's voltage collapses
_WINDOW_MARGIN = 1.05  # of a converter's lowest voltage, for the drop under load
_MOST_PASSES = 50
_NO_YIELD = Yield(np.zeros(SOC_POINTS.size))
_REHEARSED_S = 14 * SECONDS_PER_DAY  # no store remembers what came before


class PowerManagement(NamedTuple):
    dispatch: Dispatch
    sets: Sets
    first: int  # the column of the first order. The times of the starts follow the orders
    clock: int

    def command(self, k: int, time_s: float, step_s: float, inputs: Floats, readings: Floats) -> bool:
        is_taken, units = self.dispatch.command(k, time_s, step_s, inputs, readings), self.sets.rules.units
        for unit in range(units):
            inputs[k, self.first + unit] = self.sets.order[unit]
            # The plant's clock starts again with each instance.
            inputs[k, self.first + units + unit] = self.sets.started_s[unit] - time_s + readings[k, self.clock]
        return is_taken


def order_inputs(diesel: Diesel) -> list[str]:
    return [f"{name}[{unit}]" for name in ("order", "tStart") for unit in range(1, diesel.units + 1)]


def managed(
    dispatch: Dispatch, setup: ControllerSetup, rules: Rules, inputs: list[str], outputs: list[str]
) -> PowerManagement:
    sets = setup.sets if isinstance(setup, SetsSetup) else new_sets(rules)
    if not isinstance(setup, SetsSetup):
        dispatch = dispatch._replace(controller=Committed(dispatch.controller, sets, dispatch.places))
    return PowerManagement(dispatch, sets, inputs.index("order[1]"), outputs.index(CLOCK))


def limits_w(diesel: Diesel) -> tuple[float, float]:
    """Of the import and of the export, for a controller that takes the sets for a grid."""
    return diesel.units * diesel.planned_w, -diesel.min_running * diesel.min_load * diesel.rated_kw * 1e3


def rules_of(plant: Plant[Any], diesel: Diesel, least_reserve_kw: float = 0.0) -> Rules:
    found, ratings = _yields(plant), plant.ratings
    yields = tuple(found[name] if name else _NO_YIELD for name in listed_stores(ratings))
    shifting = sum(rating.is_battery for rating in ratings.values()) or len(yields)
    return Rules(
        units=diesel.units,
        min_running=diesel.min_running,
        least_w=diesel.min_load * diesel.rated_kw * 1e3,
        most_w=diesel.planned_w,
        delay_s=diesel.delay_at(plant.inputs.step_s),
        min_run_s=diesel.min_run_s,
        stop_delay_s=diesel.stop_delay_s,
        reserve_w=max(diesel.reserve_kw, least_reserve_kw) * 1e3,
        load_share=diesel.reserve_load_share,
        source_share=diesel.reserve_source_share,
        reserve_s=diesel.reserve_s,
        yields=yields,
        shifting=shifting,
        pool=_pooled(list(found.values())[:shifting]),
    )


def _pooled(yields: list[Yield]) -> Yield:
    """Their cells are in parallel, and the worst converter stands for all."""
    if not yields:
        return _NO_YIELD
    return _NO_YIELD._replace(
        efficiency=min(its.efficiency for its in yields),
        loss_per_w=1 / sum(1 / max(its.loss_per_w, 1e-30) for its in yields),
        standby_w=sum(its.standby_w for its in yields),
        rated_w=sum(its.rated_w for its in yields),
    )


def _yields(plant: Plant[Any]) -> dict[str, Yield]:
    """Asks the FMU, which alone knows the cells' curves and what their age has taken."""
    stores, rows = plant.scenario.stores, {name: list[list[float]]() for name in plant.banks}
    values = plant.parameters({})
    for soc in SOC_POINTS if stores else ():
        starts = {f"{name}.socStart": max(float(soc), 1e-4) for name in stores}
        with plant.instance(values | starts) as probe:
            for name, row in rows.items():
                row.append([probe.get(f"{name}.bank.{key}") for key in _PROBED])
    found = {}
    for name in plant.ratings:
        store = stores[name]
        held_j, volts, ohms = np.array(rows[name]).T.copy()
        low = store.soc_min + 0.1 * (store.soc_max - store.soc_min)
        low_v, low_ohms = (float(np.interp(low, SOC_POINTS, each)) for each in (volts, ohms))
        floor = np.interp(_WINDOW_MARGIN * (store.dc_min_v or 0.0), np.maximum.accumulate(volts), SOC_POINTS, left=0.0)
        efficiency = _MARGIN * store.converter_efficiency
        found[name] = Yield(
            held_j,
            max(float(floor), _EMPTY),
            efficiency,
            low_ohms / low_v**2,
            store.converter_standby_w,
            plant.banks[name].converter_w,
        )
    return found


def rehearsed_start(plant: Plant[Any], setup: ControllerSetup, soc: str) -> dict[str, float]:
    """The charge that the record's own end leaves in a store that began empty: a start that is no gift, and no debt.

    `soc` turns a store's name into that of its reading. The answer is kept in the setup.
    """
    if not isinstance(setup, SetsSetup):
        return {}
    shifting = {name: plant.scenario.stores[name] for name in list(plant.ratings)[: setup.sets.rules.shifting]}
    empty = {name: store.soc_min for name, store in shifting.items() if store.initial_soc is None}
    if empty and not setup.resting_soc:
        inputs, filled_s = plant.inputs, 4 * setup.sets.rules.reserve_s  # the time that the reserve takes to fill
        tail = inputs.between(max(inputs.steps - max(round(_REHEARSED_S / inputs.step_s), 2), 0), inputs.steps)
        with CoSimulation(plant, replace(deepcopy(setup), resting_soc=empty)) as simulation:
            for _ in range(min(math.ceil(filled_s / (tail.steps * tail.step_s)), _MOST_PASSES)):
                for trace in simulation.blocks(tail):
                    ends = {name: float(trace.readings[soc.format(name)][-1]) for name in empty}
        for name, end in ends.items():
            setup.resting_soc[name] = min(max(end, shifting[name].soc_min), shifting[name].soc_max)
    return setup.resting_soc if empty else {}
