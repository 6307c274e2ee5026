"""`pyhess.load_result`: what a result folder holds, as the object that wrote it."""

import json
import os
from collections.abc import Collection, Iterable
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from pyhess.analysis.metrics import SETTLED, store_of
from pyhess.errors import InputError
from pyhess.findings import Finding
from pyhess.records.summary import RecordSummary
from pyhess.records.textfile import read_text
from pyhess.results import upgrade
from pyhess.results.folder import FORMAT_VERSION, from_text
from pyhess.results.result import DUTIES_FILE, RECORDS_FILE, VARIANT_FILES, Comparison, Result, Sizing, Sweep
from pyhess.results.stamps import with_stamps
from pyhess.results.written import MARKS, names_of_result
from pyhess.scenario.changes import without_variants
from pyhess.scenario.criteria import checks_of
from pyhess.scenario.loading import load
from pyhess.scenario.schema import MAIN_RUN, Scenario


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
            table = upgrade.table(_table(folder / "sweep.csv").map(from_text))
            return Sweep(scenario, table, tuple(found["keys"]), 0, found["identity"])
        series = _series(folder / "timeseries.csv")
        if mark == "comparison.json":
            table, notes = upgrade.table(_table(folder / "comparison.csv")), tuple(found["notes"])
            findings = _findings(folder, notes, list(table["controller"]))
            return Comparison(scenario, table, series, found["settings"], found["tuned_until_s"], notes, findings)
        metrics = upgrade.metrics(_json(folder / "metrics.json"), scenario)
        notes = tuple(scenario.provenance.notes if scenario.provenance else ())
        findings = _findings(folder, [*found.get("notes", ()), *notes])
        result = Result(
            scenario,
            metrics,
            series,
            checks_of(scenario, metrics),
            notes,
            findings=findings,
            records=_records(folder / RECORDS_FILE) if RECORDS_FILE in names else (),
            duties=_table(folder / DUTIES_FILE, "duty") if "duty" in series else None,
        )
        if "variants.csv" in names:
            result = replace(result, variants=_variants(folder, scenario))
        return Sizing(upgrade.design(found), result) if mark == "sizing.json" else result
    except InputError:
        raise
    except (OSError, ValueError, KeyError, AttributeError, TypeError) as error:
        raise InputError(f"The result in {folder} is incomplete or damaged: {type(error).__name__}: {error}") from error


def _json(path: Path) -> dict[str, Any]:
    found: dict[str, Any] = json.loads(read_text(path))
    if found["format_version"] > FORMAT_VERSION:
        raise InputError(f"{path} has format version {found['format_version']}. Update pyhess to read it.")
    return found


def _findings(folder: Path, notes: Iterable[str], rows: Collection[str] = ()) -> tuple[Finding, ...]:
    path = folder / "findings.json"
    return upgrade.findings(json.loads(read_text(path)) if path.is_file() else None, notes, rows)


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
            absent = scenario.every_store.keys() - variant.stores.keys()
            metrics = {
                str(k): None if pd.isna(v) else v
                for k, v in row.items()
                if not (pd.isna(v) and (store_of(str(k)) in absent or str(k).endswith(SETTLED)))
            }
            own = series[series["variant"] == name].drop(columns="variant").dropna(axis="columns", how="all")
            found[name] = Result(
                variant,
                upgrade.metrics(metrics, variant),
                with_stamps(own.reset_index(drop=True)),
                checks_of(variant, metrics),
                (),
            )
    return found
