"""Hold the grid's power to a ramp rule and to an import level: what `ramp_limit` and `peak_shaving` share.

A grid that falls at the rate r needs the energy d² / 2r to follow a source that has dropped by d, and as much room to
follow one that has risen. So the charge that suits an output lies between a reserve for the fall to the lowest power
and the room for the rise to the highest. The grid gets the net power and what brings the charge there, as far as the
rule and the level allow.
"""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from pyhess.analysis.ramp_rule import RampRule
from pyhess.compilable import compilable, each
from pyhess.control.commands import Powers, asking
from pyhess.control.envelope import Outlook, envelope, held_w, room_w, steady_outlook, stoppable_w
from pyhess.control.history import History, Past, new_history, remember
from pyhess.control.interface import Command, Observation, StoreState
from pyhess.control.lookahead import Lookahead, coming_w, followable_w, new_lookahead, prepared_share
from pyhess.control.ramp_band import Band, allowed_w, new_band
from pyhess.control.ranges import (
    PowerRanges,
    Range,
    between,
    covered,
    limits,
    overlap,
    scaled,
    summed,
    with_fastest,
    within,
)
from pyhess.control.setup import ControllerSetup, PlantOutline
from pyhess.control.sharing import Split, alone, below_fastest, filtered_w, has_several, low_pass_gain, net_w, surplus_j
from pyhess.units import Floats

_USABLE = 0.9  # of the energy that is left, in one step, where another store could cover
_TAPER_S = 0.1  # of the converter, before a store's end
_RELIANCE = 0.9  # share of the fastest store's limit to count on, since that falls with its voltage
_HANDOVER = 0.5  # of the source's worst ramp: the rate at which a store that runs out gives way to the grid
_LEAST_SPARE = 0.1  # of that ramp: the rate for it while the source itself is moving as fast as ever
INSIDE = 1e-5  # of an import limit, for the plant's small misses
_STANDBY = 0.05  # of its peak: a source that draws no more is no load
_RESTING = 0.02, 0.98  # of a store's range, so that it can move both ways


class Charge(NamedTuple):
    """Where the stores' energy belongs. Rates are per second, and infinite where there is no rule."""

    lowest_w: float
    highest_w: float
    rise_w_per_s: float
    fall_w_per_s: float
    reserve: float  # the share of the worst fall's energy to keep
    headroom: float  # and of the worst rise's to leave free
    share: float  # of the stores' range: where it rests, if those two allow
    firmness: float  # of the pull to there, against that from outside them
    recovery_s: float


class Holding(NamedTuple):
    band: Band
    charge: Charge
    ahead: Lookahead
    sharing: Split
    history: History
    gain: float  # of the filter on the net power
    import_w: float  # the level to hold
    keeps_surplus: bool  # whether what a load regenerates is stored for it
    only_exports: bool  # whether the stores charge from the source alone
    curtails: bool
    filtered_w: Floats

    def step(self, seen: Observation) -> Command:
        step, power_w, export_w = round(seen.time_s / seen.step_s), net_w(seen), seen.export_limit_w
        import_w, past = seen.import_limit_w * (1 - INSIDE), remember(self.history, 0.0, seen)
        ranges = each(reach, seen.stores, seen)
        left_w = sum(each(room_w, seen.stores, seen.step_s)), sum(each(held_w, seen.stores, seen.step_s))
        rule_w = min(self.charge.rise_w_per_s, self.charge.fall_w_per_s) * seen.step_s

        # What it would like: no faster than the source has been, and with time to stop while the source goes on.
        grid_w, share = _wanted_w(self, left_w, step, seen)
        storage = summed(ranges)
        gentle = _gentle(storage, left_w, past)
        grid_w = between(grid_w, power_w + gentle.least_w, power_w + gentle.most_w)
        floor_w, cap_w = followable_w(self.ahead, step, ranges, seen)
        floor_w, cap_w = -math.inf if self.curtails else floor_w, max(cap_w, self.charge.lowest_w)
        grid_w = between(grid_w, floor_w, cap_w) if floor_w < cap_w else (floor_w + cap_w) / 2
        slew_w = max(past.worst_w, rule_w) if self.ahead.period else past.worst_w
        if step:
            change_w = between(grid_w - seen.grid_w, min(-slew_w, past.change_w), max(slew_w, past.change_w))
            grid_w = seen.grid_w + change_w
            cap_w = between(cap_w, seen.grid_w - slew_w, seen.grid_w + max(slew_w, past.change_w, rule_w))

        # What the rule and the level need, as far as a store that runs out can still hand over to the grid.
        lowest_w, highest_w = allowed_w(self.band, step, seen.grid_w, slew_w)
        lowest_w = between(max(lowest_w, min(-self.import_w, highest_w)), -import_w, export_w)
        highest_w = between(highest_w, lowest_w, export_w)
        rate_w = max(_HANDOVER * past.worst_w, min(rule_w, slew_w) if rule_w < math.inf else 0.0)
        eased = each(_eased, seen.stores, steady_outlook(rate_w), seen)
        total_w = within(between(grid_w, lowest_w, highest_w) - power_w, summed(eased))

        # At the connection's limits the grid cannot take over, so the stores go on to their ends.
        total_w = max(min(total_w, max(export_w - power_w, storage.least_w)), -import_w - power_w)
        if total_w == within(total_w, summed(eased)):
            ranges = eased
        cap_w = max(between(cap_w, lowest_w, highest_w), 0.0) if self.curtails else math.inf
        given_w = min(power_w + total_w, cap_w, export_w)
        withheld_w = between(given_w, lowest_w, highest_w) - given_w
        if self.ahead.period and has_several(seen):
            share = between(prepared_share(self.ahead, step, given_w, ranges, share), _RESTING[0], _RESTING[1])
        return asking(_requests_w(self.sharing, total_w, share, ranges, seen), withheld_w, cap_w)


