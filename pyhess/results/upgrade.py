"""Give what an earlier release stored all that a result has today. Nothing else knows of earlier releases."""

import re
from collections.abc import Collection, Iterable
from typing import Any

import pandas as pd

from pyhess.analysis.limits import is_minimum
from pyhess.findings import Finding
from pyhess.scenario.schema import Scenario

Stored = dict[str, Any]


def findings(entries: list[Stored] | None, notes: Iterable[str], rows: Collection[str] = ()) -> tuple[Finding, ...]:
    """A folder without findings.json has notes, whose gravity is not known. `rows` are those of a comparison."""
    if entries is None:
        entries = [{"code": "note", "severity": "warning", "message": note} for note in notes]
    found = []
    for entry in entries:
        fields = _fields(entry["code"], entry["severity"], entry["message"], rows) | entry
        for key in ("duties", "rows"):
            fields[key] = tuple(fields.get(key, ()))
        found.append(Finding(**fields))
    return tuple(found)


def _fields(code: str, severity: str, message: str, rows: Collection[str]) -> Stored:
    """Those that only the message used to tell."""
    fields: Stored = {"cause": message.partition(". ")[0].removesuffix(".")} if severity == "error" else {}
    if set(names := message.partition(": ")[0].split(", ")) <= set(rows):
        fields["rows"] = names
    if code == "class_edited" and (told := re.match(r"The (\w+) ran as ([\w.]+),", message)):
        fields |= {"store": told[1], "modelica_class": told[2]}
    return fields


def metrics(stored: Stored, scenario: Scenario) -> Stored:
    """Ratings were not always checked, and a run stood for the project's hours however short it was."""
    return stored | {
        key: each for key, each in (("feasible", None), ("hours_per_year", scenario.project.hours)) if key not in stored
    }


def design(stored: Stored) -> Stored:
    """Before there were margins, only the limits at the end of life were kept."""
    margins = [
        {"metric": check["metric"], "limit": check["limit"], "is_minimum": is_minimum(check["metric"])}
        | {"new": None, "worn": check["value"], "margin": None}
        for check in stored["end_of_life"]
    ]
    found: Stored = {"minimised": "cost", "materials": {}, "margins": margins, "binding": {}}
    found |= stored
    found["margins"] = [{"worst": None} | row for row in found["margins"]]
    if "sensitivity" in stored:
        found["sensitivity"] = [{"limit": None} | row for row in stored["sensitivity"]]
    return found


def table(stored: pd.DataFrame) -> pd.DataFrame:
    """Of a comparison or a sweep."""
    verdicts = stored["limits_met"].map({False: "It misses a limit"}) if "limits_met" in stored else None
    return stored.assign(
        **{key: each for key, each in (("feasible", None), ("verdict", verdicts)) if key not in stored}
    )
