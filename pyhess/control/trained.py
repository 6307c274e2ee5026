"""A policy whose numbers are found by a search, for the scenario's own stores and limits. `policy.py` has its law."""

import math
from dataclasses import replace
from typing import Annotated, Literal, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from pyhess.compilable import compilable_method
from pyhess.control.commands import asking
from pyhess.control.easing import bounds_of, eased_w, shared
from pyhess.control.history import History, new_history, remember
from pyhess.control.holding import Aim, Holding, crossing_s, holding
from pyhess.control.interface import Command, Controller, Observation
from pyhess.control.policy import FIRMEST, MEMORY, Gains, Policy, Recovery, Weights, wanted_w
from pyhess.control.ranges import between
from pyhess.control.setup import BaseSettings, ControllerSetup, PlantOutline, Ranges
from pyhess.control.sharing import Split, by_frequency, demand_w, new_split
from pyhess.errors import InputError
from pyhess.settings import Finite, Positive
from pyhess.units import blocks

_ROOT_TIME = 0.15  # in paces: over which the root's slope is taken
_RESTING = 0.02, 0.98  # of the stores' range, so that they can move both ways
_END_SLOPE = 5  # how much steeper the pull is at an end of the range than its own ratio to the surplus
_SCALES = "mean_kw", "spread_kw", "pace_s"
_OF_HYBRID = "split_time", "split_recovery_time"
_OF_RULE = "reserve", "headroom"


class Number(NamedTuple):
    lowest: float
    highest: float
    usual: float


# The usual ones make a low-pass filter whose time constant suits the stores.
NUMBERS = {
    "fast_time": Number(0.02, 50.0, 1.0),
    "medium_time": Number(0.003, 10.0, 0.3),
    "slow_time": Number(0.3, 100.0, 10.0),
    "source_weight": Number(-1.0, 2.0, 0.0),
    "fast_weight": Number(-1.0, 2.5, 0.0),
    "medium_weight": Number(0.0, 1.5, 0.7),
    "source_root_weight": Number(-2.0, 2.0, 0.0),
    "fast_root_weight": Number(-2.0, 2.0, 0.0),
    "swing_weight": Number(-2.0, 2.0, 0.0),
    "slope_weight": Number(-1.0, 1.0, 0.0),
    "root_slope_weight": Number(-2.0, 2.0, 0.0),
    "slope_square_weight": Number(-2.0, 2.0, 0.0),
    "charge_weight": Number(-1.0, 1.0, 0.0),
    "rest_share": Number(0.0, 1.0, 0.5),
    "recovery_time": Number(0.01, 100.0, 2.0),
    "full_pull": Number(0.01, 30.0, 0.3),
    "empty_pull": Number(0.01, 30.0, 0.3),
    "band": Number(0.0, 6.0, 0.0),
    "ramp": Number(0.003, 30.0, 3.0),
    "split_time": Number(0.01, 300.0, 3.0),
    "split_recovery_time": Number(0.03, 1000.0, 10.0),
    "reserve": Number(0.0, 4.0, 0.0),
    "headroom": Number(0.0, 4.0, 0.0),
}
_UNFILTERED = {"source_weight": 1.0, "fast_weight": 1.0, "medium_weight": 1.0}
_STILL = {"source_weight": 0.5, "medium_weight": 0.4, "recovery_time": 10.0, "band": 3.0}
_STILL |= {"split_recovery_time": 0.3}
_PROMISING = (
    # Like `frequency_split`, `eles`, `ramp_limit` and `linear_rule`.
    *({"fast_time": 0.02, "medium_time": time, "medium_weight": 1.0} for time in (0.03, 0.3)),
    {"fast_time": 10.0, "medium_time": 1.0, "fast_weight": 2.0, "medium_weight": 1.0},
    *(_UNFILTERED | {"ramp": ramp} for ramp in (0.01, 0.1, 1.0)),
    {"source_weight": 0.4, "fast_weight": 0.4, "medium_weight": 0.4, "recovery_time": 0.15, "rest_share": 0.85},
    # Stay near the mean, hold still, cut only the steepest changes, and keep the stores full.
    {"medium_weight": 0.1, "slow_time": 30.0, "recovery_time": 1.0, "rest_share": 0.4},
    *(_STILL | {"ramp": ramp} for ramp in (1.0, 0.004)),
    _STILL | {"ramp": 0.004, "rest_share": 0.9, "recovery_time": 2.0, "band": 4.5},
    {"source_weight": 0.2, "fast_weight": 0.6, "medium_weight": 0.9, "medium_time": 0.1, "rest_share": 0.9, "ramp": 2.0}
    | {"source_root_weight": 0.7, "fast_root_weight": 0.7, "swing_weight": 0.5, "slope_weight": 0.5, "full_pull": 1.0},
    _UNFILTERED | {"rest_share": 1.0, "recovery_time": 0.1, "ramp": 30.0},
)
# Like `ramp_limit` under a rule, with and without room for a rise.
_UNDER_RULE = tuple(
    _UNFILTERED | {"ramp": 30.0, "recovery_time": 10.0, "reserve": 1.0, "headroom": headroom} for headroom in (0.0, 1.0)
)

