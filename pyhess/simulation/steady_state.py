"""How a plant fares when the duty of its run goes on, as far as the run alone tells."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pyhess.findings import Finding, error, warning
from pyhess.scenario.stores import Store
from pyhess.simulation.stores import StoreTally
from pyhess.simulation.stress import Stress
from pyhess.units import SECONDS_PER_DAY

SETTLED_K = 0.3
_SLIGHT, _SOON_S = 1e-3, SECONDS_PER_DAY  # a drift by less of the range, that can go on for longer, is only a warning
_AT_LIMIT = 0.01  # of the range of charge


@dataclass(frozen=True)
class SteadyState:
    """`stress` lacks a store of which it cannot be told where it settles."""

    stress: dict[str, Stress]
    wearing: Sequence[Mapping[str, StoreTally]]  # the passes that stand for the stores' life, in equal parts
    passes: list[dict[str, Any]] = field(default_factory=list)  # the metrics of the later passes that count
    findings: list[Finding] = field(default_factory=list)
    learnt: Mapping[str, Any] | None = None  # the metrics of the last pass, under a controller that learns


def as_run(stores: Mapping[str, StoreTally]) -> SteadyState:
    """For a run that is all of its duty."""
    return SteadyState({name: tally.stress() for name, tally in stores.items()}, [stores])


def extrapolated(settings: Mapping[str, Store], duty_s: float, stores: Mapping[str, StoreTally]) -> SteadyState:
    """With the run's losses repeated, and the trend of its charge carried on."""
    if all(tally.duration_s >= duty_s for tally in stores.values()):
        return as_run(stores)
    stress, findings = {}, []
    for name, tally in stores.items():
        findings += _trend(settings[name], duty_s, tally)
        if not tally.heat.tau_s and tally.heat.highest == tally.coldest_k:  # its model gives no temperature
            continue
        if tally.heat.tau_s or tally.heat.last < tally.halfway_k + SETTLED_K:
            stress[name] = _warmed(tally)
        else:
            told = f"The {name} is still warming at the end, and may settle anywhere. Run it longer."
            findings.append(warning("temperature_not_settled", told, store=name))
    return SteadyState(stress, [stores], findings=findings)


def _warmed(tally: StoreTally) -> Stress:
    run, rated = tally.stress(), tally.bank.ratings
    hottest_k, load = tally.heat.settled_highest, max(tally.load.settled_highest, 0.0)
    if rated is None:
        return run._replace(hottest_k=hottest_k)
    is_cut = hottest_k > max(rated.derating_k, run.hottest_k + SETTLED_K) or load > max(
        rated.full_load, 1.01 * run.load
    )
    return run._replace(
        hottest_k=max(min(hottest_k, rated.highest_k), run.hottest_k), load=min(load, 1), strain=max(run.strain, is_cut)
    )


def _trend(store: Store, duty_s: float, tally: StoreTally) -> list[Finding]:
    """A store drifts if it ends beyond all that it held in the first half, or at a limit that it does not leave."""
    course = tally.course
    (early_low, early_high), (late_low, late_high) = tally.halves
    span, is_falling = store.soc_max - store.soc_min, course.drift < 0
    noise = max(0.1 * (course.highest - course.lowest), 1e-6)
    left = max(course.end - store.soc_min if is_falling else store.soc_max - course.end, 0.0)
    gone = early_low - course.end if is_falling else course.end - early_high
    if left < _AT_LIMIT * span:
        gone = max(gone, course.start - late_high if is_falling else late_low - course.start)
    after_s = left / abs(course.drift) * tally.duration_s if gone > noise else duty_s
    if after_s + tally.duration_s >= duty_s:
        return []
    verb, end = ("drained", "empty") if is_falling else ("filled", "full")
    told = f"Its state of charge {'falls' if is_falling else 'rises'} by {100 * abs(course.drift):.2g} points"
    hours = f"{after_s / 3600:,.{int(after_s < 36_000)}f}"
    told += f", and at that rate it is {end} {hours} h later." if left >= _AT_LIMIT * span else f", until it is {end}."
    if after_s > _SOON_S and abs(course.drift) < _SLIGHT * span:
        return [warning("charge_drifts", f"The {tally.name} is slowly {verb} over the run. {told}", store=tally.name)]
    told += " Run for longer, or let the controller bring the charge back."
    lead = f"The {tally.name} is {verb} over the run, and has not shown that it can repeat it"
    return [error("duty_not_repeatable", lead, told, store=tally.name)]
