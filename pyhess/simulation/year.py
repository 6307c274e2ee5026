"""The figures and findings of a year, from those of its duties."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from pyhess.analysis.limits import RAMP_INDICES, is_minimum
from pyhess.analysis.metrics import SETTLED, metric_of
from pyhess.analysis.metrics.base import Yearly
from pyhess.findings import Finding, ordered

Metrics = Mapping[str, Any]

_MOST_ALIKE = 3  # findings of one kind


def over_the_year(runs: Sequence[Metrics], shares: Sequence[float], limited: Collection[str]) -> dict[str, Any]:
    """The metrics of the duties' mean run, by their `shares` of the hours, with the worst of what is `limited`.

    An amount that is limited stays the mean, for the costs, and has its worst beside it as the settled value.
    """
    if len(runs) == 1:
        return dict(runs[0])
    durations_s = np.array([run["duration_s"] for run in runs])
    mean_s = float(np.average(durations_s, weights=shares))
    found: dict[str, Any] = {"duration_s": mean_s}
    for key in dict.fromkeys(key for run in runs for key in run if key != "duration_s"):
        values = [run.get(key) for run in runs]
        if key.endswith(SETTLED):
            found[key] = _worst(key, [run.get(key, run.get(key.removesuffix(SETTLED))) for run in runs], True)
        elif is_amount(key):
            found[key] = _mean([_scaled(run, key, mean_s) for run in runs], shares)
        elif key in limited or metric_of(key).yearly is not Yearly.MEAN:
            found[key] = _worst(key, values, key in limited)
        else:
            found[key] = _mean(values, shares)
    for key in (key for key in limited if key in found and is_amount(key)):
        found[key + SETTLED] = _worst(key, [*(run.get(key) for run in runs), found.get(key + SETTLED, 0.0)], True)
    return found


def of_duties(findings: Mapping[str, Sequence[Finding]]) -> list[Finding]:
    """Each names its duties, unless all have it. Of many on one store or metric, the first stands for all."""
    alike: dict[object, dict[Finding, list[str]]] = {}
    for name, own in findings.items():
        for finding in ordered(own):
            form = (finding.code, finding.store, finding.metric) if finding.store or finding.metric else finding
            alike.setdefault(form, {}).setdefault(finding, []).append(name)
    found = []
    for group in alike.values():
        if len(group) > _MOST_ALIKE:
            group = {next(iter(group)): [name for names in group.values() for name in names]}
            found += [_named(finding, names) for finding, names in group.items()]
        else:
            found += [each if len(names) == len(findings) else _named(each, names) for each, names in group.items()]
    return found


def _named(finding: Finding, names: Sequence[str]) -> Finding:
    others = f" and {len(names) - 1} more" if len(names) > 1 else ""
    return replace(finding.led_by(f"In the duty '{names[0]}'{others}"), duties=tuple(names))


def is_amount(key: str) -> bool:
    return metric_of(key).yearly is Yearly.SUM


def _scaled(run: Metrics, key: str, duration_s: float) -> float | None:
    """A duty that lacks an amount, as one without a load does, has none of it."""
    value: float | None = run.get(key, 0.0)
    return value and value * duration_s / run["duration_s"]


def _mean(values: Sequence[float | None], shares: Sequence[float]) -> float | None:
    known = [(value, share) for value, share in zip(values, shares, strict=True) if value is not None]
    return sum(value * share for value, share in known) / sum(share for _, share in known) if known else None


def _worst(key: str, values: Sequence[Any], needs_all: bool) -> Any:
    """A ramp index is None where there is no ramp, which is no fault. Anything else is then not known."""
    known = [value for value in values if value is not None]
    if not known or (needs_all and len(known) < len(values) and not key.startswith(RAMP_INDICES)):
        return None
    is_lowest = is_minimum(key) or metric_of(key).yearly is Yearly.LOWEST
    return min(known) if is_lowest else max(known)
