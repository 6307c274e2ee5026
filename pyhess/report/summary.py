"""A result in words and small tables, shared by the terminal and the page."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from pyhess.analysis.life_range import shown_in
from pyhess.analysis.limits import Check
from pyhess.analysis.metrics import labels, of_flow, table
from pyhess.analysis.metrics.base import capital
from pyhess.analysis.verdict import apart, in_a_word
from pyhess.analysis.wording import duration, label, quantity
from pyhess.findings import LIMIT_MISSED, Finding
from pyhess.report.assumptions import assumptions, duties_table, never_stops
from pyhess.report.money import money_tables
from pyhess.report.table import Table
from pyhess.results.result import Result, runs_of
from pyhess.scenario.schema import Scenario
from pyhess.simulation.costing import YEAR_UNKNOWN

ENDLESS_LIFE = "Life, if the duty never stops"
_COST, _PLANT = labels(table.COST), labels(table.PLANT)
_SETS = labels(table.SETS) | {
    "diesel_energy_kwh": "Energy from the diesel sets",
    "diesel_std_w": "Their standard deviation",
    "source_energy_kwh": "Energy from the sources",
}
_CYCLING = [f"battery_{key}" for key in ("rms_current_a", "full_cycles", "depth_of_discharge", "stored_change_kwh")]


@dataclass(frozen=True)
class Summary:
    title: str
    setup: str
    verdict: str
    met: bool | None
    limits: Table
    outcomes: list[bool | None]  # of the rows of `limits`
    tables: list[Table]
    findings: tuple[Finding, ...]
    costs: Table
    cost_findings: tuple[Finding, ...]  # which stand beside the total
    money: dict[str, Table]  # by heading
    assumed: Table  # beside the total
    duties: Table


def summarise(result: Result) -> Summary:
    scenario, metrics, stores = result.scenario, result.metrics, list(result.scenario.stores)
    custom = scenario.provenance and scenario.provenance.custom_controller

    def side_by_side(title: str, texts: dict[str, str], columns: list[str]) -> Table:
        rows = [
            [text, *(shown_in(metrics, f"{c}_{key}") for c in columns)]
            for key, text in texts.items()
            if any(metrics.get(f"{column}_{key}") is not None for column in columns)
        ]
        return Table([title, *map(capital, columns)], rows)

    def by_run(title: str, texts: dict[str, str]) -> Table:
        runs = runs_of(result)
        rows = [
            [text, *(shown(key, run.metrics.get(key)) for run in runs.values())]
            for key, text in texts.items()
            if any(run.metrics.get(key) is not None for run in runs.values())
        ]
        if result.variants:
            rows.insert(0, ["Verdict", *(in_a_word(run.metrics) for run in runs.values())])
        return Table([title, *(capital(name) if result.variants else "" for name in runs)], rows)

    def shown(key: str, value: float | None) -> str:
        return quantity(
            scenario.objective if key == "objective_bound" else key, value, currency=scenario.prices.currency
        )

    of_store = labels(table.STORE) | ({"life_years": ENDLESS_LIFE} if never_stops(result) else {})
    storage = [side_by_side("Storage", of_store, stores)] if stores else []
    others = {"cost": _COST["cost"]} if result.variants else {}
    if scenario.ship or scenario.diesel:
        cycling = {key: label(key) for key in _CYCLING}
        tables = [by_run("Ship" if scenario.ship else "Island", _SETS | cycling | _PLANT | others), *storage]
    else:
        grid = labels(of_flow("grid")) if result.variants else {}
        grid |= {"farm_plt": label("farm_plt")} if scenario.grid.farm_units > 1 else {}
        tables = [
            side_by_side("Power", labels(table.FLOW), ["source", "grid"] if metrics["source_peak_w"] else ["grid"]),
            *storage,
            by_run("Plant", grid | labels(table.CONNECTION) | _PLANT | others),
        ]
    findings = [each for each in result.findings if each.code != LIMIT_MISSED]
    for name, run in result.variants.items():  # which do not change the verdict
        findings += [
            replace(each.led_by(name), severity="info", code="variant")
            for each in run.findings
            if each not in result.findings and each.code != LIMIT_MISSED
        ]
    costs = cost_table(result)
    beside = tuple(
        each for each in findings if costs.rows and each.code.startswith(("cost_", "life_withheld", YEAR_UNKNOWN))
    )
    return Summary(
        scenario.title,
        setup(scenario, f"controller {custom or scenario.controller.kind}", metrics["duration_s"], result.findings),
        result.verdict,
        result.passed,
        _limits(result.checks),
        [check.met for check in result.checks],
        tables,
        tuple(each for each in findings if each not in beside),
        costs,
        beside,
        money_tables(metrics, scenario.prices.currency),
        assumptions(result),
        duties_table(result),
    )


def cost_table(result: Result) -> Table:
    """The total comes last, for the warnings to follow it."""
    values, currency = result.metrics, result.scenario.prices.currency
    keys = [key for key in _COST if values.get(key) is not None and (values[key] or key != "curtailment_cost")]

    def shown(key: str) -> str:
        if values[key] or key == "cost":
            return quantity(key, values[key], currency=currency)
        return "none" if key == "replacements_cost" else "none counted"

    rows = [[_COST[key], shown(key)] for key in sorted(keys, key=lambda key: key == "cost")]
    title = "Cost of a duty that never stops" if never_stops(result) else "Cost"
    return Table([title, ""], rows if values.get("cells_cost") or values.get("cost") else [])


def _limits(checks: Sequence[Check]) -> Table:
    goes_on, rows = any(check.settled is not None for check in checks), []
    for check in checks:
        worst, limit = apart(check)
        values = [
            worst if each == check.worst else quantity(check.metric, each) for each in (check.value, check.settled)
        ]
        outcome = {True: "met", False: "missed" if check.is_minimum else "exceeded", None: "not judged"}[check.met]
        bound = f"at {'least' if check.is_minimum else 'most'} {limit}"
        rows.append(
            [label(check.metric), values[0], *["" if check.settled is None else values[1]] * goes_on, bound, outcome]
        )
    return Table(["Limit", *(["In the run", "Duty going on"] if goes_on else ["Result"]), "Allowed", ""], rows)


def setup(scenario: Scenario, control: str, duration_s: float, findings: Sequence[Finding]) -> str:
    """What was run, in one line."""
    edited = {each.store: each.modelica_class for each in findings if each.modelica_class}
    stores = [
        f"{name} {edited.get(name) or (store.external.origin.name if store.external else store.model)}"
        for name, store in scenario.stores.items()
    ]
    span = duration(duration_s) if duration_s >= 7200 else f"{duration_s:.10g} s"
    parts = [
        *([f"{scenario.ship.plant} ship"] if scenario.ship else []),
        *([f"island of {sets.units} x {sets.rated_kw:g} kW"] if (sets := scenario.diesel) else []),
        *([f"plant {scenario.plant.origin.name}"] if scenario.plant else stores or ["no storage"]),
        control,
        f"{span} in steps of {scenario.simulation.step_s:g} s",
        f"compiler {scenario.simulation.compiler}",
    ]
    return " · ".join(parts)
