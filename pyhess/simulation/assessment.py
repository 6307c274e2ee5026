"""From a run's figures and its outlook to life, cost and feasibility, on land and on a ship."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from pyhess.analysis.limits import DAY_MEAN, LEAST_UNSERVED, SETTLED, is_minimum
from pyhess.analysis.wording import quantity
from pyhess.findings import Finding, error, ordered, warning
from pyhess.scenario.schema import Scenario
from pyhess.simulation.costing import cost_findings, life_cycle_cost
from pyhess.simulation.life import expected_lives
from pyhess.simulation.outlook import Outlook
from pyhess.simulation.stores import StoreTally
from pyhess.simulation.stress import Stress, rating_findings
from pyhess.units import KELVIN_AT_0_C

_SHORTEST_DUTY_S = 60.0
_BALANCE_DOUBTFUL, _BALANCE_BROKEN = 1e-4, 1e-2


@dataclass(frozen=True)
class Assessment:
    metrics: dict[str, Any]
    findings: tuple[Finding, ...]
    stress: dict[str, Stress]  # the worse of the run and its outlook


def is_transient(duration_s: float) -> bool:
    return duration_s < _SHORTEST_DUTY_S - 1e-6


def allowed_unserved(scenario: Scenario) -> float:
    return max(scenario.limits.unserved_share or 0.0, LEAST_UNSERVED)


def assess(
    scenario: Scenario,
    metrics: dict[str, Any],
    findings: Iterable[Finding],
    stores: Mapping[str, StoreTally],
    outlook: Outlook,
    duration_s: float,
    rest: Callable[[], float],
    aged: Sequence[StoreTally] = (),
) -> Assessment:
    """`findings` are those of the plant. `aged` are the supercapacitor's tallies from new to worn out."""
    in_run = {name: tally.stress() for name, tally in stores.items()}
    later = in_run | outlook.stress
    metrics = metrics | _settled(scenario, metrics, outlook)
    found = [*_unserved(scenario, metrics)]
    for name, store in scenario.stores.items():
        found += rating_findings(name, store, stores[name].bank, in_run[name], later[name])
    found += [*outlook.findings, *findings, *_balance(metrics)]

    is_event = is_transient(duration_s) or bool(scenario.ship and scenario.ship.has_step)
    life = expected_lives(scenario, stores, outlook.tallies, aged, rest, is_event)
    metrics |= life.metrics
    metrics |= life_cycle_cost(scenario, metrics, duration_s, life.is_withheld)
    found += [*life.findings, *cost_findings(scenario, metrics)]
    metrics["feasible"] = not any(each.severity == "error" for each in found)
    return Assessment(metrics, ordered(found), {name: in_run[name].worse(later[name]) for name in stores})


def _settled(scenario: Scenario, metrics: Mapping[str, Any], outlook: Outlook) -> dict[str, Any]:
    """The worst that each limited metric comes to in the later passes."""
    limits, found = scenario.limits.model_dump(exclude_none=True), dict[str, Any]()
    for key in (*limits, *(["unserved_share"] if "unserved_kwh" in metrics else [])):
        for metric in (key, key + DAY_MEAN):
            if values := [each[metric] for each in outlook.passes if each.get(metric) is not None]:
                found[metric + SETTLED] = min(values) if is_minimum(key) else max(values)
    for name in scenario.stores:
        steady_c = outlook.stress[name].hottest_k - KELVIN_AT_0_C if name in outlook.stress else None
        found[f"{name}_steady_temperature_c"] = steady_c
        if f"{name}_temperature_max_c" in limits:
            found[f"{name}_temperature_max_c{SETTLED}"] = steady_c
    return found


def _unserved(scenario: Scenario, metrics: Mapping[str, Any]) -> list[Finding]:
    cause = "the diesel set" if scenario.ship else "grid.import_limit_kw"
    for key, when in (("unserved_share", ""), ("unserved_share" + SETTLED, " once the duty goes on")):
        if (metrics.get(key) or 0.0) > allowed_unserved(scenario):
            share = quantity("unserved_share", metrics[key])
            amount = "" if when else f", by {metrics['unserved_kwh']:.3g} kWh"
            told = f"The demand passes what {cause} and storage can give{amount}."
            return [error("load_not_served", f"{share} of the load is not served{when}. {told}")]
    return []


def _balance(metrics: Mapping[str, Any]) -> list[Finding]:
    if (gap := metrics["energy_balance_error"] or 0.0) <= _BALANCE_DOUBTFUL:
        return []
    told = "The energy balance does not close. Lower simulation.tolerance, or check an edited model's losses."
    return [(error if gap > _BALANCE_BROKEN else warning)("energy_balance", told)]
