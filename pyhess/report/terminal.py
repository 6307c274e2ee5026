"""Results in the terminal. Users' text goes in as `Text`, so that it is never read as markup."""

from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from rich import box
from rich.columns import Columns
from rich.console import Console
from rich.table import Table as RichTable
from rich.text import Text

from pyhess.analysis.flicker import Flicker
from pyhess.findings import Finding
from pyhess.records.summary import RecordSummary
from pyhess.report import records
from pyhess.report.comparison import Ranking
from pyhess.report.summary import Summary
from pyhess.report.table import Table

if TYPE_CHECKING:
    from pyhess.studies.validate.study import Study

_STYLES = {True: "green", False: "red", None: "yellow"}
_LEADS = {"error": ("Error: ", "bold red"), "warning": ("Warning: ", "yellow"), "info": ("Note: ", "")}
_LONGEST_NAME = 24
_MOST_NOTES = 6  # under a table of many runs


def show(summary: Summary, console: Console) -> None:
    console.print(Text(summary.title, "bold"), Text(summary.setup, "dim"), "", sep="\n")
    console.print(Text(summary.verdict, f"bold {_STYLES[summary.met]}"))
    _show_findings(summary.findings, console, "error")
    if summary.outcomes:
        console.print(_table(summary.limits, [_STYLES[outcome] for outcome in summary.outcomes]))
    _show_findings(summary.findings, console, "warning")
    if summary.costs.rows:
        console.print("", _table(summary.costs), sep="\n")
        _show_findings(summary.cost_findings, console, "warning", "info")
    for heading, table in summary.money.items():
        console.print("", Text(heading, "bold"), _table(table), sep="\n")
    for table, justify in ((summary.assumed, "left"), (summary.duties, "right")):
        if table.rows:
            console.print("", _table(table, justify=justify), sep="\n")
    console.print()
    console.print(Columns([_table(table) for table in summary.tables], padding=(1, 4)))
    console.print()
    _show_findings(summary.findings, console, "info")


def show_answer(summary: Summary, tables: Iterable[Table], console: Console) -> None:
    """A sizing on one screen. The report has the rest."""
    console.print(Text(summary.title, "bold"), Text(summary.setup, "dim"), "", sep="\n")
    console.print(Text(summary.verdict, f"bold {_STYLES[summary.met]}"))
    for table in tables:
        console.print("", _table(table), sep="\n")
    console.print()
    _show_findings((*summary.findings, *summary.cost_findings), console, "error", "warning")


def show_ranking(ranking: Ranking, console: Console) -> None:
    tone = "" if ranking.passed is None else _STYLES[ranking.passed]
    console.print(
        Text(ranking.title, "bold"), Text(ranking.setup, "dim"), "", Text(ranking.verdict, f"bold {tone}"), "", sep="\n"
    )
    table = next(iter(ranking.tables.values()))
    shown = [column for column, name in enumerate(table.header) if name not in ("Gap to the bound", "MAE", "MAPE")]
    console.print(_table(Table([table.header[k] for k in shown], [[row[k] for k in shown] for row in table.rows])), "")
    _show_findings(ranking.findings, console, "error", "warning")
    if ranking.outcomes and (count := sum(each.severity == "info" for each in ranking.findings)) > _MOST_NOTES:
        console.print(Text(f"The report has {count} more notes, with the reason for each row's verdict.", "dim"))
    else:
        _show_findings(ranking.findings, console, "info")


def show_flicker(reading: Flicker, lamp: str, console: Console) -> None:
    console.print(Text(f"Plt  {reading.plt:.3g}{'' if reading.valid else '  (indicative)'}", "bold"))
    console.print(Text("Pst  " + "  ".join(f"{pst:.3g}" for pst in reading.pst)))
    console.print(Text(f"{lamp}, highest Pinst {reading.pinst_max:.3g}", "dim"))
    show_notes(reading.notes, console)


def show_validation(studies: Mapping[str, "Study"], console: Console) -> None:
    from pyhess.report.validation import checks_table, headline, outcomes

    for paper, study in studies.items():
        table = checks_table(study)
        reasons = list(dict.fromkeys(row[-1] for row in table.rows))
        shown = [k for k, name in enumerate(table.header[:-1]) if name != "Gap" or console.width >= 100]
        rows = [[*(row[k] for k in shown), str(reasons.index(row[-1]) + 1)] for row in table.rows]
        header = [*(table.header[k] for k in shown), "Why"]
        checks = _table(Table(header, rows), [_STYLES[outcome] for outcome in outcomes(study)])
        for position, column in enumerate(checks.columns):
            column.no_wrap = position > 0
        notes = (Text(f"{number}. {reason}", "dim") for number, reason in enumerate(reasons, 1))
        console.print(Text(paper, "bold underline"), checks, *notes, "", sep="\n")
        for each in study.tables:
            listing = _table(Table(list(each.header), [list(row) for row in each.rows]))
            console.print(Text(each.title, "bold"), Text(each.caption, "dim"), listing, "", sep="\n")
    summary = headline(studies)
    console.print(Text(summary.verdict, f"bold {_STYLES[summary.met]}"), Text(summary.setup, "dim"), sep="\n")


def show_record(record: RecordSummary, console: Console) -> None:
    title, facts, *_ = records.describe(record)
    console.print(Text(title, "bold"), *(Text(f"  {name:<7}{value}") for name, value in facts.items()), sep="\n")
    if console.encoding.startswith("utf"):
        console.print(Text(f"  {records.sparkline(record)}", "cyan"))


def show_notes(notes: Iterable[str], console: Console) -> None:
    for note in notes:
        console.print(Text.assemble(("Note: ", "yellow"), note), soft_wrap=True)


def _show_findings(findings: Iterable[Finding], console: Console, *severities: str) -> None:
    for each in findings:
        if each.severity in severities:
            text = Text.assemble(_LEADS[each.severity], each.message, style="dim" if each.severity == "info" else "")
            console.print(text, soft_wrap=True)


def _table(table: Table, styles: list[str] | None = None, justify: Any = "right") -> RichTable:
    shown = RichTable(box=box.SIMPLE_HEAD, show_edge=False, padding=(0, 0, 0, 1), pad_edge=False)
    shown.show_header = any(table.header)
    is_short = all(len(row[0]) <= _LONGEST_NAME for row in table.rows)  # a long label gives way to the figures
    for index, name in enumerate(table.header):
        widest = max((len(row[index]) for row in table.rows), default=0)
        least = widest if index and widest <= _LONGEST_NAME else None
        side: Any = justify if index else "left"
        shown.add_column(Text(name), justify=side, no_wrap=not index and is_short, min_width=least)
    for index, row in enumerate(table.rows):
        shown.add_row(*map(Text, row), style=styles[index] if styles else None)
    return shown
