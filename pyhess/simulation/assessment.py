"""From the duties' figures and their steady states to feasibility, and to the year's life and cost."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import reduce
from typing import Any

from pyhess.analysis.limits import RAMP_INDICES, worst_in
from pyhess.analysis.metrics import DAY_MEAN, LEARNT, SETTLED
from pyhess.analysis.wording import quantity
from pyhess.findings import Finding, error, ordered, warning
from pyhess.scenario.criteria import Criteria, objective_of
from pyhess.simulation.costing import cost_findings, life_cycle_cost, priced_converter
from pyhess.simulation.inputs import Inputs
from pyhess.simulation.life import Service, expected_lives
from pyhess.simulation.measurement import Measurement
from pyhess.simulation.plant import Plant
from pyhess.simulation.steady_state import SteadyState
from pyhess.simulation.stress import Stress, rating_findings
from pyhess.simulation.year import is_amount, of_duties, over_the_year
from pyhess.units import KELVIN_AT_0_C

_SHORTEST_DUTY_S = 60.0
_BALANCE_DOUBTFUL, _BALANCE_BROKEN = 1e-4, 1e-2


@dataclass(frozen=True)
class Assessment:
    metrics: dict[str, Any]
    findings: tuple[Finding, ...]
    stress: dict[str, Stress]  # the worst of the runs and their steady states
    duties: tuple[dict[str, Any], ...] = ()  # the metrics of each, if the year has duties


def is_transient(duration_s: float) -> bool:
    return duration_s < _SHORTEST_DUTY_S - 1e-6


def of_duty(plant: Plant[Any], first: Measurement, findings: Iterable[Finding], steady: SteadyState) -> Assessment:
    """From its `first` pass and its steady state. It has no life and no cost, which are the year's."""
    stores, limits = plant.scenario.stores, plant.scenario.limits
    in_run = {name: each.stress() for name, each in first.stores.items()}
    later = in_run | steady.stress
    metrics = {"duration_s": round(plant.inputs.duration_s, 9)} | first.metrics
    metrics |= settled_metrics(stores, limits.given, metrics, steady)
    metrics["objective"] = _judged(objective_of(plant.scenario), metrics, steady)
    found = [*_unserved(metrics, limits.allowed_unserved, plant.shortage)]
    for name, store in stores.items():
        found += rating_findings(name, store, plant.banks[name], in_run[name], later[name])
    found += [*steady.findings, *findings, *_balance(metrics)]
    metrics["feasible"] = not any(each.severity == "error" for each in found)
    return Assessment(metrics, ordered(found), {name: in_run[name].worse(later[name]) for name in stores})


def together(inputs: Inputs, runs: Sequence[Assessment], limited: Collection[str]) -> Assessment:
    """Of the duties of these inputs, without the life and the cost."""
    duties = inputs.each_duty
    metrics = over_the_year([run.metrics for run in runs], [duty.share for duty in duties], limited)
    metrics["hours_per_year"] = inputs.hours_per_year
    days = [run.metrics for run, duty in zip(runs, duties, strict=True) if duty.is_day]
    for index in (index for index in RAMP_INDICES if days and index in metrics):
        known = [day[index] for day in days if day[index] is not None]
        metrics[index + DAY_MEAN] = sum(known) / len(known) if known else None
    findings = of_duties({duty.name: run.findings for duty, run in zip(duties, runs, strict=True)})
    stress = {name: reduce(Stress.worse, (run.stress[name] for run in runs)) for name in runs[0].stress}
    return Assessment(metrics, ordered(findings), stress, tuple(run.metrics for run in runs if inputs.duties))


def assess(plant: Plant[Any], runs: Sequence[Assessment], services: Mapping[str, Service]) -> Assessment:
    """The year, from the runs of its duties."""
    stores, criteria = plant.scenario.stores, Criteria.of(plant.scenario)
    year = together(plant.inputs, runs, [*criteria.limits.given, "unserved_share"])
    is_event = plant.is_event or any(is_transient(run.metrics["duration_s"]) for run in runs)
    life = expected_lives(services, criteria, is_event)
    metrics = year.metrics | life.metrics
    for name, store in stores.items():
        metrics |= priced_converter(name, store.converter_kw, metrics, year.stress[name].peak_w)
    metrics |= life_cycle_cost(stores, criteria, metrics, life.is_withheld)
    findings = [*year.findings, *life.findings, *cost_findings(stores, criteria, metrics)]
    return replace(year, metrics=metrics, findings=ordered(findings))


def settled_metrics(
    stores: Collection[str], limits: Collection[str], metrics: Mapping[str, Any], steady: SteadyState
) -> dict[str, Any]:
    """The worst that each limited metric comes to in the later passes."""
    found = dict[str, Any]()
    for key in (*limits, *(["unserved_share"] if "unserved_kwh" in metrics else []), "grid_demand_w"):
        if (worst := worst_in(key, steady.passes)) is not None:
            found[key + SETTLED] = worst
    for name in stores:
        steady_c = steady.stress[name].hottest_k - KELVIN_AT_0_C if name in steady.stress else None
        found[f"{name}_steady_temperature_c"] = steady_c
        if f"{name}_temperature_max_c" in limits:
            found[f"{name}_temperature_max_c{SETTLED}"] = steady_c
    if learnt := steady.learnt:
        billed = ("bill_mean_per_h", "grid_demand_w", *(f"{name}_stored_change_kwh" for name in stores))
        found |= {key + LEARNT: learnt[key] for key in billed if key in learnt}
    return found


def _judged(key: str, metrics: Mapping[str, Any], steady: SteadyState) -> float | None:
    """The worst of the run and the later passes, as under a limit. An amount, such as a bill, is the run's own."""
    if metrics.get(key) is None or is_amount(key):
        return metrics.get(key)
    return worst_in(key, (metrics, *steady.passes))


def _unserved(metrics: Mapping[str, Any], allowed: float, cause: str) -> list[Finding]:
    for key, when in (("unserved_share", ""), ("unserved_share" + SETTLED, " once the duty goes on")):
        if (metrics.get(key) or 0.0) > allowed:
            share = quantity("unserved_share", metrics[key])
            amount = "" if when else f", by {metrics['unserved_kwh']:.3g} kWh"
            told = f"The demand passes what {cause} and storage can give{amount}."
            return [error("load_not_served", f"{share} of the load is not served{when}", told, metric="unserved_share")]
    return []


def _balance(metrics: Mapping[str, Any]) -> list[Finding]:
    if (gap := metrics["energy_balance_error"] or 0.0) <= _BALANCE_DOUBTFUL:
        return []
    cause, advice = (
        "The energy balance does not close",
        "Lower simulation.tolerance, or check an edited model's losses.",
    )
    return [
        error("energy_balance", cause, advice)
        if gap > _BALANCE_BROKEN
        else warning("energy_balance", f"{cause}. {advice}")
    ]
