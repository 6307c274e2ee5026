"""What the smoothers share: the grid gets the filtered net power, and the stores split the rest by frequency."""

import math
from abc import abstractmethod
from typing import NamedTuple, Protocol

from pyhess.compilable import compilable_method
from pyhess.control.commands import asking
from pyhess.control.easing import bounds_of, eased_w, shared
from pyhess.control.history import History, new_history, remember
from pyhess.control.interface import Command, Observation
from pyhess.control.setup import ControllerSetup, PlantOutline, Ranges
from pyhess.control.sharing import Split, SplitSettings, by_frequency, demand_w, recovery_w
from pyhess.settings import PositiveOrInf, Section


class Filter(Protocol):
    def smooth(self, seen: Observation) -> float:
        """Takes in this step's net power, and gives the smoothed one."""


compilable_method(Filter.smooth)


class FilterSettings(Section):
    @abstractmethod
    def filter(self, outline: PlantOutline) -> Filter:
        """A new filter, with fresh memory."""

    @abstractmethod
    def filter_ranges(self, outline: PlantOutline) -> Ranges:
        """As `BaseSettings.ranges`."""


class Smoothing(NamedTuple):
    filter: Filter
    recovery_s: float
    sharing: Split
    history: History

    def step(self, seen: Observation) -> Command:
        filtered_w = self.filter.smooth(seen)
        past = remember(self.history, filtered_w, seen)
        bounds = bounds_of(past, seen)
        grid_w = filtered_w + recovery_w(seen, self.recovery_s)
        total_w = eased_w(grid_w, past.own_w, bounds, seen)
        requests_w = shared(total_w, by_frequency(self.sharing, total_w, seen), bounds, seen)
        return asking(requests_w, demand_w(grid_w, seen) - total_w)


class SmoothingSettings(SplitSettings, FilterSettings):
    recovery_s: PositiveOrInf = math.inf

    def set_up(self, outline: PlantOutline) -> ControllerSetup:
        return ControllerSetup(
            Smoothing(self.filter(outline), self.recovery_s, self.split(outline), new_history(outline))
        )

    def ranges(self, outline: PlantOutline) -> Ranges:
        return self.filter_ranges(outline) | super().ranges(outline)
