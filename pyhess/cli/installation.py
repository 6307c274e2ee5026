"""The commands about what pyhess comes with: scenarios, models and compilers."""

import shutil
from pathlib import Path
from typing import Annotated

import typer
from rich.text import Text
from typer import Argument, Option

from pyhess.cli.shared import COMPILER_HELP, console
from pyhess.errors import InputError


def list_scenarios() -> None:
    """Show the bundled scenarios."""
    from pyhess.scenario.loading import bundled, load

    for name, path in bundled().items():
        console.print(Text.assemble((name, "bold"), f"  {load(path).title}\n", (f"  {path}", "dim")), soft_wrap=True)


def build(
    models: Annotated[
        list[str] | None, Argument(help="Classes of the HESS library. Default: the four plants on land.")
    ] = None,
    out: Annotated[Path, Option(metavar="DIR", help="Folder for the FMUs. Earlier builds in it are replaced.")] = Path(
        "fmus"
    ),
    compiler: Annotated[str, Option(metavar="NAME", help=COMPILER_HELP)] = "auto",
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


def doctor() -> None:
    """Say which compilers were found, and where the library and the cache are."""
    from pyhess.doctor import examine

    findings = list(examine())
    for subject, text, works, needed in findings:
        mark = ("ok      ", "green") if works else ("FAILED  ", "red") if needed else ("absent  ", "yellow")
        console.print(Text.assemble(mark, (f"{subject:<19}", "bold"), text), soft_wrap=True)
    if any(finding.needed and not finding.works for finding in findings):
        raise typer.Exit(1)
