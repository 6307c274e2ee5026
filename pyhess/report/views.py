"""The plots and the report of each kind of result. A report is one HTML file that needs no network."""

from typing import TYPE_CHECKING

from pyhess.report import comparison, fit, records, sizing, sizing_plots, sweep
from pyhess.report.comparison import Ranking
from pyhess.report.figures import overview
from pyhess.report.money import cash_flow_drawing
from pyhess.report.overlay import overlay
from pyhess.report.page import drawn, fill, template
from pyhess.report.panels import MAX_POINTS, Drawing
from pyhess.report.summary import Summary, summarise
from pyhess.results.result import Comparison, Result, Sizing, Sweep, runs_of
from pyhess.studies.fit.result import Fit

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

Outcome = Result | Comparison | Sizing | Sweep | Fit


def figure(outcome: Result | Comparison | Sweep | Fit) -> "Figure":
    from plotly.graph_objects import Figure

    return Figure(_drawing(outcome))


def headline(outcome: Outcome) -> str:
    return _summary(outcome).verdict


def brief(outcome: Outcome) -> str:
    summary = _summary(outcome)
    if isinstance(summary, Ranking):
        tone, tables = summary.passed, [(next(iter(summary.tables.values())), summary.outcomes)]
    else:
        more = sizing.purchase(outcome).values() if isinstance(outcome, Sizing) else summary.tables[:1]
        tone, tables = (
            summary.met,
            [
                (summary.limits, summary.outcomes),
                *((t, ()) for t in (summary.costs, *list(summary.money.values())[1:], summary.assumed, *more)),
            ],
        )
    return template("brief").render(summary=summary, tone=tone, tables=[each for each in tables if each[0].rows])


def _summary(outcome: Outcome) -> Summary | Ranking:
    if isinstance(outcome, Result | Sizing):
        return summarise(outcome) if isinstance(outcome, Result) else sizing.summarise_sizing(outcome)
    if isinstance(outcome, Fit):
        return fit.describe(outcome)
    return sweep.tabulate(outcome) if isinstance(outcome, Sweep) else comparison.rank(outcome)


def page(outcome: Outcome) -> str:
    if isinstance(outcome, Fit):
        return fill("fit", None, _drawing(outcome), summary=fit.describe(outcome))
    if isinstance(outcome, Sweep):
        return fill("sweep", outcome.scenario, _drawing(outcome), summary=sweep.tabulate(outcome))
    if isinstance(outcome, Comparison):
        ranking, is_thinned = comparison.rank(outcome), len(outcome.timeseries) > comparison.MAX_POINTS
        return fill("comparison", outcome.scenario, _drawing(outcome), summary=ranking, is_thinned=is_thinned)
    if isinstance(outcome, Result):
        return _run_page(outcome, summary=summarise(outcome), order={}, found={}, sizing_plots="", search={})
    plots = sizing_plots.drawing(outcome)
    return _run_page(
        outcome.result,
        summary=sizing.summarise_sizing(outcome),
        order=sizing.purchase(outcome),
        found=sizing.study_tables(outcome),
        sizing_plots=drawn(plots, "sizing") if plots else "",
        search=sizing.search_tables(outcome),
    )


def _run_page(result: Result, **values: object) -> str:
    flows, currency = result.cash_flow, result.scenario.prices.currency
    values["cash_flow"] = "" if flows is None else drawn(cash_flow_drawing(flows, currency), "cash")
    is_thinned = len(result.timeseries) > MAX_POINTS // (1 + len(result.variants))
    return fill(
        "run",
        result.scenario,
        _drawing(result),
        is_thinned=is_thinned,
        records=[records.describe(each) for each in result.records],
        **values,
    )


def _drawing(outcome: Result | Comparison | Sweep | Fit) -> Drawing:
    if isinstance(outcome, Fit):
        return fit.drawing(outcome)
    if isinstance(outcome, Sweep):
        return sweep.drawing(outcome)
    if isinstance(outcome, Comparison):
        return comparison.drawing(outcome)
    if outcome.variants or "diesel_w" in outcome.timeseries:
        return overlay({name: run.timeseries for name, run in runs_of(outcome).items()}, outcome.scenario.grid.ramp)
    return overview(outcome.timeseries, outcome.scenario.grid.ramp)
