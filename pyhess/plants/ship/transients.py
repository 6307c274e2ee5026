"""The figures of the dynamic ship: how its DC links and its bus ride through a change."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pyhess.analysis.excursions import longest_excursion_s
from pyhess.analysis.regulation import absorbed_share, peak_slope_w_per_s, settling_s
from pyhess.findings import Finding, error
from pyhess.plants.sets.metrics import balanced_kg, charged_by_sets_kwh
from pyhess.plants.ship.links import CONVERTERS
from pyhess.plants.ship.metrics import ShipMeasurement
from pyhess.simulation.trace import Trace
from pyhess.units import Floats

_NOMINAL_LOAD = 0.5  # at which the governor holds the nominal speed
_SAGGED = 0.92  # of the frequency or the propulsion link's voltage: the drive gives way below
_OVERSPEED = 1.15
_LINKS = {"dc_link": "vSolarLink", "propulsion_link": "vPropulsionLink"}
_STATES = {f"{link}_v": reading for link, reading in _LINKS.items()}
_STATES |= {"bus_voltage_pu": "diesel.generator.voltage", "array_v": "vArray"}
_POWERS = {"array_w": "array.E", "array_best_w": "array.EBest", "inverter_w": "inverter.EDelivered"}
_POWERS |= {"propulsion_w": "drive.E"}
# The load is all that lies beyond the links' sources, the AC converters and the links' capacitors included.
_LOAD = ["hotel.E", "drive.E", "solarLink.EStored", "propulsionLink.EStored"]
_LOAD += [f"{part}.{meter}" for part in ("inverter", "frontEnd") for meter in ("ELoss", "EStored")]
_CHOPPERS = ["boost", *(converter for converters in CONVERTERS.values() for converter in converters)]

METERS = ["frequency", "diesel.generator.E", "diesel.engine.fuel", "diesel.engine.co2", *_STATES.values(), *_LOAD]
METERS += [
    *_POWERS.values(),
    *(f"{part}.{meter}" for part in _CHOPPERS for meter in ("EDelivered", "ELoss", "EStored")),
]


class TransientMeasurement(ShipMeasurement):
    def flows(self, trace: Trace) -> dict[str, Floats]:
        def total_w(meters: list[str]) -> Floats:
            return np.add.reduce([trace.mean(meter) for meter in meters])  # type: ignore[no-any-return]

        return {
            "source_w": trace.mean("boost.EDelivered"),
            "load_w": total_w(_LOAD),
            "grid_w": -trace.mean("diesel.generator.E"),
            **{f"{name}_w": total_w([f"{each}.EDelivered" for each in CONVERTERS[name]]) for name in self.stores},
        }

    def converter_losses(self, name: str) -> list[str]:
        return [f"{converter}.ELoss" for converter in CONVERTERS[name]]

    def own_columns(self, trace: Trace, flows: Mapping[str, Floats]) -> dict[str, Floats]:
        powers = _POWERS | ({"battery_support_w": "supportConverter.EDelivered"} if "battery" in self.stores else {})
        states = {column: trace.readings[name][:-1] for column, name in _STATES.items()}
        return states | {column: trace.mean(meter) for column, meter in powers.items()}

    def own_metrics(self, shared: Mapping[str, Any]) -> dict[str, Any]:
        ship, best_j, source_w = self.ship, self.change("array.EBest"), self.series("source_w")
        held = [f"{converter}.EStored" for name in self.stores for converter in CONVERTERS[name]]
        metrics = self.common_metrics(shared, [*held, "boost.ELoss", "boost.EStored"])
        fuel_kg, diesel_w = self.change("diesel.engine.fuel"), self.series("diesel_w")
        rated_w, stores_w = ship.diesel.units * ship.diesel.rated_kw * 1e3, [self.series(f"{n}_w") for n in self.stores]
        from_sets_kwh = charged_by_sets_kwh(diesel_w - ship.diesel.min_load * rated_w, stores_w, self.step_s)
        load = diesel_w / rated_w
        drift_hz = self.series("frequency_hz") - ship.frequency_hz * (1 - ship.diesel.droop * (load - _NOMINAL_LOAD))
        metrics |= {
            "fuel_kg": fuel_kg,
            "fuel_balanced_kg": balanced_kg(fuel_kg, ship.diesel, self.stores, shared, from_sets_kwh),
            "co2_kg": self.change("diesel.engine.co2"),
            "diesel_running_h": ship.diesel.units * diesel_w.size * self.step_s / 3600,
            "diesel_starts": 0,
            **{f"{name}_converters": len(CONVERTERS[name]) for name in self.stores},
            "frequency_recovery_s": self._recovery_s(drift_hz, ship.frequency_band * ship.frequency_hz),
            "unserved_share": None,
            "tracking_share": self.change("array.E") / best_j if best_j > 1e-6 else None,
        }
        for link, reading in _LINKS.items():
            error_v = np.append(self.series(f"{link}_v"), self.last[reading]) - ship.link_v
            band_v = ship.settling_band * ship.link_v
            metrics[f"{link}_excursion_v"] = float(np.abs(error_v).max())
            metrics[f"{link}_settling_s"] = self._recovery_s(error_v, band_v)
        takers_w = {name: -self.series(f"{name}_w") for name in self.stores} | {"diesel": self.series("inverter_w")}
        if "battery" in self.stores:
            metrics["battery_ramp_max_w_per_s"] = peak_slope_w_per_s(self.series("battery_w"), self.step_s)
            takers_w["battery"] += self.series("battery_support_w")  # which is on the other link
        return metrics | {f"{name}_absorbed_share": absorbed_share(each, source_w) for name, each in takers_w.items()}

    def _recovery_s(self, deviation: Floats, band: float) -> float | None:
        """A load record may have many steps, at any times."""
        if self.record_w is not None:
            return longest_excursion_s(deviation, band, self.step_s)
        return settling_s(deviation, band, self.step_s, self.ship.step.time_s)

    def findings(self) -> list[Finding]:
        ship, found = self.ship, []
        if self.metrics["frequency_nadir_hz"] < _SAGGED * ship.frequency_hz:
            told = "The diesel set is overloaded, and the drive sheds power to keep it from stalling"
            found.append(error("load_not_served", told))
        elif self.record_w is not None and self.series("propulsion_link_v").min() < _SAGGED * ship.link_v:
            told = "The propulsion link sags by more than 8 %, and the measured load is cut back"
            found.append(error("link_sags", told))
        if self.metrics["frequency_peak_hz"] > _OVERSPEED * ship.frequency_hz:
            found.append(error("overspeed", "The load falls or regenerates so far that the diesel set would trip"))
        return found
