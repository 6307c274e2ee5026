"""The step of `economic`: it uses a joule where that earns more than the plan says it is worth."""

import math
from typing import NamedTuple

import numpy as np

from pyhess.compilable import compilable, each
from pyhess.control.commands import asking
from pyhess.control.economic import gauge
from pyhess.control.economic.outlook import DAYS, known_until_s, learn, look_ahead, steps_of
from pyhess.control.economic.planner import MONTH_S, Planner, Task, plan
from pyhess.control.economic.worth import Period, Terms, supplies, uses, worth_keeping_j
from pyhess.control.holding import INSIDE, Charge, reach, suitable_j
from pyhess.control.interface import Command, Observation, StoreState
from pyhess.control.ramp_band import Band, allowed_w
from pyhess.control.ranges import between, summed, within
from pyhess.control.sharing import Split, allocated, connected_w, net_w, pooled, returning_to
from pyhess.units import SECONDS_PER_DAY, Floats

_EXCESS_S = 4 * 3600.0  # an excess pays the demand charge over this time, which gives its energy a price
_PEAK_S = 2 * 3600.0  # that an unforeseen peak lasts. One comes in a month
_OVER_TARIFF = 30.0  # times the present price: that of an excess where only a limit forbids it
_LEARNING_S = 3600.0  # between plans on the first day
_TIE = 1e-9  # of a price. Where now and later are alike it acts now, since later is less sure

# The period, its steps and the sums over them; the month's demand; the plan; and all steps so far.
_PERIOD, _TAKEN, _NET, _DRAWN, _DEMAND, _LEVEL, _AGE, _ERROR, _PEAK, _HAS_LOAD = range(10)


def new_ledger(peak_w: float) -> Floats:
    ledger = np.zeros(10)
    ledger[_PEAK] = peak_w
    return ledger


class Economic(NamedTuple):
    planner: Planner
    gauge: gauge.Gauge
    band: Band
    charge: Charge  # that a ramp rule needs
    sharing: Split
    traders: int  # so many of the slowest stores trade, and the rest take what is fast
    limit_w: float  # of the import
    reserve: float
    ledger: Floats

    def step(self, seen: Observation) -> Command:
        step, power_w = round(seen.time_s / seen.step_s), net_w(seen)
        pool = pooled(seen.stores, self.traders, math.inf)
        gauge.measure(self.gauge, pool, seen.step_s)
        if _keep_books(self, step, pool, seen):
            _plan(self, step, pool, seen)

        grid_w = power_w + _within_reserves_w(self, _traded_w(self, pool, seen), pool, seen)
        lowest_w, highest_w = allowed_w(self.band, step, seen.grid_w, math.inf)
        grid_w = max(connected_w(between(grid_w, lowest_w, highest_w), seen), -self.limit_w * (1 - INSIDE))
        total_w = within(grid_w - power_w, summed(each(reach, seen.stores, seen)))
        share = (pool.soc - pool.soc_min) / max(pool.soc_max - pool.soc_min, 1e-9) if self.traders > 1 else 0.5
        return asking(allocated(total_w, returning_to(self.sharing, total_w, share, seen), seen))


@compilable
def _keep_books(self: Economic, step: int, pool: StoreState, seen: Observation) -> bool:
    """Returns whether a new plan is due."""
    ledger, outlook, is_due = self.ledger, self.planner.outlook, step == 0
    ledger[_DRAWN] += max(-seen.grid_w, 0.0) * (step > 0)
    if ledger[_TAKEN] == steps_of(outlook.market, int(ledger[_PERIOD])):
        is_due = _close_period(self, seen.time_s, (pool.soc - pool.soc_min) * pool.capacity_j)
    ledger[_TAKEN] += 1
    ledger[_NET] += net_w(seen)
    ledger[_ERROR] += net_w(seen) - outlook.forecast_w[int(ledger[_PERIOD])]
    ledger[_PEAK] = max(ledger[_PEAK], -net_w(seen))
    ledger[_HAS_LOAD] = max(ledger[_HAS_LOAD], seen.load_w > 0)
    return is_due


@compilable
def _close_period(self: Economic, time_s: float, held_j: float) -> bool:
    ledger, outlook = self.ledger, self.planner.outlook
    market, ended = outlook.market, int(ledger[_PERIOD])
    period, mean_w = (ended + 1) % market.ends.size, ledger[_NET] / ledger[_TAKEN]
    learn(outlook, ended, mean_w)
    is_new_month = period == 0 or market.months[period] != market.months[ended]
    ledger[_DEMAND] = 0.0 if is_new_month else max(ledger[_DEMAND], ledger[_DRAWN] / ledger[_TAKEN])
    ledger[_PERIOD], ledger[_TAKEN], ledger[_NET], ledger[_DRAWN] = period, 0.0, 0.0, 0.0
    ledger[_AGE] += 1
    is_learning = time_s < SECONDS_PER_DAY and ledger[_AGE] * market.period_s >= _LEARNING_S
    is_peak = (-mean_w - max(ledger[_LEVEL], ledger[_DEMAND])) * _EXCESS_S > held_j  # which could empty the stores
    has_new_prices = known_until_s(outlook, period) != known_until_s(outlook, ended)
    return bool(ledger[_AGE] >= len(self.planner.worth) or is_learning or is_peak or is_new_month or has_new_prices)


