"""Present values over a project's life."""

import math
from typing import Literal

Replacing = Literal["continuous", "whole", "none"]

_NEGLIGIBLE = 1e-9  # a discount rate


def annuity(start_years: float, stop_years: float, rate: float) -> float:
    """The present value of one unit a year, paid evenly between two times."""
    if stop_years <= start_years or rate < _NEGLIGIBLE:
        return max(stop_years - start_years, 0.0)
    force = math.log1p(rate)
    return -math.exp(-force * start_years) * math.expm1(-force * (stop_years - start_years)) / force


def replacements(life_years: float | None, years: float, way: Replacing, rate: float = 0.0) -> float:
    """How many times a store is bought again, each purchase discounted at `rate`.

    Continuous replacement buys only the share of a store that is needed, as in Kovaltchouk et al. (2015), Eq. 32.
    """
    if way == "none" or life_years is None or life_years >= years:
        return 0.0
    if way == "continuous":
        return annuity(life_years, years, rate) / life_years
    count, force = math.ceil(years / life_years - 1e-9) - 1, math.log1p(rate) * life_years
    return math.exp(-force) * math.expm1(-force * count) / math.expm1(-force) if rate >= _NEGLIGIBLE else float(count)
