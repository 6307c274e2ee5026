"""What a controller may be told of money: the prices over the run, and what cycling a battery costs."""

from typing import NamedTuple

from pyhess.units import Floats


class Market(NamedTuple):
    """The run in the periods that are metered and planned. Prices are per joule, and the demand's is per watt."""

    period_s: float  # the usual length of one
    ends: Floats  # of each, as a step. The last includes the bridge after which the record is played again
    wall_s: Floats  # what the clock shows at its start, from the midnight before the run
    months: Floats
    buying: Floats
    selling: Floats
    is_published_daily: bool  # or else all prices are known beforehand
    demand_price: float  # of a month
    cycles_per_day: Floats
    wear_prices: Floats  # of one more joule from the slowest store, at so many full cycles a day
