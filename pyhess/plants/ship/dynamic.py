"""`HESS.Ship.Microgrid`, started in its steady state under its own supervisor."""

import math
from collections.abc import Mapping
from contextlib import ExitStack
from copy import deepcopy
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np

from pyhess.compilable import compilable
from pyhess.control import frequency_split
from pyhess.control.commands import absent_store
from pyhess.control.interface import StoreState
from pyhess.control.setup import ControllerSetup, PlantOutline
from pyhess.control.sharing import low_pass_gain, new_split
from pyhess.control.ship.link import new_link_control
from pyhess.control.ship.supervisor import ShipState, Supervisor, settle
from pyhess.control.ship.tracker import new_tracker
from pyhess.errors import InputError
from pyhess.fmu.instance import Instance, Value
from pyhess.fmu.links import Link, edited
from pyhess.fmu.stepping import open_port
from pyhess.plants.ship.conditions import Conditions
from pyhess.plants.ship.links import CONVERTERS, LINK_F, of_dynamic
from pyhess.plants.ship.plant import ShipPlant
from pyhess.plants.ship.transients import METERS, TransientMeasurement
from pyhess.progress import Report, silent
from pyhess.scenario.schema import Scenario
from pyhess.scenario.ship import Ship
from pyhess.settings import STORES
from pyhess.simulation.assessment import is_transient
from pyhess.simulation.dispatch import request_of
from pyhess.simulation.measurement import Measurement
from pyhess.simulation.plant import Signals
from pyhess.units import Floats

_COMMANDS = [*map(request_of, STORES), "PSupportRequest", "PExportRequest", "vArrayRef", "PArrayMax"]
_STORE = (
    "{}.bank.soc",
    "{}.limits.discharge",
    "{}.limits.charge",
    "{}.bank.v",
    "{}Converter.P",
    "{}Converter.EDelivered",
)
_SEEN = [
    *("vArray", "iArray", "boost.P", "vSolarLink", "hotel.P", "frontEnd.P", "drive.P"),
    *(reading.format(name) for name in STORES for reading in _STORE),
]
_BATTERY, _SUPERCAPACITOR = 7, 7 + len(_STORE)  # where their readings start
STEPS_PER_CYCLE = 20  # of the link loop's bandwidth
_HIGHEST_LOAD = 0.95  # of the diesel set's rating: above it, storage helps
_GENERATOR_LOSS = 0.05  # of its rating, which the torque limit must cover too
_LEAST_HOTEL = 1e-5  # of the sets' rating. OpenModelica finds the bus's voltage by dividing by this load
_LINK_S = 0.07  # C V² over the drive's rating, on the ship as it comes
_OPEN_CIRCUIT = 1.24  # of the array's rated voltage
_OVERSIZE = 1.45  # of the inverter over the array, and of the front end over the drive


class _Supervision(NamedTuple):
    supervisor: Supervisor
    ratings: Floats  # a row for each store
    first: int  # the column of the first command

    def command(self, k: int, time_s: float, step_s: float, inputs: Floats, readings: Floats) -> bool:
        for position, value in enumerate(self.supervisor.step(_seen(readings, k, time_s, step_s, self.ratings))):
            inputs[k, self.first + position] = value
        return True


