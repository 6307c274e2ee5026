"""The PI controller of a DC link: Mutarraf et al. (2019), Eq. 12, in power instead of current."""

import math
from typing import NamedTuple

import numpy as np

from pyhess.compilable import compilable
from pyhess.units import Floats


class LinkControl(NamedTuple):
    reference_v: float
    watts_per_v: float
    integral_gain: float  # per step
    integral_w: Floats


def new_link_control(reference_v: float, capacitance_f: float, bandwidth_hz: float, step_s: float) -> LinkControl:
    """Gains that cross over at `bandwidth_hz`, and damp the link critically if its converters are fast."""
    omega = 2 * math.pi * bandwidth_hz
    return LinkControl(reference_v, omega * capacitance_f * reference_v, omega / 4 * step_s, np.zeros(1))


@compilable
def needed_w(self: LinkControl, link_v: float) -> float:
    """The power to put into the link."""
    return float(self.watts_per_v * (self.reference_v - link_v) + self.integral_w[0])


@compilable
def integrate(self: LinkControl, granted_w: float) -> None:
    """Takes in how much of that could be had. Following it, and not the error, is the anti-windup."""
    self.integral_w[0] += self.integral_gain * (granted_w - self.integral_w[0])
