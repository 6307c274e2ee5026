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

DAYS = 7  # so that each day of the week is among them
_RECENT_S, _FADING_S = 1800.0, 2 * 3600.0  # today's departure from a day is taken over the first, and fades so
_WIDTH, _BUYING, _SELLING, _FORECAST, _SLOT = range(5)


class Outlook(NamedTuple):
    market: Market
    step_s: float
    published_s: float  # the time of day from which the next day's prices are known
    forecast_w: Floats  # of each period
    past_w: Floats  # the forecast's errors at each time of day, from the latest day on
    days_seen: Floats  # at each time of day
    departures_w: Floats  # of the last periods from each of those days
    ahead: Floats  # a row for each period of the next two days


def new_outlook(market: Market, step_s: float, published_h: float, forecast_w: Floats | None) -> Outlook:
    slots, means_w = math.ceil(SECONDS_PER_DAY / market.period_s), np.zeros(market.ends.size)
    if forecast_w is not None:
        starts = np.append(0, market.ends[:-1]).astype(np.intp)
        means_w = np.add.reduceat(forecast_w, starts) / (market.ends - starts)
    memory = np.zeros((slots, DAYS)), np.zeros(slots), np.zeros(DAYS), np.zeros((2 * slots, 5))
    return Outlook(market, step_s, 3600.0 * published_h, means_w, *memory)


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
    gain, days = min(self.market.period_s / _RECENT_S, 1.0), int(self.days_seen[slot])
    for day in range(days):
        self.departures_w[day] += gain * (error_w - self.past_w[slot, day] - self.departures_w[day])
    for day in range(DAYS - 1, 0, -1):
        self.past_w[slot, day] = self.past_w[slot, day - 1]
    self.past_w[slot, 0], self.days_seen[slot] = error_w, min(days + 1, DAYS)


@compilable
def look_ahead(self: Outlook, first: int) -> int:
    """From that period on. A price that is not out yet is that of the day before. Returns the number of futures."""
    market, known_s, days = self.market, known_until_s(self, first), 1
    count = market.ends.size
    for number in range(len(self.ahead)):
        period = priced = (first + number) % count
        while priced > first and market.wall_s[priced] > known_s:
            priced = max(priced - len(self.days_seen), 0)
        row = self.ahead[number]
        row[_WIDTH], row[_SLOT] = steps_of(market, period) * self.step_s, _slot(market, period)
        row[_BUYING], row[_SELLING] = market.buying[priced], market.selling[priced]
        row[_FORECAST] = self.forecast_w[period]
        days = max(days, int(self.days_seen[int(row[_SLOT])]))
    return days


@compilable
def foreseen(self: Outlook, number: int, day: int, unseen_w: float, hoped_w: float) -> Period:
    """That period ahead, if that past day comes again. At a time of day that it has not seen, it takes the last two."""
    row = self.ahead[number]
    slot = int(row[_SLOT])
    days = int(self.days_seen[slot])
    if days == 0:
        return Period(row[_WIDTH], row[_FORECAST] + unseen_w, hoped_w, row[_BUYING], row[_SELLING])
    fading = max(1 - number * self.market.period_s / (2 * _FADING_S), 0.0)
    error_w = self.past_w[slot, day % days] + fading * self.departures_w[day % days]
    return Period(row[_WIDTH], row[_FORECAST] + error_w, 0.0, row[_BUYING], row[_SELLING])
