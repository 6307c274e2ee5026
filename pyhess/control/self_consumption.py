"""The dispatch of Cano et al. (2022), Eq. 22: the battery serves the load before the grid does.

It takes the smoothed surplus until it is full and covers the smoothed deficit until it is empty. The supercapacitor
takes what the smoothing leaves.
"""

from typing import Annotated, Literal, NamedTuple

from pydantic import Field, field_validator

from pyhess.control import eles, exponential_average, moving_average
from pyhess.control.design import BaseSettings, Design, Ranges, Site
from pyhess.control.interface import Command, Observation
from pyhess.control.sharing import allocate, deliverable, dependable, net_w, surplus_j
from pyhess.control.smoothing import Filter
from pyhess.section import PositiveOrInf


class SelfConsumption(NamedTuple):
    filter: Filter
    recovery_s: float

    def step(self, seen: Observation) -> Command:
        smooth_w = self.filter.smooth(seen) + surplus_j(seen.supercapacitor) / self.recovery_s
        # Smoothing may keep power from a connection that is at its limit, but never adds to it.
        least_w, most_w = min(-seen.import_limit_w, net_w(seen)), max(seen.export_limit_w, net_w(seen))
        # What the supercapacitor cannot smooth falls to the battery, and then to the grid.
        fast_w = dependable(seen.supercapacitor, min(max(smooth_w, least_w), most_w) - net_w(seen), seen.step_s)
        battery_w = deliverable(seen.battery, -net_w(seen) - fast_w, seen.step_s)
        return allocate(battery_w + fast_w, battery_w, seen)


class Settings(BaseSettings):
    kind: Literal["self_consumption"] = "self_consumption"
    smoothing: Annotated[moving_average.Keys | exponential_average.Keys | eles.Keys, Field(discriminator="kind")] = (
        eles.Keys()
    )
    split_recovery_s: PositiveOrInf = 600.0

    @field_validator("smoothing", mode="before")
    @classmethod
    def _default_kind(cls, table: object) -> object:
        return {"kind": "eles"} | table if isinstance(table, dict) else table

    def design(self, site: Site) -> Design:
        return Design(SelfConsumption(self.smoothing.filter(site), max(self.split_recovery_s, site.step_s)))

    def ranges(self, site: Site) -> Ranges:
        if "supercapacitor" not in site.stores:
            return {}
        smoothing = {f"smoothing.{key}": bounds for key, bounds in self.smoothing.filter_ranges(site).items()}
        return smoothing | {"split_recovery_s": site.time_range()}
