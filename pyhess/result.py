"""What a run returns, and its folder on disk."""

import json
import os
import tempfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import pandas as pd

from pyhess.analysis.limits import Check
from pyhess.errors import InputError, PyhessError
from pyhess.scenario.loading import to_toml
from pyhess.scenario.schema import Scenario

if TYPE_CHECKING:
    from plotly.graph_objects import Figure

FORMAT_VERSION = 1  # of a result folder; it stands in metrics.json
_FILES = ("timeseries.csv", "scenario.toml", "report.html", "metrics.json")


@dataclass(frozen=True, eq=False)
class Result:
    """The outcome of one run.

    Attributes:
        scenario: The scenario as it was run, with the compiler that was used.
        metrics: Figures of merit by name, as in metrics.json.
        timeseries: One row per step, as in timeseries.csv.
        checks: Each of the scenario's limits, with `metric`, `limit`, `value` and `met`.
        notes: What was inferred, and what weakens the figures.
    """

    scenario: Scenario = field(repr=False)
    metrics: dict[str, Any]
    timeseries: pd.DataFrame = field(repr=False)
    checks: tuple[Check, ...]
    notes: tuple[str, ...]

    def plot(self) -> "Figure":
        """The report's plots as a Plotly figure. A notebook shows it; elsewhere call its `show()`."""
        from pyhess.report.figures import overview

        return overview(self.timeseries)

    def save(self, folder: str | os.PathLike[str], *, overwrite: bool = False) -> Path:
        """Writes metrics.json, timeseries.csv, report.html and scenario.toml, and returns the report's path.

        Nothing appears in the folder until all four are written. Other files in it are never touched.
        """
        from pyhess.report.page import render

        folder = Path(folder).expanduser()
        check_destination(folder, overwrite)
        try:
            folder.mkdir(parents=True, exist_ok=True)
            with tempfile.TemporaryDirectory(prefix=".writing-", dir=folder) as staging_name:
                staging = Path(staging_name)
                self.timeseries.to_csv(
                    staging / "timeseries.csv", index=False, float_format="%.12g", lineterminator="\n"
                )
                (staging / "scenario.toml").write_text(self._scenario_text(), encoding="utf-8")
                (staging / "report.html").write_text(render(self), encoding="utf-8")
                (staging / "metrics.json").write_text(json.dumps(self.metrics, indent=2, allow_nan=False) + "\n")
                for name in _FILES:
                    (staging / name).replace(folder / name)
        except OSError as error:
            raise PyhessError(f"Could not write the results to {folder}: {error.strerror}.") from error
        return folder / "report.html"

    def _scenario_text(self) -> str:
        if self.scenario.source is not None:
            return to_toml(self.scenario)
        # A source that came from memory is in the folder's own time series, so the scenario can be run again.
        return to_toml(self.scenario, source={"kind": "record", "path": "timeseries.csv", "column": "source_w"})


def check_destination(folder: Path, overwrite: bool) -> None:
    """Raises InputError if results cannot go to `folder`, so that this is known before a long run."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(f"Cannot write results to {folder}: {existing} is not a writable folder.")
    if not overwrite and (taken := [name for name in _FILES if (folder / name).exists()]):
        raise InputError(
            f"{folder} already holds {taken[-1]}. Choose another folder, or ask to overwrite (--overwrite)."
        )
