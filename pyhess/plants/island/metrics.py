"""The time series and the figures of an island."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pyhess.analysis.metrics import of_flow, of_stores
from pyhess.analysis.metrics.gauges import Gauges
from pyhess.analysis.metrics.table import PLANT, SETS
from pyhess.analysis.power import Flow, Sum, is_saturated
from pyhess.findings import Finding
from pyhess.plants.sets.metrics import SetsMetrics
from pyhess.simulation.bank import Bank
from pyhess.simulation.dispatch import request_of
from pyhess.simulation.measurement import Measurement
from pyhess.simulation.profile import Profile
from pyhess.simulation.trace import Trace
from pyhess.units import KELVIN_AT_0_C, Floats


class IslandMeasurement(Measurement):
    """The sets are the island's grid, so `grid_w` is their power with the sign of an export."""

    def __init__(self, profile: Profile, banks: Mapping[str, Bank], sets: SetsMetrics, before: Measurement | None):
        rows = [*of_flow("source"), *of_flow("grid"), *of_flow("diesel"), *PLANT, *SETS, *of_stores(banks)]
        super().__init__(banks, profile.steps, Gauges(rows, profile.step_s, before.gauges if before else None))
        self.profile, self.sets = profile, sets

    def add(self, trace: Trace) -> dict[str, Floats]:
        block = self.profile.between(trace.first, trace.first + trace.steps)
        load_w = np.zeros(trace.steps) if block.load_w is None else block.load_w
        surplus_w, unserved_w = (np.maximum(trace.mean(f"diesel.{each}"), 0) for each in ("ECurtailed", "EShed"))
        curtailed_w, diesel_w = np.minimum(surplus_w, np.maximum(block.source_w, 0)), trace.mean("diesel.E")
        columns = {
            "time_s": trace.times_s,
            "source_w": block.source_w,
            "load_w": load_w - unserved_w,
            "grid_w": -diesel_w,
            **{f"{name}_w": trace.mean(f"{name}Meter.EDelivered") for name in self.stores},
            "curtailed_w": curtailed_w,
            "dumped_w": surplus_w - curtailed_w,
            "unserved_w": unserved_w,
            "diesel_w": diesel_w,
        }
        columns |= self.sets.add(trace, columns)
        saturated = np.zeros(trace.steps, bool)
        for name, store in self.stores.items():
            meters, asked_w, given_w = trace.meters(name), trace.commands[request_of(name)], columns[f"{name}_w"]
            store.add(given_w, meters)
            saturated |= is_saturated(asked_w, given_w, store.bank.capacity_j) & (np.abs(given_w) < np.abs(asked_w))
            columns |= {f"{name}_soc": meters["soc"][:-1], f"{name}_request_w": asked_w}
            columns |= {
                f"{name}_voltage_v": meters["v"][:-1],
                f"{name}_temperature_c": meters["T"][:-1] - KELVIN_AT_0_C,
            }
        self.gauges.add({**columns, "is_saturated": saturated, "demand_w": block.demand_w})
        return columns | {f"source_{name}_w": part_w for name, part_w in block.parts_w.items()}

    def own_metrics(self, shared: Mapping[str, Any]) -> dict[str, Any]:
        def total(*keys: str) -> float:
            return float(sum(shared[f"{name}_{key}_kwh"] for name in self.stores for key in keys))

        diesel_kwh, loss_kwh = shared["diesel_energy_kwh"], total("cell_loss", "converter_loss")
        used_kwh = shared["load_kwh"] + shared["curtailed_kwh"] + shared["dumped_kwh"]
        residual_kwh = shared["source_energy_kwh"] + diesel_kwh - used_kwh - total("stored_change") - loss_kwh
        given_kwh = self.gauges.gauge(Flow, "source_w").positive_kwh + diesel_kwh + total("discharged")
        served_kwh = self.gauges.gauge(Sum, "demand_w").energy_kwh - shared["unserved_kwh"]
        return self.sets.metrics(shared) | {
            "loss_kwh": loss_kwh,
            "renewable_share": max(1 - diesel_kwh / served_kwh, 0.0) if served_kwh > 0 else None,
            "energy_balance_error": abs(residual_kwh) / (given_kwh or total("rated") or 1.0),
        }

    def findings(self) -> list[Finding]:
        return self.sets.findings(self.metrics)
