"""The demand that a utility bills: in each month, the highest mean import over a metering interval."""

import numpy as np
import pandas as pd

from pyhess.units import Floats


class Demand:
    """`ticks_s` are the times within the run at which an interval ends. `months_s` reach from before it to after it."""

    def __init__(self, duration_s: float, window_s: float, ticks_s: Floats, months_s: Floats) -> None:
        self.duration_s, self.months_s, self.drawn_j = duration_s, months_s, 0.0
        self.starts_s, self.ends_s = np.append(0.0, ticks_s), np.append(ticks_s, duration_s)
        # An interval that the run cuts off is moved into the run.
        self.ends_s[0] = max(self.ends_s[0], min(window_s, duration_s))
        self.starts_s[-1] = min(self.starts_s[-1], max(duration_s - window_s, 0.0))
        self.months = np.searchsorted(months_s, (self.starts_s + self.ends_s) / 2, side="right") - 1
        self.meter_j = np.zeros((2, self.starts_s.size))  # at each interval's start and end

    def add(self, times_s: Floats, import_w: Floats) -> None:
        """Takes the powers between these times, which begin where the last ended."""
        drawn_j = self.drawn_j + np.append(0.0, np.cumsum(import_w * np.diff(times_s)))
        for meter_j, edges_s in zip(self.meter_j, (self.starts_s, self.ends_s), strict=True):
            within = slice(*np.searchsorted(edges_s, (times_s[0] - 1e-5, times_s[-1] + 1e-5)))
            meter_j[within] = np.interp(edges_s[within], times_s, drawn_j)
        self.drawn_j = float(drawn_j[-1])

    def so_far_w(self, times_s: Floats) -> Floats:
        """The month's peak, over the intervals that have ended by each of these times."""
        peaks_w = pd.Series(self._means_w).groupby(self.months).cummax().to_numpy()
        return np.append(0.0, peaks_w)[np.searchsorted(self.ends_s, times_s + 1e-5)]

    @property
    def _means_w(self) -> Floats:
        found: Floats = (self.meter_j[1] - self.meter_j[0]) / (self.ends_s - self.starts_s)
        return found

    @property
    def mean_w(self) -> float:
        """Of the months' peaks. A month that the run covers in part counts by that part."""
        peaks_w = np.full(self.months_s.size - 1, -1.0)
        np.maximum.at(peaks_w, self.months, self._means_w)
        shares = np.diff(np.clip(self.months_s, 0, self.duration_s)) / np.diff(self.months_s)
        return float(np.average(peaks_w, weights=shares * (peaks_w >= 0)))
