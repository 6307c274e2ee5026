"""The time series and the figures that both of the ship's plants have."""

from abc import abstractmethod
from collections.abc import Mapping
from typing import Any

import numpy as np

from pyhess.analysis.metrics import of_flow, of_stores
from pyhess.analysis.metrics.gauges import Gauges
from pyhess.analysis.metrics.table import PLANT, SETS
from pyhess.plants.ship.conditions import Conditions
from pyhess.scenario.ship import Ship
from pyhess.simulation.bank import Bank
from pyhess.simulation.measurement import Measurement
from pyhess.simulation.trace import Trace
from pyhess.units import JOULES_PER_KWH, KELVIN_AT_0_C, Floats


class ShipMeasurement(Measurement):
    """Keeps the whole time series, since a settling time needs it."""

    def __init__(self, ship: Ship, banks: Mapping[str, Bank], inputs: Conditions) -> None:
        rows = [*of_flow("source"), *of_flow("diesel"), *PLANT, *SETS, *of_stores(banks)]
        super().__init__(banks, inputs.steps, Gauges(rows, inputs.step_s))
        self.ship, self.step_s, self.blocks = ship, inputs.step_s, list[dict[str, Floats]]()
        self.record_w = inputs.inputs["PLoad"] if inputs.has_record else None
        self.first, self.last = dict[str, float](), dict[str, float]()

    @abstractmethod
    def flows(self, trace: Trace) -> dict[str, Floats]:
        """The diesel set is the ship's grid, so `grid_w` is its power with the sign of an export."""

    @abstractmethod
    def converter_losses(self, name: str) -> list[str]:
        """The meters of a store's converters."""

    @abstractmethod
    def own_columns(self, trace: Trace, flows: Mapping[str, Floats]) -> dict[str, Floats]: ...

    def add(self, trace: Trace) -> dict[str, Floats]:
        flows, states = self.flows(trace), {name: values[:-1] for name, values in trace.readings.items()}
        self.first = self.first or {name: float(values[0]) for name, values in trace.readings.items()}
        self.last = {name: float(values[-1]) for name, values in trace.readings.items()}
        columns = {
            "time_s": trace.times_s,
            **flows,
            "diesel_w": -flows["grid_w"],
            **{f"{name}_soc": states[f"{name}.bank.soc"] for name in self.stores},
            "frequency_hz": states["frequency"],
            **self.own_columns(trace, flows),
            "irradiance_w_per_m2": states["deck.irradiance"],
            **{f"{angle}_deg": np.degrees(states[f"deck.motion.{angle}"]) for angle in ("roll", "pitch")},
        }
        if self.record_w is not None:
            columns["recorded_load_w"] = self.record_w[trace.first : trace.first + trace.steps]
        for name, store in self.stores.items():
            meters = trace.meters(name)
            converters_j = np.sum([trace.readings[meter] for meter in self.converter_losses(name)], axis=0)
            store.add(flows[f"{name}_w"], meters | {"ECellLoss": meters["ELoss"], "EConverterLoss": converters_j})
            columns[f"{name}_voltage_v"], columns[f"{name}_current_a"] = meters["v"][:-1], meters["i"][:-1]
            columns[f"{name}_temperature_c"] = meters["T"][:-1] - KELVIN_AT_0_C
        self.gauges.add(columns | {"demand_w": flows["load_w"] + flows.get("unserved_w", 0.0)})
        self.blocks.append({name: values.copy() for name, values in columns.items()})
        return columns

    def series(self, column: str) -> Floats:
        return np.concatenate([block[column] for block in self.blocks])

    def change(self, meter: str) -> float:
        return self.last[meter] - self.first[meter]

    def common_metrics(self, shared: Mapping[str, Any], spent: list[str]) -> dict[str, Any]:
        """`spent` are the meters of any energy that neither the load nor a store accounts for."""
        frequency_hz = np.append(self.series("frequency_hz"), self.last["frequency"])
        metrics = {
            "frequency_nadir_hz": float(frequency_hz.min()),
            "frequency_peak_hz": float(frequency_hz.max()),
            "frequency_dip_hz": float(frequency_hz[0] - frequency_hz.min()),
        }
        parts = [
            f"{name}_{part}_kwh" for name in self.stores for part in ("stored_change", "cell_loss", "converter_loss")
        ]
        spent_kwh = sum(shared.get(key, 0) for key in ("load_kwh", "curtailed_kwh", *parts))
        spent_kwh += sum(map(self.change, spent)) / JOULES_PER_KWH
        made_kwh = self.change("array.E") / JOULES_PER_KWH + shared["diesel_energy_kwh"]
        return metrics | {"energy_balance_error": abs(made_kwh - spent_kwh) / (abs(made_kwh) or 1.0)}
