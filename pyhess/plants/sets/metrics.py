"""The figures of the generating sets: fuel, running hours and starts."""

from collections.abc import Collection, Mapping
from typing import Any

import numpy as np

from pyhess.analysis.power import energy_kwh
from pyhess.control.commitment import Rules
from pyhess.findings import Finding, warning
from pyhess.plants.sets.control import CLOCK
from pyhess.scenario.diesel import Diesel
from pyhess.simulation.trace import Trace
from pyhess.units import Floats

METERS = [CLOCK, *(f"diesel.{name}" for name in ("E", "ECurtailed", "EShed", "fuel", "co2", "runTime", "starts"))]


class SetsMetrics:
    def __init__(self, diesel: Diesel, table: str, rules: Rules, stores: Collection[str]) -> None:
        self.diesel, self.table, self.rules, self.stores = diesel, table, rules, stores
        self.changes, self.called_w = dict.fromkeys(METERS, 0.0), dict.fromkeys(stores, 0.0)
        self.from_sets_kwh = self.late_kwh = 0.0

    def add(self, trace: Trace, flows: Mapping[str, Floats]) -> dict[str, Floats]:
        """`flows` are the block's powers in the time series. Returns more of its columns."""
        step_s, rules, diesel_w = trace.step_s, self.rules, -flows["grid_w"]
        for meter in METERS:
            self.changes[meter] += float(trace.readings[meter][-1] - trace.readings[meter][0])
        running = np.round(trace.mean("diesel.runTime"), 3) + 0.0
        stores_w = [flows[f"{name}_w"] for name in self.stores]
        self.from_sets_kwh += charged_by_sets_kwh(diesel_w - running * rules.least_w, stores_w, step_s)
        self.late_kwh += energy_kwh(flows["unserved_w"] * (running < rules.units), step_s)
        reserve_w = rules.reserve_w + rules.load_share * flows["load_w"] + rules.source_share * flows["source_w"]
        beyond_w = np.maximum(reserve_w - (running * rules.most_w - diesel_w), 0)
        for name in self.stores:
            self.called_w[name] = max(self.called_w[name], float(np.max(flows[f"{name}_w"] + beyond_w)))
        return {"diesel_running": running, "fuel_kg_per_h": np.maximum(trace.mean("diesel.fuel"), 0) * 3600}

    def metrics(self, shared: Mapping[str, Any]) -> dict[str, Any]:
        fuel_kg, running_s = self.changes["diesel.fuel"], self.changes["diesel.runTime"]
        rated_j = running_s * self.diesel.rated_kw * 1e3
        return {
            "fuel_kg": fuel_kg,
            "fuel_balanced_kg": balanced_kg(fuel_kg, self.diesel, self.stores, shared, self.from_sets_kwh),
            "co2_kg": self.changes["diesel.co2"],
            "diesel_running_h": running_s / 3600,
            "diesel_starts": round(self.changes["diesel.starts"]),
            "diesel_load_share": self.changes["diesel.E"] / rated_j if running_s > 1e-3 else None,
            **{f"{name}_committed_w": power_w for name, power_w in self.called_w.items()},
        }

    def findings(self, metrics: Mapping[str, Any]) -> list[Finding]:
        if self.late_kwh <= 1e-6 * (metrics["load_kwh"] + metrics["unserved_kwh"]):
            return []
        told = (
            f"{self.late_kwh:.3g} kWh of the load is shed while a set is stopped or still starting. "
            f"Raise {self.table}.reserve_kw, reserve_load_share or reserve_source_share."
        )
        return [warning("reserve_short", told, metric="unserved_kwh")]


def charged_by_sets_kwh(above_least_w: Floats, stores_w: list[Floats], step_s: float) -> float:
    """What the sets gave beyond their minimum load while storage took it."""
    charging_w = np.maximum(-sum(stores_w, np.zeros(above_least_w.size)), 0)
    return energy_kwh(np.clip(above_least_w, 0, charging_w), step_s)


def balanced_kg(
    fuel_kg: float, diesel: Diesel, stores: Collection[str], metrics: Mapping[str, Any], from_sets_kwh: float
) -> float:
    """The fuel with the stores' change of energy made good, never in the design's favour.

    What they lost is put back by a set that runs for it at full load. What they gained saves only the fuel of the
    work itself, and only as far as the sets had burnt more to put it in.
    """

    def total(*keys: str) -> float:
        return float(sum(metrics[f"{name}_{key}_kwh"] for name in stores for key in keys))

    moved_kwh, gained_kwh = total("charged", "discharged"), total("stored_change")
    efficiency = max(1 - total("cell_loss", "converter_loss") / moved_kwh, 0.5) if moved_kwh > 0 else 1.0
    full, marginal = diesel.idle_fuel_g_per_kwh + diesel.fuel_g_per_kwh, diesel.fuel_g_per_kwh
    if diesel.fuel_curve:
        loads, rates = np.array(diesel.fuel_curve).T
        full, marginal = float(np.interp(1, loads, rates)), float(np.min(np.diff(loads * rates) / np.diff(loads)))
    if gained_kwh < 0:
        return fuel_kg - gained_kwh / efficiency * full / 1e3
    return fuel_kg - min(gained_kwh, from_sets_kwh * efficiency) * efficiency * marginal / 1e3