class DynamicShip(ShipPlant):
    model, has_own_control = "HESS.Ship.Microgrid", True

    def __init__(self, scenario: Scenario, inputs: Conditions, report: Report = silent) -> None:
        super().__init__(scenario, inputs, report)
        self.is_event = self.ship.has_step or is_transient(inputs.steps * inputs.step_s)

    def own_links(self, ship: Ship, stores: list[str]) -> list[Link]:
        return of_dynamic(stores, ship.diesel.inertia_s, ship.diesel.units)

    def parameters(self, start_soc: Mapping[str, float]) -> dict[str, Value]:
        return {**self._start[0]}

    @cached_property
    def outline(self) -> PlantOutline:
        known = self.inputs.step_s, self.inputs.steps, *self.extremes_w(*self._start[2])
        return PlantOutline(*known, self.ratings, self.scenario.simulation.seed)

    def signals(self, instance: Instance, setup: ControllerSetup, stack: ExitStack) -> Signals:
        if setup.users_class:
            raise InputError('The dynamic ship has controllers of its own. Yours can run ship.plant = "voyage".')
        inputs, outputs = [*self.inputs.columns(), *_COMMANDS], self.readings(_SEEN + METERS)
        port = open_port(instance, inputs, outputs)
        return Signals(deepcopy(self._start[1]), port, inputs, len(inputs), outputs, instance)

    def measurement(self, inputs: Conditions, before: Measurement | None = None, in_full: bool = False) -> Measurement:
        return TransientMeasurement(self.ship, self.banks, inputs)

    def unfit(self, kind: str) -> str | None:
        return None if kind == "frequency_split" else "cannot run the dynamic ship"

    @cached_property
    def _start(self) -> tuple[dict[str, float], _Supervision, tuple[float, float]]:
        """The parameters and first commands, the supervisor that gave them, and what `extremes_w` takes."""
        values = self._parameters()
        ratings = np.array([self._rating(name) for name in STORES])
        # A diesel set that cannot be overloaded lets the plant start before the export is known.
        probing = values | {
            "diesel.PRated": 100 * (values["diesel.PRated"] + values["hotel.PNominal"] + values["frontEnd.PRated"])
        }
        with self.instance(probing | {"PExportRequest": 0.0}) as probe:
            rated_v, rated_w, best_v = (probe.get(f"array.{name}") for name in ("vRated", "PRated", "vBest"))
            self._check_voltages(probe, rated_v)
        values["inverter.PRated"] = edited(self.fmus[0], "inverter.PRated", 80e3) or _OVERSIZE * max(
            rated_w, self.inputs.record_peak_w
        )
        supervisor = self._supervisor(values["inverter.PRated"], rated_v, best_v)
        with self.instance(probing | {"PExportRequest": 0.0, "vArrayRef": best_v}) as probe:
            seen = _seen(np.array([[probe.get(name) for name in _SEEN]]), 0, 0.0, self.inputs.step_s, ratings)
        start = settle(supervisor, seen)._replace(array_v=best_v)
        if (diesel_w := seen.bus_load_w - start.export_w) > (self.ship.diesel.max_load - _GENERATOR_LOSS) * values[
            "diesel.PRated"
        ]:
            raise InputError(
                f"The ship has no steady state to start from: it needs {diesel_w / 1e3:.3g} kW of a diesel set of "
                f"{self.diesel_w / 1e3:g} kW. Raise ship.diesel.rated_kw, or lower the speed or the hotel load."
            )
        values |= dict(zip(_COMMANDS, start, strict=True))
        return values, _Supervision(supervisor, ratings, len(self.inputs.inputs)), (-diesel_w, rated_w)

    def _parameters(self) -> dict[str, float]:
        values: dict[str, Any] = super().parameters({})
        drive_w = self.inputs.record_peak_w or values["PPropulsion"]
        values["frontEnd.PRated"] = edited(self.fmus[0], "frontEnd.PRated", 100e3) or _OVERSIZE * drive_w
        values |= {"solarLink.C": self._link_f, "propulsionLink.C": self._link_f}
        values["hotel.PNominal"] = max(self.has_hotel * values["hotel.PNominal"], _LEAST_HOTEL * self.diesel_w)
        for name, store in self.scenario.stores.items():
            if store.converter_standby_w:
                raise InputError(
                    f"The dynamic ship's converters have no standby loss. Remove {name}.converter_standby_w."
                )
            values |= {f"{converter}.PRated": self.banks[name].converter_w for converter in CONVERTERS[name]}
        return values

    @property
    def _link_f(self) -> float:
        """Links of no given size grow with a measured load, as its converters do."""
        grown_f = self.inputs.record_peak_w * _LINK_S / self.ship.link_v**2
        return self.ship.link_capacitance_f or max(grown_f, LINK_F)

    def _check_voltages(self, probe: Instance, rated_v: float) -> None:
        needs_v = {
            "the AC bus's peak, with room to regulate": 1.1 * math.sqrt(2) * self.ship.voltage_v,
            "the array's open-circuit voltage": _OPEN_CIRCUIT * rated_v,
            **{f"the {name}'s highest voltage": probe.get(f"{name}.bank.vMax") for name in STORES},
        }
        for what, needed_v in needs_v.items():
            if needed_v > self.ship.link_v:
                raise InputError(f"ship.link_v is {self.ship.link_v:g} V, but must exceed {what}: {needed_v:.0f} V.")

    def _rating(self, name: str) -> tuple[float, float, float, float]:
        if name not in self.ratings:
            return 0.0, 0.0, 0.0, 0.0
        rating = self.ratings[name]
        return rating.capacity_j, rating.soc_min, rating.soc_max, self.banks[name].converter_w

    def _supervisor(self, inverter_w: float, rated_v: float, start_v: float) -> Supervisor:
        ship, control, settings, step_s = self.ship, self.ship.control, self.scenario.controller, self.inputs.step_s
        if not isinstance(settings, frequency_split.Settings):
            raise InputError('The dynamic ship runs controller.kind = "frequency_split". The voyage takes others too.')
        link_hz = control.link_hz + control.inverter_link_hz
        if step_s > (longest_s := 1 / (STEPS_PER_CYCLE * link_hz)):
            raise InputError(
                f"A link loop of {link_hz:g} Hz needs a simulation.step_s of at most {longest_s:.3g}. "
                'For long runs, take ship.plant = "voyage".'
            )
        diesel_w = self.diesel_w
        return Supervisor(
            inverter_w=inverter_w,
            diesel_least_w=ship.diesel.min_load * diesel_w,
            diesel_most_w=_HIGHEST_LOAD * diesel_w,
            recovery_s=settings.recovery_time_s,
            support_gain=low_pass_gain(step_s, control.support_tau_s),
            export=frequency_split.LowPass(low_pass_gain(step_s, settings.tau_s), np.zeros(1)),
            link=new_link_control(ship.link_v, self._link_f, control.link_hz, step_s, control.inverter_link_hz),
            sharing=new_split(step_s, settings.split_tau_s, settings.split_recovery_s),
            tracker=new_tracker(
                max(round(control.tracker_period_s / step_s), 1), control.tracker_step * rated_v, 0.4 * rated_v, start_v
            ),
            memory=np.zeros(3),
        )


@compilable
def _seen(readings: Floats, k: int, time_s: float, step_s: float, ratings: Floats) -> ShipState:
    row = readings[k]
    battery = _store(readings, k, step_s, _BATTERY, ratings[0])
    supercapacitor = _store(readings, k, step_s, _SUPERCAPACITOR, ratings[1])
    return ShipState(time_s, step_s, row[0], row[1], row[2], row[3], row[4] - row[5], row[6], battery, supercapacitor)


@compilable
def _store(readings: Floats, k: int, step_s: float, at: int, rating: Floats) -> StoreState:
    if rating[0] == 0:
        return absent_store()
    row = readings[k]
    discharge_w, charge_w = min(row[at + 1] * row[at + 3], rating[3]), min(row[at + 2] * row[at + 3], rating[3])
    power_w = (row[at + 5] - readings[k - 1, at + 5]) / step_s if k else row[at + 4]
    return StoreState(rating[0], row[at], rating[1], rating[2], discharge_w, charge_w, power_w)
