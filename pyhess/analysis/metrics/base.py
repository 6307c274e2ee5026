"""What the table of metrics says of each one."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from enum import Enum, auto
from operator import attrgetter
from typing import Any, NamedTuple, Protocol

from pyhess.settings import NonNegative
from pyhess.units import Floats


class Yearly(Enum):
    """How the duties of a year are joined. Under a limit it is always the worst that counts."""

    MEAN = auto()
    SUM = auto()
    HIGHEST = auto()
    LOWEST = auto()


class Gauge(Protocol):
    """Takes one column of a run block by block, so that the run's length costs no memory."""

    def __init__(self, step_s: float) -> None: ...

    def add(self, values: Floats, /) -> object: ...


class Reading(NamedTuple):
    """A metric as a function of gauges. A plant that has the first one's column reports it."""

    read: Callable[..., Any]
    gauges: tuple[tuple[type[Gauge], str], ...]  # each with its column


def reading(gauge: type[Gauge], column: str, read: str | Callable[[Any], Any]) -> Reading:
    """`read` is a function of the gauge, or the name of one of its attributes."""
    return Reading(attrgetter(read) if isinstance(read, str) else read, ((gauge, column),))


class Instrument(Enum):
    """What measures a metric that takes more than columns. The reduced plant has all but the last."""

    FLICKERMETER = auto()
    RAMP_RULE = auto()
    METER = auto()
    STORES = auto()  # their tallies
    PLANT = auto()


@dataclass(frozen=True)
class Limit:
    """Makes a metric a key of `[limits]`."""

    is_minimum: bool = False
    values: Any = NonNegative  # that the key may have
    ideal: float = 0.0  # a limit is twice as loose at twice the distance from here. One at it allows no fault
    is_extreme: bool = False  # whether the worst moment of a record decides it, and not its usual course
    is_held: bool = False  # whether a controller may hold it exactly, so that a design needs no clearance
    floor: float = 0.0  # a distance from the ideal that counts for little in a search
    is_of_life: bool = False  # whether it is judged once for the year, and on new stores
    needs_value: bool = False  # whether a run misses it by having no value, as when a voltage never settles


@dataclass(frozen=True)
class Metric:
    name: str  # in metrics.json. It ends in its unit
    label: str
    yearly: Yearly
    measure: Reading | Instrument = Instrument.PLANT
    limit: Limit | None = None
    is_objective: bool = False  # whether controllers can be ranked by it

    def of(self, owner: str) -> "Metric":
        """From a row that every store or flow of power has. Its column has `{}` for the owner."""
        measure = self.measure
        if isinstance(measure, Reading):
            measure = Reading(measure.read, tuple((gauge, column.format(owner)) for gauge, column in measure.gauges))
        return replace(self, name=f"{owner}_{self.name}", label=f"{capital(owner)}: {self.label}", measure=measure)


def capital(name: str) -> str:
    """With its other letters as they are."""
    return name[:1].upper() + name[1:]
