"""The designs that a search chooses among, as points of a unit cube."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from pyhess.scenario.design import Design, StoreDesign, rounded
from pyhess.studies.search.strings import Strings
from pyhess.units import Floats

Key = tuple[str, str]  # a store's name or "controller", and one of its keys
SIZES = "energy_kwh", "converter_kw"

_DIGITS = 4  # of a design's numbers, which are then those that the user is told
_MANY_KEYS = 15
_NARROWEST = 4.0  # factors of e that a narrow or a linear range counts as, so that no step crosses all of it


@dataclass(frozen=True)
class Space:
    base: Design  # what all its designs have
    ranges: Mapping[Key, tuple[float, float]]  # on a logarithmic scale, unless they reach to zero
    strings: Mapping[str, Strings] = field(default_factory=dict)  # of the stores whose size is open

    def design(self, point: Floats) -> Design:
        lows, spans, is_linear = self._axes
        scaled = lows + np.clip(point, 0, 1) * spans
        values = np.where(is_linear, scaled, np.exp(scaled * ~is_linear))
        tables: dict[str, dict[str, float]] = {"controller": {}}
        for (table, key), value in zip(self.ranges, values.tolist(), strict=True):
            tables.setdefault(table, {})[key] = rounded(value, _DIGITS)
        tuning = tables.pop("controller")
        sizes = {name: StoreDesign(True, **keys) for name, keys in tables.items()}  # type: ignore[arg-type]
        return Design({**self.base.stores, **sizes}, {**self.base.tuning, **tuning}, self.base.controller)

    def point(self, design: Design, otherwise: Floats | float = 0.5) -> Floats:
        """A key that the design lacks is put at `otherwise`."""
        lows, spans, is_linear = self._axes
        values = np.array([design.value(*key) for key in self.ranges], dtype=float)
        scaled = np.where(is_linear, values, np.log(np.maximum(values, 1e-300)))
        return np.clip(np.where(np.isnan(values), otherwise, (scaled - lows) / np.maximum(spans, 1e-12)), 0, 1)

    @property
    def has_many_keys(self) -> bool:
        """If so, a point drawn at random is never any good."""
        return len(self.ranges) > _MANY_KEYS

    @cached_property
    def strides(self) -> Floats:
        """The share of each range that changes its key by a factor of e."""
        _, spans, is_linear = self._axes
        return 1 / np.where(is_linear, _NARROWEST, np.maximum(spans, _NARROWEST))

    @cached_property
    def sizes(self) -> list[Key]:
        return [key for key in self.ranges if key[0] != "controller" and key[1] in SIZES]

    @cached_property
    def _axes(self) -> tuple[Floats, Floats, NDArray[np.bool_]]:
        bounds = np.array(list(self.ranges.values())).reshape(-1, 2)
        is_linear = bounds[:, 0] <= 0
        logarithms = np.log(np.maximum(bounds, 1e-300))
        lows, highs = np.where(is_linear[:, None], bounds, logarithms).T
        return lows, highs - lows, is_linear


def of_tuning(ranges: Mapping[str, tuple[float, float]]) -> dict[Key, tuple[float, float]]:
    return {("controller", key): bounds for key, bounds in ranges.items()}


def resized(design: Design, keys: list[Key], factor: float) -> Design:
    for key in keys:
        design = design.with_value(*key, rounded(factor * design.value(*key), _DIGITS))
    return design
