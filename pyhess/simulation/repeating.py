"""Play a run's record again and again, until the stores' temperatures and charges settle.

Hours of warming or drifting are skipped: the plant is started again at the states that the passes so far point to,
and the controller keeps its memory.
"""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import reduce

import numpy as np

from pyhess.analysis.settling import ChargeSearch, Course, LagSearch, bridge_steps
from pyhess.errors import SimulationError
from pyhess.findings import Finding, error, warning
from pyhess.records.record import Day
from pyhess.simulation.outlook import SETTLED_K, Outlook, as_run, extrapolated
from pyhess.simulation.passes import Pass
from pyhess.simulation.profile import Profile
from pyhess.simulation.rig import Rig, Running
from pyhess.simulation.stores import StoreTally
from pyhess.simulation.stress import CUT, Stress
from pyhess.units import Floats

_MOST_PASSES = 20
_SHORTEST_PASS_S, _SHORTEST_PASS_STEPS = 1800.0, 2000  # a shorter record is played several times in a pass
_LONG_RUN_S, _LONG_RUN_STEPS = 4 * 3600.0, 250_000  # one that is both is not played again without cause
_SETTLED_LOAD = 0.02
_SHARE_OF_LOSSES = 0.02  # a store that drifts by less has its losses made up for


def outlook(running: Running, first: Pass, on_progress: Callable[[float], None]) -> Outlook:
    """`running` has just made its `first` pass."""
    rig, stores = running.rig, first.tally.stores
    if not stores or rig.site.duration_s >= rig.scenario.project.duty_s:
        return as_run(stores)
    guess = extrapolated(rig.scenario, stores)
    if not running.can_go_on or _is_settled(rig, first, guess):
        return guess
    try:
        return _played(running, first, on_progress)
    except SimulationError as failure:  # such as a user's controller, whose plan ends with the record
        told = f"The record could not be played again, so the duty is judged by the run's trend. {failure}"
        return replace(guess, findings=[*guess.findings, warning("duty_not_repeated", told)])


def repeated(profile: Profile) -> Profile:
    """What follows the profile: a bridge back to its start, and itself again."""
    bridge = bridge_steps(profile.net_w)
    steps = profile.steps + bridge
    times = math.ceil(min(_SHORTEST_PASS_S / profile.step_s, _SHORTEST_PASS_STEPS) / steps)

    def again(power_w: Floats) -> Floats:
        return np.tile(np.append(np.linspace(power_w[-1], power_w[0], bridge + 2)[1:-1], power_w), times)

    later_s, ripple_w = bridge * profile.step_s, profile.ripple_w
    return replace(
        profile,
        source_w=again(profile.source_w),
        load_w=None if profile.load_w is None else again(profile.load_w),
        ripple_w=None if ripple_w is None else np.tile(np.pad(ripple_w, ((bridge, 0), (0, 0))), (times, 1)),
        measured_w=None,
        parts_w={},
        days=tuple(Day(day.label, day.start_s + later_s, day.stop_s + later_s) for day in profile.days),
    )


def _is_settled(rig: Rig, first: Pass, guess: Outlook) -> bool:
    """Whether another pass would show nothing new."""
    stores, profile = first.tally.stores, rig.profile
    is_warm = all(guess.stress[name].hottest_k < tally.heat.highest + SETTLED_K for name, tally in stores.items())
    if guess.findings or not is_warm or any(guess.stress[n].strain > each.strain for n, each in stores.items()):
        return False
    if profile.steps > _LONG_RUN_STEPS and rig.site.duration_s >= _LONG_RUN_S:
        return True
    quiet_w = 1e-3 * (rig.site.net_max_w - rig.site.net_min_w)
    last_w = profile.between(profile.steps - 1, profile.steps).net_w[0]
    return abs(last_w - rig.site.net_first_w) <= quiet_w and all(
        abs(tally.course.drift) <= min(_negligible(first, tally), 1e-3) and abs(tally.last_w) <= quiet_w
        for tally in stores.values()
    )


def _negligible(done: Pass, tally: StoreTally) -> float:
    """A drift of the state of charge that does not add up."""
    lost_j = sum(each.change("ECellLoss") + each.change("EConverterLoss") for each in done.tally.stores.values())
    return _SHARE_OF_LOSSES * lost_j / tally.bank.capacity_j + 1e-7


def _played(running: Running, first: Pass, on_progress: Callable[[float], None]) -> Outlook:
    rig = running.rig.with_profile(repeated(running.rig.profile))
    search, done, counted = _Search(rig), first, []
    starts = search.starts(first, with_charge=False)
    for _ in range(_MOST_PASSES):
        if starts.is_skip:
            running.restart(starts.values)
        done = Pass(rig, done.flicker_for_limits, done).run(running.blocks(rig.profile, on_progress))
        began_astray, starts = starts.moves_charge, search.starts(done, with_charge=True)
        if starts.is_settled and not began_astray:
            counted.append(done)
            break
        # A pass from a guessed state may overshoot, and then shows what the duty never comes to.
        if not search.has_moved_charge(starts) and all(each.strain <= CUT for each in done.tally.stores.values()):
            counted.append(done)
    else:
        told = "The stores' charge or temperature keeps changing when the record is played again. Give a longer one."
        return replace(as_run(done.tally.stores), findings=[error("duty_not_repeatable", told)])

    stress = {}
    for name, tally in done.tally.stores.items():
        worst = reduce(Stress.worse, (each.tally.stores[name].stress() for each in counted))
        last = tally.stress()
        stress[name] = worst._replace(hottest_k=last.hottest_k + search.warmer_k[name], load=last.load)
    findings = [
        each for name in stress for each in _run_aground(rig, first.tally.stores[name], done.tally.stores[name])
    ]
    return Outlook(stress, done.tally.stores, [each.metrics for each in counted], findings)


