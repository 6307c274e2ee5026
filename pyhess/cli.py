"""The command line. Each command imports what it needs, so that help is quick."""

import io
import json
import shutil
import sys
from pathlib import Path
from typing import Annotated

import typer
from rich.console import Console
from rich.text import Text
from typer import Argument, Option

from pyhess import __version__
from pyhess.errors import InputError, PyhessError

app = typer.Typer(add_completion=False, no_args_is_help=True, pretty_exceptions_enable=False, rich_markup_mode=None)
console = Console(highlight=False, markup=False, emoji=False)

_COMPILER_HELP = "auto, openmodelica or embedded."


def main() -> None:
    """Exits with 0, with 2 for bad input, or with 1 for a failed build or simulation."""
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="replace")  # a title must not fail a run on a terminal that cannot show it
    try:
        app(args=[argument for argument in sys.argv[1:] if argument != "--debug"], prog_name="pyhess")
    except Exception as error:
        if "--debug" in sys.argv:
            raise
        unexpected = f"Unexpected {type(error).__name__}: {error}. Add --debug to see where."
        message = Text.assemble(("Error: ", "bold red"), str(error) if isinstance(error, PyhessError) else unexpected)
        Console(stderr=True).print(message, soft_wrap=True)
        sys.exit(2 if isinstance(error, InputError) else 1)


def _print_version(asked: bool) -> None:
    if asked:
        console.print(f"pyhess {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[bool, Option("--version", callback=_print_version, help="Show the version.")] = False,
    debug: Annotated[bool, Option("--debug", help="Show tracebacks. May stand anywhere.")] = False,
) -> None:
    """Hybrid battery and supercapacitor storage: which stores and which controller meet your limits?"""


@app.command()
def run(
    scenario: Annotated[str, Argument(help="A TOML file, or a name from `pyhess list`.")],
    out: Annotated[Path, Option(metavar="DIR", help="Folder for the report, the metrics and the time series.")],
    source: Annotated[Path | None, Option(metavar="FILE", help="A power record to use as the source.")] = None,
    changes: Annotated[
        list[str] | None,
        Option("--set", metavar="KEY=VALUE", help="Change a key, as in controller.tau_s=2. Repeatable."),
    ] = None,
    compiler: Annotated[str | None, Option(metavar="NAME", help=_COMPILER_HELP)] = None,
    overwrite: Annotated[bool, Option("--overwrite", help="Replace results that are already in the folder.")] = False,
) -> None:
    """Simulate a scenario and report how it does against its limits."""
    from pyhess.progress import progress_bar
    from pyhess.report.summary import summarise
    from pyhess.report.terminal import show
    from pyhess.result import check_destination
    from pyhess.scenario.loading import load
    from pyhess.scenario.overrides import parse_assignment, record_source
    from pyhess.simulation.runner import run as run_scenario

    overrides = (record_source(source) if source else {}) | dict(map(parse_assignment, changes or []))
    loaded = load(scenario, overrides | ({"simulation.compiler": compiler} if compiler else {}))
    check_destination(out.expanduser(), overwrite)
    result = run_scenario(loaded, progress=True)
    with progress_bar(True) as report:
        report("Writing the results")
        page = result.save(out, overwrite=overwrite)
    show(summarise(result), console)
    console.print(f"Report: {page.resolve()}", soft_wrap=True)


@app.command("list")
def list_scenarios() -> None:
    """Show the bundled scenarios."""
    from pyhess.scenario.loading import bundled, load

    for name, path in bundled().items():
        console.print(Text.assemble((name, "bold"), f"  {load(path).title}\n", (f"  {path}", "dim")), soft_wrap=True)


