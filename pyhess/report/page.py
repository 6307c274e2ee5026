"""The reports: each is one HTML file that needs no network."""

from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from plotly.graph_objects import Figure
from plotly.offline import get_plotlyjs

from pyhess.report import comparison as comparing
from pyhess.report import sizing_plots
from pyhess.report.figures import MAX_POINTS
from pyhess.report.sizing import findings, search_tables, summarise_sizing
from pyhess.report.summary import Summary, Table, summarise
from pyhess.report.sweep import tabulate
from pyhess.result import Comparison, Result, Sizing, Sweep
from pyhess.scenario.loading import to_toml
from pyhess.scenario.schema import Scenario


def render(result: Result) -> str:
    return _run_page(result, summarise(result), {}, None, {})


def render_sizing(sizing: Sizing) -> str:
    return _run_page(
        sizing.result, summarise_sizing(sizing), findings(sizing), sizing_plots.figure(sizing), search_tables(sizing)
    )


def render_sweep(sweep: Sweep) -> str:
    return _page("sweep", sweep.scenario, sweep.plot(), summary=tabulate(sweep))


def render_comparison(comparison: Comparison) -> str:
    is_thinned = len(comparison.timeseries) > comparing.MAX_POINTS
    ranking = comparing.rank(comparison)
    return _page("comparison", comparison.scenario, comparison.plot(), summary=ranking, is_thinned=is_thinned)


def _run_page(
    result: Result, summary: Summary, found: dict[str, Table], figure: Figure | None, search: dict[str, Table]
) -> str:
    values = {
        "summary": summary,
        "found": found,
        "sizing_plots": _drawn(figure, "sizing") if figure else "",
        "search": search,
        "is_thinned": len(result.timeseries) > MAX_POINTS // (1 + len(result.variants)),
    }
    return _page("run", result.scenario, result.plot(), **values)


def _page(template: str, scenario: Scenario, figure: Figure, **values: Any) -> str:
    loader = PackageLoader("pyhess.report", "templates")
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    return environment.get_template(f"{template}.html.j2").render(
        scenario=scenario,
        scenario_text=to_toml(scenario),
        plotly=Markup(get_plotlyjs()),
        plots=_drawn(figure, "plots"),
        **values,
    )


def _drawn(figure: Figure, name: str) -> Markup:
    """Text of the user's in a figure is a plain name, or was escaped."""
    config = {"displaylogo": False, "responsive": True, "showSendToCloud": False}
    return Markup(figure.to_html(full_html=False, include_plotlyjs=False, div_id=name, config=config))
