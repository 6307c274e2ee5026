"""What `run`, `compare`, `size` and `sweep` return."""

import os
from collections.abc import Iterable
from dataclasses import asdict, dataclass, field, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from pyhess.analysis.limits import Check
from pyhess.analysis.verdict import headline, passed
from pyhess.findings import Finding, notes_of, ordered
from pyhess.records.summary import RecordSummary
from pyhess.results import views
from pyhess.results.cash_flow import cash_flow
from pyhess.results.folder import FORMAT_VERSION, Contents, as_text, scenario_text, write_folder
from pyhess.scenario.changes import with_provenance
from pyhess.scenario.loading import load
from pyhess.scenario.schema import MAIN_RUN, Scenario

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

RUN_FILES = ("timeseries.csv", "scenario.toml", "report.html", "findings.json", "metrics.json")
RECORDS_FILE = "records.json"
DUTIES_FILE = "duties.csv"
VARIANT_FILES = ("variants.csv", "variants-timeseries.csv")
COMPARISON_FILES = (*RUN_FILES[:-1], "comparison.json", "comparison.csv")
SWEEP_FILES = ("scenario.toml", "report.html", "sweep.json", "sweep.csv")
MARGIN_FILE = "scenario-with-margin.toml"
SIZING_FILES = (*RUN_FILES, "sizing.json")


@dataclass(frozen=True, eq=False, repr=False)
class Result(views.Shown):
    """The outcome of one run.

    Attributes:
        scenario: The scenario as it was run, with the compiler that was used.
        metrics: Figures of merit by name, as in metrics.json.
        timeseries: One row per step, as in timeseries.csv.
        checks: Each of the scenario's limits, with `metric`, `limit`, `value`, `settled` and `met`.
        notes: The messages of the findings, but for those that only repeat a check.
        variants: The results of the scenario's variants, by name.
        findings: Errors, then warnings, then what was inferred, each with `code`, `severity` and `message`.
        records: What was read: the span, step, mean, peak and energy of each of the user's records.
        duties: A row for each duty, with its hours, verdict and metrics, as in duties.csv. None without duties.
    """

    scenario: Scenario
    metrics: dict[str, Any]
    timeseries: pd.DataFrame
    checks: tuple[Check, ...]
    notes: tuple[str, ...]
    variants: dict[str, "Result"] = field(default_factory=dict)
    findings: tuple[Finding, ...] = ()
    records: tuple[RecordSummary, ...] = ()
    duties: pd.DataFrame | None = None

    @property
    def passed(self) -> bool | None:
        """True if it is feasible and meets every limit, False if not, and None if there is no limit to judge by."""
        return passed(self.metrics)

    @property
    def verdict(self) -> str:
        """The report's headline."""
        return headline(self.checks, self.metrics["feasible"], self.findings)

    @property
    def cash_flow(self) -> pd.DataFrame | None:
        """Against no storage, by year and not discounted. None where the result has no net present value."""
        has_value = self.metrics.get("net_present_value") is not None
        return cash_flow(self.scenario, self.metrics) if has_value else None

    def plot(self) -> "Figure":
        """The report's plots as a Plotly figure. A notebook shows it; elsewhere call its `show()`."""
        return views.current().figure(self)

    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Writes metrics.json, findings.json, timeseries.csv, report.html and scenario.toml. Returns the report's path.

        Nothing appears in the folder until all are written. Other files in it are never touched.
        """
        return write_folder(folder, _run_contents(self, None), overwrite, self.scenario)


@dataclass(frozen=True, eq=False, repr=False)
class Comparison(views.Shown):
    """Controllers side by side.

    Attributes:
        scenario: What they were compared on.
        table: A row per controller, as in comparison.csv.
        timeseries: The source, and the grid's power under each controller, over the part that was scored.
        settings: For each row that a scenario can repeat, the overrides that give it.
        tuned_until_s: Where tuning ended and scoring began; None without tuning.
        notes: The messages of the findings.
        findings: As for a run. One that only some rows have starts with their names.
    """

    scenario: Scenario
    table: pd.DataFrame
    timeseries: pd.DataFrame
    settings: dict[str, dict[str, Any]]
    tuned_until_s: float | None
    notes: tuple[str, ...]
    findings: tuple[Finding, ...] = ()

    def plot(self) -> "Figure":
        """The objectives and the grid's power, as a Plotly figure."""
        return views.current().figure(self)

    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Writes comparison.csv and the files beside it, and returns the report's path."""
        details = {
            "format_version": FORMAT_VERSION,
            "objective": self.scenario.objective,
            "tuned_until_s": self.tuned_until_s,
            "settings": self.settings,
            "notes": self.notes,
        }
        contents: Contents = {
            "timeseries.csv": lambda: self.timeseries,
            "scenario.toml": lambda: scenario_text(self.scenario, self.timeseries),
            "report.html": lambda: views.current().page(self),
            "findings.json": lambda: [asdict(each) for each in self.findings],
            "comparison.json": lambda: details,
            "comparison.csv": lambda: self.table,
        }
        return write_folder(folder, contents, overwrite, self.scenario)


