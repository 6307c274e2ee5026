"""The designs that a joint sizing chooses among, as points of a unit cube."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import combinations, product

import numpy as np

from pyhess.plants import AnyPlant
from pyhess.scenario.design import Design, StoreDesign, only
from pyhess.scenario.limits import Limits
from pyhess.studies.size.common import rounded
from pyhess.units import JOULES_PER_KWH, Floats

LAYOUTS = {
    "supercapacitor_only": ("supercapacitor",),
    "battery_only": ("battery",),
    "hybrid": ("battery", "supercapacitor"),
}
NO_STORAGE = "no_storage"
_ENERGY_S = {"supercapacitor": (0.02, 3600.0), "battery": (10.0, 36_000.0)}  # of the source's whole range of power
_POWER = 0.01, 1.5  # of that range
_SIZES_TO_START = (0.2, 0.35, 0.5, 0.65, 0.8, 1.0)  # on each size's range
_SIZES_TO_ADD = (0.0, 0.2, 0.4, 0.6)  # of a store that a start lacks
_RATE, _OF_LIMIT = ("controller", "ramp_w_per_s"), 0.992  # which leaves the margin that a design must keep
_SIZES = "energy_kwh", "converter_kw"
_BLENDS = (0.95, 0.15), (0.75, 0.35), (0.55, 0.6), (0.3, 0.85)  # of the battery alone, and of the supercapacitor
_SLACKS = 1.0, 1.35
_PROBES, _PAIRED, _MOST_PAIRED = (0.02, 0.35, 0.65, 0.98), np.linspace(0.1, 0.9, 9), 3  # shares of a range, and keys
_APART = 0.15  # of a range: a probe this far from the best design may lie in another valley
_SPLITS = (0.0, 0.25, 0.75, 1.0)
_ALONG = np.linspace(0.05, 0.95, 13)
_MANY, _NARROWER = 15, 0.35  # keys, and the factor on the spread of a search among more
_USUAL_SPAN = 4.0  # in factors of e, that a narrow or a linear range counts as

Key = tuple[str, str]  # a store's name or "controller", and one of its keys


@dataclass(frozen=True)
class Space:
    kind: str  # of the controller
    layout: str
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

    def starts(self, designs: Sequence[Design], is_wide: bool) -> list[Floats]:
        """Near these designs, which may be of other spaces, and if it `is_wide` with the usual settings at any size."""
        points = []
        for design in designs:
            is_own = design.controller == self.base.controller
            stores = {name: design[name] for name in _enabled(design)}
            near = self.usual | Design(stores, design.tuning if is_own else {})
            lacks = any(name not in stores for name in LAYOUTS[self.layout])
            own = [self.point(near, share) for share in (_SIZES_TO_ADD if lacks else (0.5,))]
            points += own + (self._sharing(own, design) if is_own and lacks and not self.has_many_keys else [])
            points += [] if is_own or lacks or self.has_many_keys else self._borrowing(near, design)
        points += self._blends(designs)
        for each in (Design(), *self.promising) if is_wide or not points else ():
            points += [self.point(self.usual | each, share) for share in _SIZES_TO_START]
        return points

    def _blends(self, designs: Sequence[Design]) -> list[Floats]:
        """Hybrids in which each store does a part of what it does alone, if both are among the designs alone."""
        singles = {names[0]: each for each in designs if len(names := _enabled(each)) == 1}
        if self.layout != "hybrid" or len(singles) < 2 or self.has_many_keys:
            return []
        points = []
        for shares, slack, single in product(_BLENDS, _SLACKS, singles.values()):
            blend = self.usual | Design({name: each[name] for name, each in singles.items()}, single.tuning)
            for (name, share), key in product(zip(LAYOUTS["hybrid"], shares, strict=True), _SIZES):
                blend = (
                    blend.with_value(name, key, slack * share * value) if (value := blend.value(name, key)) else blend
                )
            points += [home := self.point(blend), *self._sharing([home], single)]
        return points

    def _sharing(self, homes: list[Floats], single: Design) -> list[Floats]:
        """With the keys that only a hybrid has along their ranges, since the usual ones may overtax a small store."""
        new = np.array([table == "controller" and key not in single.tuning for table, key in self.ranges])
        return [np.where(new, share, home) for home in homes for share in _SPLITS] if new.any() else []

    def _borrowing(self, near: Design, other: Design) -> list[Floats]:
        """With the settings that another kind of controller has too, and each key in turn along its range."""
        home, keys = self.point(near | Design(tuning=other.tuning)), list(self.ranges)
        axes = (np.arange(len(keys)) == keys.index(key) for key in keys if key[0] == "controller")
        return [home, *(np.where(axis, share, home) for axis in axes for share in _ALONG)]

    def far_from(self, home: Floats) -> list[list[Floats]]:
        """The same sizes with one setting moved far, in a group for each. Two times may also have changed places."""
        axes = [axis for axis, key in enumerate(self.ranges) if key[0] == "controller" or key[1] == "soc_max"]
        groups = [[{axis: each} for each in _PROBES if abs(each - home[axis]) > _APART] for axis in axes]
        times = [axis for axis, (_, key) in enumerate(self.ranges) if key.endswith("_s") and "split" not in key]
        for pair in combinations(times, 2) if len(times) <= _MOST_PAIRED else ():
            grid = (dict(zip(pair, shares, strict=True)) for shares in product(_PAIRED, repeat=2))
            groups.append([each for each in grid if all(abs(each[axis] - home[axis]) > _APART for axis in pair)])
        return [[np.array([each.get(k, own) for k, own in enumerate(home)]) for each in group] for group in groups]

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


def _enabled(design: Design) -> list[str]:
    return [name for name, store in design.stores.items() if store.enabled]


def space_of(plant: AnyPlant, layout: str, controller: Design) -> Space:
    """`plant` has the layout's stores, and the `controller`."""
    scenario, swing_w = plant.scenario, max(plant.outline.net_max_w - plant.outline.net_min_w, 1.0)
    ranges = {}
    for name in LAYOUTS[layout]:
        low_s, high_s = _ENERGY_S[name]
        ranges[name, "energy_kwh"] = swing_w * low_s / JOULES_PER_KWH, swing_w * high_s / JOULES_PER_KWH
        if scenario.prices.converter_per_kw:  # a free converter would only grow
            ranges[name, "converter_kw"] = _POWER[0] * swing_w / 1e3, _POWER[1] * swing_w / 1e3
    store, settings = scenario.supercapacitor, scenario.controller
    life_counts = scenario.project.replacements != "none" or scenario.limits.supercapacitor_life_years
    if store.enabled and store.aging != "none" and life_counts and store.initial_soc is None:
        ranges["supercapacitor", "soc_max"] = (
            (store.soc_min + store.soc_max) / 2,
            store.soc_max,
        )  # a lower voltage lasts
    ranges |= {("controller", key): bounds for key, bounds in settings.ranges(plant.outline).items()}
    usual = Design({"supercapacitor": StoreDesign(soc_max=store.soc_max)}, settings.model_dump(exclude_none=True))
    ample = {name: StoreDesign(converter_kw=swing_w / 1e3) for name in LAYOUTS[layout]}
    promising = tuple(Design(ample, each) for each in settings.promising(plant.outline))
    return Space(settings.kind, layout, only(*LAYOUTS[layout]) | controller, ranges, usual, promising)
