"""The commands that take a scenario and write a folder."""

import os
from collections.abc import Callable, Iterable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from pyhess.cli.shared import COMPILER_HELP, Changes, console
from pyhess.errors import InputError

if TYPE_CHECKING:
    from pyhess.results.result import Comparison, Result, Sizing
    from pyhess.scenario.schema import Scenario

_LONGEST_SCENARIO = 1 << 20  # bytes

ScenarioName = Annotated[str, Argument(help="A TOML file, or a name from `pyhess list`.")]
Out = Annotated[Path, Option(metavar="DIR", help="Folder for the report, the figures and the time series.")]
_EACH = "Repeatable: each is a duty, in which the design must pass."
Sources = Annotated[list[Path] | None, Option("--source", metavar="FILE", help=f"A source's power record. {_EACH}")]
Loads = Annotated[list[Path] | None, Option("--load", metavar="FILE", help=f"A load's power record. {_EACH}")]
Measured = Annotated[Path | None, Option(metavar="FILE", help="A measured grid power, for MAE, RMSE and MAPE.")]
Compiler = Annotated[str | None, Option(metavar="NAME", help=COMPILER_HELP)]
Overwrite = Annotated[bool, Option("--overwrite", help="Replace an earlier result in the folder.")]
Strict = Annotated[bool, Option("--strict", help="Exit with 3 unless the verdict is a pass.")]
Jobs = Annotated[int | None, Option(metavar="N", help="Local processes. Default: one for each core.")]
Scheduler = Annotated[str | None, Option(metavar="ADDRESS", help="A Dask scheduler to use instead.")]


def run(
    scenario: ScenarioName,
    out: Out,
    source: Sources = None,
    load: Loads = None,
    changes: Changes = None,
    measured: Measured = None,
    compiler: Compiler = None,
    overwrite: Overwrite = False,
    strict: Strict = False,
    parquet: Annotated[
        Path | None, Option(metavar="FILE", help="Also write every step to this new file, while it runs.")
    ] = None,
) -> None:
    """Simulate a scenario and report how it does against its limits."""
    from pyhess.report.summary import summarise
    from pyhess.report.terminal import show
    from pyhess.results.result import RUN_FILES, VARIANT_FILES
    from pyhess.studies.run import run

    loaded = _load(scenario, {"source": source, "load": load}, changes, compiler, measured)
    _check_out(out, RUN_FILES + (VARIANT_FILES if loaded.variants else ()), overwrite, scenario, loaded)
    result = run(loaded, progress=True, parquet=parquet)
    _deliver(result, out, overwrite, lambda: show(summarise(result), console))
    _insist(strict, [result.metrics], loaded)


def compare(
    scenario: ScenarioName,
    out: Out,
    source: Sources = None,
    load: Loads = None,
    changes: Changes = None,
    measured: Measured = None,
    compiler: Compiler = None,
    overwrite: Overwrite = False,
    strict: Strict = False,
    tune: Annotated[bool, Option("--tune", help="Tune each on the first part of the run, and score the rest.")] = False,
    kinds: Annotated[
        list[str] | None,
        Option("--kind", metavar="KIND", help="Run only this controller beside the scenario's own. Repeatable."),
    ] = None,
) -> None:
    """Rank all controllers on one source and one plant, against the best that is possible."""
    from pyhess.report.comparison import causal, rank
    from pyhess.report.terminal import show_ranking
    from pyhess.results.result import COMPARISON_FILES
    from pyhess.studies.compare import compare

    loaded = _load(scenario, {"source": source, "load": load}, changes, compiler, measured)
    _check_out(out, COMPARISON_FILES, overwrite, scenario, loaded)
    comparison = compare(loaded, tune=tune, kinds=kinds or None, progress=True)
    _deliver(comparison, out, overwrite, lambda: show_ranking(rank(comparison), console))
    _insist(strict, causal(comparison).to_dict("records"), loaded)


def size(
    scenario: Annotated[
        str,
        Argument(help="A TOML file, a name from `pyhess list`, or a source's power record with --set for the rest."),
    ],
    out: Out,
    source: Sources = None,
    load: Loads = None,
    changes: Changes = None,
    compiler: Compiler = None,
    overwrite: Overwrite = False,
    strict: Strict = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    cells: Annotated[
        list[str] | None,
        Option(
            "--cell",
            metavar="NAME=PRICE",
            help="A cell or a cell file to choose among, and its price per kWh. Repeatable.",
        ),
    ] = None,
) -> None:
    """Find what to buy to meet a scenario's limits, and run it."""
    from pyhess.report.sizing import answer, summarise_sizing
    from pyhess.report.terminal import show_answer
    from pyhess.results.result import MARGIN_FILE, SIZING_FILES
    from pyhess.studies.size import size

    is_bare = _is_record(path := Path(scenario).expanduser())
    records = {"source": [path] * is_bare + (source or []), "load": load or []}
    loaded = _load({"title": f"Storage for {path.name}"} if is_bare else scenario, records, changes, compiler)
    loaded = _at_records_step(loaded) if is_bare else loaded
    loaded = _with_offers(loaded, cells) if cells else loaded
    _check_out(out, (MARGIN_FILE, *SIZING_FILES), overwrite, scenario, loaded)
    sizing = size(loaded, jobs=jobs, scheduler=scheduler, progress=True)
    _deliver(sizing, out, overwrite, lambda: show_answer(summarise_sizing(sizing), answer(sizing), console))
    _insist(strict, [sizing.result.metrics], sizing.result.scenario)


