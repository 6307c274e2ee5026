"""Put a supervisory controller into the loop: from a plant's readings to an observation, and from there to requests."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from pyhess.compilable import compilable, compilable_method, each
from pyhess.control.commands import Places, absent_store, listed, store_at
from pyhess.control.interface import Controller, Observation, StoreState
from pyhess.control.setup import ControllerSetup, StoreRating, listed_stores, places_of
from pyhess.fmu.instance import Instance
from pyhess.simulation.users_controller import Checked
from pyhess.units import Floats

WITHHELD = "withheld"  # the column of what a controller wanted beyond its requests
EXPORT_CAP = "PExportSetpoint"  # the input of a plant that can be curtailed
_NO_CAP_W = 1e60
STORE_METER = ("soc", "PDischargeMax", "PChargeMax", "EDelivered", "ECellLoss", "EConverterLoss", "EStored", "T", "v")

compilable_method(Controller.step)


def request_of(store: str) -> str:
    """A plant's input."""
    return f"P{store.capitalize()}Request"


class Bus(NamedTuple):
    """The columns that tell the state of the bus. The load's follows the source's."""

    source: int
    is_read: bool  # whether those two are readings, or else inputs
    meter: int  # the reading of the energy through the connection
    export_sign: float  # of that meter
    import_limit_w: float
    export_limit_w: float


class StoreColumns(NamedTuple):
    """An absent store has no capacity."""

    request: int = 0
    meter: int = 0  # where the readings of STORE_METER start
    capacity_j: float = 0.0
    soc_min: float = 0.0
    soc_max: float = 0.0


class Dispatch(NamedTuple):
    controller: Controller
    bus: Bus
    stores: tuple[StoreColumns, ...]
    places: Places
    withheld: int
    cap: int = -1  # if the plant has no such input

    def command(self, k: int, time_s: float, step_s: float, inputs: Floats, readings: Floats) -> bool:
        bus, at = self.bus, self.bus.source
        source_w, load_w = (readings[k, at], readings[k, at + 1]) if bus.is_read else (inputs[k, at], inputs[k, at + 1])
        grid_w = source_w - load_w
        if k:
            grid_w = bus.export_sign * (readings[k, bus.meter] - readings[k - 1, bus.meter]) / step_s
        stores = each(_state, self.stores, readings, k, step_s)
        usual = store_at(stores, self.places.battery), store_at(stores, self.places.supercapacitor)
        seen = Observation(
            time_s, step_s, source_w, grid_w, *usual, load_w, bus.export_limit_w, bus.import_limit_w, stores
        )
        command = listed(self.controller.step(seen), stores, self.places)
        for place, store in enumerate(self.stores):
            if store.capacity_j > 0:
                inputs[k, store.request] = command.stores_w[place]
        inputs[k, self.withheld] = command.withheld_w
        if self.cap >= 0:
            inputs[k, self.cap] = min(max(command.export_cap_w, 0.0), _NO_CAP_W)
        return math.isfinite(sum(command.stores_w)) and command.battery_w == command.supercapacitor_w == 0


def dispatch(
    setup: ControllerSetup,
    bus: Bus,
    ratings: Mapping[str, StoreRating],
    instance: Instance,
    inputs: list[str],
    outputs: list[str],
    meter: str,
) -> Dispatch:
    """`meter` turns a store's name into that of its HESS.Interfaces.StoreMeter."""
    stores, names = [], listed_stores(ratings)
    for name in names:
        if name is None:
            stores.append(StoreColumns())
            continue
        rating, own = ratings[name], meter.format(name)
        socs = (rating.soc_min, rating.soc_max) if rating.is_battery else _within_window(name, rating, instance, own)
        stores.append(
            StoreColumns(inputs.index(request_of(name)), outputs.index(f"{own}.soc"), rating.capacity_j, *socs)
        )
    cap = inputs.index(EXPORT_CAP) if EXPORT_CAP in inputs else -1
    controller = Checked(setup.controller, names, cap >= 0) if setup.users_class else setup.controller
    return Dispatch(controller, bus, tuple(stores), places_of(ratings), inputs.index(WITHHELD), cap)


def _within_window(name: str, rating: StoreRating, instance: Instance, meter: str) -> tuple[float, float]:
    """A converter stops a supercapacitor at its input window within a second, so a controller must know beforehand."""
    names = f"{meter}.soc", f"{meter}.v", f"{name}.bank.vNominal", f"{name}.vWindowMin", f"{name}.vWindowMax"
    if not all(map(instance.has, names)):
        return rating.soc_min, rating.soc_max
    soc, volts, full_v, *ends_v = map(instance.get, names)
    if soc < 1e-3 or volts <= 0:  # the readings of an empty one give no scale
        soc, volts = 1.0, full_v
    low, high = (float(soc * (end_v / volts) ** 2) for end_v in ends_v)
    low, high = max(low, rating.soc_min), min(high, rating.soc_max)
    return (low, high) if low < high else (rating.soc_min, rating.soc_max)


@compilable
def _state(store: StoreColumns, readings: Floats, k: int, step_s: float) -> StoreState:
    if store.capacity_j == 0:
        return absent_store()
    at = store.meter
    soc, discharge_limit_w, charge_limit_w = readings[k, at], readings[k, at + 1], readings[k, at + 2]
    power_w = (readings[k, at + 3] - readings[k - 1, at + 3]) / step_s if k else 0.0
    return StoreState(store.capacity_j, soc, store.soc_min, store.soc_max, discharge_limit_w, charge_limit_w, power_w)
