"""A seeded load of households: a base, and appliances that switch on at random, mostly mornings and evenings."""

from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from pyhess.records.record import Record, evenly_spaced
from pyhess.settings import Finite
from pyhess.sources.base import BaseSettings, Request, SourceData
from pyhess.sources.physics import weather_steps
from pyhess.units import JOULES_PER_KWH, SECONDS_PER_DAY

_BASE_SHARE = 0.25
# Power in W, mean time of use in s, and share of the energy above the base. All are assumed.
_APPLIANCES = (150.0, 3600.0, 0.35), (900.0, 900.0, 0.3), (2000.0, 240.0, 0.35)
# When they are switched on: hour of the day, its standard deviation, and weight.
_HABITS = (7.0, 1.0, 0.22), (13.0, 3.0, 0.3), (19.3, 1.8, 0.48)


class Settings(BaseSettings):
    kind: Literal["household"] = "household"
    households: Annotated[int, Field(ge=1, le=10_000)] = 1
    daily_kwh: Annotated[Finite, Field(gt=0, le=200)] = 10.0  # of each, on average

    def open(self, key: str) -> SourceData:
        return SourceData(lambda request: self._power(key, request))

    def _power(self, key: str, request: Request) -> Record:
        step_s, steps = weather_steps(request)
        daily_j = self.households * self.daily_kwh * JOULES_PER_KWH
        hours, spreads, weights = np.array(_HABITS).T
        changes_w = np.zeros(steps + 1)
        random, clock = request.random(key), request.timeline.clock
        for midnight_s in clock.midnights_s(steps * step_s, "a generated household").tolist():
            for power_w, use_s, share in _APPLIANCES:
                uses = random.poisson(daily_j * (1 - _BASE_SHARE) * share / (power_w * use_s))
                habit = random.choice(len(weights), uses, p=weights)
                on_s = midnight_s + random.normal(hours[habit], spreads[habit]) / 24 % 1 * SECONDS_PER_DAY
                for times_s, sign in ((on_s, 1), (on_s + random.exponential(use_s, uses), -1)):
                    np.add.at(changes_w, np.clip(np.round(times_s / step_s), 0, steps).astype(int), sign * power_w)
        return evenly_spaced(np.cumsum(changes_w)[:-1] + _BASE_SHARE * daily_j / SECONDS_PER_DAY, step_s)
