"""What the smoothers share: the grid gets the filtered net power, and the stores split the rest by frequency."""

import math
from abc import abstractmethod
from typing import NamedTuple, Protocol

from pyhess.compilable import compilable_method
from pyhess.control.design import Design, Ranges, Site
from pyhess.control.interface import Command, Observation
from pyhess.control.sharing import Split, SplitSettings, demand_w, recovery_w, split
from pyhess.section import PositiveOrInf, Section


class Filter(Protocol):
    def smooth(self, seen: Observation) -> float:
        """Takes in this step's net power, and gives the smoothed one."""


compilable_method("smooth")


class FilterSettings(Section):
    @abstractmethod
    def filter(self, site: Site) -> Filter:
        """A new filter, with fresh memory."""

    @abstractmethod
    def filter_ranges(self, site: Site) -> Ranges:
        """As `BaseSettings.ranges`."""


class Smoothing(NamedTuple):
    filter: Filter
    recovery_s: float
    sharing: Split

    def step(self, seen: Observation) -> Command:
        grid_w = self.filter.smooth(seen) + recovery_w(seen, self.recovery_s)
        return split(self.sharing, demand_w(grid_w, seen), seen)


class SmoothingSettings(SplitSettings, FilterSettings):
    recovery_s: PositiveOrInf = math.inf

    def design(self, site: Site) -> Design:
        return Design(Smoothing(self.filter(site), self.recovery_s, self.split(site.step_s)))

    def ranges(self, site: Site) -> Ranges:
        return self.filter_ranges(site) | super().ranges(site)
