"""What a controller sees and what it answers. Storage power is positive when it discharges."""

import math
from typing import NamedTuple, Protocol


class StoreState(NamedTuple):
    """A store at the start of a step. All fields are zero for a store that the plant does not have."""

    capacity_j: float  # rated energy
    soc: float
    soc_min: float
    soc_max: float
    discharge_limit_w: float  # the largest request that is met in full right now
    charge_limit_w: float  # likewise, as a positive number
    power_w: float  # mean power delivered over the previous step


class Observation(NamedTuple):
    time_s: float
    step_s: float
    source_w: float  # the source's power over the step that starts now
    grid_w: float  # mean grid power over the previous step; source less load at the first step
    battery: StoreState
    supercapacitor: StoreState
    load_w: float = 0.0  # the load's demand over the step that starts now
    export_limit_w: float = math.inf  # the plant curtails the source above this
    import_limit_w: float = math.inf  # and sheds load above this
    stores: tuple[StoreState, ...] = ()  # from the slowest to the fastest
    names: tuple[str, ...] = ()  # of those. Only a controller in Python is told them


class Command(NamedTuple):
    """Powers to hold over the step. The plant limits them, so any finite number is safe."""

    battery_w: float = 0.0
    supercapacitor_w: float = 0.0
    withheld_w: float = 0.0  # what it wanted beyond these, and left out to ease off. It counts as a shortfall
    export_cap_w: float = math.inf  # the plant curtails its source above this, if controller.curtail is set
    stores_w: tuple[float, ...] = ()  # one for each of `Observation.stores`. It adds to the first two fields


class Controller(Protocol):
    def step(self, seen: Observation) -> Command:
        """Called once per step, in order."""
