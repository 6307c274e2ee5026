"""Play a run's record again and again, until the stores' temperatures and charges settle."""

import math
from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import reduce

import numpy as np

from pyhess.analysis.settling import Course, bridge_steps
from pyhess.control.commitment import SetsSetup
from pyhess.errors import SimulationError
from pyhess.findings import Finding, error, warning
from pyhess.scenario.stores import Store
from pyhess.simulation.loop import CoSimulation
from pyhess.simulation.measurement import Measurement
from pyhess.simulation.profile import Profile
from pyhess.simulation.skipping import Skipper, negligible_drift
from pyhess.simulation.steady_state import SETTLED_K, SteadyState, as_run, extrapolated
from pyhess.simulation.stores import StoreMetrics
from pyhess.simulation.stress import CUT, Stress
from pyhess.units import Floats

_MOST_PASSES = 30
_DRIFTS = "duty_not_repeatable", "charge_drifts"
# A record that has neither these seconds nor these steps is played several times in a pass.
_USUAL_PASS, _ERRATIC_PASS = (1800.0, 2000), (4 * 3600.0, 50_000)
_LONG_RUN_S, _LONG_RUN_STEPS = 4 * 3600.0, 250_000  # one that is both is not played again without cause


def steady_state(simulation: CoSimulation, first: Measurement, on_progress: Callable[[float], None]) -> SteadyState:
    """`simulation` has just made its `first` pass. Only a profile of power can be played again."""
    plant, scenario, stores = simulation.plant, simulation.plant.scenario, first.stores
    if not stores or plant.is_event or plant.inputs.duration_s >= plant.inputs.duty_s:
        return as_run(stores)
    guess = extrapolated(scenario.stores, plant.inputs.duty_s, stores)
    if _only_fuel_drifts(simulation):
        guess = replace(guess, findings=[each for each in guess.findings if each.code not in _DRIFTS])
        if not guess.findings and all(guess.stress[name].strain <= each.strain for name, each in stores.items()):
            return guess
    if simulation.setup.ends_with_record or not isinstance(plant.inputs, Profile):
        return guess
    can_skip = all(b.ratings and simulation.instance.has(f"{n}.bank.heating.riseStart") for n, b in plant.banks.items())
    if _is_settled(plant.inputs, stores, guess) if can_skip else not _drifts(guess):
        return guess
    try:
        return (_played if can_skip else _played_on)(simulation, first, on_progress)
    except SimulationError as failure:  # such as a user's controller, whose plan ends with the record
        told = f"The record could not be played again, so the duty is judged by the run's trend. {failure}"
        return replace(guess, findings=[*guess.findings, warning("duty_not_repeated", told)])


def _only_fuel_drifts(simulation: CoSimulation) -> bool:
    """Whether generating sets serve the load at any charge of the stores. The balanced fuel then pays for a drift."""
    setup = simulation.setup
    if not isinstance(setup, SetsSetup) or not setup.needs_no_charge:
        return False
    return bool(setup.resting_soc) or setup.sets.rules.delay_s == 0  # a late start is only shown by the right charge


def repeated(profile: Profile, is_erratic: bool) -> Profile:
    """What follows the profile: a bridge back to its start, and itself again."""
    bridge = bridge_steps(profile.net_w)
    steps = profile.steps + bridge
    least_s, least_steps = _ERRATIC_PASS if is_erratic else _USUAL_PASS
    times = math.ceil(min(least_s / profile.step_s, least_steps) / steps)

    def again(power_w: Floats) -> Floats:
        return np.tile(np.append(np.linspace(power_w[-1], power_w[0], bridge + 2)[1:-1], power_w), times)

    lead_s, ripple_w = (times * steps - profile.steps) * profile.step_s, profile.ripple_w
    return replace(
        profile,
        source_w=again(profile.source_w),
        load_w=None if profile.load_w is None else again(profile.load_w),
        ripple_w=None if ripple_w is None else np.tile(np.pad(ripple_w, ((bridge, 0), (0, 0))), (times, 1)),
        measured_w=None,
        parts_w={},
        meter=profile.meter and replace(profile.meter, lead_s=lead_s),
    )


def is_long(profile: Profile) -> bool:
    steps = profile.steps * profile.days_beside
    return steps > _LONG_RUN_STEPS and steps * profile.step_s >= _LONG_RUN_S


def _is_settled(profile: Profile, stores: Mapping[str, StoreMetrics], guess: SteadyState) -> bool:
    """Whether another pass would show nothing new."""
    first_w, lowest_w, highest_w = profile.net_extremes_w
    is_warm = all(guess.stress[name].hottest_k < tally.heat.highest + SETTLED_K for name, tally in stores.items())
    if guess.findings or not is_warm or any(guess.stress[n].strain > each.strain for n, each in stores.items()):
        return False
    if is_long(profile):
        return True
    quiet_w = 1e-3 * (highest_w - lowest_w)
    last_w = profile.between(profile.steps - 1, profile.steps).net_w[0]
    return abs(last_w - first_w) <= quiet_w and all(
        abs(tally.course.drift) <= min(negligible_drift(stores, tally.name), 1e-3) and abs(tally.last_w) <= quiet_w
        for tally in stores.values()
    )


