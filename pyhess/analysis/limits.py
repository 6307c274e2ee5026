"""Judge metrics against upper bounds."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Check:
    metric: str
    limit: float
    value: float | None
    met: bool | None  # None when the run cannot tell


def check_limits(
    limits: Mapping[str, float], metrics: Mapping[str, Any], indicative: Collection[str]
) -> tuple[Check, ...]:
    """An `indicative` metric can break its limit, but cannot show that the limit holds."""
    checks = []
    for metric, limit in limits.items():
        value = metrics.get(metric)
        is_open = value is None or (value <= limit and metric in indicative)
        checks.append(Check(metric, limit, value, None if is_open else bool(value is not None and value <= limit)))
    return tuple(checks)


def verdict(checks: Collection[Check]) -> bool | None:
    """False if any limit is broken, True if all are met, and None if there are none or one cannot be judged."""
    outcomes = {check.met for check in checks}
    return False if False in outcomes else True if outcomes == {True} else None
