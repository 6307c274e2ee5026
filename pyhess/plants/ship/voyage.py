"""`HESS.Ship.Voyage`. The generating sets take the place of the grid, so any causal controller fits."""

import math
from collections.abc import Mapping
from contextlib import ExitStack
from functools import cached_property
from typing import Any

import numpy as np

from pyhess.control import FOR_SETS
from pyhess.control.commitment import SetsOutline
from pyhess.control.setup import ControllerSetup
from pyhess.findings import Finding, warning
from pyhess.fmu.instance import Instance, Value
from pyhess.fmu.links import Link
from pyhess.fmu.stepping import open_port
from pyhess.plants.sets.control import limits_w, managed, order_inputs, rehearsed_start, rules_of
from pyhess.plants.sets.metrics import METERS, SetsMetrics
from pyhess.plants.sets.parameters import sets_findings, sets_parameters
from pyhess.plants.ship import links
from pyhess.plants.ship.conditions import Conditions
from pyhess.plants.ship.load_step import Ride, ride_through
from pyhess.plants.ship.metrics import ShipMeasurement
from pyhess.plants.ship.plant import ShipPlant
from pyhess.progress import Report, silent
from pyhess.scenario.schema import Scenario
from pyhess.scenario.ship import Ship
from pyhess.settings import STORES
from pyhess.simulation.baseline import Baseline
from pyhess.simulation.dispatch import STORE_METER, WITHHELD, Bus, dispatch, request_of
from pyhess.simulation.measurement import Measurement
from pyhess.simulation.plant import Signals
from pyhess.simulation.trace import Trace
from pyhess.sources.base import Request
from pyhess.sources.physics import respond
from pyhess.units import Floats

_SEEN = ["array.P", "loads.P", "diesel.E", *(f"{name}.meter.{each}" for name in STORES for each in STORE_METER)]
_FORESEEN = {"source_w": "array.E", "load_w": "loads.E"}
_METERS = ["frequency", *METERS, *_FORESEEN.values()]
_ABSENT = {f"{name}Forming.present": 0.0 for name in STORES}


class Voyage(ShipPlant):
    model, shortage = "HESS.Ship.Voyage", "the sets on line"

    def __init__(self, scenario: Scenario, inputs: Conditions, report: Report = silent) -> None:
        super().__init__(scenario, inputs, report)
        # With one set that never stops and no record, a smoother measures the moment before its step.
        is_plain = self.ship.diesel.units == self.ship.diesel.min_running == 1 and not inputs.has_record
        self.foresees = not is_plain or self.scenario.controller.kind in FOR_SETS
        if self.foresees and not inputs.foreseen:
            inputs.foreseen.update(self._means_w(report))

    def _means_w(self, report: Report) -> dict[str, Floats]:
        """The bus does not act back on the array or the loads, so one pass gives their powers for every design."""
        settings, step_s, meters = self.scenario.simulation, self.inputs.step_s, list(_FORESEEN.values())
        request = Request(0.0, step_s, compiler=settings.compiler, tolerance=settings.tolerance, report=report)
        model, values = self.models(self.scenario)[0], self.parameters({}) | _ABSENT
        read_j = respond(model, values, self.inputs.inputs, meters, step_s, request)
        return {column: np.diff(read_j[meter]) / step_s for column, meter in _FORESEEN.items()}

    def own_links(self, ship: Ship, stores: list[str]) -> list[Link]:
        return links.of_voyage(stores)

    def parameters(self, start_soc: Mapping[str, float]) -> dict[str, Value]:
        values = super().parameters(start_soc) | sets_parameters(self.ship.diesel, self.inputs.step_s)
        values |= _ABSENT | ({} if self.has_hotel else {"loads.PHotel": 0.0})
        return values | self.storage.converter_ratings | {f"{name}Forming.present": 1.0 for name in self.banks}

    @cached_property
    def outline(self) -> SetsOutline:
        if self.foresees:
            net_w = self.inputs.foreseen["source_w"] - self.inputs.foreseen["load_w"]
            extremes_w = float(net_w[0]), float(net_w.min()), float(net_w.max())
        else:
            with self.instance(self.parameters({})) as probe:
                first_w, array_w = probe.get("array.P") - probe.get("loads.P"), probe.get("array.PRated")
            extremes_w = self.extremes_w(first_w, array_w)
        step, seed = self.ship.load_step, self.scenario.simulation.seed
        rules = rules_of(self, self.ship.diesel, step.to_kw - step.from_kw if step else 0.0)
        known = self.inputs.step_s, self.inputs.steps, *extremes_w
        return SetsOutline(*known, self.ratings, seed, rules=rules)

    def signals(self, instance: Instance, setup: ControllerSetup, stack: ExitStack) -> Signals:
        diesel, outputs = self.ship.diesel, self.readings(_SEEN + _METERS)
        taken = [*self.inputs.inputs, *order_inputs(diesel), *map(request_of, STORES)]
        inputs, is_read = [*taken, *_FORESEEN, WITHHELD], not self.foresees
        bus = Bus(0 if is_read else len(taken), is_read, 2, -1.0, *limits_w(diesel))
        control = dispatch(setup, bus, self.ratings, instance, inputs, outputs, "{}.meter")
        management = managed(control, setup, self.outline.rules, inputs, outputs)
        return Signals(management, open_port(instance, taken, outputs), inputs, len(taken), outputs, instance)

    def measurement(self, inputs: Conditions, before: Measurement | None = None, in_full: bool = False) -> Measurement:
        return _VoyageMeasurement(self, inputs)

    def findings(self) -> list[Finding]:
        found = super().findings() + sets_findings(self.ship.diesel, "ship.diesel", self.inputs.step_s)
        if not self.ship.load_step and self.scenario.limits.given.keys() & {"frequency_dip_hz", "frequency_nadir_hz"}:
            told = (
                "A voyage's frequency only follows the droop. To hold the limit in a transient, add [ship.load_step]."
            )
            found.append(warning("frequency_steady", told))
        return found

    def resting(self, setup: ControllerSetup) -> dict[str, float]:
        return rehearsed_start(self, setup, "{}.meter.soc")


