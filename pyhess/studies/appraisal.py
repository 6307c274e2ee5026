"""Set a design against the same plant without storage: net present value, yearly saving and payback."""

from dataclasses import replace

from pyhess.analysis.cost import annuity
from pyhess.analysis.wording import label
from pyhess.control import ECONOMIC
from pyhess.errors import PyhessError
from pyhess.findings import Finding, info, warning
from pyhess.plants import AnyPlant, kind_of
from pyhess.results.cash_flow import payback
from pyhess.results.result import Result, with_findings
from pyhess.scenario.criteria import checks_of
from pyhess.scenario.design import Design, only
from pyhess.scenario.schema import Scenario
from pyhess.simulation.costing import RUNNING, as_billed
from pyhess.simulation.runner import assessment_of

_STEP_FAILED = "load_step_failed"  # which has no bearing on the costs of the voyage
_UNBALANCED = 0.2  # of the energy that the stores gave


def is_for_saving(scenario: Scenario) -> bool:
    """Whether the storage is there to save money, and not only to meet limits."""
    prices = scenario.prices
    seeks_bill = scenario.objective == "bill" or scenario.controller.kind in ("self_consumption", ECONOMIC)
    has_bill = prices.has_tariff and (seeks_bill or not scenario.limits.given)
    return bool(prices.fuel_per_kg or prices.demand_per_kw_month or has_bill)


def no_storage(scenario: Scenario) -> Design:
    return only(scenario) | Design(controller=kind_of(scenario).idle_controller)


def appraised(result: Result, plant: AnyPlant) -> Result:
    """Unchanged, unless the plant has storage, a total cost, and a bill, demand charges or fuel."""
    scenario, metrics = plant.scenario, result.metrics
    if not scenario.stores or all(metrics.get(key) is None for key in ("bill_cost", "demand_cost", "fuel_cost")):
        return result
    try:
        without = plant.changed(no_storage(scenario))
        bare = assessment_of(without)
    except PyhessError as error:
        return _without_value(result, str(error))
    for finding in (each for each in bare.findings if each.severity == "error" and each.code != _STEP_FAILED):
        return _without_value(result, finding.message)
    if not metrics["feasible"]:
        return result
    years = annuity(scenario.project.years, scenario.project.discount_rate)
    figures = {
        **{
            f"no_storage_{key}": bare.metrics[key] for key in (*RUNNING, "total_cost", "fuel_kg") if key in bare.metrics
        },
        "net_present_value": bare.metrics["total_cost"] - metrics["total_cost"],
        "yearly_saving": sum(bare.metrics.get(key, 0.0) - metrics.get(key, 0.0) for key in RUNNING) / years,
    }
    if "bill_cost" not in metrics and "fuel_cost" not in metrics:  # lost energy is then a running cost of its own
        lost = ("losses_cost", "curtailment_cost")
        figures["yearly_saving"] += sum(bare.metrics[key] - metrics[key] for key in lost) / years
    figures["payback_years"] = payback(scenario, metrics | figures)
    findings = [*_unbalanced(result), *_prices_ignored(result, plant, figures["net_present_value"])]
    if missed := [label(each.metric) for each in checks_of(without.scenario, bare.metrics) if each.met is False]:
        told = f"Without storage a limit is missed ({'; '.join(missed)}). The net present value puts no price on that."
        findings.append(info("no_storage_misses_limit", told))
    findings += [
        info("no_storage_fails", f"Without storage: {f.message}") for f in bare.findings if f.code == _STEP_FAILED
    ]
    return with_findings(replace(result, metrics=metrics | figures), findings)


def _without_value(result: Result, reason: str) -> Result:
    told = f"There is no net present value, since the plant does not work without storage: {reason}"
    return with_findings(result, [info("no_storage_not_feasible", told)])


def _prices_ignored(result: Result, plant: AnyPlant, gain: float) -> list[Finding]:
    kind, used = plant.scenario.controller.kind, result.scenario.provenance
    may_know = kind in (ECONOMIC, "optimal", "python") or (used and used.custom_controller)
    if may_know or plant.unfit(ECONOMIC) or not plant.scenario.prices.reward_timing:
        return []
    told = f"`{kind}` reads no price, so its saving is not what this storage can save. Try controller.kind={ECONOMIC}."
    return [(warning if gain < 0 else info)("prices_ignored", told)]


def _unbalanced(result: Result) -> list[Finding]:
    change_kwh, given_kwh = (
        sum(as_billed(result.metrics, f"{name}_{key}") for name in result.scenario.stores)
        for key in ("stored_change_kwh", "discharged_kwh")
    )
    if abs(change_kwh) <= _UNBALANCED * given_kwh:
        return []
    told = (
        f"The stores end the run with {abs(change_kwh):.3g} kWh {'more' if change_kwh > 0 else 'less'} than they began "
        "with. The saving counts that at a cautious price. A longer record gives a firmer figure."
    )
    return [warning("saving_unbalanced", told)]
