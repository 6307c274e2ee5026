"""What a grid-tied plant pays and earns at its meter."""

from typing import Any

import numpy as np

from pyhess.analysis.demand import Demand
from pyhess.findings import Finding, warning
from pyhess.scenario.schema import Scenario
from pyhess.simulation.meter import WAYS, Meter, over_time
from pyhess.simulation.profile import Profile
from pyhess.units import JOULES_PER_KWH, SECONDS_PER_DAY, SECONDS_PER_YEAR, Floats

_AT_LIMIT = 1e-6  # of it


class Billing:
    """Takes a run block by block.

    The plant runs on the records as resampled to its step. The meter takes the records as they are, and adds to each
    of its intervals what storage and curtailing have changed in it.
    """

    def __init__(self, scenario: Scenario, profile: Profile, meter: Meter) -> None:
        self.prices, self.limits_w, self.profile, self.meter = scenario.prices, scenario.grid.limits_w, profile, meter
        self.taken, self.changed_j = 0, 0.0  # steps of the run, and by how much they changed the grid's energy
        self.billed_s, self.billed_j = 0.0, 0.0  # the end of the last whole interval, and that change until then
        self.energy_kwh, self.money = dict.fromkeys(WAYS, 0.0), dict.fromkeys(WAYS, 0.0)
        self.demand = None
        if self.prices.demand_per_kw_month:
            clock, duration_s, window_s = profile.clock, meter.duration_s, self.prices.window_s
            ticks_s, months_s = clock.ticks_s(window_s, duration_s), clock.month_edges_s(duration_s)
            self.demand = Demand(duration_s, window_s, ticks_s, months_s)

    def add(self, block: Profile, grid_w: Floats, given_up_w: Floats | float) -> "Billing":
        """`given_up_w` is what was curtailed, less the load that was not served."""
        changed_w, (import_w, export_w) = grid_w - block.net_w, self.limits_w
        if self.meter.is_exact and min(self.limits_w) < np.inf:  # what a limit takes is then found row by row
            is_limited = (grid_w >= export_w * (1 - _AT_LIMIT) - 1e-3) | (-grid_w >= import_w * (1 - _AT_LIMIT) - 1e-3)
            changed_w = changed_w + is_limited * given_up_w
        times_s = (self.taken + np.arange(grid_w.size + 1)) * block.step_s - self.meter.lead_s
        changed_j = self.changed_j + np.append(0.0, np.cumsum(changed_w)) * block.step_s
        self.taken, self.changed_j = self.taken + grid_w.size, float(changed_j[-1])
        if times_s[0] <= 0 <= times_s[-1]:
            self.billed_j = float(np.interp(0.0, times_s, changed_j))
        if times_s[-1] > 0:
            self._bill(times_s, changed_j)
        return self

    def _bill(self, times_s: Floats, changed_j: Floats) -> None:
        """The last block also takes what is left of the records after the last whole step."""
        until_s = self.meter.duration_s if self.taken == self.profile.steps else float(times_s[-1])
        edges_s, net_w, buying, selling = self.meter.intervals(self.billed_s, until_s)
        at_edges_j = np.append(self.billed_j, np.interp(edges_s[1:], times_s, changed_j))
        self.billed_s, self.billed_j = float(edges_s[-1]), float(at_edges_j[-1])
        widths_s = np.diff(edges_s)
        grid_w = np.clip(net_w + np.diff(at_edges_j) / widths_s, -self.limits_w[0], self.limits_w[1])
        for way, power_w, prices in (("import", -grid_w, buying), ("export", grid_w, selling)):
            energy_kwh = np.maximum(power_w, 0) * widths_s / JOULES_PER_KWH
            self.energy_kwh[way] += float(energy_kwh.sum())
            self.money[way] += float(np.sum(energy_kwh * prices))
        if self.demand:
            self.demand.add(edges_s, np.maximum(-grid_w, 0))

    def columns(self, block: Profile) -> dict[str, Floats]:
        """Of the time series, for the block that it has just taken."""
        prices = block.step_prices if self.prices.varying else {}
        found = {f"{way}_per_kwh": prices[way] for way in self.prices.varying}
        if self.demand:
            ends_s = (self.taken + np.arange(1.0 - block.steps, 1.0)) * block.step_s
            found["grid_demand_w"] = self.demand.so_far_w(np.minimum(ends_s, self.billed_s))
        return found

    def metrics(self) -> dict[str, Any]:
        found = {"grid_demand_w": self.demand.mean_w} if self.demand else {}
        if not self.prices.has_tariff:
            return found
        cost, revenue = self.money.values()
        found |= {"import_cost": cost, "export_revenue": revenue, "bill": cost - revenue}
        usual = {}
        for way in WAYS:
            share, other = self._other_hours(way)
            usual[way] = (1 - share) * self.money[way] + share * other * self.energy_kwh[way]
        found["bill_mean_per_h"] = (usual["import"] - usual["export"]) * 3600 / self.meter.duration_s
        return found | self.mean_prices()

    def mean_prices(self) -> dict[str, float]:
        """Over the hours that the run stands for."""
        found = {}
        for way, (own,) in self.meter.mean_prices(np.array([0.0, self.meter.duration_s])).items():
            share, other = self._other_hours(way)
            found[f"{way}_mean_per_kwh"] = float((1 - share) * own + share * other)
        return found

    def _other_hours(self, way: str) -> tuple[float, float]:
        """A run that fills more of each day than it lasts goes on into other hours: their share and mean price."""
        price, clock, duration_s = self.prices.tariff.get(way), self.profile.clock, self.meter.duration_s
        daily_s = self.profile.duty_s * SECONDS_PER_DAY / SECONDS_PER_YEAR
        if not isinstance(price, list) or clock.start_s is None or daily_s <= duration_s + 1e-3:
            return 0.0, 0.0
        return 1 - duration_s / daily_s, over_time(price, clock.later(duration_s), daily_s - duration_s).mean

    def findings(self) -> list[Finding]:
        coarsest_s = self.profile.coarsest_s
        if not self.demand or coarsest_s <= 1.001 * self.prices.window_s:
            return []
        told = (
            f"The demand is billed over {self.prices.window_s:g} s (prices.demand_window_s), but the power is only "
            f"known every {coarsest_s:g} s. The true demand charge is at least as high."
        )
        return [warning("cost_demand_coarse", told)]


def billing_of(scenario: Scenario, profile: Profile) -> Billing | None:
    return Billing(scenario, profile, profile.meter) if profile.meter else None
