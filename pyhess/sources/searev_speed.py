"""SEAREV's power in a sea of Hs 3 m and Tp 9 s, from a seeded model of its pendulum's speed.

The speed is the AR(2) process of Haessig et al. (2013). The take-off is that of Kovaltchouk et al. (2016).
"""

from typing import Literal

import numpy as np

from pyhess.analysis.filters import filter_in_place
from pyhess.records.record import Record, evenly_spaced
from pyhess.sources.base import BaseSettings, Request, SourceData

_STEP_S = 0.1
_COEFFICIENTS = 1.9799, -0.9879
_INNOVATION_RAD_PER_S = 0.00347
_DAMPING_N_M_S = 4e6
_TORQUE_MAX_N_M = 2e6
_POWER_MAX_W = 1.1e6
_WARM_UP_STEPS = 2000  # twelve decay times of the process
_DEFAULT_DURATION_S = 7220.0  # the flickermeter's 20 s to settle, then the standard's two hours


class Settings(BaseSettings):
    kind: Literal["searev_speed"] = "searev_speed"

    def open(self, key: str) -> SourceData:
        return SourceData(lambda request: self._power(key, request), usual_s=_DEFAULT_DURATION_S)

    def _power(self, key: str, request: Request) -> Record:
        steps = request.steps(_STEP_S)
        noise = request.random(key).normal(0, _INNOVATION_RAD_PER_S, _WARM_UP_STEPS + steps)
        speed = np.abs(filter_in_place(np.array([[1, 0, 0, *np.negative(_COEFFICIENTS)]]), noise)[_WARM_UP_STEPS:])
        torque = np.minimum(_DAMPING_N_M_S * speed, _TORQUE_MAX_N_M)
        return evenly_spaced(np.minimum(torque * speed, _POWER_MAX_W), _STEP_S)
