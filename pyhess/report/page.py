"""The report: one HTML file that needs no network."""

from jinja2 import Environment, PackageLoader, StrictUndefined
from markupsafe import Markup

from pyhess.report.figures import MAX_POINTS, overview
from pyhess.report.summary import summarise
from pyhess.result import Result
from pyhess.scenario.loading import to_toml


def render(result: Result) -> str:
    environment = Environment(loader=PackageLoader("pyhess.report", ""), autoescape=True, undefined=StrictUndefined)
    config = {"displaylogo": False, "responsive": True, "showSendToCloud": False}
    plots = overview(result.timeseries).to_html(full_html=False, include_plotlyjs=True, div_id="plots", config=config)
    return environment.get_template("page.html.j2").render(
        summary=summarise(result),
        scenario=result.scenario,
        scenario_text=to_toml(result.scenario),
        plots=Markup(plots),  # holds no text of the user's
        is_thinned=len(result.timeseries) > MAX_POINTS,
    )
