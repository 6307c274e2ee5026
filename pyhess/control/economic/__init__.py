"""The lowest bill, demand charge and wear, from the prices that are known and the days that it has seen."""

import math
from typing import Annotated, Literal

import numpy as np
from pydantic import Field

from pyhess.control.economic.gauge import new_gauge
from pyhess.control.economic.outlook import DAYS, new_outlook
from pyhess.control.economic.planner import new_planner
from pyhess.control.economic.trader import Economic, new_ledger
from pyhess.control.holding import charge_under
from pyhess.control.ramp_band import new_band
from pyhess.control.setup import ControllerSetup, Forecast, PlantOutline, Ranges
from pyhess.control.sharing import SplitSettings
from pyhess.errors import InputError
from pyhess.settings import Finite, NonNegative
from pyhess.units import JOULES_PER_KWH, SECONDS_PER_DAY

_RESERVE = 0.1
_LEARNT_S = 4 * DAYS * SECONDS_PER_DAY - 3600  # a record in which its first days count for little
_NO_LEVEL_W = 1e30


class Settings(SplitSettings):
    kind: Literal["economic"] = "economic"
    forecast: Forecast | None = None
    published_h: Annotated[Finite, Field(ge=0, le=24)] = 13.0  # from when a record's prices of the next day are known
    wear_per_kwh: NonNegative | None = None  # what more cycling adds to the replacements
    reserve_share: Annotated[Finite, Field(ge=0, le=0.95)] | None = None  # of the range, kept for peaks

    @property
    def forecast_record(self) -> Forecast | None:
        return self.forecast

    def set_up(self, outline: PlantOutline) -> ControllerSetup:
        if outline.market is None:
            raise InputError("`economic` needs a grid-tied plant with a tariff or prices.demand_per_kw_month.")
        market, limit_w = outline.market(), min(outline.limits_w[0], outline.peak_limit_w, _NO_LEVEL_W)
        if self.wear_per_kwh is not None:
            market = market._replace(wear_prices=np.full(market.wear_prices.size, self.wear_per_kwh / JOULES_PER_KWH))
        forecast_w = outline.forecast_w if self.forecast else None
        usual_reserve = _RESERVE if _has_level(outline) else 0.0
        batteries = [store for store in outline.stores.values() if store.is_battery]
        traders = batteries or outline.stores.values()
        controller = Economic(
            new_planner(new_outlook(market, outline.step_s, self.published_h, forecast_w)),
            new_gauge(sum(store.capacity_j for store in traders) or 1.0),
            new_band(outline.rule),
            charge_under(outline.rule, outline),
            self.split(outline),
            len(batteries) or len(outline.listed),
            limit_w,
            usual_reserve if self.reserve_share is None else self.reserve_share,
            new_ledger(0.0 if forecast_w is None else -forecast_w.min()),
        )
        return ControllerSetup(controller, learns=outline.duration_s < _LEARNT_S)

    def ranges(self, outline: PlantOutline) -> Ranges:
        ranges = {key: bounds for key, bounds in super().ranges(outline).items() if key != "recovery_s"}
        return ranges | ({"reserve_share": (0.0, 0.9)} if _has_level(outline) else {})


def _has_level(outline: PlantOutline) -> bool:
    is_charged = outline.market is not None and outline.market().demand_price > 0
    return is_charged or min(outline.limits_w[0], outline.peak_limit_w) < math.inf