@compilable
def _terms(self: Economic, pool: StoreState, level_w: float, seen: Observation) -> tuple[Terms, float]:
    """With the energy that it has beyond the reserve."""
    market, span = self.planner.outlook.market, max(pool.soc_max - pool.soc_min, 1e-9)
    per_soc_j, period = gauge.given_per_soc_j(self.gauge), int(self.ledger[_PERIOD])
    cycles = (gauge.given_soc(self.gauge) / span + DAYS) / (seen.time_s / SECONDS_PER_DAY + DAYS)  # from one a day
    discharge_w, charge_w = gauge.limits_w(self.gauge)
    terms = Terms(
        range_j=(1 - self.reserve) * span * per_soc_j,
        discharge_w=discharge_w,
        charge_w=charge_w,
        efficiency=gauge.round_trip(self.gauge),
        wear_price=_interpolated(cycles, market.cycles_per_day, market.wear_prices),
        excess_price=market.demand_price / _EXCESS_S or _OVER_TARIFF * max(abs(market.buying[period]), 1e-8),
        holding_price=market.demand_price / _PEAK_S / MONTH_S,
        export_w=seen.export_limit_w,
        level_w=level_w,
    )
    return terms, (pool.soc - pool.soc_min - self.reserve * span) * per_soc_j


@compilable
def _interpolated(value: float, evenly: Floats, values: Floats) -> float:
    place = between((value - evenly[0]) / (evenly[1] - evenly[0]), 0.0, evenly.size - 1.001)
    below = int(place)
    return float(values[below] + (place - below) * (values[below + 1] - values[below]))


@compilable
def _plan(self: Economic, step: int, pool: StoreState, seen: Observation) -> None:
    """Until it has seen a time of day, it hopes that a load will take what the stores can give then."""
    ledger, lowest_w, highest_w = self.ledger, self.limit_w, self.limit_w
    discharge_w, charge_w = gauge.limits_w(self.gauge)
    if self.planner.outlook.market.demand_price:
        lowest_w, highest_w = min(ledger[_DEMAND], highest_w), min(ledger[_PEAK] + charge_w, highest_w)
    terms, held_j = _terms(self, pool, lowest_w, seen)
    unseen_w, hoped_w = ledger[_ERROR] / (step + 1), ledger[_HAS_LOAD] * discharge_w
    rows, futures = look_ahead(self.planner.outlook, int(ledger[_PERIOD]), unseen_w, hoped_w)
    ledger[_LEVEL], ledger[_AGE] = plan(self.planner, Task(rows, futures, terms, held_j), highest_w), 0


@compilable
def _traded_w(self: Economic, pool: StoreState, seen: Observation) -> float:
    """The storage power that leaves, at the period's end, the energy that is worth keeping."""
    ledger, market = self.ledger, self.planner.outlook.market
    period, worth = int(ledger[_PERIOD]), self.planner.worth[int(ledger[_AGE])]
    left_steps = steps_of(market, period) - ledger[_TAKEN] + 1
    level_w = min(max(ledger[_LEVEL], ledger[_DEMAND]), self.limit_w)
    overdrawn_w = max(ledger[_DRAWN] - level_w * (ledger[_TAKEN] - 1), 0.0) / left_steps
    terms, held_j = _terms(self, pool, max(level_w - overdrawn_w, 0.0), seen)
    now = Period(left_steps * seen.step_s, net_w(seen), 0.0, market.buying[period], market.selling[period])

    offers = uses(now, terms)
    total_w = offers[0][0]  # the level is held whatever that takes
    for power_w, price in offers[1:]:
        spare_j = held_j - worth_keeping_j(worth, price + _TIE * abs(price), terms.range_j)
        total_w = max(total_w, min(power_w, spare_j / now.width_s))
    if total_w > 0:
        return total_w
    for power_w, price in supplies(now, terms):
        wanted_j = worth_keeping_j(worth, price - _TIE * abs(price), terms.range_j) - held_j
        total_w = min(total_w, -min(power_w, wanted_j / terms.efficiency / now.width_s))
    return total_w


@compilable
def _within_reserves_w(self: Economic, total_w: float, pool: StoreState, seen: Observation) -> float:
    """Under a ramp rule, trading leaves the power, the energy and the room that the site's worst change needs."""
    charge, (discharge_w, charge_w) = self.charge, gauge.limits_w(self.gauge)
    if min(charge.rise_w_per_s, charge.fall_w_per_s) == math.inf:
        return total_w
    fall_w = (net_w(seen) - charge.lowest_w) * (charge.fall_w_per_s < math.inf)
    rise_w = (charge.highest_w - net_w(seen)) * (charge.rise_w_per_s < math.inf)
    total_w = between(total_w, min(rise_w - charge_w, 0.0), max(discharge_w - fall_w, 0.0))
    held_j, range_j = (pool.soc - pool.soc_min) * pool.capacity_j, (pool.soc_max - pool.soc_min) * pool.capacity_j
    least_j, _, most_j = suitable_j(charge, seen.grid_w, range_j)
    return between(total_w, (held_j - most_j) / charge.recovery_s, (held_j - least_j) / charge.recovery_s)
