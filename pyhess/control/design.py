"""How a built-in controller gets from its settings to something that can step.

The controller itself is a NamedTuple of numbers and arrays with a `step` method in the subset of Python
that Numba compiles. What it must remember lives in its arrays.
"""

from abc import abstractmethod
from dataclasses import dataclass, field

from pyhess.control.interface import Controller
from pyhess.section import Section


@dataclass(frozen=True)
class StoreRating:
    capacity_j: float
    soc_min: float
    soc_max: float
    start_soc: float  # unless the controller has a resting state and the scenario leaves it open


@dataclass(frozen=True)
class Site:
    """What is known before a run starts."""

    step_s: float
    steps: int
    source_first_w: float
    source_min_w: float
    source_max_w: float
    stores: dict[str, StoreRating]  # those that the plant has


@dataclass(frozen=True)
class Design:
    controller: Controller
    resting_soc: dict[str, float] = field(default_factory=dict)  # where stores should start, if not midway
    notes: tuple[str, ...] = ()


class BaseSettings(Section):
    @abstractmethod
    def design(self, site: Site) -> Design:
        """A new controller, with fresh memory."""
