"""A seeded load of fast chargers: cars arrive at random, mostly by day, and wait if all chargers are taken."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from pyhess.records.record import Record, evenly_spaced
from pyhess.settings import Finite, NonNegative, Positive
from pyhess.sources.base import BaseSettings, Request, SourceData
from pyhess.sources.physics import weather_steps
from pyhess.units import JOULES_PER_KWH, SECONDS_PER_DAY

# All are assumed. When cars arrive: hour of the day, its standard deviation, and weight.
_HABITS = (8.0, 1.2, 0.2), (13.0, 2.5, 0.35), (18.0, 1.8, 0.45)
_ENERGY_SHAPE = 6.0  # of a gamma distribution, which gives a spread of 40 %
_ACCEPTED = 0.6, 1.0  # of a charger's rating, that a car takes
_LONGEST_WAIT_S = 1800.0  # or else it drives on


class Settings(BaseSettings):
    kind: Literal["ev_charging"] = "ev_charging"
    chargers: Annotated[int, Field(ge=1, le=1000)] = 4
    charger_kw: Positive = 150.0
    daily_sessions: Annotated[Finite, Field(gt=0, le=10_000)] = 45.0  # on average
    session_kwh: Positive = 35.0  # on average
    base_kw: NonNegative = 10.0

    def open(self, key: str) -> SourceData:
        return SourceData(lambda request: self._power(key, request))

    def _power(self, key: str, request: Request) -> Record:
        step_s, steps = weather_steps(request)
        random, clock = request.random(key), request.timeline.clock
        hours, spreads, weights = np.array(_HABITS).T
        free_s, changes_w = np.full(self.chargers, -np.inf), np.zeros(steps + 1)
        for midnight_s in clock.midnights_s(steps * step_s, "generated chargers").tolist():
            habit = random.choice(len(weights), random.poisson(self.daily_sessions), p=weights)
            arrivals_s = midnight_s + np.sort(random.normal(hours[habit], spreads[habit]) / 24 % 1) * SECONDS_PER_DAY
            for arrival_s in arrivals_s.tolist():
                energy_j = random.gamma(_ENERGY_SHAPE, self.session_kwh / _ENERGY_SHAPE) * JOULES_PER_KWH
                power_w, charger = 1e3 * self.charger_kw * random.uniform(*_ACCEPTED), int(np.argmin(free_s))
                start_s = max(arrival_s, free_s[charger])
                if start_s <= arrival_s + _LONGEST_WAIT_S:
                    free_s[charger] = start_s + energy_j / power_w
                    for time_s, sign in ((start_s, 1), (free_s[charger], -1)):
                        changes_w[min(max(round(time_s / step_s), 0), steps)] += sign * power_w
        return evenly_spaced(np.cumsum(changes_w)[:-1] + 1e3 * self.base_kw, step_s)
