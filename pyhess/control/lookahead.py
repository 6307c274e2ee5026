"""The grid powers from which the ramps in a forecast can still be followed.

A grid at the power g that falls by r in each step takes j g - r j (j - 1) / 2 within j steps. The forecast and the
stores must cover that, for any j, which caps g. A rise and the stores' room give its floor. Their power must suffice
in each span to come as well, and a small store adds its own only to the short spans.
"""

import math
from typing import NamedTuple

import numpy as np

from pyhess.compilable import compilable, each
from pyhess.control.envelope import held_w, room_w
from pyhess.control.interface import Observation
from pyhess.control.ranges import PowerRanges, summed
from pyhess.control.sharing import net_w
from pyhess.units import Floats

_HORIZONS = 16
_SPANS = 1, 3, 7, 15, 30  # steps. With one store, the first is enough
_POWER, _SUM, _LOWEST, _HIGHEST = range(4)  # the last two come again for each further span


class Lookahead(NamedTuple):
    """Rates are per step."""

    rows: Floats  # the forecast, its sum so far, and the powers from which the grid could follow it without storage
    period: int  # the steps after which the duty repeats. 0 without a forecast
    horizons: Floats
    spans: Floats
    rise_w: float
    fall_w: float
    used: float  # the share of the stores that it counts on
    gain: float  # of the filter on the forecast's error
    error_w: Floats


def new_lookahead(
    forecast_w: Floats | None, rise_w: float, fall_w: float, steps: float, margin: float, stores: int
) -> Lookahead:
    """It looks `steps` ahead, and leaves the share `margin` of rates and stores for the forecast's errors."""
    if forecast_w is None:
        return Lookahead(np.zeros((0, 4)), 0, np.zeros(0), np.zeros(0), 0.0, 0.0, 0.0, 0.0, np.zeros(1))
    rise_w, fall_w, steps = (1 - margin) * rise_w, (1 - margin) * fall_w, min(max(steps, 2), forecast_w.size)
    horizons, spans = np.unique(np.geomspace(2, steps, _HORIZONS).round()), _SPANS if stores > 1 else _SPANS[:1]
    power_w = np.resize(forecast_w, forecast_w.size + 2 * math.ceil(steps) + spans[-1] - 1)
    columns = [power_w, np.cumsum(power_w)]
    for span in spans:
        mean_w = np.convolve(np.pad(power_w, (0, span - 1), "edge"), np.full(span, 1 / span), "valid")
        columns += [-_highest(-mean_w, rise_w), _highest(mean_w, fall_w)]
    rates = rise_w, fall_w, 1 - margin, 1 / steps
    return Lookahead(np.column_stack(columns), forecast_w.size, horizons, np.array(spans, float), *rates, np.zeros(1))


def _highest(power_w: Floats, fall_w: float) -> Floats:
    if fall_w == math.inf:
        return np.full(power_w.size, math.inf)
    slope_w = fall_w * np.arange(power_w.size, dtype=np.float64)
    return np.minimum.accumulate((power_w + slope_w)[::-1])[::-1] - slope_w


@compilable
def coming_w(self: Lookahead, step: int) -> float:
    """The mean power around the end of the longest ramp. A ramp that starts early needs the charge that suits it."""
    at, steps = step % self.period, int(self.horizons[-1])
    return float(
        (self.rows[at + 2 * steps, _SUM] - self.rows[at + steps // 2, _SUM]) / (2 * steps - steps // 2)
        + self.error_w[0]
    )


@compilable
def followable_w(self: Lookahead, step: int, ranges: PowerRanges, seen: Observation) -> tuple[float, float]:
    """The least and the most, for stores that have these `ranges` now. Call it once in each step."""
    if self.period == 0:
        return -math.inf, math.inf
    rows, at, power_w = self.rows, step % self.period, net_w(seen)
    self.error_w[0] += (self.gain if step else 1.0) * (power_w - rows[at, _POWER] - self.error_w[0])
    rooms_w, helds_w = each(room_w, seen.stores, seen.step_s), each(held_w, seen.stores, seen.step_s)
    error_w, least_w, most_w = self.error_w[0], -math.inf, math.inf
    for number, span in enumerate(self.spans):
        in_w = out_w = 0.0
        for place in range(len(ranges)):
            per_step_w = (rooms_w[place] + helds_w[place]) / span  # since a small store is made ready
            in_w += self.used * min(-ranges[place].least_w, per_step_w)
            out_w += self.used * min(ranges[place].most_w, per_step_w)
        moved = (span + 1) / 2  # steps, by the middle of the first such span
        least_w = max(least_w, rows[at + 1, _LOWEST + 2 * number] + error_w - moved * self.rise_w - in_w)
        most_w = min(most_w, rows[at + 1, _HIGHEST + 2 * number] + error_w + moved * self.fall_w + out_w)
    all_room_w, all_held_w = self.used * sum(rooms_w), self.used * sum(helds_w)
    for steps in self.horizons:
        ahead_w = power_w + rows[at + int(steps) - 1, _SUM] - rows[at, _SUM] + (steps - 1) * error_w
        least_w = max(least_w, (ahead_w - all_room_w) / steps - self.rise_w * (steps - 1) / 2)
        most_w = min(most_w, (ahead_w + all_held_w) / steps + self.fall_w * (steps - 1) / 2)
    return least_w, most_w


@compilable
def prepared_share(self: Lookahead, step: int, grid_w: float, ranges: PowerRanges, usual: float) -> float:
    """Of its range, at which the fastest store is ready for what the others will soon be unable to give or take."""
    rows, at = self.rows, step % self.period
    in_w = ranges[-1].least_w - summed(ranges).least_w
    out_w = summed(ranges).most_w - ranges[-1].most_w
    taken_w = given_w = most_taken_w = most_given_w = 0.0
    for ahead in range(1, _SPANS[-1]):
        surplus_w = rows[at + ahead, _POWER] + self.error_w[0] - grid_w
        taken_w, given_w = max(taken_w + surplus_w - in_w, 0.0), max(given_w - surplus_w - out_w, 0.0)
        most_taken_w, most_given_w = max(most_taken_w, taken_w), max(most_given_w, given_w)
    return most_given_w / (most_given_w + most_taken_w) if most_given_w + most_taken_w > 0 else usual