class _Starts:
    """The states that the next pass starts from."""

    def __init__(self) -> None:
        self.values: dict[str, float] = {}  # by Modelica name
        self.is_skip = self.moves_charge = False
        self.is_settled = True


class _Search:
    def __init__(self, rig: Rig) -> None:
        self.rig, self.left_s, self.moves = rig, rig.scenario.project.duty_s, 0
        self.charges = {name: ChargeSearch(store.soc_min, store.soc_max) for name, store in rig.scenario.stores.items()}
        self.heats = {name: LagSearch() for name in rig.banks}
        self.loads = {name: LagSearch() for name in rig.banks}
        self.warmer_k = dict.fromkeys(rig.banks, 0.0)  # what is left to warm

    def has_moved_charge(self, starts: _Starts) -> bool:
        """Before the pass that these `starts` follow."""
        return self.moves > starts.moves_charge

    def starts(self, done: Pass, with_charge: bool) -> _Starts:
        """The first pass starts with the controller's memory empty, so its drift says nothing of the later ones."""
        starts, stores = _Starts(), done.tally.stores
        self.left_s -= next(iter(stores.values())).duration_s
        for name, tally in stores.items():
            starts.values[f"{name}.socStart"] = min(max(tally.course.end, 0.0), 1.0)
            self._warm(tally, starts)
        waiting = list(stores) if with_charge and self.left_s > 0 else []
        while waiting:  # the battery first, since the supercapacitor's charge is held from it
            tally = stores[name := waiting.pop(0)]
            if (skipped := self.charges[name].skip(tally.course, _negligible(done, tally))) is not None:
                skipped = min(skipped, self.left_s / tally.duration_s)
                self.left_s -= skipped * tally.duration_s
                starts.is_settled = False
                if skipped > 0.5:
                    starts.values[f"{name}.socStart"] += skipped * tally.course.drift
                    starts.is_skip = starts.moves_charge = True
                    self.moves += 1
                for other in waiting:
                    self.charges[other] = ChargeSearch(*self.charges[other].limits)
                break
        return starts

    def _warm(self, tally: StoreTally, starts: _Starts) -> None:
        name, rated, heat, load = tally.name, tally.bank.ratings, tally.heat, tally.load
        assert rated is not None
        rise_k, more = self.heats[name].offset(heat), self.loads[name].offset(load)
        # Where the protection acts, the losses fall, so a skip goes only part of the way to a rating.
        rise_k = min(rise_k, max(rated.derating_k + 1 - heat.highest, (rated.highest_k - heat.highest) / 2, 0))
        more = min(more, max(rated.full_load - load.highest, (1 - load.highest) / 2, 0))
        start_k = max(heat.first + rise_k, heat.last) if rise_k >= 0 else heat.first + rise_k
        start_load = max(load.first + more, load.last) if more >= 0 else load.first + more
        starts.values[f"{name}.bank.heating.riseStart"] = start_k - tally.bank.ambient_k
        starts.values[f"{name}.protection.loadStart"] = max(start_load, 0.0)
        starts.is_skip |= abs(start_k - heat.last) > SETTLED_K / 3 or abs(start_load - load.last) > _SETTLED_LOAD / 3
        starts.is_settled &= abs(start_k - heat.first) < SETTLED_K and abs(start_load - load.first) < _SETTLED_LOAD
        self.warmer_k[name] = max(min(heat.settled_highest - heat.highest, rise_k), 0.0)


def _run_aground(rig: Rig, first: StoreTally, last: StoreTally) -> list[Finding]:
    store = rig.scenario.stores[first.name]
    span, way = store.soc_max - store.soc_min, Course(first.course.start, last.course.start, *last.course[2:])

    def is_at_limit(course: Course) -> bool:
        return (
            way._replace(lowest=course.lowest, highest=course.highest).room(store.soc_min, store.soc_max) < 0.01 * span
        )

    if abs(way.drift) < 0.1 * span or not is_at_limit(last.course):
        return []
    if is_at_limit(first.course) and not is_at_limit(Course(*[last.course.start] * 4)):  # the run shows as much
        return []
    verb, end = ("drained", "empty") if way.drift < 0 else ("filled", "full")
    told = (
        f"The {first.name} is {verb} when the duty goes on: its charge goes from {way.start:.0%} to {way.end:.0%}, "
        f"and it runs {end}. The verdict counts that state, but the other figures are the run's."
    )
    return [warning("charge_drifts", told)]
