"""The (alpha, tau) rule of Kovaltchouk et al., EJEE 18(3-4), 2016, Eq. 12.

Storage absorbs alpha (P - P_min) - (E - E_min) / tau, so the grid sees the source through the filter
(1 - alpha) + alpha / (1 + tau s). Because the stored energy is the filter's state, losses cannot make it drift.
"""

from dataclasses import replace
from typing import Annotated, Literal, NamedTuple

from pydantic import Field

from pyhess.control.design import BaseSettings, Design, Ranges, Site
from pyhess.control.interface import Command, Observation
from pyhess.control.sharing import allocate, demand_w, low_pass_gain, net_w
from pyhess.section import Finite, Positive, Share
from pyhess.units import JOULES_PER_KWH

_CONVERTER_MARGIN = 1e-4  # the converter stops this far short of soc_max


class LinearRule(NamedTuple):
    alpha_tau_s: float
    rate_per_s: float  # 1 / tau, corrected so that the command is the rule's mean over a step
    source_max_w: float
    energy_max_j: float  # of both stores together
    capacity_share: float

    def step(self, seen: Observation) -> Command:
        energy_j = seen.battery.soc * seen.battery.capacity_j + seen.supercapacitor.soc * seen.supercapacitor.capacity_j
        resting_j = self.energy_max_j - self.alpha_tau_s * (self.source_max_w - net_w(seen))
        return allocate(
            demand_w(net_w(seen) + (self.capacity_share * energy_j - resting_j) * self.rate_per_s, seen), 0.0, seen
        )


class Settings(BaseSettings):
    kind: Literal["linear_rule"] = "linear_rule"
    alpha: Share = 0.75
    tau_s: Positive = 1.0
    source_max_kw: Finite | None = None  # the source's peak
    capacity_share: Annotated[Finite, Field(gt=0, le=1)] = 1.0  # Eq. 18 of Kovaltchouk et al. (2015)

    def design(self, site: Site) -> Design:
        alpha_tau_s = self.alpha * self.tau_s
        rate_per_s = low_pass_gain(site.step_s, self.tau_s) / site.step_s
        source_max_w = site.net_max_w if self.source_max_kw is None else self.source_max_kw * 1e3
        if not site.stores:
            return Design(LinearRule(alpha_tau_s, rate_per_s, source_max_w, 0.0, 1.0))

        # A supercapacitor leads, with the rule's window at its top, where it loses least (Eq. 32). A battery beside
        # it only covers what it cannot. A battery alone has the window around its starting charge.
        name = "supercapacitor" if "supercapacitor" in site.stores else "battery"
        lead = replace(site.stores[name], capacity_j=site.stores[name].capacity_j * self.capacity_share)
        window_soc = alpha_tau_s * (source_max_w - site.net_min_w) / lead.capacity_j
        top_soc = lead.soc_max - _CONVERTER_MARGIN
        if name == "battery":
            top_soc = min(top_soc, lead.start_soc + window_soc / 2)
        others_j = sum(store.capacity_j * store.start_soc for other, store in site.stores.items() if other != name)
        controller = LinearRule(
            alpha_tau_s,
            rate_per_s,
            source_max_w,
            top_soc * lead.capacity_j + self.capacity_share * others_j,
            self.capacity_share,
        )

        resting_soc = top_soc - alpha_tau_s * (source_max_w - site.net_first_w) / lead.capacity_j
        window_kwh, usable_kwh = (
            soc * lead.capacity_j / JOULES_PER_KWH for soc in (window_soc, top_soc - lead.soc_min)
        )
        note = f"The linear rule needs up to {window_kwh:.3g} kWh, but the {name} can use only {usable_kwh:.3g} kWh."
        notes = (note,) if window_kwh > usable_kwh * 1.001 else ()
        return Design(controller, {name: min(max(resting_soc, lead.soc_min), lead.soc_max)}, notes)

    def ranges(self, site: Site) -> Ranges:
        return {"alpha": (0.1, 1.0), "tau_s": site.time_range()}
