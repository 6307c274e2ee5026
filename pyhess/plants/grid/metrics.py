"""The time series and the figures of a run of the grid-tied plant's FMU."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from pyhess.analysis.accuracy import Errors
from pyhess.analysis.limits import FLICKER_METRICS
from pyhess.analysis.metrics import METRICS, of_stores
from pyhess.analysis.metrics.base import Instrument
from pyhess.analysis.power import is_saturated
from pyhess.analysis.ramp_rule import RampRule
from pyhess.control import ECONOMIC
from pyhess.findings import Finding
from pyhess.plants.grid import flicker
from pyhess.plants.grid.figures import GridFigures
from pyhess.plants.grid.timeseries import timeseries
from pyhess.scenario.schema import Scenario
from pyhess.simulation.bank import Bank
from pyhess.simulation.baseline import Baseline
from pyhess.simulation.dispatch import WITHHELD
from pyhess.simulation.measurement import Measurement
from pyhess.simulation.profile import Profile
from pyhess.simulation.trace import Trace
from pyhess.units import Floats

_LEAST_MOVED = 1e-6  # of the stores' energy. With less, the balance would show only the rounding of what they hold


class GridMeasurement(Measurement):
    """Unless `in_full`, it has no flicker that was not asked for, and no ramp rule without storage."""

    def __init__(
        self,
        scenario: Scenario,
        profile: Profile,
        banks: Mapping[str, Bank],
        is_metered: bool,
        before: Measurement | None,
        in_full: bool,
        rule: RampRule | None = None,
    ) -> None:
        asked = {scenario.objective, *scenario.limits.given}
        costly = {name for name, row in METRICS.items() if row.measure is Instrument.FLICKERMETER}
        left_out = set() if in_full else (costly | {"no_storage_ramp_compliance"}) - asked
        wanted = [row.name for row in (*METRICS.values(), *of_stores(banks)) if row.name not in left_out]
        earlier = before.figures if isinstance(before, GridMeasurement) else None
        self.figures: GridFigures = GridFigures(scenario, profile, rule, wanted, earlier)
        super().__init__(banks, profile.steps, self.figures.gauges)

        self.profile, self.is_metered, self.asks_flicker = profile, is_metered, bool(asked & {*FLICKER_METRICS})
        self.baseline, self.in_full = Baseline(profile.step_s, scenario.grid.limits_w), in_full
        self.smooths = scenario.controller.kind != ECONOMIC
        self.measured, measured_w = scenario.measured, profile.measured_w
        self.errors = None if measured_w is None else Errors(max(measured_w.max(), -measured_w.min()))

    def add(self, trace: Trace) -> dict[str, Floats]:
        block = self.profile.between(trace.first, trace.first + trace.steps)
        columns = timeseries(trace, block, self.stores)
        for name, store in self.stores.items():
            store.add(columns[f"{name}_w"], trace.meters(name))
        self.baseline.add(block.net_w)
        if self.errors and self.measured:
            absent_w = np.zeros(trace.steps)
            self.errors.add(columns.get(self.measured.against, absent_w), columns["measured_w"])
        columns |= self.figures.add(columns | self._misses(columns, trace), block)
        return columns | (self.figures.billing.columns(block) if self.figures.billing and self.in_full else {})

    def _misses(self, columns: Mapping[str, Floats], trace: Trace) -> dict[str, Any]:
        """The columns of what the stores did not deliver. What a controller withheld counts for the fastest."""
        found: dict[str, Any] = {"is_saturated": np.zeros(trace.steps, bool)}
        for name, store in self.stores.items():
            requested_w, delivered_w = columns[f"{name}_request_w"], columns[f"{name}_w"]
            if name == list(self.stores)[-1]:
                requested_w = requested_w + trace.commands[WITHHELD]
            missed = is_saturated(requested_w, delivered_w, store.bank.capacity_j)
            found["is_saturated"] |= missed
            found[f"{name}_is_saturated"] = missed
            found[f"{name}_shortfall_w"] = np.abs(requested_w[missed] - delivered_w[missed])
        return found

    def own_metrics(self, shared: Mapping[str, Any]) -> dict[str, Any]:
        def total(key: str) -> float:
            return float(sum(shared[f"{name}_{key}"] for name in self.stores))

        metrics = self.figures.metrics(self.stores.values()) | {"shortfall_kwh": total("shortfall_kwh")}
        used_kwh = metrics["grid_energy_kwh"] + metrics.get("load_kwh", 0) + metrics.get("curtailed_kwh", 0)
        residual_kwh = metrics["source_energy_kwh"] - used_kwh - total("stored_change_kwh") - metrics["loss_kwh"]
        scale_kwh = max(self.figures.scale_kwh(self.stores.values()), _LEAST_MOVED * total("rated_kwh"))
        metrics["energy_balance_error"] = abs(residual_kwh) / scale_kwh if self.is_metered else None
        return metrics | (self.errors.metrics() if self.errors else {})

    def findings(self) -> list[Finding]:
        figures = self.figures
        found = figures.overloads() + (self.baseline.findings(self.metrics) if self.smooths else [])
        found += [finding for part in (figures.billing, figures.rule) if part for finding in part.findings()]
        return found + flicker.findings(figures.flickering, self.profile, self.asks_flicker, bool(self.stores))
