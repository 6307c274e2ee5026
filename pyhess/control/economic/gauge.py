"""What the stores really give and take for their charge, measured as they work. It follows their losses and age."""

from typing import NamedTuple

import numpy as np

from pyhess.compilable import compilable
from pyhess.control.interface import StoreState
from pyhess.units import Floats

_ASSUMED_EFFICIENCY, _ASSUMED_SOC = 0.96, 0.05  # one way, and the change of charge that this guess counts as
_PLAUSIBLE = 2.0  # a factor on the rated energy. Other steps are rests, or skips of the settled duty
_OUT, _IN = range(2)
_ENERGY, _SOC, _LIMIT = range(3)


class Gauge(NamedTuple):
    sums: Floats  # a row for each way
    last_soc: Floats


def new_gauge(capacity_j: float) -> Gauge:
    ways = _ASSUMED_EFFICIENCY, 1 / _ASSUMED_EFFICIENCY
    return Gauge(np.array([[each * _ASSUMED_SOC * capacity_j, _ASSUMED_SOC, 0.0] for each in ways]), np.zeros(1))


@compilable
def measure(self: Gauge, store: StoreState, step_s: float) -> None:
    """Call it once in each step."""
    sums, way = self.sums, _OUT if store.power_w > 0 else _IN
    moved_j, moved_soc = abs(store.power_w) * step_s, abs(store.soc - self.last_soc[0])
    if moved_j / _PLAUSIBLE < moved_soc * store.capacity_j < moved_j * _PLAUSIBLE:
        sums[way, _ENERGY] += moved_j
        sums[way, _SOC] += moved_soc
    sums[_OUT, _LIMIT] = max(sums[_OUT, _LIMIT], store.discharge_limit_w)
    sums[_IN, _LIMIT] = max(sums[_IN, _LIMIT], store.charge_limit_w)
    self.last_soc[0] = store.soc


@compilable
def given_per_soc_j(self: Gauge) -> float:
    return float(self.sums[_OUT, _ENERGY] / self.sums[_OUT, _SOC])


@compilable
def round_trip(self: Gauge) -> float:
    """Until both ways have seen all charges, their voltages may differ by more than the losses."""
    return min(given_per_soc_j(self) * float(self.sums[_IN, _SOC] / self.sums[_IN, _ENERGY]), 0.99)


@compilable
def limits_w(self: Gauge) -> tuple[float, float]:
    """The highest so far, in discharge and in charge."""
    return float(self.sums[_OUT, _LIMIT]), float(self.sums[_IN, _LIMIT])


@compilable
def given_soc(self: Gauge) -> float:
    return float(self.sums[_OUT, _SOC])
