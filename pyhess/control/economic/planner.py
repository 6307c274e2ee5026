"""Choose the level of the import, and find what stored energy will be worth in the next hours."""

import math
from typing import NamedTuple

import numpy as np

from pyhess.compilable import compilable
from pyhess.control.economic.outlook import Outlook, foreseen, look_ahead
from pyhess.control.economic.worth import CELLS, Future, Terms, add_worth, cost_with, end, new_future, take
from pyhess.units import SECONDS_PER_YEAR, Floats

_MONTH_S = SECONDS_PER_YEAR / 12
_LASTS_S = 6 * 3600.0  # a plan, at most
_HALVINGS = 8  # of the levels that are possible
_NUDGE = 0.005  # of those, to tell whether a higher one is better


class Start(NamedTuple):
    """Where a plan sets out from."""

    held_j: float
    unseen_w: float  # the forecast's error at a time of day that has not been seen
    hoped_w: float


class Planner(NamedTuple):
    outlook: Outlook
    future: Future
    worth: Floats  # of a joule in each cell, at the end of each period that the plan lasts


def new_planner(outlook: Outlook) -> Planner:
    periods = min(math.ceil(_LASTS_S / outlook.market.period_s), len(outlook.ahead))
    return Planner(outlook, new_future(len(outlook.ahead)), np.zeros((periods, CELLS)))


@compilable
def plan(self: Planner, period: int, terms: Terms, start: Start, highest_w: float) -> float:
    """Returns the level, which is between that of the terms and the highest."""
    days, level_w = look_ahead(self.outlook, period), terms.level_w
    nudge_w = _NUDGE * highest_w
    cost = _cost(self, days, terms, level_w, start, True)
    if level_w >= highest_w or cost <= _cost(self, days, terms, level_w + nudge_w, start, False):
        return level_w
    for _ in range(_HALVINGS):
        middle_w = (level_w + highest_w) / 2
        lower = _cost(self, days, terms, middle_w, start, False)
        if _cost(self, days, terms, middle_w + nudge_w, start, False) < lower:
            level_w = middle_w
        else:
            highest_w = middle_w
    _cost(self, days, terms, highest_w, start, True)
    return highest_w


@compilable
def _cost(self: Planner, days: int, given: Terms, level_w: float, start: Start, is_kept: bool) -> float:
    """Of a month at that level, in the mean of the futures. The first of two days ahead stands for the rest."""
    terms, periods = Terms(*given[:-1], level_w), len(self.outlook.ahead)
    total = self.outlook.market.demand_price * level_w
    if is_kept:
        self.worth[:] = 0.0
    for day in range(days):
        end(self.future, terms.range_j)
        second = first_s = 0.0
        for number in range(periods - 1, -1, -1):
            if is_kept and number < len(self.worth):
                add_worth(self.future, 1 / days, terms.range_j, self.worth[number])
            if number == periods // 2 - 1:
                second, first_s = cost_with(self.future, start.held_j), 0.0
            period = foreseen(self.outlook, number, day, start.unseen_w, start.hoped_w)
            take(self.future, period, terms)
            first_s += period.width_s
        both = cost_with(self.future, start.held_j)
        total += (second + (both - second) * _MONTH_S / first_s) / days
    return total
