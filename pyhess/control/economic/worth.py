"""What stored energy is worth, by dynamic programming backwards through one possible future.

The cost of the future is a convex, piecewise linear function of the stored energy. It is kept as a list of pieces,
from the most valuable joules to the least. A period adds a piece for each price at which energy can be bought or
used in it, and the ends of the list that the store cannot hold are cut off. That is exact, with no grid of states.
"""

from typing import NamedTuple

import numpy as np

from pyhess.compilable import compilable
from pyhess.control.ranges import between
from pyhess.units import Floats

CELLS = 100  # in which a plan gives the worth, from empty to full
_WORTH, _ENERGY = range(2)


class Terms(NamedTuple):
    """What holds in all periods. Energy counts as it would reach the bus, so all losses fall on charging."""

    range_j: float
    discharge_w: float
    charge_w: float
    efficiency: float
    wear_price: float
    excess_price: float  # of energy that is imported beyond the level
    holding_price: float  # of a joule for a second, against a peak that no past day shows
    export_w: float
    level_w: float


class Period(NamedTuple):
    width_s: float
    net_w: float
    hoped_w: float  # of load beyond that, which may take from the stores
    buying: float
    selling: float


Offer = tuple[float, float]  # up to this power in all, at this price for each stored joule


@compilable
def uses(period: Period, terms: Terms) -> tuple[Offer, Offer, Offer]:
    """Of stored energy, the best first: against an excess, against import, and for export."""
    import_w, most_w = -period.net_w, terms.discharge_w
    excess_w = between(import_w - terms.level_w, 0.0, most_w)
    own_w = between(import_w + period.hoped_w, excess_w, most_w)
    sold_w = between(import_w + terms.export_w, own_w, most_w)
    selling = min(period.selling, period.buying) if own_w > 0 else period.selling  # the import goes first
    return (
        (excess_w, period.buying + terms.excess_price),
        (own_w, period.buying - terms.wear_price),
        (sold_w, selling - terms.wear_price),
    )


@compilable
def supplies(period: Period, terms: Terms) -> tuple[Offer, Offer, Offer]:
    """Of energy to store, the cheapest first: what would be curtailed, exported, and imported up to the level."""
    most_w = terms.charge_w
    spilt_w = between(period.net_w - terms.export_w, 0.0, most_w)
    surplus_w = between(period.net_w, spilt_w, most_w)
    bought_w = between(period.net_w + terms.level_w, surplus_w, most_w)
    selling = max(period.selling, 0.0) if spilt_w > 0 else period.selling  # each comes after the one before
    buying = max(period.buying, selling) if surplus_w > 0 else period.buying
    return (spilt_w, 0.0), (surplus_w, selling / terms.efficiency), (bought_w, buying / terms.efficiency)


class Future(NamedTuple):
    """The cost of the periods that have been taken so far."""

    pieces: Floats
    size: Floats
    when_empty: Floats


def new_future(periods: int) -> Future:
    return Future(np.zeros((6 * periods + 1, 2)), np.zeros(1), np.zeros(1))


@compilable
def end(self: Future, range_j: float) -> None:
    """Beyond the horizon, energy is worth nothing."""
    self.pieces[0, _WORTH], self.pieces[0, _ENERGY] = 0.0, range_j
    self.size[0], self.when_empty[0] = 1, 0.0


@compilable
def take(self: Future, period: Period, terms: Terms) -> None:
    """Puts a period before the others. Its cost leaves out what no level changes."""
    count, width_s = int(self.size[0]), period.width_s
    cost = terms.excess_price * max(-period.net_w - terms.level_w, 0.0) * width_s
    given_j = stored_j = 0.0
    for power_w, price in uses(period, terms):
        count = _insert(self.pieces, count, price, power_w * width_s - given_j)
        given_j = power_w * width_s
    for power_w, price in supplies(period, terms):
        energy_j = terms.efficiency * power_w * width_s - stored_j
        count = _insert(self.pieces, count, price, energy_j)
        cost, stored_j = cost + price * energy_j, stored_j + energy_j
    count, gain = _cut(self.pieces, count, stored_j, terms.range_j, terms.holding_price * width_s)
    self.size[0] = count
    self.when_empty[0] += cost - gain


@compilable
def _insert(pieces: Floats, count: int, worth: float, energy_j: float) -> int:
    if energy_j <= 0:
        return count
    place = 0
    while place < count and pieces[place, _WORTH] > worth:
        place += 1
    if place < count and pieces[place, _WORTH] == worth:
        pieces[place, _ENERGY] += energy_j
        return count
    for later in range(count, place, -1):
        pieces[later, _WORTH], pieces[later, _ENERGY] = pieces[later - 1, _WORTH], pieces[later - 1, _ENERGY]
    pieces[place, _WORTH], pieces[place, _ENERGY] = worth, energy_j
    return count + 1


@compilable
def _cut(pieces: Floats, count: int, first_j: float, range_j: float, bonus: float) -> tuple[int, float]:
    """Keeps that range after the first joules, each with a bonus. Returns its count, and the worth of the first."""
    kept, gain = 0, 0.0
    for place in range(count):
        worth, energy_j = pieces[place, _WORTH], pieces[place, _ENERGY]
        cut_j = min(energy_j, first_j)
        left_j = min(energy_j - cut_j, range_j)
        gain, first_j, range_j = gain + worth * cut_j, first_j - cut_j, range_j - left_j
        if left_j > 0:
            pieces[kept, _WORTH], pieces[kept, _ENERGY] = worth + bonus, left_j
            kept += 1
    return kept, gain


@compilable
def cost_with(self: Future, held_j: float) -> float:
    cost = self.when_empty[0]
    for place in range(int(self.size[0])):
        used_j = between(held_j, 0.0, self.pieces[place, _ENERGY])
        cost, held_j = cost - used_j * self.pieces[place, _WORTH], held_j - used_j
    return float(cost)


@compilable
def add_worth(self: Future, weight: float, range_j: float, cells: Floats) -> None:
    """The mean worth of a joule in each cell, times that weight."""
    start = 0.0
    for place in range(int(self.size[0])):
        stop = min(start + self.pieces[place, _ENERGY] * CELLS / range_j, CELLS)
        cell = int(start)
        while cell < stop:
            cells[cell] += weight * self.pieces[place, _WORTH] * (min(stop, cell + 1) - max(start, cell))
            cell += 1
        start = stop


@compilable
def worth_keeping_j(cells: Floats, price: float, range_j: float) -> float:
    """The energy up to which a joule is worth more than that price."""
    low, high = 0, CELLS
    while low < high:
        middle = (low + high) // 2
        low, high = (middle + 1, high) if cells[middle] > price else (low, middle)
    return range_j * low / CELLS