@dataclass(frozen=True, eq=False, repr=False)
class Sizing(views.Shown):
    """The sizes that meet a scenario's targets.

    Attributes:
        design: The sizes, their cost and how they were found, as in sizing.json.
        result: The run with these sizes. Its scenario has them.
    """

    design: dict[str, Any]
    result: Result

    def plot(self) -> "Figure":
        """The run with these sizes, as a Plotly figure."""
        return self.result.plot()

    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Writes sizing.json and the files of the run with these sizes, and returns the report's path."""
        contents = {**_run_contents(self.result, self), "sizing.json": lambda: self.design}
        if cover := self.design.get("unseen", {}).get("cover"):
            with_margin = with_provenance(load(self.result.scenario, cover["settings"]), None)
            contents[MARGIN_FILE] = lambda: scenario_text(with_margin, self.result.timeseries)
        return write_folder(folder, contents, overwrite, self.result.scenario)


@dataclass(frozen=True, eq=False, repr=False)
class Sweep(views.Shown):
    """Runs over the combinations of some keys' values.

    Attributes:
        scenario: What was varied.
        table: A row per case, as in sweep.csv: the keys, `error`, every metric, `verdict` and `notes`.
        keys: The keys that were varied.
        kept: How many cases came from an earlier start.
        identity: Names this sweep's cases and all that they depend on.
    """

    scenario: Scenario
    table: pd.DataFrame
    keys: tuple[str, ...]
    kept: int
    identity: str

    def plot(self) -> "Figure":
        """The main metrics against the first key, as a Plotly figure."""
        return views.current().figure(self)

    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Writes sweep.csv and the files beside it, and returns the report's path."""
        contents: Contents = {
            "scenario.toml": lambda: scenario_text(self.scenario),
            "report.html": lambda: views.current().page(self),
            "sweep.json": lambda: {"format_version": FORMAT_VERSION, "keys": self.keys, "identity": self.identity},
            "sweep.csv": lambda: self.table.map(as_text),
        }
        return write_folder(folder, contents, overwrite, self.scenario)


def with_findings(result: Result, more: Iterable[Finding]) -> Result:
    findings = ordered([*result.findings, *more])
    made = result.scenario.provenance
    scenario = with_provenance(result.scenario, made and made.model_copy(update={"notes": list(notes_of(findings))}))
    return replace(result, scenario=scenario, notes=notes_of(findings), findings=findings)


def baselines(scenario: Scenario) -> list[str]:
    """The rows that a comparison may have for the plant with fewer stores."""
    return ["no_storage", *(form.format(name) for name in scenario.every_store for form in ("{}_only", "without_{}"))]


def runs_of(result: Result) -> dict[str, Result]:
    return {MAIN_RUN: result, **result.variants}


def _run_contents(result: Result, sizing: Sizing | None) -> Contents:
    variants: Contents = {
        "variants.csv": lambda: pd.DataFrame(
            [{"variant": name} | run.metrics for name, run in runs_of(result).items()]
        ),
        "variants-timeseries.csv": lambda: pd.concat(
            {name: run.timeseries for name, run in result.variants.items()}, names=["variant"]
        ).reset_index("variant"),
    }
    return {
        **({RECORDS_FILE: lambda: [asdict(each) for each in result.records]} if result.records else {}),
        **({} if result.duties is None else {DUTIES_FILE: lambda: pd.DataFrame(result.duties)}),
        **(variants if result.variants else {}),
        "timeseries.csv": lambda: result.timeseries,
        "scenario.toml": lambda: scenario_text(result.scenario, result.timeseries),
        "report.html": lambda: views.current().page(sizing or result),
        "findings.json": lambda: [asdict(each) for each in result.findings],
        "metrics.json": lambda: result.metrics,
    }
