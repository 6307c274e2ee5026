"""The futures that a plan is made for: each of the last days again, at the prices that are known.

With a forecast record, it is that forecast's errors that come again.
"""

import math
from typing import NamedTuple

import numpy as np

from pyhess.compilable import compilable
from pyhess.control.economic.worth import Period
from pyhess.control.market import Market
from pyhess.units import SECONDS_PER_DAY, Floats

DAYS = 7  # that it remembers, so that each day of the week is among them
PLAN_S = 6 * 3600.0  # that a plan lasts at most. What comes later is taken in hours
_FADING_S = 4 * 3600.0  # in which the last period's departure from a past day fades
_WIDTH, _BUYING, _SELLING, _HOPED, _DAY, _NET = range(6)  # the last comes again for each future


class Outlook(NamedTuple):
    market: Market
    step_s: float
    published_s: float  # the time of day from which the next day's prices are known
    days_ahead: int
    forecast_w: Floats  # of each period
    past_w: Floats  # the forecast's errors at each time of day, from the latest day on
    days_seen: Floats  # at each time of day
    departures_w: Floats  # of the last period from each of those days
    ahead: Floats  # a row for each period or hour to come, with its sums over time


def new_outlook(market: Market, step_s: float, published_h: float, forecast_w: Floats | None) -> Outlook:
    slots, means_w = math.ceil(SECONDS_PER_DAY / market.period_s), np.zeros(market.ends.size)
    if forecast_w is not None:
        starts = np.append(0, market.ends[:-1]).astype(np.intp)
        means_w = np.add.reduceat(forecast_w, starts) / (market.ends - starts)
    days_ahead = 3 if market.demand_price else 2  # a level is judged on a day that has another before and after it
    memory = np.zeros((slots, DAYS)), np.zeros(slots), np.zeros(DAYS), np.zeros((days_ahead * slots, _NET + DAYS))
    return Outlook(market, step_s, 3600.0 * published_h, days_ahead, means_w, *memory)


@compilable
def steps_of(market: Market, period: int) -> float:
    return float(market.ends[period] - (market.ends[period - 1] if period else 0.0))


@compilable
def _slot(market: Market, period: int) -> int:
    return int((market.wall_s[period] + 1e-3) % SECONDS_PER_DAY / market.period_s)


@compilable
def known_until_s(self: Outlook, period: int) -> float:
    """On the wall clock."""
    if not self.market.is_published_daily:
        return math.inf
    day, time_s = divmod(self.market.wall_s[period] + 1e-3, SECONDS_PER_DAY)
    return float(day + 1 + (time_s >= self.published_s)) * SECONDS_PER_DAY - 1.0


@compilable
def learn(self: Outlook, period: int, net_w: float) -> None:
    """From the mean power of a period that has ended."""
    slot, error_w = _slot(self.market, period), net_w - self.forecast_w[period]
    days = int(self.days_seen[slot])
    for day in range(days):
        self.departures_w[day] = error_w - self.past_w[slot, day]
    for day in range(DAYS - 1, 0, -1):
        self.past_w[slot, day] = self.past_w[slot, day - 1]
    self.past_w[slot, 0], self.days_seen[slot] = error_w, min(days + 1, DAYS)


@compilable
def look_ahead(self: Outlook, first: int, unseen_w: float, hoped_w: float) -> tuple[int, int]:
    """From that period on. Returns the numbers of rows and of futures.

    At a time of day that it has not seen, the forecast's error is `unseen_w`, and a load may take `hoped_w` more.
    """
    market, slots, known_s = self.market, len(self.days_seen), known_until_s(self, first)
    futures, rows, last_hour = max(int(max(self.days_seen)), 1), 0, -1.0
    for number in range(self.days_ahead * slots):
        period, lead_s = (first + number) % market.ends.size, number * market.period_s
        hour, slot = (market.wall_s[period] + 1e-3) // 3600, _slot(market, period)
        if lead_s <= PLAN_S or hour != last_hour or number % slots == 0:
            self.ahead[rows], rows = 0.0, rows + 1
        row, width_s, last_hour = self.ahead[rows - 1], steps_of(market, period) * self.step_s, hour
        priced, days = _as_published(market, period, first, known_s, slots), int(self.days_seen[slot])
        row[_WIDTH] += width_s
        row[_BUYING] += width_s * market.buying[priced]
        row[_SELLING] += width_s * market.selling[priced]
        row[_HOPED] += width_s * hoped_w * (days == 0)
        row[_DAY], fading = number // slots, max(1 - lead_s / _FADING_S, 0.0)
        for future in range(futures):
            day = (future - number // slots) % max(days, 1)  # the days follow each other as they did
            error_w = self.past_w[slot, day] + fading * self.departures_w[day] if days else unseen_w
            row[_NET + future] += width_s * (self.forecast_w[period] + error_w)
    return rows, futures


@compilable
def _as_published(market: Market, period: int, first: int, known_s: float, slots: int) -> int:
    """A price that is not out yet is taken to be that of the day before."""
    while period > first and market.wall_s[period] > known_s:
        period = max(period - slots, 0)
    return period


@compilable
def day_of(self: Outlook, row: int) -> int:
    return int(self.ahead[row, _DAY])


@compilable
def foreseen(self: Outlook, row: int, future: int) -> Period:
    sums = self.ahead[row]
    per_s = 1 / sums[_WIDTH]
    net_w, hoped_w = per_s * sums[_NET + future], per_s * sums[_HOPED]
    return Period(sums[_WIDTH], net_w, hoped_w, per_s * sums[_BUYING], per_s * sums[_SELLING])