@compilable
def _wanted_w(self: Holding, left_w: tuple[float, float], step: int, seen: Observation) -> tuple[float, float]:
    """The grid power that brings the charge to where it belongs, and that charge as a share of the stores' range."""
    charge, power_w = self.charge, net_w(seen)
    self.filtered_w[0] += self.gain * (power_w - self.filtered_w[0]) * (step > 0)
    held_j, range_j = left_w[1] * seen.step_s, (left_w[0] + left_w[1]) * seen.step_s
    output_w = coming_w(self.ahead, step) if self.ahead.period else self.filtered_w[0]
    least_j, rest_j, most_j = suitable_j(charge, min(output_w, seen.export_limit_w), range_j)
    grid_w = self.filtered_w[0] + _recovery_w(charge, held_j, least_j, rest_j, most_j)
    if self.only_exports:
        grid_w = max(grid_w, min(power_w, 0.0))
    if self.keeps_surplus:
        grid_w = min(grid_w, max(held_j - most_j, 0.0) / charge.recovery_s)
    return grid_w, between(rest_j / range_j, _RESTING[0], _RESTING[1]) if range_j > 0 else 0.5


@compilable
def _requests_w(split: Split, total_w: float, share: float, ranges: PowerRanges, seen: Observation) -> Powers:
    """By frequency, with the faster stores returning to that share of their range."""
    if not has_several(seen):
        return alone(total_w, seen)
    slow_w = between(filtered_w(split, -1, total_w), min(total_w, 0.0), max(total_w, 0.0))  # its lag would circulate
    slow_w -= surplus_j(seen.stores[-1], share) / split.recoveries_s[-1]
    wanted_w = below_fastest(split, total_w, slow_w, share, seen)
    return covered(total_w, wanted_w, with_fastest(ranges, scaled(ranges[-1], _RELIANCE)))


@compilable
def suitable_j(self: Charge, power_w: float, range_j: float) -> tuple[float, float, float]:
    """The least energy that suits this output, that to rest at, and the most. A small store shares out what it has."""
    reserve_j = self.reserve * max(power_w - self.lowest_w, 0.0) ** 2 / (2 * self.fall_w_per_s)
    room_j = self.headroom * max(self.highest_w - power_w, 0.0) ** 2 / (2 * self.rise_w_per_s)
    least_j, most_j = reserve_j, range_j - room_j
    if least_j > most_j:
        least_j = most_j = between(range_j * self.reserve / (self.reserve + self.headroom), most_j, least_j)
    return least_j, between(self.share * range_j, least_j, most_j), most_j


@compilable
def _recovery_w(self: Charge, held_j: float, least_j: float, rest_j: float, most_j: float) -> float:
    """Extra export, but no more than the grid can take back, at half the rule's rate, before the charge is there."""
    inside_j = between(held_j, least_j, most_j)
    surplus_j = held_j - inside_j + self.firmness * (inside_j - rest_j)
    if surplus_j == 0:
        return 0.0
    rate_w_per_s = self.fall_w_per_s if surplus_j > 0 else self.rise_w_per_s
    return math.copysign(min(abs(surplus_j) / self.recovery_s, math.sqrt(rate_w_per_s * abs(surplus_j))), surplus_j)


