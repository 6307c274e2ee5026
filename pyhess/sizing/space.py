"""The designs that a joint sizing chooses among, as points of a unit cube."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from pyhess.simulation.rig import Rig
from pyhess.sizing.common import rounded
from pyhess.units import JOULES_PER_KWH, Floats

LAYOUTS = {
    "supercapacitor_only": ("supercapacitor",),
    "battery_only": ("battery",),
    "hybrid": ("battery", "supercapacitor"),
}
_ENERGY_S = {"supercapacitor": (0.02, 3600.0), "battery": (10.0, 36_000.0)}  # of the source's whole range of power
_POWER = 0.01, 1.5  # of that range

Design = tuple[tuple[str, Any], ...]  # overrides


@dataclass(frozen=True)
class Space:
    layout: str
    ranges: dict[str, tuple[float, float]]  # searched on a logarithmic scale

    def design(self, point: Floats) -> Design:
        lows, highs = np.log(list(self.ranges.values())).T
        values = np.exp(lows + np.clip(point, 0, 1) * (highs - lows))
        return tuple(
            (
                layout_changes(self.layout)
                | dict(zip(self.ranges, (rounded(value, 4) for value in values), strict=True))
            ).items()
        )

    def point(self, design: Design, otherwise: float = 0.5) -> Floats:
        """A key that the design lacks is put at `otherwise`."""
        values = dict(design)
        shares = [
            np.log(max(values[key], low) / low) / np.log(high / low) if key in values else otherwise
            for key, (low, high) in self.ranges.items()
        ]
        return np.clip(shares, 0, 1)


def layout_changes(layout: str) -> dict[str, Any]:
    return {f"{name}.enabled": name in LAYOUTS[layout] for name in LAYOUTS["hybrid"]}


def space_of(rig: Rig, layout: str) -> Space:
    """`rig` has the layout's stores."""
    scenario, swing_w = rig.scenario, max(rig.site.net_max_w - rig.site.net_min_w, 1.0)
    ranges = {}
    for name in LAYOUTS[layout]:
        low_s, high_s = _ENERGY_S[name]
        ranges[f"{name}.energy_kwh"] = swing_w * low_s / JOULES_PER_KWH, swing_w * high_s / JOULES_PER_KWH
        if scenario.prices.converter_per_kw:  # a free converter would only grow
            ranges[f"{name}.converter_kw"] = _POWER[0] * swing_w / 1e3, _POWER[1] * swing_w / 1e3
    store = scenario.supercapacitor
    life_counts = scenario.project.replacements != "none" or scenario.limits.supercapacitor_life_years
    if store.enabled and store.aging != "none" and life_counts and store.initial_soc is None:
        ranges["supercapacitor.soc_max"] = (store.soc_min + store.soc_max) / 2, store.soc_max  # a lower voltage lasts
    ranges |= {f"controller.{key}": bounds for key, bounds in scenario.controller.ranges(rig.site).items()}
    return Space(layout, ranges)
