"""The ramp indices of Pelosi et al. (2024), Eqs. 23 and 24, as positive shares."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from pyhess.analysis.limits import DAY_MEAN
from pyhess.analysis.power import Ramps
from pyhess.simulation.profile import Profile
from pyhess.units import Floats


class Span:
    """The ramps between two times of a run."""

    def __init__(self, profile: Profile, stores: Iterable[str], start_s: float, stop_s: float) -> None:
        self.profile, step_s = profile, profile.step_s
        self.first, self.stop = round(start_s / step_s), round(stop_s / step_s)
        self.ramps = {name: Ramps(step_s) for name in ("net", "grid", *stores)}

    def add(self, first: int, columns: Mapping[str, Floats]) -> None:
        """Takes the block of a time series that begins with the step `first`."""
        start, stop = max(self.first, first), min(self.stop, first + len(columns["grid_w"]))
        if start < stop:
            for name, ramps in self.ramps.items():
                is_given, rows = name == "net", slice(start - first, stop - first)
                ramps.add(self.profile.between(start, stop).net_w if is_given else columns[f"{name}_w"][rows])

    def indices(self) -> dict[str, Any]:
        return indices(self.ramps)


def indices(ramps: Mapping[str, Ramps]) -> dict[str, Any]:
    """From the ramps of `net`, `grid` and the stores that are there."""
    raw, grid, slow, fast = (
        (ramps[name].p80 or 0.0) if name in ramps else 0.0 for name in ("net", "grid", "battery", "supercapacitor")
    )
    return {
        "grid_ramp_reduction": 1 - grid / raw if raw else None,
        "supercapacitor_ramp_share": fast / (slow + fast) if raw and slow + fast else None,
    }


def day_means(days: Sequence[Span]) -> dict[str, Any]:
    daily = [day.indices() for day in days]
    known = {name: [day[name] for day in daily if day[name] is not None] for name in (daily[0] if daily else ())}
    return {name + DAY_MEAN: float(np.mean(values)) if values else None for name, values in known.items()}
