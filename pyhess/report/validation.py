"""The papers' results beside ours, in words and as a page with their figures."""

from collections.abc import Mapping
from itertools import cycle
from typing import Any, NamedTuple

import numpy as np

from pyhess.report.page import drawn, fill
from pyhess.report.panels import BLACK, LINE_COLOURS, Drawing, Line, Panel, arranged, axis_of
from pyhess.report.table import Table
from pyhess.studies.validate.study import Claim, Figure, Study

_PLOT_PX = 290
_MOST_POINTS = 4000  # per curve


class Headline(NamedTuple):
    title: str
    setup: str
    verdict: str
    met: bool | None


def headline(studies: Mapping[str, Study]) -> Headline:
    checks = [check for study in studies.values() for check in study.checks]
    results = [check for check in checks if check.kind != "consistency"]
    agreeing = sum(check.holds for check in results)
    known = sum(not check.holds and not check.is_unexplained for check in results)
    unexplained = sum(check.is_unexplained for check in checks)
    parts = [f"{agreeing} of {len(results)} published results are reproduced"]
    parts += [f"{known} not, for a reason that is given"] * bool(known)
    parts += [f"UNEXPLAINED gaps: {unexplained}"] * bool(unexplained)
    setup = f"{', '.join(studies)} · {len(checks) - len(results)} consistency checks are not counted"
    return Headline(
        "The papers, reproduced", setup, "; ".join(parts), False if unexplained else None if known else True
    )


def checks_table(study: Study) -> Table:
    header = ["Result", "Published", "Ours", "Gap", "Allowed", "Outcome", "Reason"]
    return Table(header, [_row(check) for check in study.checks])


def outcomes(study: Study) -> list[bool | None]:
    return [check.holds or (False if check.is_unexplained else None) for check in study.checks]


def _row(check: Claim) -> list[str]:
    bound = {"about": "", "at most": "≤ ", "at least": "≥ "}[check.relation]
    gap = f"{check.gap:+.3g}" if check.absolute else f"{100 * check.gap:+.1f} %"
    allowed = f"{check.tolerance:.3g}" if check.absolute else f"{100 * check.tolerance:.3g} %"
    outcome = "UNEXPLAINED" if check.is_unexplained else "differs"
    if check.holds:
        outcome = "consistent" if check.kind == "consistency" else "agrees"
    return [check.what, f"{bound}{check.published:g}", f"{check.ours:.4g}", gap, allowed, outcome, check.reason]


def as_json(studies: Mapping[str, Study]) -> list[dict[str, Any]]:
    return [
        {"paper": paper, **vars(check), "holds": check.holds}
        | {"ours": float(check.ours) if np.isfinite(check.ours) else None}
        for paper, study in studies.items()
        for check in study.checks
    ]


def render(studies: Mapping[str, Study]) -> str:
    papers = [
        {
            "name": paper,
            "checks": checks_table(study),
            "outcomes": outcomes(study),
            "tables": study.tables,
            "figures": [(each, drawn(_drawing(each), f"figure-{p}-{f}")) for f, each in enumerate(study.figures)],
        }
        for p, (paper, study) in enumerate(studies.items())
    ]
    return fill("validation", None, None, summary=headline(studies), papers=papers)


def _drawing(figure: Figure) -> Drawing:
    names = dict.fromkeys(curve.name for plot in figure.plots for curve in plot.curves)
    colours, panels = dict(zip(names, cycle((*LINE_COLOURS, BLACK)))), []
    for plot in figure.plots:
        lines = [Line(each.name, colours[each.name], each.x, each.y, style=each.style) for each in plot.curves]
        across, up = ({"type": "log"} if is_log else {} for is_log in (plot.log_x, plot.log_y))
        panels.append(Panel(plot.title, plot.y_label, lines, axis_of(plot.x_label, **across), up))
    return arranged(panels, _PLOT_PX, max_points=_MOST_POINTS, columns=figure.columns)
