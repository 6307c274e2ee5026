"""`pyhess.sweep`: a run for each combination of some keys' values."""

from __future__ import annotations

import hashlib
import itertools
import json
import math
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import pandas as pd

from pyhess import installation
from pyhess.errors import InputError, SimulationError
from pyhess.plants import needs_of
from pyhess.plants.stand_in import as_built, expect_steps
from pyhess.plants.storage.cells import check_cells
from pyhess.progress import Report, progress_bar
from pyhess.results.folder import check_for_results
from pyhess.results.result import SWEEP_FILES, Sweep
from pyhess.scenario.changes import with_provenance, without_variants
from pyhess.scenario.loading import files_of, load
from pyhess.scenario.overrides import plain
from pyhess.scenario.schema import Scenario
from pyhess.studies.arguments import PathLike, ScenarioLike
from pyhess.studies.run import run
from pyhess.studies.sweep.journal import Journal
from pyhess.studies.workers import check_choice, open_workers
from pyhess.studies.workers.shipment import Failure, Shipment, shipment_of

MAX_CASES = 100_000
_USUAL_STEPS = 50_000  # of a case, whose source is not read yet


def sweep(
    scenario: ScenarioLike,
    vary: Mapping[str, Iterable[Any]],
    *,
    out: PathLike | None = None,
    overwrite: bool = False,
    jobs: int | None = None,
    scheduler: str | None = None,
    progress: bool = False,
) -> Sweep:
    """Runs every combination of the values. A case that fails gets its message in the column `error`.

    Args:
        scenario: As for `run`. Its variants are left out.
        vary: The values for each dotted key. The last key changes fastest.
        out: A folder to save to. Each finished case is kept there at once, so the same call resumes a sweep.
        overwrite: Whether to replace other results in that folder.
        jobs: How many local processes. One for each core by default.
        scheduler: The address of a Dask scheduler to use instead.
        progress: Whether to show a progress bar.
    """
    check_choice(jobs, scheduler)
    scenario = with_provenance(without_variants(load(scenario)), None)
    grid = _combinations(vary)
    cases = [_case(scenario, changes) for changes in grid]
    valid = {position: case for position, case in enumerate(cases) if isinstance(case, Scenario)}
    if not valid:
        raise InputError(next(case.message for case in cases if isinstance(case, Failure)))

    for each in valid.values():
        expect_steps(each, len(valid) * _USUAL_STEPS)
    folder = None if out is None else Path(out).expanduser()
    with progress_bar(progress) as report:
        needs = [need for case in valid.values() for need in needs_of(case)]
        shipment = shipment_of(needs, valid.values(), report)
        names = _fingerprints(valid, shipment)
        identity = hashlib.sha256(repr((grid, list(names.values()))).encode()).hexdigest()[:20]
        if folder:
            check_for_results(folder, SWEEP_FILES, overwrite or _identity_in(folder) == identity, shipment.files)
        with Journal(folder) as journal:
            kept = sum(name in journal.done for name in names.values())
            outcomes = _run_missing(valid, names, journal, shipment, jobs, scheduler, report)

    rows = []
    for position, (changes, case) in enumerate(zip(grid, cases, strict=True)):
        outcome = outcomes.get(position, case)
        if isinstance(outcome, Failure):
            rows.append(changes | {"error": " ".join(outcome.message.split())})
        else:
            rows.append(changes | {"error": None} | outcome)
    table = pd.DataFrame(rows).drop(columns="format_version", errors="ignore")
    if table["error"].notna().all():
        raise SimulationError(f"Every case failed. The first: {table['error'][0]}")
    found = Sweep(scenario, table, tuple(vary), kept, identity)
    if folder:
        found.save(folder, overwrite=True)
    return found


def _combinations(vary: Mapping[str, Iterable[Any]]) -> list[dict[str, Any]]:
    if not vary:
        raise InputError("A sweep needs a key to vary, as in --vary controller.tau_s=1,2,5.")
    values = {}
    for key, given in vary.items():
        values[key] = (
            [plain(each) for each in given] if isinstance(given, Iterable) and not isinstance(given, str) else []
        )
        if not values[key]:
            raise InputError(f"{key} needs a list of values to take.")
    if (count := math.prod(map(len, values.values()))) > MAX_CASES:
        raise InputError(f"That makes {count:,} cases, and a sweep takes at most {MAX_CASES:,}.")
    return [dict(zip(values, each, strict=True)) for each in itertools.product(*values.values())]


def _case(scenario: Scenario, changes: dict[str, Any]) -> Scenario | Failure:
    try:
        case = load(scenario, changes)
        check_cells(case.stores, case.plant)
    except InputError as error:
        return Failure(str(error))
    return as_built(without_variants(case))


def _fingerprints(cases: dict[int, Scenario], shipment: Shipment) -> dict[int, str]:
    """For each case, a name that changes with anything that its result depends on."""
    files = {name: hashlib.sha256(path.read_bytes()).hexdigest() for name, path in shipment.files.items()}
    names = {}
    for position, case in cases.items():
        fmus = [shipment.fmus[need].digest for need in needs_of(case)]
        whole = installation.VERSION, case.model_dump(), fmus, [files.get(name) for name in files_of(case)]
        names[position] = hashlib.sha256(repr(whole).encode()).hexdigest()[:20]
    return names


def _identity_in(folder: Path) -> str | None:
    try:
        return str(json.loads((folder / "sweep.json").read_text(encoding="utf-8"))["identity"])
    except (OSError, ValueError, KeyError, TypeError):
        return None


def _run_missing(
    cases: dict[int, Scenario],
    names: dict[int, str],
    journal: Journal,
    shipment: Shipment,
    jobs: int | None,
    scheduler: str | None,
    report: Report,
) -> dict[int, Any]:
    outcomes: dict[int, Any] = {
        position: journal.done[name] for position, name in names.items() if name in journal.done
    }
    missing = [position for position in cases if position not in outcomes]
    if missing:
        report("Running the cases", len(outcomes) / len(cases))
        with open_workers(shipment, jobs, scheduler, len(missing)) as workers:
            for index, outcome in workers.each(_metrics, [cases[position] for position in missing]):
                outcomes[missing[index]] = outcome
                if not isinstance(outcome, Failure):
                    journal.add(names[missing[index]], outcome)
                report("Running the cases", len(outcomes) / len(cases))
    return outcomes


def _metrics(shared: None, case: Scenario) -> dict[str, Any]:
    result = run(case)
    return result.metrics | {"verdict": result.verdict, "notes": " ".join(result.notes)}
