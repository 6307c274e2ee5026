"""Choose the level of the import, and find what stored energy will be worth in the next hours."""

import math
from typing import NamedTuple

import numpy as np
from numba.extending import register_jitable

from pyhess.compilable import compilable
from pyhess.control.economic.outlook import PLAN_S, Outlook, day_of, foreseen
from pyhess.control.economic.worth import CELLS, Future, Terms, add_worth, cost_with, end, new_future, take
from pyhess.units import SECONDS_PER_DAY, SECONDS_PER_YEAR, Floats

MONTH_S = SECONDS_PER_YEAR / 12
_HALVINGS = 8  # of the levels that are possible
_NUDGE = 0.005  # of the highest, to tell whether a higher level is better


class Planner(NamedTuple):
    outlook: Outlook
    future: Future
    worth: Floats  # of a joule in each cell, at the end of each period that the plan lasts


def new_planner(outlook: Outlook) -> Planner:
    periods = math.ceil(PLAN_S / outlook.market.period_s)
    return Planner(outlook, new_future(len(outlook.ahead)), np.zeros((periods, CELLS)))


class Task(NamedTuple):
    rows: int  # this and the next are what the outlook has looked ahead to
    futures: int
    terms: Terms
    held_j: float


@compilable
def plan(self: Planner, task: Task, highest_w: float) -> float:
    """Returns the level, between that of the terms and the highest. The cost is convex in it."""
    level_w, nudge_w = task.terms.level_w, _NUDGE * highest_w
    cost = _month_cost(self, task, level_w, True)
    if level_w >= highest_w or cost <= _month_cost(self, task, level_w + nudge_w, False):
        return level_w
    for _ in range(_HALVINGS):
        middle_w = (level_w + highest_w) / 2
        is_low = _month_cost(self, task, middle_w + nudge_w, False) < _month_cost(self, task, middle_w, False)
        level_w, highest_w = (middle_w, highest_w) if is_low else (level_w, middle_w)
    _month_cost(self, task, highest_w, True)
    return highest_w


@register_jitable  # type: ignore[untyped-decorator]  # not inlined, which would take long to compile
def _month_cost(self: Planner, task: Task, level_w: float, is_kept: bool) -> float:
    """In the mean of the futures. The second day ahead stands for the rest of the month."""
    rows, futures, given, held_j = task
    outlook, terms, total = self.outlook, Terms(*given[:-1], level_w), 0.0
    if is_kept:
        self.worth[:] = 0.0
    for future in range(futures):
        end(self.future, terms.range_j)
        from_second = from_third = 0.0
        for row in range(rows - 1, -1, -1):
            if is_kept and row < len(self.worth):
                add_worth(self.future, 1 / futures, terms.range_j, self.worth[row])
            take(self.future, foreseen(outlook, row, future), terms)
            if row and day_of(outlook, row - 1) < day_of(outlook, row):
                from_second, from_third = cost_with(self.future, held_j), from_second
        repeats = MONTH_S / SECONDS_PER_DAY - outlook.days_ahead
        total += cost_with(self.future, held_j) + repeats * (from_second - from_third)
    return total / futures + outlook.market.demand_price * terms.level_w
