"""Forecasts of mean power over several horizons, learned from the past while the run goes on.

A forecast is an exponential average of the recent past plus a correction. Each horizon has its own linear model for
that, on shared features: differences between the latest samples, and between averages of growing length. A model
learns from a forecast once its horizon has passed, by recursive least squares.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from pyhess.compilable import compilable
from pyhess.units import Floats

_LAGS = 6
_AVERAGE_SPAN = 0.2  # of the horizon
_PRIOR = 0.25  # variance of an untrained weight
_SURPRISE = 4.0  # an error of more than this many activities counts for less


class Forecast(NamedTuple):
    horizons: NDArray[np.int64]  # in samples, doubling
    kept: float  # of what was learned, from one sample to the next
    samples: NDArray[np.int64]  # how many so far
    latest_w: Floats  # newest first
    averages_w: Floats  # this and the next two have one value per horizon
    corrections_w: Floats
    activities_w: Floats  # mean absolute departure from the average, which sets the weight of a lesson
    past_totals_w: Floats  # the four that start with `past` are rings over the longest horizon
    past_features: Floats
    past_averages_w: Floats
    past_activities_w: Floats
    weights: Floats
    covariances: Floats
    direction: Floats  # room for an update


def new_forecast(longest: int, memory: float) -> Forecast:
    """For horizons from one sample up to `longest`, with a `memory` in samples."""
    horizons = 2 ** np.arange(max(longest, 1).bit_length(), dtype=np.int64)
    many, ring, size = horizons.size, int(horizons[-1]) + 1, _LAGS + horizons.size
    return Forecast(
        horizons=horizons,
        kept=math.exp(-1 / max(memory, 10.0 * size)),
        samples=np.zeros(1, np.int64),
        latest_w=np.zeros(_LAGS + 1),
        averages_w=np.zeros(many),
        corrections_w=np.zeros(many),
        activities_w=np.zeros(many),
        past_totals_w=np.zeros(ring),
        past_features=np.zeros((ring, size)),
        past_averages_w=np.zeros((ring, many)),
        past_activities_w=np.zeros((ring, many)),
        weights=np.zeros((many, size)),
        covariances=np.tile(_PRIOR * np.eye(size), (many, 1, 1)),
        direction=np.zeros(size),
    )


@compilable
def observe(self: Forecast, power_w: float) -> None:
    """Takes in a sample, learns from the forecasts that it completes, and renews the averages and corrections."""
    count, ring = self.samples[0], self.past_totals_w.size
    now = count % ring
    self.past_totals_w[now] = self.past_totals_w[(count - 1) % ring] + power_w
    _describe(self, power_w, now)
    for j in range(self.horizons.size):
        # Long forecasts overlap so much that eight lessons a horizon hold all that they can teach.
        stride = max(self.horizons[j] // 8, 1)
        if count >= self.horizons[j] and count % stride == 0:
            _learn(self, j, (count - self.horizons[j]) % ring, now, stride)
        self.corrections_w[j] = _correction_w(self, j, now)
    self.samples[0] += 1


@compilable
def _describe(self: Forecast, power_w: float, now: int) -> None:
    count = self.samples[0]
    for i in range(_LAGS, 0, -1):
        self.latest_w[i] = self.latest_w[i - 1] if count else power_w
    self.latest_w[0] = power_w
    for i in range(_LAGS):
        self.past_features[now, i] = self.latest_w[i] - self.latest_w[i + 1]
    shorter_w, least_gain = power_w, 1 / (count + 1)  # early on, an average is the mean of all there is
    for j in range(self.horizons.size):
        length = self.horizons[j]
        departure_w = abs(power_w - self.averages_w[j]) if count else 0.0
        self.averages_w[j] += max(1 / (_AVERAGE_SPAN * length + 1), least_gain) * (power_w - self.averages_w[j])
        self.activities_w[j] += max(1 / (4 * length + 30), least_gain) * (departure_w - self.activities_w[j])
        self.past_features[now, _LAGS + j] = shorter_w - self.averages_w[j]
        self.past_averages_w[now, j] = shorter_w = self.averages_w[j]
        self.past_activities_w[now, j] = self.activities_w[j] + 0.05 * self.activities_w[-1]


@compilable
def _correction_w(self: Forecast, j: int, at: int) -> float:
    correction_w = 0.0
    for i in range(self.direction.size):
        correction_w += self.weights[j, i] * self.past_features[at, i]
    return correction_w


@compilable
def _learn(self: Forecast, j: int, then: int, now: int, stride: int) -> None:
    length, size = self.horizons[j], self.direction.size
    came_w = (self.past_totals_w[now] - self.past_totals_w[then]) / length
    error_w = came_w - self.past_averages_w[then, j] - _correction_w(self, j, then)
    scale_w = max(self.past_activities_w[then, j], abs(error_w) / _SURPRISE)
    if scale_w < 1e-6:
        return
    spread, trace = length / stride * scale_w**2, 0.0  # a horizon's lessons together are worth one independent sample
    for i in range(size):
        total = 0.0
        for k in range(size):
            total += self.covariances[j, i, k] * self.past_features[then, k]
        self.direction[i] = total
        spread += total * self.past_features[then, i]
        trace += self.covariances[j, i, i]
    growth = 1 / self.kept if trace < _PRIOR * size else 1.0  # or it would wind up while nothing happens
    inverse = 1 / spread
    for i in range(size):
        self.weights[j, i] += self.direction[i] * error_w * inverse
        for k in range(size):
            learned = self.direction[i] * self.direction[k] * inverse
            self.covariances[j, i, k] = growth * (self.covariances[j, i, k] - learned)
