"""Judge metrics against their limits."""

from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from typing import Any

from pyhess.analysis.metrics import DAY_MEAN, SETTLED, limit_of

FLICKER_METRICS = ("source_plt", "source_pst_max", "grid_plt", "grid_pst_max", "farm_plt")
RAMP_INDICES = ("grid_ramp_reduction", "supercapacitor_ramp_share")
_ROUNDING = 1e-8  # a power that is held at its limit comes from a difference of two meter readings
LEAST_UNSERVED = 1e-6  # of the load: what the integration may leave


@dataclass(frozen=True)
class Check:
    metric: str
    limit: float
    value: float | None  # in the run
    met: bool | None  # in the run and when its duty goes on; None when that cannot be told
    settled: float | None = None  # when the duty goes on

    @property
    def is_minimum(self) -> bool:
        return is_minimum(self.metric)

    @property
    def worst(self) -> float | None:
        values = [each for each in (self.value, self.settled) if each is not None]
        return None if self.value is None else min(values) if self.is_minimum else max(values)

    @property
    def is_missed_later(self) -> bool:
        """Whether it is missed, though the run alone meets it."""
        return self.met is False and self.value is not None and _holds(self.metric, self.value, self.limit)


def is_minimum(metric: str) -> bool:
    return limit_of(metric).is_minimum


def worst_in(metric: str, passes: Iterable[Mapping[str, Any]]) -> float | None:
    """Of those passes that have it."""
    values: list[float] = [each[metric] for each in passes if each.get(metric) is not None]
    return (min if is_minimum(metric) else max)(values, default=None)


def check_limits(
    limits: Mapping[str, float], metrics: Mapping[str, Any], indicative: Collection[str]
) -> tuple[Check, ...]:
    """A limit also holds for its metric's mean over the chosen days, where the run has one.

    An `indicative` metric can break its limit, but cannot show that the limit holds.
    """
    checks = []
    for key, limit in limits.items():
        for metric in (key, key + DAY_MEAN) if key + DAY_MEAN in metrics else (key,):
            value, settled = metrics.get(metric), metrics.get(metric + SETTLED)
            met = None if value is None else all(_holds(key, v, limit) for v in (value, settled) if v is not None)
            if value is None and metric in metrics and limit_of(key).needs_value:
                met = False
            is_open = metric in indicative or (settled is None and metric + SETTLED in metrics)
            checks.append(Check(metric, limit, value, None if met and is_open else met, settled))
    return tuple(checks)


def _holds(metric: str, value: float, limit: float) -> bool:
    limit = max(limit, LEAST_UNSERVED) if metric == "unserved_share" else limit
    return bool((limit - value if is_minimum(metric) else value - limit) <= _ROUNDING * abs(limit))


def verdict(checks: Collection[Check]) -> bool | None:
    """False if any limit is broken, True if all are met, and None if there are none or one cannot be judged."""
    outcomes = {check.met for check in checks}
    return False if False in outcomes else True if outcomes == {True} else None
