"""Play a record again and again, until the stores' temperatures and charges settle. Any plant's duty settles here."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any, Generic, Protocol, TypeVar

from pyhess.analysis.settling import Course
from pyhess.control.commitment import SetsSetup
from pyhess.control.setup import ControllerSetup
from pyhess.errors import SimulationError
from pyhess.findings import Finding, error, warning
from pyhess.scenario.stores import Store
from pyhess.simulation.inputs import Inputs
from pyhess.simulation.profile import Profile
from pyhess.simulation.skipping import Skipper, Start, negligible_drift
from pyhess.simulation.steady_state import SETTLED_K, SteadyState, as_run, extrapolated
from pyhess.simulation.stores import StoreTally
from pyhess.simulation.stress import CUT, Stress

_MOST_PASSES, _MOST_ROUGH_PASSES = 30, 8
_ERRATIC_PASSES, _ERRATIC_STEPS = 3, 40_000  # a life from one pass of a third as many steps scatters by 3 %
_SETTLING_S = 27 * 86_400.0  # a record of a month has settled by itself, as far as a first estimate needs
_DRIFTS = "duty_not_repeatable", "charge_drifts"


class Pass(Protocol):
    @property
    def stores(self) -> Mapping[str, StoreTally]: ...

    @property
    def metrics(self) -> dict[str, Any]: ...


Done = TypeVar("Done", bound=Pass)


@dataclass(frozen=True)
class Replay(Generic[Done]):
    """A plant that has made the `first` pass through its inputs, and can go on."""

    stores: Mapping[str, Store]
    inputs: Inputs
    setup: ControllerSetup
    first: Done
    play: Callable[[Profile, Done], Done]  # after that pass
    restart: Callable[[Mapping[str, Start]], None] | None  # None if its states cannot be set
    is_rough: bool = False  # for a search's first estimates, which get fewer and shorter passes

    @property
    def most_passes(self) -> int:
        return _MOST_ROUGH_PASSES if self.is_rough else _MOST_PASSES


def steady_state(replay: Replay[Any]) -> SteadyState:
    found = _settled(replay)
    if not replay.setup.learns:
        return found
    findings = [each for each in found.findings if each.code != "charge_drifts"]  # since the bill is the last pass's
    return replace(found, findings=findings, learnt=[replay.first.metrics, *found.passes][-1])


def _settled(replay: Replay[Any]) -> SteadyState:
    """Only a profile of power can be played again."""
    inputs, stores = replay.inputs, replay.first.stores
    if not stores or inputs.duration_s >= inputs.duty_s:
        return as_run(stores)
    guess = extrapolated(replay.stores, inputs.duty_s, stores)
    if _only_fuel_drifts(replay.setup):
        guess = replace(guess, findings=[each for each in guess.findings if each.code not in _DRIFTS])
        if not guess.findings and all(guess.stress[name].strain <= each.strain for name, each in stores.items()):
            return guess
    if replay.setup.ends_with_record or not isinstance(inputs, Profile):
        return guess
    is_settled = _is_settled(inputs, stores, guess) if replay.restart else not _drifts(guess)
    is_settled |= replay.is_rough and inputs.duration_s >= _SETTLING_S and not guess.findings
    if is_settled and not replay.setup.learns:
        return guess
    try:
        return _played(replay, inputs) if replay.restart else _played_on(replay, inputs.repeated)
    except SimulationError as failure:  # such as a user's controller, whose plan ends with the record
        told = f"The record could not be played again, so the duty is judged by the run's trend. {failure}"
        return replace(guess, findings=[*guess.findings, warning("duty_not_repeated", told)])


def _only_fuel_drifts(setup: ControllerSetup) -> bool:
    """Whether generating sets serve the load at any charge of the stores. The balanced fuel then pays for a drift."""
    if not isinstance(setup, SetsSetup) or not setup.needs_no_charge:
        return False
    return bool(setup.resting_soc) or setup.sets.rules.delay_s == 0  # a late start is only shown by the right charge


def _is_settled(profile: Profile, stores: Mapping[str, StoreTally], guess: SteadyState) -> bool:
    """Whether another pass would show nothing new."""
    first_w, lowest_w, highest_w = profile.net_extremes_w
    is_warm = all(guess.stress[name].hottest_k < tally.heat.highest + SETTLED_K for name, tally in stores.items())
    if guess.findings or not is_warm or any(guess.stress[n].strain > each.strain for n, each in stores.items()):
        return False
    if profile.is_long:
        return True
    quiet_w = 1e-3 * (highest_w - lowest_w)
    last_w = profile.between(profile.steps - 1, profile.steps).net_w[0]
    return abs(last_w - first_w) <= quiet_w and all(
        abs(tally.course.drift) <= min(negligible_drift(stores, tally.name), 1e-3) and abs(tally.last_w) <= quiet_w
        for tally in stores.values()
    )


def _played(replay: Replay[Any], record: Profile) -> SteadyState:
    assert replay.restart is not None
    first = done = replay.first
    bounces = any(_bounces(replay.stores[name], tally.course) for name, tally in first.stores.items())
    is_erratic = (replay.setup.is_erratic or bounces) and not replay.is_rough
    profile = record.repeated_for_hours if is_erratic else record.repeated
    skipper = Skipper({name: replay.stores[name] for name in first.stores}, profile.duty_s)
    counted: list[Pass] = []
    starts, is_on_course = skipper.after(first.stores), True
    for _ in range(replay.most_passes):
        # The second pass skips nothing: a store may dip further in it, and warm cells would hide what cold ones miss.
        if starts.is_skip and done is not first:
            replay.restart(starts.stores)
        done, was_moved = replay.play(profile, done), starts.moves_charge
        starts = skipper.after(done.stores)
        if starts.keeps_differing:
            return _averaged(replay, profile, [*counted, done])
        is_last = starts.is_settled and not was_moved
        is_on_course = is_on_course and not was_moved
        # A pass from a guessed state may overshoot, and then shows what the duty never comes to.
        if is_last or (is_on_course and all(tally.strain <= CUT for tally in done.stores.values())):
            counted.append(done)
        if is_last:
            break
    else:
        unsettled = error(
            "duty_not_repeatable", "The stores do not settle when the record is played again", "Give a longer one."
        )
        return replace(as_run(done.stores), passes=[done.metrics], findings=[unsettled])

    settled = [done]
    while is_erratic and len(settled) * profile.steps < _ERRATIC_STEPS and len(settled) < _ERRATIC_PASSES:
        settled.append(replay.play(profile, settled[-1]))
    counted += settled[1:]
    stress, findings = {}, []
    eases = done.metrics.get("saturated_share", 0.0) > first.metrics.get("saturated_share", 0.0) + 0.01
    for name, tally in done.stores.items():
        last = _worst(name, settled)
        stress[name] = _worst(name, counted)._replace(hottest_k=last.hottest_k + starts.warmer_k[name], load=last.load)
        findings += _drifted(name, replay.stores[name], first.stores[name].course, tally.course, eases)
    wearing = [each.stores for each in settled]
    return SteadyState(stress, wearing, [each.metrics for each in counted], findings + _wandering(replay.setup))


def _averaged(replay: Replay[Any], profile: Profile, passes: list[Pass]) -> SteadyState:
    """For passes that keep differing. Limits are judged on the worst, and wear on the later half.

    A controller that learns may take the earlier half to find its way.
    """
    count = min(replay.most_passes, math.ceil(profile.duty_s / profile.duration_s))
    while len(passes) < count:
        passes.append(replay.play(profile, passes[-1]))
    stress = {name: _worst(name, passes) for name in passes[0].stores}
    later = [each.stores for each in passes[len(passes) // 2 :]]
    return SteadyState(stress, later, [each.metrics for each in passes], _wandering(replay.setup))


def _worst(store: str, passes: list[Pass]) -> Stress:
    return reduce(Stress.worse, (each.stores[store].stress() for each in passes))


def _wandering(setup: ControllerSetup) -> list[Finding]:
    told = (
        "The supercapacitor's charge wanders under this controller, and its life and temperature with it: they "
        "hold for the hours that were played. Give controller.recovery_s a finite value, or leave it out."
    )
    return [warning("charge_wanders", told)] if setup.wanders else []


def _bounces(store: Store, course: Course) -> bool:
    """A store that runs both empty and full may never do the same twice."""
    return course.highest - course.lowest > 0.98 * (store.soc_max - store.soc_min)


def _played_on(replay: Replay[Any], profile: Profile) -> SteadyState:
    """For a user's model, whose states cannot be set: each pass follows the last, until one shows no trend."""
    done, metrics = replay.first, []
    for _ in range(replay.most_passes):
        done = replay.play(profile, done)
        metrics.append(done.metrics)
        found = extrapolated(replay.stores, profile.duty_s, done.stores)
        if not _drifts(found):
            break
    findings = list(found.findings)
    for name, tally in done.stores.items():
        findings += _drifted(name, replay.stores[name], replay.first.stores[name].course, tally.course)
    return replace(found, passes=metrics, findings=findings)


def _drifts(guess: SteadyState) -> bool:
    return any(each.code in _DRIFTS for each in guess.findings)


def _drifted(name: str, store: Store, first: Course, last: Course, eases: bool = False) -> list[Finding]:
    """For a store that ends up against a limit, unless the run shows it touching that limit in passing.

    A controller that `eases` off more than it did in the run keeps the store just short of the limit.
    """
    span, is_falling = store.soc_max - store.soc_min, last.start < first.start

    def is_at_limit(*socs: float) -> bool:
        return (min(socs) - store.soc_min if is_falling else store.soc_max - max(socs)) < 0.01 * span

    is_news = eases or is_at_limit(last.start) or (is_at_limit(*last) and not is_at_limit(*first))
    verb, end = ("drained", "empty") if is_falling else ("filled", "full")
    told = (
        f"The {name} is {verb} when the duty goes on: its charge goes from {first.start:.0%} to {last.start:.0%}, "
        f"and it runs {end}. The verdict counts that state, but the other figures are the run's."
    )
    return (
        [warning("charge_drifts", told, store=name)] if is_news and abs(last.start - first.start) > 0.1 * span else []
    )
