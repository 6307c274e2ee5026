"""Metrics in words: their labels, and their values with units."""

import math

from pyhess.analysis.limits import LEAST_UNSERVED
from pyhess.analysis.metrics import DAY_MEAN, metric_of

_PLAIN_UNITS = {"_v": "V", "_s": "s", "_kg": "kg", "_a": "A", "_pu": "pu", "_hz": "Hz", "_years": "years"}
_PLAIN_UNITS |= {"_h": "h"}
_UNITS = {"_w_per_s": ("W/s", 1.0), "_w": ("W", 1.0), "_kwh": ("Wh", 1e3)}
_TIMES = (("days", 86400.0), ("h", 3600.0), ("min", 60.0), ("s", 1.0))
_PREFIXES = (("G", 1e9), ("M", 1e6), ("k", 1e3), ("", 1.0))
_SHARES = ("_share", "_reduction", "_compliance", "_depth_of_discharge", "_soc_lowest", "_soc_highest")


def label(metric: str) -> str:
    return metric_of(metric).label + ", mean of the days" * metric.endswith(DAY_MEAN)


def quantity(metric: str, value: float | None, digits: int = 3, currency: str = "") -> str:
    """A value with the unit that its name ends in."""
    if value is None or math.isnan(value):
        return "n/a"
    metric = metric.removesuffix(DAY_MEAN)
    if metric == "unserved_share" and value <= LEAST_UNSERVED:  # which the verdict counts as none
        value = 0.0
    for suffix, (unit, factor) in _UNITS.items():
        if metric.endswith(suffix):
            size = abs(float(f"{value * factor:.{digits}g}"))
            prefix, scale = next((pair for pair in _PREFIXES if size >= pair[1]), _PREFIXES[-1])
            return f"{value * factor / scale if size >= 1e-3 else 0:.{digits}g} {prefix}{unit}"
    if metric.endswith("_compliance") and 0.9 < value < 1:  # so that a miss never reads as 100 %
        digits = max(digits + 1, 1 - math.floor(math.log10(1 - value)))
    if metric.endswith(_SHARES):
        return f"{round(100 * value, digits + 1) + 0:.{digits}g} %" if abs(value) < 9.99 else f"{100 * value:,.0f} %"
    if unit := _PLAIN_UNITS.get(f"_{metric.rpartition('_')[2]}", ""):
        if abs(value) >= 9999.5:
            return f"{value:,.0f} {unit}"
        is_precise = metric.endswith(("_nadir_hz", "_pu")) or abs(value) >= 999.5
        return f"{round(value, 6):.{digits + is_precise}g} {unit}"
    if metric.endswith("_c"):
        return f"{value:.{digits - 2}f} °C"
    if metric.endswith(("_cells", "_cycles", "_violations", "_starts")):
        return f"{value:,.1f}".removesuffix(".0") if value >= 1 else f"{round(value, 4):.2g}"
    if metric.endswith(("bill", "cost", "cost_per_mwh", "_value", "_saving")):
        form = ".3g" if abs(value) >= 1e12 else ",.0f" if abs(value) >= 1000 else ".2f"
        return f"{round(value, 2) + 0:{form}} {currency}".strip()
    return f"{value:.{digits}g}"


def duration(seconds: float) -> str:
    """In the largest unit of which it has at least two, or one hour."""
    fitting = (pair for pair in _TIMES if seconds >= 2 * pair[1] or round(seconds) == pair[1] == 3600)
    unit, size = next(fitting, _TIMES[-1])
    return f"{seconds / size:.4g} {unit}"
