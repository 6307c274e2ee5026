"""Write a folder of results, whole or not at all."""

import json
import os
import tempfile
from collections.abc import Callable, Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from pyhess.errors import InputError, PyhessError
from pyhess.scenario.loading import to_toml
from pyhess.scenario.schema import Scenario
from pyhess.units import BLOCK

FORMAT_VERSION = 1  # of every kind of folder; it stands in the JSON files

Contents = Mapping[str, Callable[[], str | pd.DataFrame | dict[str, Any]]]  # by file name


def check_destination(folder: Path, names: Iterable[str], overwrite: bool) -> None:
    """Raises InputError if these files cannot go to `folder`, so that this is known before a long run."""
    existing = next(path for path in (folder, *folder.absolute().parents) if path.exists())
    if not existing.is_dir() or not os.access(existing, os.W_OK):
        raise InputError(f"Cannot write results to {folder}: {existing} is not a writable folder.")
    if not overwrite and (taken := [name for name in names if (folder / name).exists()]):
        raise InputError(
            f"{folder} already holds {taken[-1]}. Choose another folder, or ask to overwrite (--overwrite)."
        )


def write_folder(folder: str | os.PathLike[str], contents: Contents, overwrite: bool) -> Path:
    """Returns the report's path. Nothing appears until all is written, and other files are never touched."""
    folder = Path(folder).expanduser()
    check_destination(folder, contents, overwrite)
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=folder) as staging:
            for name, make in contents.items():
                _write(Path(staging, name), make())
            for name in contents:
                Path(staging, name).replace(folder / name)
    except OSError as error:
        raise PyhessError(f"Could not write the results to {folder}: {error.strerror}.") from error
    return folder / "report.html"


def scenario_text(scenario: Scenario) -> str:
    if scenario.source or scenario.ship:
        return to_toml(scenario)
    # A source that came from memory is in the folder's own time series, so the scenario can be run again.
    return to_toml(scenario, source={"kind": "record", "path": "timeseries.csv", "column": "source_w"})


def as_text(value: Any) -> Any:
    """Keeps a spreadsheet from running a user's text as a formula."""
    return f"'{value}" if isinstance(value, str) and value.startswith(("=", "+", "-", "@", "\t", "\r")) else value


def _write(path: Path, content: str | pd.DataFrame | dict[str, Any]) -> None:
    if isinstance(content, pd.DataFrame) and (content.dtypes == "float64").all():
        import pyarrow.csv  # ten times as fast as pandas

        with path.open("wb") as file:
            file.write(content.head(0).to_csv(index=False, lineterminator="\n").encode())
            table = pyarrow.table([content[name].to_numpy() for name in content], names=list(content))
            for batch in table.to_batches(BLOCK):
                pyarrow.csv.write_csv(batch, file, pyarrow.csv.WriteOptions(include_header=False))
    elif isinstance(content, pd.DataFrame):
        content.to_csv(path, index=False, float_format="%.12g", lineterminator="\n")
    elif isinstance(content, dict):
        path.write_text(json.dumps(content, indent=2, allow_nan=False) + "\n", encoding="utf-8")
    else:
        path.write_text(content, encoding="utf-8")