compilable_method(Controller.step)


class Trained(NamedTuple):
    policy: Policy
    sharing: Split
    history: History

    def step(self, seen: Observation) -> Command:
        past = remember(self.history, 0.0, seen)
        bounds, last_w = bounds_of(past, seen), past.last_w
        # Never faster than the source has been.
        grid_w = between(wanted_w(self.policy, last_w, seen), last_w - past.worst_w, last_w + past.worst_w)
        total_w = eased_w(grid_w, 0.0, bounds, seen)
        requests_w = shared(total_w, by_frequency(self.sharing, total_w, seen), bounds, seen)
        return asking(requests_w, demand_w(grid_w, seen) - total_w)


class TrainedHolding(NamedTuple):
    """A ramp rule and an import level come first. The policy takes the place of the filter before them."""

    policy: Policy
    holding: Holding

    def step(self, seen: Observation) -> Command:
        self.holding.filtered_w[0] = wanted_w(self.policy, self.holding.filtered_w[0], seen)
        return self.holding.step(seen)


def _within(key: str) -> object:
    return Field(ge=NUMBERS[key].lowest, le=NUMBERS[key].highest)


class Settings(BaseSettings):
    """Times are in paces of the source, or in spans of the stores: the time for which they could give the spread."""

    kind: Literal["trained"] = "trained"
    minimise: Literal["objective", "cost"] | None = None  # within the limits
    curtail: bool | None = None
    mean_kw: Finite | None = None
    spread_kw: Positive | None = None
    pace_s: Positive | None = None
    fast_time: Annotated[Finite, _within("fast_time")] | None = None
    medium_time: Annotated[Finite, _within("medium_time")] | None = None
    slow_time: Annotated[Finite, _within("slow_time")] | None = None
    source_weight: Annotated[Finite, _within("source_weight")] | None = None
    fast_weight: Annotated[Finite, _within("fast_weight")] | None = None
    medium_weight: Annotated[Finite, _within("medium_weight")] | None = None
    source_root_weight: Annotated[Finite, _within("source_root_weight")] | None = None
    fast_root_weight: Annotated[Finite, _within("fast_root_weight")] | None = None
    swing_weight: Annotated[Finite, _within("swing_weight")] | None = None
    slope_weight: Annotated[Finite, _within("slope_weight")] | None = None
    root_slope_weight: Annotated[Finite, _within("root_slope_weight")] | None = None
    slope_square_weight: Annotated[Finite, _within("slope_square_weight")] | None = None
    charge_weight: Annotated[Finite, _within("charge_weight")] | None = None
    rest_share: Annotated[Finite, _within("rest_share")] | None = None
    recovery_time: Annotated[Finite, _within("recovery_time")] | None = None
    full_pull: Annotated[Finite, _within("full_pull")] | None = None
    empty_pull: Annotated[Finite, _within("empty_pull")] | None = None
    band: Annotated[Finite, _within("band")] | None = None
    ramp: Annotated[Finite, _within("ramp")] | None = None
    split_time: Annotated[Finite, _within("split_time")] | None = None
    split_recovery_time: Annotated[Finite, _within("split_recovery_time")] | None = None
    reserve: Annotated[Finite, _within("reserve")] | None = None
    headroom: Annotated[Finite, _within("headroom")] | None = None

    @model_validator(mode="after")
    def _has_all_or_none(self) -> Self:
        missing = [key for key in (*_SCALES, *NUMBERS) if getattr(self, key) is None]
        if 0 < len(missing) < len(_SCALES) + len(NUMBERS):
            named = ", ".join(missing[:4]) + f" and {len(missing) - 4} more" * (len(missing) > 4)
            raise ValueError(f"the trained policy lacks {named}. Give all of its numbers, or none to train it.")
        return self

    @property
    def is_trained(self) -> bool:
        return self.spread_kw is not None

    @property
    def curtails(self) -> bool:
        return bool(self.curtail)

    def set_up(self, outline: PlantOutline) -> ControllerSetup:
        if outline.stores and outline.record_w and not self.is_trained:
            raise InputError(
                'controller.kind = "trained" has no numbers yet. `pyhess run` trains it and writes them to its '
                'scenario.toml, and `pyhess size` does with sizing.kind = "joint".'
            )
        keys, step_s, rule = self.taken_from(outline), outline.step_s, outline.rule
        if self.curtail and not rule:
            raise InputError("The controller `trained` takes controller.curtail only under a rule in [grid.ramp].")
        policy, pace_s = _policy(keys, outline), keys["pace_s"]
        split_s = keys["split_time"] * pace_s, keys["split_recovery_time"] * pace_s
        sharing = new_split(step_s, *split_s, outline.middle_spans_s)
        rest = policy.recovery.rest
        resting = {name: store.soc_at(rest) for name, store in outline.stores.items()}
        import_w = min(outline.limits_w[0], outline.peak_limit_w) if outline.is_load else math.inf
        if not rule and import_w == math.inf:
            return ControllerSetup(Trained(policy, sharing, new_history(outline)), resting, is_erratic=True)
        aim = Aim(
            rule,
            tau_s=math.inf,
            recovery_s=max(crossing_s(rule, outline) / 4, step_s / FIRMEST) if rule else math.inf,
            reserve=keys["reserve"],
            headroom=keys["headroom"],
            share=rest,
            firmness=0.0,
            start_w=outline.net_first_w,
            import_w=import_w,
            curtails=self.curtails,
        )
        held = holding(aim, sharing, outline)
        assert isinstance(held.controller, Holding)
        return replace(held, controller=TrainedHolding(policy, held.controller))

    def taken_from(self, outline: PlantOutline) -> dict[str, float]:
        """Its own numbers, or else the record's scales and the usual policy."""
        if outline.record_w is None:
            raise InputError('controller.kind = "trained" needs a grid-tied plant, without generating sets.')
        if self.is_trained:
            return {key: getattr(self, key) for key in (*_SCALES, *NUMBERS)}
        return scales_of(outline) | {key: number.usual for key, number in NUMBERS.items()}

    def ranges(self, outline: PlantOutline) -> Ranges:
        unused = _OF_HYBRID * (len(outline.stores) < 2) + _OF_RULE * (outline.rule is None)
        return {key: (each.lowest, each.highest) for key, each in NUMBERS.items() if key not in unused}

    def promising(self, outline: PlantOutline) -> list[dict[str, float]]:
        usual = {key: NUMBERS[key].usual for key in self.ranges(outline)}
        return [usual | each for each in _PROMISING + _UNDER_RULE * (outline.rule is not None)]


