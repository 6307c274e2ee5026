"""The reports: each is one HTML file that needs no network."""

from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup
from plotly.graph_objects import Figure

from pyhess.report import comparison as comparing
from pyhess.report.figures import MAX_POINTS
from pyhess.report.sizing import search_tables, summarise_sizing
from pyhess.report.summary import Summary, Table, summarise
from pyhess.result import Comparison, Result, Sizing
from pyhess.scenario.loading import to_toml
from pyhess.scenario.schema import Scenario


def render(result: Result) -> str:
    return _run_page(result, summarise(result), [])


def render_sizing(sizing: Sizing) -> str:
    return _run_page(sizing.result, summarise_sizing(sizing), search_tables(sizing))


def render_comparison(comparison: Comparison) -> str:
    is_thinned = len(comparison.timeseries) > comparing.MAX_POINTS
    ranking = comparing.rank(comparison)
    return _page("comparison", comparison.scenario, comparison.plot(), summary=ranking, is_thinned=is_thinned)


def _run_page(result: Result, summary: Summary, search: list[Table]) -> str:
    is_thinned = len(result.timeseries) > MAX_POINTS // (1 + len(result.variants))
    return _page("run", result.scenario, result.plot(), summary=summary, search=search, is_thinned=is_thinned)


def _page(template: str, scenario: Scenario, figure: Figure, **values: Any) -> str:
    loader = PackageLoader("pyhess.report", "templates")
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined)
    config = {"displaylogo": False, "responsive": True, "showSendToCloud": False}
    plots = figure.to_html(full_html=False, include_plotlyjs=True, div_id="plots", config=config)
    return environment.get_template(f"{template}.html.j2").render(
        scenario=scenario,
        scenario_text=to_toml(scenario),
        plots=Markup(plots),  # the only text of the user's in it is names, which are checked to be plain
        **values,
    )