def sweep(
    scenario: ScenarioName,
    out: Out,
    vary: Annotated[list[str], Option(metavar="KEY=A,B,C", help="A key and its values. Repeatable.")],
    source: Sources = None,
    load: Loads = None,
    changes: Changes = None,
    measured: Measured = None,
    compiler: Compiler = None,
    overwrite: Overwrite = False,
    strict: Strict = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
) -> None:
    """Run every combination of some keys' values. The same command resumes an interrupted sweep."""
    from pyhess.report.sweep import tabulate
    from pyhess.report.terminal import show_ranking
    from pyhess.results.result import SWEEP_FILES
    from pyhess.scenario.overrides import parse_values
    from pyhess.studies.sweep import sweep

    values = dict(map(parse_values, vary))
    if len(values) < len(vary):
        raise InputError("A key is varied twice. Give all its values in one --vary.")
    loaded = _load(scenario, {"source": source, "load": load}, changes, compiler, measured)
    _check_out(out, SWEEP_FILES, True, scenario, loaded)  # the sweep itself knows whether it resumes
    done = sweep(loaded, values, out=out, overwrite=overwrite, jobs=jobs, scheduler=scheduler, progress=True)
    show_ranking(tabulate(done, most_metrics=3), console)
    console.print(f"Report: {(out.expanduser() / 'report.html').resolve()}", soft_wrap=True)
    _insist(strict, done.table.to_dict("records"), loaded)


def _insist(strict: bool, runs: Iterable[Mapping[Any, Any]], scenario: "Scenario") -> None:
    """One run that passes is enough. Where no limit is set, that is one that is feasible."""
    has_limits = bool(scenario.limits.given)
    if strict and not any(
        run["passed"] == 1 or (run["passed"] != 0 and run["feasible"] == 1 and not has_limits) for run in runs
    ):
        raise Exit(3)


def _check_out(out: Path, names: Iterable[str], overwrite: bool, file: str, scenario: "Scenario") -> None:
    from pyhess.results.folder import check_for_results
    from pyhess.scenario.loading import files_of

    check_for_results(out.expanduser(), names, overwrite, [os.path.expanduser(file), *files_of(scenario)])


def _is_record(path: Path) -> bool:
    """A scenario is TOML, whatever its file is called."""
    from pyhess.records.textfile import parse_toml

    if path.suffix.lower() == ".toml" or not path.is_file():
        return False
    with suppress(ValueError), path.open("rb") as file:
        parse_toml(file.read(_LONGEST_SCENARIO).decode("utf-8-sig"))
        return False
    return True


def _at_records_step(scenario: "Scenario") -> "Scenario":
    from pyhess.scenario.loading import load
    from pyhess.sources import recorded
    from pyhess.studies.new import step_for

    if "step_s" in scenario.simulation.model_fields_set or not isinstance(scenario.source, recorded.Settings):
        return scenario
    return load(scenario, {"simulation.step_s": step_for(scenario.source.read("source", "power"))})


def _load(
    name: str | dict[str, Any],
    records: Mapping[str, list[Path] | None],
    changes: list[str] | None,
    compiler: str | None,
    measured: Path | None = None,
) -> "Scenario":
    from pyhess.scenario.loading import load
    from pyhess.scenario.overrides import parse_assignment
    from pyhess.scenario.records import InMemory, as_duties, record_overrides

    overrides: dict[str, Any] = {"measured.path": measured} if measured else {}
    for table, paths in records.items():
        if paths:
            try:
                written = load(name)
            except InputError:  # which the changes may mend
                written = None
            overrides |= record_overrides(table, paths[0], written)
    overrides |= dict(map(parse_assignment, changes or []))
    loaded = load(name, overrides | ({"simulation.compiler": compiler} if compiler else {}))
    return as_duties(loaded, {table: paths or [] for table, paths in records.items()}, InMemory())[0]


def _with_offers(scenario: "Scenario", cells: list[str]) -> "Scenario":
    from pyhess.scenario.loading import load

    offers: dict[str, Any] = {}
    for text in cells:
        cell, _, price = text.rpartition("=")
        name = Path(cell).stem.replace(".", "_")
        if name in offers:
            raise InputError(f"--cell names {name} twice.")
        try:
            offers[name or price] = {"cell": cell, "price_per_kwh": float(price if cell else "")}
        except ValueError:
            raise InputError(
                f"--cell takes a cell and its price per kWh, as in LF280K=150, and not {text!r}."
            ) from None
    is_joint = scenario.sizing and scenario.sizing.kind == "joint"
    return load(scenario, ({} if is_joint else {"sizing.kind": "joint"}) | {"sizing.cells": offers})


def _deliver(outcome: "Result | Comparison | Sizing", out: Path, overwrite: bool, show: Callable[[], None]) -> None:
    from pyhess.progress import progress_bar

    with progress_bar(True) as report:
        report("Writing the results")
        page = outcome.save(out, overwrite=overwrite)
    show()
    console.print(f"Report: {page.resolve()}", soft_wrap=True)