class _VoyageMeasurement(ShipMeasurement):
    def __init__(self, plant: Voyage, inputs: Conditions) -> None:
        super().__init__(plant.ship, plant.banks, inputs)
        self.scenario = plant.scenario
        self.sets = SetsMetrics(plant.ship.diesel, "ship.diesel", plant.outline.rules, plant.banks)

    def flows(self, trace: Trace) -> dict[str, Floats]:
        unserved_w = np.maximum(trace.mean("diesel.EShed"), 0)
        return {
            "source_w": trace.mean("array.E"),
            "load_w": trace.mean("loads.E") - unserved_w,
            "grid_w": -trace.mean("diesel.E"),
            **{f"{name}_w": trace.mean(f"{name}.meter.EDelivered") for name in self.stores},
            "curtailed_w": np.maximum(trace.mean("diesel.ECurtailed"), 0),
            "unserved_w": unserved_w,
        }

    def converter_losses(self, name: str) -> list[str]:
        return [f"{name}.meter.EConverterLoss"]

    def own_columns(self, trace: Trace, flows: Mapping[str, Floats]) -> dict[str, Floats]:
        return self.sets.add(trace, flows)

    @cached_property
    def ride(self) -> Ride:
        return ride_through(self.scenario, {name: store.course.lowest for name, store in self.stores.items()})

    def own_metrics(self, shared: Mapping[str, Any]) -> dict[str, Any]:
        metrics = self.common_metrics(shared, []) | self.sets.metrics(shared)
        for name, peak_w in self.ride.peaks_w.items():
            metrics[f"{name}_committed_w"] = max(metrics[f"{name}_committed_w"], peak_w)
        return metrics | self.ride.metrics

    def findings(self) -> list[Finding]:
        found, diesel = [*self.sets.findings(self.metrics), *self.ride.findings], self.ship.diesel
        if not self.stores or self.scenario.objective == "fuel_kg":  # to save fuel, sets are meant to start and stop
            return found
        baseline = Baseline(self.step_s, (math.inf, limits_w(diesel)[1]))
        baseline.add(self.series("source_w") - self.series("load_w"))
        return found + baseline.findings(self.metrics, "diesel")