@app.command()
def build(
    models: Annotated[list[str] | None, Argument(help="Classes of the HESS library. Default: the four plants.")] = None,
    out: Annotated[Path, Option(metavar="DIR", help="Folder for the FMUs. Earlier builds in it are replaced.")] = Path(
        "fmus"
    ),
    compiler: Annotated[str, Option(metavar="NAME", help=_COMPILER_HELP)] = "auto",
) -> None:
    """Compile Modelica models to FMI 2.0 FMUs, for Co-Simulation and Model Exchange."""
    from pyhess.fmu.build import build as build_fmu
    from pyhess.fmu.model import Model
    from pyhess.progress import progress_bar
    from pyhess.simulation.plant import PLANTS

    wanted = [Model(name) for name in models or PLANTS.values()]
    for model in wanted:
        model.file()  # a wrong name stops everything before the first compilation
    for model in wanted:
        with progress_bar(True) as report:
            fmu = build_fmu(model, compiler, report)
        try:
            out.mkdir(parents=True, exist_ok=True)
            copy = shutil.copyfile(fmu.archive, out / fmu.archive.name)
        except OSError as error:
            raise InputError(f"Cannot write to {out}: {error.strerror}.") from error
        console.print(f"{copy}  ({fmu.compiler})", soft_wrap=True)


@app.command()
def flicker(
    file: Annotated[Path, Argument(help="A record of RMS voltage, or of power fed into the grid.")],
    column: Annotated[str | None, Option(help="The column to read, or a product such as 'Omega * C'.")] = None,
    unit: Annotated[str | None, Option(help="V, kV, pu, W, kW or MW, if the header does not say.")] = None,
    time_column: Annotated[str | None, Option(help="The column with the time.")] = None,
    step_s: Annotated[float | None, Option(help="Time between rows; the time column is then ignored.")] = None,
    max_gap_s: Annotated[float | None, Option(help="The longest gap to hold a value across.")] = None,
    decimal: Annotated[str | None, Option(help="The decimal mark, if the numbers leave it open.")] = None,
    lamp_v: Annotated[int, Option(help="The reference lamp: 230 or 120.")] = 230,
    line_hz: Annotated[int, Option(help="The line frequency: 50 or 60.")] = 50,
    short_circuit_mva: Annotated[float, Option(help="For power: the grid's short-circuit power.")] = 50.0,
    angle_deg: Annotated[float, Option(help="For power: the angle of the grid impedance.")] = 60.0,
    reactive_ratio: Annotated[float, Option(help="For power: Q over P.")] = 0.0,
    as_json: Annotated[bool, Option("--json", help="Print JSON.")] = False,
) -> None:
    """Measure a record's flicker by IEC 61000-4-15."""
    from dataclasses import asdict

    from pyhess.progress import progress_bar
    from pyhess.record_flicker import measure
    from pyhess.records.reader import Layout
    from pyhess.report.terminal import show_flicker
    from pyhess.scenario.loading import checked
    from pyhess.scenario.schema import Grid

    layout = checked(
        Layout,
        {
            "column": column,
            "unit": unit,
            "time_column": time_column,
            "step_s": step_s,
            "max_gap_s": max_gap_s,
            "decimal": decimal,
        },
        "the options",
    )
    grid = checked(
        Grid,
        {
            "short_circuit_mva": short_circuit_mva,
            "angle_deg": angle_deg,
            "reactive_ratio": reactive_ratio,
            "lamp_v": lamp_v,
            "line_hz": line_hz,
        },
        "the options",
    )
    with progress_bar(True) as report:
        report("Measuring flicker")
        reading = measure(file, layout, grid)
    if as_json:
        print(json.dumps(asdict(reading), indent=2))
    else:
        show_flicker(reading, f"{lamp_v} V lamp on {line_hz} Hz", console)


@app.command()
def doctor() -> None:
    """Say which compilers were found, and where the library and the cache are."""
    from pyhess.doctor import examine

    findings = list(examine())
    for subject, text, works, needed in findings:
        mark = ("ok      ", "green") if works else ("FAILED  ", "red") if needed else ("absent  ", "yellow")
        console.print(Text.assemble(mark, (f"{subject:<19}", "bold"), text), soft_wrap=True)
    if any(finding.needed and not finding.works for finding in findings):
        raise typer.Exit(1)
