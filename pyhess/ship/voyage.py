"""Set up and step `HESS.Ship.Voyage`. The diesel set takes the place of the grid, so any causal controller fits."""

from typing import Any

import numpy as np

from pyhess.control.design import Design, Site
from pyhess.control.interface import Controller, Observation
from pyhess.fmu.stepping import Port, exchange
from pyhess.section import STORES
from pyhess.ship.plant import ShipPlant
from pyhess.simulation import loop
from pyhess.simulation.loop import Slot, Trace, request, store_state
from pyhess.simulation.plant import converter_parameters
from pyhess.units import Floats

_COMMANDS = ["PBatteryRequest", "PSupercapacitorRequest"]
_SEEN = ["array.P", "loads.P", "diesel.E", *(f"{name}.meter.{each}" for name in STORES for each in loop.STORE_METER)]
_METERS = ["frequency", "diesel.fuel", "diesel.co2", "diesel.ECurtailed", "diesel.EShed", "array.E", "loads.E"]


def parameters(plant: ShipPlant) -> dict[str, Any]:
    return plant.parameters() | converter_parameters(plant.scenario, plant.banks)


def simulate(plant: ShipPlant, design: Design | None) -> tuple[Trace, Design]:
    ship, scenario, diesel_w = plant.ship, plant.scenario, plant.ship.diesel.rated_kw * 1e3
    slots, count = dict.fromkeys(STORES, Slot()), len(plant.given.inputs)
    for name, rating in plant.ratings.items():
        position = STORES.index(name)
        column = _SEEN.index(f"{name}.meter.{loop.STORE_METER[0]}")
        slots[name] = Slot(count + position, column, rating.capacity_j, rating.soc_min, rating.soc_max)

    with plant.instance(parameters(plant)) as instance:
        net_w = instance.get("array.P") - instance.get("loads.P")
        extremes_w = net_w, min(net_w, -diesel_w), max(net_w, instance.get("array.PRated") - ship.hotel_kw * 1e3)
        site = Site(plant.given.step_s, plant.given.steps, *extremes_w, plant.ratings, scenario.simulation.seed)
        design = design or scenario.controller.design(site)
        controller, advance = loop.for_design(design, _advance)
        parts = controller, *slots.values(), (-ship.diesel.min_load * diesel_w, diesel_w)
        return plant.record(instance, advance, parts, _COMMANDS, _SEEN + _METERS), design


def _advance(
    controller: Controller,
    battery: Slot,
    supercapacitor: Slot,
    limits_w: tuple[float, float],
    port: Port,
    given: Floats,
    step_s: float,
    readings: Floats,
    first: int,
    stop: int,
) -> int:
    inputs = np.zeros(port.input_references.size)
    for k in range(first, stop):
        solar_w, load_w = readings[k, 0], readings[k, 1]
        grid_w = (readings[k - 1, 2] - readings[k, 2]) / step_s if k else solar_w - load_w
        states = store_state(battery, readings, k, step_s), store_state(supercapacitor, readings, k, step_s)
        command = controller.step(
            Observation(k * step_s, step_s, solar_w, grid_w, states[0], states[1], load_w, limits_w[0], limits_w[1])
        )
        inputs[: given.shape[1]] = given[k]
        if not (
            request(battery, command.battery_w, inputs) and request(supercapacitor, command.supercapacitor_w, inputs)
        ):
            return k
        if not exchange(port, inputs, k * step_s, step_s, readings[k + 1]):
            return k
    return stop
