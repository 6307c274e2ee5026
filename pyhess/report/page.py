"""Fill a template with a report's parts."""

from importlib.resources import files
from typing import Any

from jinja2 import Environment, PackageLoader, StrictUndefined, Template
from jinja2.utils import htmlsafe_json_dumps
from markupsafe import Markup

from pyhess.report.panels import Drawing, encoded
from pyhess.scenario.loading import to_toml
from pyhess.scenario.schema import Scenario

_CONFIG = {"displaylogo": False, "responsive": True, "showSendToCloud": False}


def template(name: str) -> Template:
    loader = PackageLoader("pyhess.report", "templates")
    return Environment(loader=loader, autoescape=True, undefined=StrictUndefined).get_template(f"{name}.html.j2")


def fill(name: str, scenario: Scenario | None, figure: Drawing | None, **values: Any) -> str:
    return template(name).render(
        scenario=scenario,
        scenario_text=scenario and to_toml(scenario),
        plotly=Markup((files("plotly") / "package_data" / "plotly.min.js").read_text(encoding="utf-8")),
        plots=figure and drawn(figure, "plots"),
        **values,
    )


def drawn(figure: Drawing, name: str) -> Markup:
    """Text of the user's in a figure is a plain name, or was escaped."""
    script = Markup('<div id="{0}"></div><script>Plotly.newPlot("{0}", {1});</script>')
    return script.format(name, htmlsafe_json_dumps(figure | {"config": _CONFIG}, default=encoded))
