"""A result in words and small tables, shared by the terminal and the page."""

from dataclasses import dataclass

from pyhess.analysis.limits import Check
from pyhess.report.wording import FLOW, PLANT, SHIP, STORE, label, quantity
from pyhess.result import Result, runs_of
from pyhess.scenario.schema import Scenario


@dataclass(frozen=True)
class Table:
    header: list[str]
    rows: list[list[str]]


@dataclass(frozen=True)
class Summary:
    title: str
    setup: str
    verdict: str
    met: bool | None
    limits: Table
    outcomes: list[bool | None]  # of the rows of `limits`
    tables: list[Table]
    notes: tuple[str, ...]


def summarise(result: Result) -> Summary:
    scenario, metrics, stores = result.scenario, result.metrics, list(result.scenario.stores)
    custom = scenario.provenance and scenario.provenance.custom_controller

    def side_by_side(title: str, labels: dict[str, str], columns: list[str]) -> Table:
        rows = [
            [text, *(quantity(f"{c}_{key}", metrics[f"{c}_{key}"]) for c in columns)]
            for key, text in labels.items()
            if f"{columns[0]}_{key}" in metrics
        ]
        return Table([title, *map(str.capitalize, columns)], rows)

    def by_run(title: str, labels: dict[str, str]) -> Table:
        runs = runs_of(result)
        rows = [
            [text, *(shown(key, run.metrics.get(key)) for run in runs.values())]
            for key, text in labels.items()
            if any(run.metrics.get(key) is not None for run in runs.values())
        ]
        if result.variants and result.checks:
            words = {True: "met", False: "broken", None: "not judged"}
            rows.insert(0, ["Limits", *(words[run.metrics["limits_met"]] for run in runs.values())])
        return Table([title, *(name[0].upper() + name[1:] if result.variants else "" for name in runs)], rows)

    def shown(key: str, value: float | None) -> str:
        return quantity(
            scenario.objective if key == "objective_bound" else key, value, currency=scenario.prices.currency
        )

    storage = [side_by_side("Storage", STORE, stores)] if stores else []
    if scenario.ship:
        tables = [by_run("Ship", SHIP | PLANT), *storage]
    else:
        grid = {f"grid_{key}": label(f"grid_{key}") for key in FLOW} if result.variants else {}
        grid |= {"farm_plt": label("farm_plt")} if scenario.grid.farm_units > 1 else {}
        tables = [side_by_side("Power", FLOW, ["source", "grid"]), *storage, by_run("Plant", grid | PLANT)]
    limits = Table(["Limit", "Result", "Allowed", ""], [_limit_row(check) for check in result.checks])
    outcomes = [check.met for check in result.checks]
    return Summary(
        scenario.title,
        setup(scenario, f"controller {custom or scenario.controller.kind}", metrics["duration_s"]),
        _verdict(outcomes, any(check.is_minimum and check.met is False for check in result.checks)),
        metrics["limits_met"],
        limits,
        outcomes,
        tables,
        (
            *result.notes,
            *(f"{name}: {n}" for name, run in result.variants.items() for n in run.notes if n not in result.notes),
        ),
    )


def _limit_row(check: Check) -> list[str]:
    # A broken limit must not read as equal to its value.
    digits = next(
        (
            n
            for n in range(3, 9)
            if check.met is not False
            or quantity(check.metric, check.value, n) != quantity(check.metric, check.limit, n)
        ),
        9,
    )
    outcome = {True: "met", False: "missed" if check.is_minimum else "exceeded", None: "not judged"}[check.met]
    return [
        label(check.metric),
        "never" if check.value is None and check.met is False else quantity(check.metric, check.value, digits),
        f"at {'least' if check.is_minimum else 'most'} {quantity(check.metric, check.limit, digits)}",
        outcome,
    ]


def _verdict(outcomes: list[bool | None], is_short: bool) -> str:
    if not outcomes:
        return "The scenario sets no limits"
    for outcome, words in ((False, "missed" if is_short else "exceeded"), (None, "could not be judged")):
        if count := outcomes.count(outcome):
            verb = "" if outcome is None else "is " if count == 1 else "are "
            return (
                f"The limit {verb}{words}" if len(outcomes) == 1 else f"{count} of {len(outcomes)} limits {verb}{words}"
            )
    return "The limit is met" if len(outcomes) == 1 else f"All {len(outcomes)} limits are met"


def setup(scenario: Scenario, control: str, duration_s: float) -> str:
    """What was run, in one line."""
    stores = [f"{name} {s.external.origin.name if s.external else s.model}" for name, s in scenario.stores.items()]
    parts = [
        *([f"{scenario.ship.plant} ship"] if scenario.ship else []),
        *([f"plant {scenario.plant.origin.name}"] if scenario.plant else stores or ["no storage"]),
        control,
        f"{duration_s:.10g} s in steps of {scenario.simulation.step_s:g} s",
        f"compiler {scenario.simulation.compiler}",
    ]
    return " · ".join(parts)