def scales_of(outline: PlantOutline) -> dict[str, float]:
    """The pace is the time in which the net power moves by its spread, at its mean ramp rate."""
    assert outline.record_w
    power_w, square, way_w = outline.record_w(), 0.0, 0.0
    mean_w = float(power_w.mean())
    for rows in blocks(power_w.size):
        square += float(np.square(power_w[rows] - mean_w).sum())
        way_w += float(np.abs(np.diff(power_w[rows.start : rows.stop + 1])).sum())
    spread_w = math.sqrt(square / power_w.size) if way_w else max(abs(mean_w), 1.0)
    pace_s = outline.duration_s * spread_w / (way_w or spread_w)
    return {
        key: float(f"{value:.4g}") for key, value in zip(_SCALES, (mean_w / 1e3, spread_w / 1e3, pace_s), strict=True)
    }


def _policy(keys: dict[str, float], outline: PlantOutline) -> Policy:
    step_s, spread_w, pace_s, rule = outline.step_s, 1e3 * keys["spread_kw"], keys["pace_s"], outline.rule
    span_s, most_per_s = max(outline.range_j / spread_w, step_s), FIRMEST / step_s
    times_s = keys["fast_time"] * pace_s, keys["medium_time"] * span_s, keys["slow_time"] * span_s, _ROOT_TIME * pace_s
    ramp_w_per_s = keys["ramp"] * spread_w / pace_s
    recovery = Recovery(
        min(max(keys["rest_share"], _RESTING[0]), _RESTING[1]),
        min(1 / (keys["recovery_time"] * span_s), most_per_s),
        min(keys["full_pull"] / span_s, most_per_s / _END_SLOPE),
        min(keys["empty_pull"] / span_s, most_per_s / _END_SLOPE),
        min(ramp_w_per_s, rule.allowed_w / (rule.steps * step_s) if rule else math.inf),
    )
    return Policy(
        Gains(*(step_s / (step_s + time_s) for time_s in times_s)),  # with these, a filter lags alike at any step
        Weights(*(float(keys[f"{name}_weight"]) for name in Weights._fields)),
        recovery,
        1e3 * keys["mean_kw"],
        min(keys["band"] * spread_w, most_per_s * outline.range_j),
        ramp_w_per_s,
        np.zeros(MEMORY),
    )
