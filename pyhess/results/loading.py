"""`pyhess.load_result`: what a result folder holds, as the object that wrote it."""

import json
import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from pyhess.analysis.metrics import SETTLED
from pyhess.errors import InputError
from pyhess.findings import Finding, warning
from pyhess.records.summary import RecordSummary
from pyhess.records.textfile import read_text
from pyhess.results.folder import FORMAT_VERSION, from_text
from pyhess.results.result import DUTIES_FILE, RECORDS_FILE, VARIANT_FILES, Comparison, Result, Sizing, Sweep
from pyhess.results.stamps import with_stamps
from pyhess.results.written import MARKS, names_of_result
from pyhess.scenario.changes import without_variants
from pyhess.scenario.criteria import checks_of
from pyhess.scenario.loading import load
from pyhess.scenario.schema import MAIN_RUN, Scenario
from pyhess.settings import STORES


def load_result(folder: str | os.PathLike[str]) -> Result | Sizing | Comparison | Sweep:
    """Opens a folder that `run`, `size`, `compare` or `sweep` wrote. It needs no compiler and none of the records."""
    folder = Path(folder).expanduser()
    names = names_of_result(folder)
    mark = next((name for name in MARKS if name in names), None)
    if mark is None:
        raise InputError(f"{folder} holds no result: it has none of {', '.join(MARKS)}.")
    try:
        found, scenario = _json(folder / mark), load(folder / "scenario.toml")
        if mark == "sweep.json":
            table = _table(folder / "sweep.csv").map(from_text)
            return Sweep(scenario, table, tuple(found["keys"]), 0, found["identity"])
        series = _series(folder / "timeseries.csv")
        if mark == "comparison.json":
            details = (
                found["settings"],
                found["tuned_until_s"],
                tuple(found["notes"]),
                _findings(folder, found["notes"]),
            )
            return Comparison(scenario, _table(folder / "comparison.csv"), series, *details)
        metrics, notes = _json(folder / "metrics.json"), scenario.provenance.notes if scenario.provenance else ()
        findings = _findings(folder, [*found.get("notes", ()), *notes])
        result = Result(
            scenario,
            metrics,
            series,
            checks_of(scenario.limits, scenario.stores, metrics),
            tuple(notes),
            findings=findings,
            records=_records(folder / RECORDS_FILE) if RECORDS_FILE in names else (),
            duties=_table(folder / DUTIES_FILE, "duty") if "duty" in series else None,
        )
        if "variants.csv" in names:
            result = replace(result, variants=_variants(folder, scenario))
        return Sizing(found, result) if mark == "sizing.json" else result
    except InputError:
        raise
    except (OSError, ValueError, KeyError, AttributeError, TypeError) as error:
        raise InputError(f"The result in {folder} is incomplete or damaged: {type(error).__name__}: {error}") from error


def _json(path: Path) -> dict[str, Any]:
    found: dict[str, Any] = json.loads(read_text(path))
    if found["format_version"] > FORMAT_VERSION:
        raise InputError(f"{path} has format version {found['format_version']}. Update pyhess to read it.")
    return found


def _findings(folder: Path, notes: Iterable[str]) -> tuple[Finding, ...]:
    """A folder without findings.json has notes, whose gravity is not known."""
    if not (folder / "findings.json").is_file():
        return tuple(warning("note", note) for note in notes)
    entries = json.loads(read_text(folder / "findings.json"))
    return tuple(Finding(each["code"], each["severity"], each["message"]) for each in entries)


def _records(path: Path) -> tuple[RecordSummary, ...]:
    return tuple(RecordSummary(**each) for each in json.loads(read_text(path)))


def _table(path: Path, *texts: str) -> pd.DataFrame:
    """Those columns hold names, which may look like numbers."""
    return pd.read_csv(path, keep_default_na=False, na_values=[""], dtype=dict.fromkeys(texts, str))


def _series(path: Path) -> pd.DataFrame:
    import pyarrow.csv

    options = pyarrow.csv.ConvertOptions(column_types={"time": pyarrow.string()})
    return with_stamps(pyarrow.csv.read_csv(path, convert_options=options).to_pandas())


def _variants(folder: Path, scenario: Scenario) -> dict[str, Result]:
    """Their notes are only in the report."""
    rows, series = (_table(folder / name, "variant") for name in VARIANT_FILES)
    found = {}
    for row in rows.to_dict("records"):
        if (name := row.pop("variant")) != MAIN_RUN:
            variant = load(without_variants(scenario), scenario.variants[name])
            absent = tuple(store for store in STORES if store not in variant.stores)
            metrics = {
                str(k): None if pd.isna(v) else v
                for k, v in row.items()
                if not (pd.isna(v) and (str(k).startswith(absent) or str(k).endswith(SETTLED)))
            }
            own = series[series["variant"] == name].drop(columns="variant").dropna(axis="columns", how="all")
            found[name] = Result(
                variant,
                metrics,
                with_stamps(own.reset_index(drop=True)),
                checks_of(variant.limits, variant.stores, metrics),
                (),
            )
    return found
