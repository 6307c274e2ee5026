"""How a built-in controller gets from its settings to something that can step.

The controller itself is a NamedTuple of numbers and arrays with a `step` method in the subset of Python
that Numba compiles. What it must remember lives in its arrays.
"""

import math
from abc import abstractmethod
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, Self

from pyhess.analysis.ramp_rule import RampRule
from pyhess.control.commands import Places
from pyhess.control.interface import Controller
from pyhess.control.market import Market
from pyhess.control.planning.foresight import Foresight
from pyhess.errors import InputError
from pyhess.records.file import RecordFile
from pyhess.settings import Finite, Section
from pyhess.units import Floats

Ranges = dict[str, tuple[float, float]]


@dataclass(frozen=True)
class StoreRating:
    capacity_j: float
    soc_min: float
    soc_max: float
    start_soc: float  # unless the controller has a resting state and the scenario leaves it open
    is_battery: bool = False

    @property
    def range_j(self) -> float:
        return (self.soc_max - self.soc_min) * self.capacity_j

    def soc_at(self, share: float) -> float:
        """Of its range."""
        return self.soc_min + share * (self.soc_max - self.soc_min)


def listed_stores(stores: Mapping[str, StoreRating]) -> list[str | None]:
    """Their names as a built-in controller has them. None stands for a store that is absent.

    There are at least two, so that one compiled loop serves all plants up to a hybrid.
    """
    if len(stores) > 1:
        return list(stores)
    battery = next((name for name, store in stores.items() if store.is_battery), None)
    return [battery, next((name for name in stores if name != battery), None)]


def places_of(stores: Mapping[str, StoreRating]) -> Places:
    names = listed_stores(stores)
    return Places(*(names.index(name) if name in names else -1 for name in Places._fields))


@dataclass(frozen=True)
class PlantOutline:
    """What a controller is told before a run starts. Net power is the source's less the load."""

    step_s: float
    steps: int
    net_first_w: float
    net_min_w: float
    net_max_w: float
    stores: dict[str, StoreRating]  # those that the plant has, from the slowest to the fastest
    seed: int = 0
    objective: str = "grid_ramp_mean_w_per_s"
    foresight: Foresight | None = None  # for `optimal` alone
    rule: RampRule | None = None
    limits_w: tuple[float, float] = (math.inf, math.inf)  # of the import and of the export
    peak_limit_w: float = math.inf  # limits.grid_peak_w
    ramp_limit_w_per_s: float | None = None  # limits.grid_ramp_max_w_per_s
    is_load: bool = False  # whether the site takes more than it gives
    net_mean_w: float | None = None
    net_opening_w: float | None = None  # the mean of the first minute
    forecast_w: Floats | None = None  # of the net power, through the run and until its duty starts again
    can_curtail: bool = False
    record_w: Callable[[], Floats] | None = None  # gives a grid-tied plant's net power, for `taken_from` alone
    market: Callable[[], Market] | None = None  # if it is billed

    @property
    def duration_s(self) -> float:
        return self.steps * self.step_s

    @property
    def listed(self) -> list[str | None]:
        return listed_stores(self.stores)

    @property
    def has_lone_supercapacitor(self) -> bool:
        return [store.is_battery for store in self.stores.values()] == [False]

    @property
    def range_j(self) -> float:
        return sum(store.range_j for store in self.stores.values())

    @property
    def middle_spans_s(self) -> list[float]:
        """For each store between the slowest and the fastest: how long half its range lasts under the whole swing."""
        swing_w = max(self.net_max_w - self.net_min_w, 1.0)
        return [store.range_j / 2 / swing_w for store in self.stores.values()][1:-1]

    def time_range(self, durations: float = 1.0) -> tuple[float, float]:
        """For tuning a time constant: from one step to a multiple of the run."""
        return self.step_s, durations * self.duration_s


@dataclass(frozen=True)
class ControllerSetup:
    controller: Controller
    resting_soc: dict[str, float] = field(default_factory=dict)  # where stores should start, if not midway
    notes: tuple[str, ...] = ()
    bound: float | None = None  # on the objective, for any controller
    users_class: str | None = None  # the name of a controller that is not built in, and so is not compiled
    ends_with_record: bool = False  # if so, the record is not played again under it
    is_erratic: bool = False  # if one pass of a short record is not like the next, as when it learns or draws lots
    learns: bool = False  # if the record is over before it has learnt the site, so that a later pass gives the bill
    wanders: bool = False  # if the stores' charge need never settle


def users_controller(controller: Controller) -> ControllerSetup:
    """The object stays the user's, so it gets the record's steps and no more."""
    if isinstance(controller, type) or not callable(getattr(controller, "step", None)):
        raise InputError("The controller must be an object with a method step(seen) that returns a pyhess.Command.")
    return ControllerSetup(controller, users_class=type(controller).__qualname__, ends_with_record=True)


class Forecast(RecordFile):
    """Of the source's power less the load, or of the reverse where the site is a load."""

    scale: Finite = 1.0


class BaseSettings(Section):
    kind: Any  # a Literal, which names it in a scenario
    provisional: bool | None = None  # whether a sizing may choose another kind

    @abstractmethod
    def set_up(self, outline: PlantOutline) -> ControllerSetup:
        """A new controller, with fresh memory."""

    @property
    def curtails(self) -> bool:
        """Whether it needs a plant whose export it can cap."""
        return False

    @property
    def forecast_record(self) -> Forecast | None:
        """What the plant must read for it."""
        return None

    def ranges(self, outline: PlantOutline) -> Ranges:
        """The keys that a search may change. It takes them on a logarithmic scale, unless they reach to zero."""
        return {}

    def promising(self, outline: PlantOutline) -> list[dict[str, float]]:
        """Settings for a sizing to start from, where a small store and a large one need quite different ones."""
        return []

    def coarsened(self, factor: int) -> Self:
        """The settings that do about the same in steps `factor` times as long. Most keys do not depend on the step."""
        return self

    def taken_from(self, outline: PlantOutline) -> dict[str, float]:
        """Values that depend on the record's length. A sizing fixes them, so that its design runs as confirmed."""
        return {}
