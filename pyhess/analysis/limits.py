"""Judge metrics against their limits."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

RAMP_INDICES = ("grid_ramp_reduction", "supercapacitor_ramp_share")
_MINIMA = (
    *RAMP_INDICES,
    "frequency_nadir_hz",
    "battery_life_years",
    "supercapacitor_life_years",
)  # their limits are lower bounds
DAY_MEAN = "_day_mean"


@dataclass(frozen=True)
class Check:
    metric: str
    limit: float
    value: float | None
    met: bool | None  # None when the run cannot tell

    @property
    def is_minimum(self) -> bool:
        return is_minimum(self.metric)


def is_minimum(metric: str) -> bool:
    return metric.startswith(_MINIMA)


def check_limits(
    limits: Mapping[str, float], metrics: Mapping[str, Any], indicative: Collection[str]
) -> tuple[Check, ...]:
    """A limit also holds for its metric's mean over the chosen days, where the run has one.

    An `indicative` metric can break its limit, but cannot show that the limit holds.
    """
    checks = []
    for key, limit in limits.items():
        for metric in (key, key + DAY_MEAN) if key + DAY_MEAN in metrics else (key,):
            value = metrics.get(metric)
            met = None if value is None else bool(value >= limit if is_minimum(key) else value <= limit)
            if value is None and metric in metrics and metric.endswith("_settling_s"):  # it never settles
                met = False
            checks.append(Check(metric, limit, value, None if met and metric in indicative else met))
    return tuple(checks)


def verdict(checks: Collection[Check]) -> bool | None:
    """False if any limit is broken, True if all are met, and None if there are none or one cannot be judged."""
    outcomes = {check.met for check in checks}
    return False if False in outcomes else True if outcomes == {True} else None