def _played(simulation: CoSimulation, first: Measurement, on_progress: Callable[[float], None]) -> SteadyState:
    plant, scenario = simulation.plant, simulation.plant.scenario
    bounces = any(_bounces(scenario.stores[name], tally.course) for name, tally in first.stores.items())
    profile = repeated(plant.inputs, simulation.setup.is_erratic or bounces)
    skipper, done, is_on_course = Skipper(scenario.stores, profile.duty_s), first, True
    counted: list[Measurement] = []
    starts = skipper.after(first.stores)
    for _ in range(_MOST_PASSES):
        # The second pass skips nothing: a store may dip further in it, and warm cells would hide what cold ones miss.
        if starts.is_skip and done is not first:
            simulation.restart(starts.values)
        done = plant.measurement(profile, done).take(simulation.blocks(profile, on_progress))
        was_moved, starts = starts.moves_charge, skipper.after(stores := done.stores)
        if starts.keeps_differing:
            return _averaged(simulation, profile, [*counted, done], on_progress)
        is_last, is_on_course = starts.is_settled and not was_moved, is_on_course and not was_moved
        # A pass from a guessed state may overshoot, and then shows what the duty never comes to.
        if is_last or (is_on_course and all(each.strain <= CUT for each in stores.values())):
            counted.append(done)
        if is_last:
            break
    else:
        told = "The stores do not settle when the record is played again. Give a longer one."
        return replace(as_run(stores), findings=[error("duty_not_repeatable", told)])

    stress, findings = {}, []
    for name, tally in stores.items():
        worst, last = reduce(Stress.worse, (each.stores[name].stress() for each in counted)), tally.stress()
        stress[name] = worst._replace(hottest_k=last.hottest_k + starts.warmer_k[name], load=last.load)
        eases = done.metrics["saturated_share"] > first.metrics["saturated_share"] + 0.01
        findings += _drifted(name, scenario.stores[name], first.stores[name].course, tally.course, eases)
    findings += _wandering(simulation)
    return SteadyState(stress, [stores], [each.metrics for each in counted], findings)


def _averaged(
    simulation: CoSimulation, profile: Profile, passes: list[Measurement], on_progress: Callable[[float], None]
) -> SteadyState:
    """For passes that keep differing. Limits are judged on the worst, and wear on the later half.

    A controller that learns may take the earlier half to find its way.
    """
    count = min(_MOST_PASSES, math.ceil(profile.duty_s / profile.duration_s))
    while len(passes) < count:
        passes.append(simulation.plant.measurement(profile, passes[-1]).take(simulation.blocks(profile, on_progress)))
    stress = {name: reduce(Stress.worse, (each.stores[name].stress() for each in passes)) for name in passes[0].stores}
    later = [each.stores for each in passes[len(passes) // 2 :]]
    return SteadyState(stress, later, [each.metrics for each in passes], _wandering(simulation))


def _wandering(simulation: CoSimulation) -> list[Finding]:
    if not simulation.setup.wanders:
        return []
    told = (
        "The supercapacitor's charge wanders under this controller, and its life and temperature with it: they "
        "hold for the hours that were played. Give controller.recovery_s a finite value, or leave it out."
    )
    return [warning("charge_wanders", told)]


def _bounces(store: Store, course: Course) -> bool:
    """A store that runs both empty and full may never do the same twice."""
    return course.highest - course.lowest > 0.98 * (store.soc_max - store.soc_min)


def _played_on(simulation: CoSimulation, first: Measurement, on_progress: Callable[[float], None]) -> SteadyState:
    """For a user's model, whose states cannot be set: each pass follows the last, until one shows no trend."""
    plant, done, metrics = simulation.plant, first, []
    scenario, profile = plant.scenario, repeated(plant.inputs, False)
    for _ in range(_MOST_PASSES):
        done = plant.measurement(profile, done).take(simulation.blocks(profile, on_progress))
        metrics.append(done.metrics)
        if not _drifts(found := extrapolated(scenario.stores, profile.duty_s, done.stores)):
            break
    drifted = [
        finding
        for name, tally in done.stores.items()
        for finding in _drifted(name, scenario.stores[name], first.stores[name].course, tally.course)
    ]
    return replace(found, passes=metrics, findings=found.findings + drifted)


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
    return [warning("charge_drifts", told)] if is_news and abs(last.start - first.start) > 0.1 * span else []