@compilable
def reach(store: StoreState, seen: Observation) -> Range:
    """What a store can do in this step."""
    usable = (_USABLE if has_several(seen) else 1.0) * seen.step_s / (seen.step_s + _TAPER_S)
    return overlap(limits(store), Range(-usable * room_w(store, seen.step_s), usable * held_w(store, seen.step_s)))


@compilable
def _eased(store: StoreState, ahead: Outlook, seen: Observation) -> Range:
    now = reach(store, seen)
    return envelope(store, now, now, ahead, ahead, seen.step_s).allowed


@compilable
def _gentle(storage: Range, left_w: tuple[float, float], past: Past) -> Range:
    """The envelope of all stores together, at the rate that a source which goes on as it does leaves them."""
    going_w = min(abs(past.change_w), abs(past.before_w)) * (past.change_w * past.before_w > 0)
    rate_w = max(past.worst_w - going_w, _LEAST_SPARE * past.worst_w)
    in_w = stoppable_w(-storage.least_w, left_w[0], rate_w, rate_w / 2)
    return Range(-in_w, stoppable_w(storage.most_w, left_w[1], rate_w, rate_w / 2))


@dataclass(frozen=True)
class Aim:
    """What a controller makes of its keys."""

    rule: RampRule | None
    tau_s: float
    recovery_s: float
    reserve: float
    headroom: float
    share: float
    firmness: float
    start_w: float  # of the grid
    import_w: float = math.inf
    keeps_surplus: bool = False
    curtails: bool = False
    forecast_w: Floats | None = None
    forecast_margin: float = 0.0


def crossing_s(rule: RampRule, outline: PlantOutline) -> float:
    """How long the rule takes over the whole swing of the power."""
    return max((outline.net_max_w - _lowest_w(outline)) / rule.allowed_w, 1.0) * rule.steps * outline.step_s


def _lowest_w(outline: PlantOutline) -> float:
    return min(outline.net_min_w, 0.0)  # a source can always fail


def only_exports(outline: PlantOutline) -> bool:
    return outline.net_min_w >= -_STANDBY * outline.net_max_w


def charge_under(rule: RampRule | None, outline: PlantOutline) -> Charge:
    """With all the reserve and the room that the rule needs."""
    step_s, band = outline.step_s, new_band(rule)
    return Charge(
        max(_lowest_w(outline), -outline.limits_w[0]),
        min(outline.net_max_w, outline.limits_w[1]),
        band.rise_w / band.steps / step_s,
        band.fall_w / band.steps / step_s,
        reserve=1.0,
        headroom=1.0,
        share=0.5,
        firmness=0.0,
        recovery_s=max(crossing_s(rule, outline) / 4 if rule else 0.0, step_s),
    )


def holding(aim: Aim, sharing: Split, outline: PlantOutline) -> ControllerSetup:
    step_s, band = outline.step_s, new_band(aim.rule)
    rise_w, fall_w = band.rise_w / band.steps, band.fall_w / band.steps
    charge = charge_under(aim.rule, outline)._replace(
        reserve=aim.reserve,
        headroom=aim.headroom,
        share=aim.share,
        firmness=aim.firmness,
        recovery_s=max(aim.recovery_s, step_s),
    )
    ahead_steps = crossing_s(aim.rule, outline) / step_s if aim.rule else 0.0
    scale_w = outline.net_max_w - outline.net_min_w if aim.rule else max(abs(aim.start_w), aim.import_w)
    first_w = min(rise_w, fall_w, scale_w / 20 or math.inf)  # in a step, until the source has shown its ramps
    if aim.forecast_w is not None:  # or the forecast has, as far as it is read
        first_w = float(np.abs(np.diff(aim.forecast_w[: round(2 * ahead_steps) + 1])).max(initial=first_w))
    controller = Holding(
        band,
        charge,
        new_lookahead(aim.forecast_w, rise_w, fall_w, ahead_steps, aim.forecast_margin, len(outline.stores)),
        sharing,
        new_history(outline, first_w),
        low_pass_gain(step_s, aim.tau_s),
        aim.import_w * (1 - INSIDE),
        aim.keeps_surplus,
        only_exports(outline),
        aim.curtails,
        np.array([aim.start_w]),
    )
    range_j = outline.range_j
    output_w = aim.start_w if aim.forecast_w is None else coming_w(controller.ahead, 0)
    share = between(suitable_j(charge, output_w, range_j)[1] / (range_j or 1.0), *_RESTING)
    resting = {name: store.soc_at(share) for name, store in outline.stores.items()}
    return ControllerSetup(controller, resting)
