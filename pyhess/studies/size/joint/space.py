"""The designs that a joint sizing chooses among, as points of a unit cube."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from pyhess.plants import AnyPlant
from pyhess.scenario.design import Design, StoreDesign, only
from pyhess.scenario.limits import Limits
from pyhess.settings import STORES
from pyhess.studies.size.common import rounded
from pyhess.units import JOULES_PER_KWH, Floats

Layout = tuple[str, ...]  # the stores that a design has

_ENERGY_S = {"supercapacitor": (0.02, 3600.0), "battery": (10.0, 36_000.0)}  # of the source's whole range of power
_POWER = 0.01, 1.5  # of that range
_RATE, _OF_LIMIT = ("controller", "ramp_w_per_s"), 0.992  # which leaves the margin that a design must keep
_MANY, _NARROWER = 15, 0.35  # keys, and the factor on the spread of a search among more
_USUAL_SPAN = 4.0  # in factors of e, that a narrow or a linear range counts as

Key = tuple[str, str]  # a store's name or "controller", and one of its keys


@dataclass(frozen=True)
class Space:
    kind: str  # of the controller
    layout: Layout
    base: Design  # what all its designs have
    ranges: dict[Key, tuple[float, float]]  # on a logarithmic scale, unless they reach to zero
    usual: Design  # the controller's own settings
    promising: tuple[Design, ...] = ()  # settings of the controller to try with each size, and ample converters

    def within(self, limits: Limits) -> "Space":
        """Without the rates that no storage could bring within the limit on ramps."""
        if _RATE not in self.ranges or not limits.grid_ramp_max_w_per_s:
            return self
        (least, most), allowed = self.ranges[_RATE], _OF_LIMIT * limits.grid_ramp_max_w_per_s
        return replace(self, ranges=self.ranges | {_RATE: (min(least, allowed / 2), min(most, allowed))})

    def design(self, point: Floats) -> Design:
        lows, spans, is_linear = self._axes
        scaled = lows + np.clip(point, 0, 1) * spans
        stores: dict[str, dict[str, float]] = {"controller": {}}
        for (table, key), value in zip(
            self.ranges, np.where(is_linear, scaled, np.exp(scaled * ~is_linear)), strict=True
        ):
            stores.setdefault(table, {})[key] = rounded(value, 4)
        tuning = stores.pop("controller")
        sizes = {name: StoreDesign(True, **values) for name, values in stores.items()}  # type: ignore[arg-type]
        return Design({**self.base.stores, **sizes}, {**self.base.tuning, **tuning}, self.base.controller)

    def point(self, design: Design, otherwise: float = 0.5) -> Floats:
        """A key that the design lacks is put at `otherwise`."""
        shares = []
        for (key, bounds), low, span, is_linear in zip(self.ranges.items(), *self._axes, strict=True):
            value = design.value(*key)
            scaled = None if value is None else value if is_linear else np.log(max(value, bounds[0]))
            shares.append(otherwise if scaled is None else (scaled - low) / (span or 1.0))
        return np.clip(shares, 0, 1)

    @property
    def has_many_keys(self) -> bool:
        """If so, a point drawn at random or a long step in every key is never any good."""
        return len(self.ranges) > _MANY

    def size_axes(self, key: str) -> list[Floats]:
        """A unit vector for each store that has this key."""
        return [axis for axis, (_, own) in zip(np.eye(len(self.ranges)), self.ranges, strict=True) if own == key]

    def spreads(self, factors: float) -> Floats:
        """The share of each range that changes its key by so many factors of e."""
        _, spans, is_linear = self._axes
        factors *= _NARROWER if self.has_many_keys else 1.0
        return factors / np.where(is_linear, _USUAL_SPAN, np.maximum(spans, _USUAL_SPAN))

    @cached_property
    def _axes(self) -> tuple[Floats, Floats, np.ndarray[tuple[int], np.dtype[np.bool_]]]:
        bounds = np.array(list(self.ranges.values()))
        is_linear = bounds[:, 0] <= 0
        lows, highs = np.where(is_linear[:, None], bounds, np.log(np.where(is_linear[:, None], 1.0, bounds))).T
        return lows, highs - lows, is_linear


def name_of(layout: Layout) -> str:
    """As the result files have it."""
    if len(layout) < 2:
        return f"{layout[0]}_only" if layout else "no_storage"
    return "hybrid" if layout == STORES else "_and_".join(layout)


def space_of(plant: AnyPlant, layout: Layout, controller: Design) -> Space:
    """`plant` has the layout's stores, and the `controller`."""
    scenario, swing_w = plant.scenario, max(plant.outline.net_max_w - plant.outline.net_min_w, 1.0)
    ranges, usual, settings = {}, {}, scenario.controller
    for name, store in scenario.stores.items():
        low_s, high_s = _ENERGY_S[store.technology]
        ranges[name, "energy_kwh"] = swing_w * low_s / JOULES_PER_KWH, swing_w * high_s / JOULES_PER_KWH
        if scenario.prices.converter_per_kw:  # a free converter would only grow
            ranges[name, "converter_kw"] = _POWER[0] * swing_w / 1e3, _POWER[1] * swing_w / 1e3
    for name, store in scenario.stores.items():
        life_counts = scenario.project.replacements != "none" or scenario.limits.given.get(f"{name}_life_years")
        if not store.is_battery and store.aging != "none" and life_counts and store.initial_soc is None:
            ranges[name, "soc_max"] = (store.soc_min + store.soc_max) / 2, store.soc_max  # a lower voltage lasts
            usual[name] = StoreDesign(soc_max=store.soc_max)
    ranges |= {("controller", key): bounds for key, bounds in settings.ranges(plant.outline).items()}
    ample = {name: StoreDesign(converter_kw=swing_w / 1e3) for name in layout}
    promising = tuple(Design(ample, each) for each in settings.promising(plant.outline))
    base = only(scenario, *layout) | controller
    return Space(settings.kind, layout, base, ranges, Design(usual, settings.model_dump(exclude_none=True)), promising)
