"""The power of sources and load, known in advance, at the run's step. Many runs can share one."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Self

import numpy as np

from pyhess.analysis.settling import bridge_steps
from pyhess.findings import Finding
from pyhess.simulation.inputs import Inputs
from pyhess.simulation.meter import WAYS, Meter, by_steps
from pyhess.units import Floats, blocks

# A record that has neither these seconds nor these steps is played several times in a pass.
_USUAL_PASS, _ERRATIC_PASS = (1800.0, 2000), (4 * 3600.0, 50_000)
_LONG_S, _LONG_STEPS = 4 * 3600.0, 250_000


@dataclass(frozen=True)
class Profile(Inputs):
    source_w: Floats
    load_w: Floats | None = None
    measured_w: Floats | None = None
    parts_w: dict[str, Floats] = field(default_factory=dict)  # the sources of a mix
    coarsest_s: float = 0.0  # the step of the coarsest record behind the source
    findings: tuple[Finding, ...] = ()
    # A row for each step: what finer records hold beyond `between_steps`. Storage cannot follow it, but it flickers.
    ripple_w: Floats | None = None
    finest_s: float = 0.0  # the step of the finest record, where that is known
    is_load: bool = False  # whether the site takes more than it gives, over all of its record
    forecast_w: Floats | None = None  # of the net power
    meter: Meter | None = None  # if it is billed
    days_beside: int = 1  # how many days were chosen with it, if it is one that stands for a year

    @property
    def steps(self) -> int:
        return self.source_w.size

    @property
    def net_w(self) -> Floats:
        """What the grid would get without storage or limits."""
        return self.source_w if self.load_w is None else self.source_w - self.load_w

    @property
    def busy_w(self) -> Floats:
        """The larger of the source's and the load's power, which tells whether the plant is idle."""
        return np.abs(self.source_w) if self.load_w is None else np.maximum(np.abs(self.source_w), np.abs(self.load_w))

    @property
    def demand_w(self) -> Floats:
        """What the load and the source draw."""
        return np.maximum(-self.source_w, 0) + (0 if self.load_w is None else np.maximum(self.load_w, 0))

    @property
    def is_long(self) -> bool:
        """Such a record is not played again without cause."""
        steps = self.steps * self.days_beside
        return steps > _LONG_STEPS and steps * self.step_s >= _LONG_S

    @cached_property
    def repeated(self) -> "Profile":
        """What follows it: a bridge back to its start, and itself again."""
        return self._repeated(*_USUAL_PASS)

    @cached_property
    def repeated_for_hours(self) -> "Profile":
        return self._repeated(*_ERRATIC_PASS)

    def _repeated(self, least_s: float, least_steps: int) -> "Profile":
        bridge = bridge_steps(self.net_w)
        steps = self.steps + bridge
        times = math.ceil(min(least_s / self.step_s, least_steps) / steps)

        def again(power_w: Floats) -> Floats:
            return np.tile(np.append(np.linspace(power_w[-1], power_w[0], bridge + 2)[1:-1], power_w), times)

        lead_s, ripple_w = (times * steps - self.steps) * self.step_s, self.ripple_w
        return replace(
            self,
            source_w=again(self.source_w),
            load_w=None if self.load_w is None else again(self.load_w),
            ripple_w=None if ripple_w is None else np.tile(np.pad(ripple_w, ((bridge, 0), (0, 0))), (times, 1)),
            measured_w=None,
            parts_w={},
            meter=self.meter and replace(self.meter, lead_s=lead_s),
        )

    @cached_property
    def net_mean_w(self) -> float:
        return float(self.source_w.mean() - (0.0 if self.load_w is None else self.load_w.mean()))

    @cached_property
    def repeating_forecast_w(self) -> Floats | None:
        """With the bridge after which the record is played again."""
        if self.forecast_w is None:
            return None
        bridge_w = np.linspace(self.forecast_w[-1], self.forecast_w[0], bridge_steps(self.net_w) + 2)[1:-1]
        return np.append(self.forecast_w, bridge_w)

    @cached_property
    def net_extremes_w(self) -> tuple[float, float, float]:
        """The first, the lowest and the highest."""
        parts_w = (self.between(rows.start, rows.stop).net_w for rows in blocks(self.steps))
        found_w = np.array([(net_w[0], net_w.min(), net_w.max()) for net_w in parts_w])
        return float(found_w[0, 0]), float(found_w[:, 1].min()), float(found_w[:, 2].max())

    def columns(self) -> dict[str, Floats]:
        return {"PSource": self.net_w, "source_w": self.source_w} | (
            {} if self.load_w is None else {"load_w": self.load_w}
        )

    def between(self, first: int, stop: int) -> Self:
        return replace(
            self,
            source_w=self.source_w[first:stop],
            load_w=None if self.load_w is None else self.load_w[first:stop],
            measured_w=None if self.measured_w is None else self.measured_w[first:stop],
            forecast_w=None if self.forecast_w is None else self.forecast_w[first:stop],
            parts_w={name: part_w[first:stop] for name, part_w in self.parts_w.items()},
            ripple_w=None if self.ripple_w is None else self.ripple_w[first:stop],
            meter=self.meter and self.meter.between(first * self.step_s, min(stop, self.steps) * self.step_s),
            clock=self.clock.later(first * self.step_s),
            duties=(),
        )

    @property
    def step_prices(self) -> dict[str, Floats]:
        """The mean of each step, for the ways that have a price."""
        return self.meter.mean_prices(self.step_s * np.arange(self.steps + 1, dtype=np.float64)) if self.meter else {}

    @classmethod
    def in_a_row(cls, parts: Sequence[Self]) -> "Profile":
        source_w = np.concatenate([each.source_w for each in parts])
        loads_w = [np.zeros(each.steps) if each.load_w is None else each.load_w for each in parts]
        load_w = np.concatenate(loads_w) if any(each.load_w is not None for each in parts) else None
        forecasts_w = [each.forecast_w for each in parts if each.forecast_w is not None]
        whole = Profile(
            parts[0].step_s,
            source_w,
            load_w,
            coarsest_s=max(each.coarsest_s for each in parts),
            finest_s=min(each.finest_s for each in parts),
            is_load=is_load(source_w, load_w),
            forecast_w=np.concatenate(forecasts_w) if len(forecasts_w) == len(parts) else None,
        )
        if not any(each.meter for each in parts):
            return whole
        own = [each.step_prices for each in parts]
        prices = {
            way: np.concatenate([its.get(way, np.zeros(each.steps)) for its, each in zip(own, parts, strict=True)])
            for way in WAYS
            if any(way in its for its in own)
        }
        return replace(whole, meter=by_steps(whole.step_s, whole.net_w, prices))


def is_load(source_w: Floats, load_w: Floats | None) -> bool:
    return load_w is not None and bool(source_w.mean() < load_w.mean() or not source_w.any())


def between_steps(values: Floats, before: float, split: int) -> Floats:
    """A line through the steps' means, at `split` points in each step. It runs half a step late."""
    starts = np.append(before, values[:-1])[:, None]
    line: Floats = starts + (values[:, None] - starts) * (np.arange(split) + 0.5) / split
    return line
