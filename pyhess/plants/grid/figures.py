"""The figures of a grid connection, from the columns of a run on the FMU or on the reduced plant."""

from collections.abc import Collection, Mapping
from functools import cached_property
from typing import Any

from pyhess.analysis.metrics import metric_of
from pyhess.analysis.metrics.base import Instrument
from pyhess.analysis.metrics.gauges import Gauges
from pyhess.analysis.power import Flow
from pyhess.analysis.ramp_rule import RampRule
from pyhess.findings import Finding, error
from pyhess.plants.grid import flicker
from pyhess.plants.grid.billing import billing_of
from pyhess.plants.grid.ramp_rule import RuleMetrics
from pyhess.scenario.schema import Scenario
from pyhess.simulation.profile import Profile
from pyhess.simulation.stores import StoreTally
from pyhess.units import JOULES_PER_KWH, Floats

OF_INPUTS = ("source_w", "net_w", "demand_w")  # the columns that it takes from the profile


class GridFigures:
    """Works out the `wanted` metrics and few others. They go on from the pass `before` without a gap."""

    def __init__(
        self,
        scenario: Scenario,
        profile: Profile,
        rule: RampRule | None,
        wanted: Collection[str],
        before: "GridFigures | None" = None,
        is_estimate: bool = False,
    ) -> None:
        self.connection, rows = scenario.grid, [metric_of(name) for name in wanted]
        same = {"net_w": "source_w"} if profile.load_w is None else {}
        self.gauges: Gauges = Gauges(rows, profile.step_s, before.gauges if before else None, same)
        self.grid: Flow = self.gauges.gauge(Flow, "grid_w")
        flow = "demand_w" if profile.is_load else "source_w"
        self.flow: Flow | None = self.gauges.gauge(Flow, flow) if "loss_share" in wanted else None

        instruments = {row.measure for row in rows}
        self.billing = billing_of(scenario, profile) if Instrument.METER in instruments else None
        self.rule: RuleMetrics | None = None
        if rule and Instrument.RAMP_RULE in instruments:
            has_bare = "no_storage_ramp_compliance" in wanted
            self.rule = RuleMetrics(rule, self.connection.limits_w, before.rule if before else None, has_bare)
        self.flicker: flicker.FlickerMetrics | None = None
        if Instrument.FLICKERMETER in instruments and (
            before is None or before.flickering.metrics["grid_plt"] is not None
        ):
            voltages = ("source", "grid") if "source_plt" in wanted else ("grid",)
            last = before.flicker if before else None
            self.flicker = flicker.FlickerMetrics(profile, self.connection, voltages, last, is_estimate)

    def add(self, columns: Mapping[str, Floats], block: Profile) -> dict[str, Floats]:
        """Returns its own columns of the time series."""
        grid_w, needed = columns["grid_w"], self.gauges.columns
        if "unserved_w" not in columns and not (self.flow and block.is_load):
            needed.discard("demand_w")
        columns = {name: getattr(block, name) for name in OF_INPUTS if name in needed} | dict(columns)
        if "grid_voltage_pu" not in columns and (self.flicker or "grid_voltage_pu" in needed):
            columns["grid_voltage_pu"] = self.connection.voltage_pu(grid_w)
        self.gauges.add(columns)
        if self.flicker:
            self.flicker.add(columns["grid_voltage_pu"], block)
        if self.billing:
            self.billing.add(block, grid_w, columns.get("curtailed_w", 0.0) - columns.get("unserved_w", 0.0))
        return self.rule.add(grid_w, block) if self.rule else {}

    @cached_property
    def flickering(self) -> flicker.Outcome:
        return self.flicker.outcome() if self.flicker else flicker.NOT_ASKED

    def metrics(self, stores: Collection[StoreTally] = ()) -> dict[str, Any]:
        found = self.flickering.metrics | {"unserved_share": 0.0} | self.gauges.values()
        for instrument in (self.billing, self.rule):
            found |= instrument.metrics() if instrument else {}
        found["loss_kwh"] = sum((store.lost_j for store in stores), 0.0) / JOULES_PER_KWH
        if self.flow:
            found["loss_share"] = found["loss_kwh"] / self.scale_kwh(stores)
        return found

    def scale_kwh(self, stores: Collection[StoreTally]) -> float:
        """What shares are of: the source's or the load's energy, or else what storage moved, or else holds."""
        assert self.flow is not None
        moved_kwh = sum(store.flow.moved_kwh for store in stores)
        rated_kwh = sum(store.bank.capacity_j for store in stores) / JOULES_PER_KWH
        return self.flow.moved_kwh or moved_kwh or rated_kwh or 1.0

    def overloads(self) -> list[Finding]:
        found = []
        extremes_w = {"import": -self.grid.lowest_w, "export": self.grid.highest_w}
        for (way, most_w), limit_w in zip(extremes_w.items(), self.connection.limits_w, strict=True):
            if most_w > limit_w + 1e-3 * self.grid.peak_w + 1e-3:
                told = f"Storage takes the {way} to {most_w / 1e3:.3g} kW, past grid.{way}_limit_kw"
                found.append(error("connection_overloaded", told, metric="grid_peak_w"))
        return found
