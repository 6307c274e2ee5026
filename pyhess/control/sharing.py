"""Share a demand on storage between the two stores, and bring their charge back."""

import math
from typing import NamedTuple

import numpy as np

from pyhess.compilable import compilable
from pyhess.control.design import BaseSettings
from pyhess.control.interface import Command, Observation, StoreState
from pyhess.section import Positive, PositiveOrInf
from pyhess.units import Floats

_RELIANCE = 0.8  # share of a supercapacitor's limit to count on, since the limit falls with its voltage during a step


def low_pass_gain(step_s: float, tau_s: float) -> float:
    """g in y += g (x - y), a first-order low-pass that is stable at any step."""
    return -math.expm1(-step_s / tau_s)


@compilable
def deliverable(store: StoreState, power_w: float, step_s: float) -> float:
    """`power_w`, cut to what the store can hold through a step."""
    # Half the energy that is left, because the converter tapers before the limit.
    watts_per_soc = store.capacity_j / (2 * step_s)
    most = min(store.discharge_limit_w, max(store.soc - store.soc_min, 0.0) * watts_per_soc)
    least = -min(store.charge_limit_w, max(store.soc_max - store.soc, 0.0) * watts_per_soc)
    return min(max(power_w, least), most)


@compilable
def surplus_j(store: StoreState) -> float:
    """Energy above the middle of the store's range."""
    return (store.soc - (store.soc_min + store.soc_max) / 2) * store.capacity_j


@compilable
def allocate(demand_w: float, battery_w: float, seen: Observation) -> Command:
    """Gives the battery `battery_w` and the supercapacitor the rest. Each covers for the other at its limits.

    The requests add up to the demand even when it cannot be met, so the shortfall shows in the result.
    """
    if seen.supercapacitor.capacity_j == 0:
        return Command(demand_w if seen.battery.capacity_j > 0 else 0.0, 0.0)
    battery_w = deliverable(seen.battery, battery_w, seen.step_s)
    supercapacitor_w = _RELIANCE * deliverable(seen.supercapacitor, (demand_w - battery_w) / _RELIANCE, seen.step_s)
    battery_w = deliverable(seen.battery, demand_w - supercapacitor_w, seen.step_s)
    return Command(battery_w, demand_w - battery_w)


class Split(NamedTuple):
    gain: float
    recovery_s: float
    slow_w: Floats


@compilable
def split(self: Split, demand_w: float, seen: Observation) -> Command:
    """The slow part of the demand goes to the battery, which also returns the supercapacitor to mid-range."""
    self.slow_w[0] += self.gain * (demand_w - self.slow_w[0])
    return allocate(demand_w, self.slow_w[0] - surplus_j(seen.supercapacitor) / self.recovery_s, seen)


@compilable
def recovery_w(seen: Observation, recovery_s: float) -> float:
    """Extra export that returns the stores' total energy to mid-range with the time constant `recovery_s`."""
    return (surplus_j(seen.battery) + surplus_j(seen.supercapacitor)) / max(recovery_s, seen.step_s)


class SplitSettings(BaseSettings):
    """The keys of controllers that share by frequency. They only matter with both stores."""

    split_tau_s: Positive = 10.0
    split_recovery_s: PositiveOrInf = 60.0

    def split(self, step_s: float) -> Split:
        return Split(low_pass_gain(step_s, self.split_tau_s), max(self.split_recovery_s, step_s), np.zeros(1))
