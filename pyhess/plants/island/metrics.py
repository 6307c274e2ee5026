"""The time series and the figures of an island."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pyhess.analysis.power import Flow, energy_kwh, is_saturated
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

    def __init__(self, profile: Profile, banks: Mapping[str, Bank], sets: SetsMetrics) -> None:
        super().__init__(banks, step_s := profile.step_s, profile.steps)
        self.profile, self.sets = profile, sets
        self.source, self.grid = Flow(step_s), Flow(step_s)
        self.demand_kwh = self.dumped_kwh = 0.0
        self.saturated = 0

    def add(self, trace: Trace) -> dict[str, Floats]:
        block, step_s = self.profile.between(trace.first, trace.first + trace.steps), trace.step_s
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
        self.source.add(block.source_w)
        self.grid.add(columns["grid_w"])
        self.saturated += int(np.count_nonzero(saturated))
        self.demand_kwh += energy_kwh(np.maximum(load_w, 0) + np.maximum(-block.source_w, 0), step_s)
        self.dumped_kwh += energy_kwh(columns["dumped_w"], step_s)
        return columns | {f"source_{name}_w": part_w for name, part_w in block.parts_w.items()}

    def own_metrics(self, shared: Mapping[str, Any]) -> dict[str, Any]:
        def total(*keys: str) -> float:
            return float(sum(shared[f"{name}_{key}_kwh"] for name in self.stores for key in keys))

        grid = self.grid.metrics("grid")
        metrics = self.source.metrics("source") | grid | self.sets.metrics(shared)
        metrics |= {key.replace("grid_", "diesel_"): value and abs(value) for key, value in grid.items()}
        diesel_kwh, loss_kwh = metrics["diesel_energy_kwh"], total("cell_loss", "converter_loss")
        spent_kwh = shared["load_kwh"] + shared["curtailed_kwh"] + self.dumped_kwh + total("stored_change") + loss_kwh
        scale_kwh = (self.source.positive_kwh + diesel_kwh + total("discharged")) or total("rated") or 1.0
        served_kwh = self.demand_kwh - shared["unserved_kwh"]
        return metrics | {
            "dumped_kwh": self.dumped_kwh,
            "loss_kwh": loss_kwh,
            "renewable_share": max(1 - diesel_kwh / served_kwh, 0.0) if served_kwh > 0 else None,
            "unserved_share": shared["unserved_kwh"] / self.demand_kwh if self.demand_kwh else 0.0,
            "saturated_share": self.saturated / self.grid.count,
            "energy_balance_error": abs(metrics["source_energy_kwh"] + diesel_kwh - spent_kwh) / scale_kwh,
        }

    def findings(self) -> list[Finding]:
        return self.sets.findings(self.metrics)
