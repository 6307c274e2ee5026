"""Write an FMU to hand on: the built one, with its documentation and the binaries for other systems."""

import tempfile
import zipfile
from collections.abc import Sequence
from pathlib import Path

from pyhess.errors import BuildError, InputError
from pyhess.fmu import documentation, platforms
from pyhess.fmu.build import Fmu, build
from pyhess.fmu.instance import describe
from pyhess.fmu.model import Model
from pyhess.progress import Report


def export(
    model: Model, compiler: str, others: Sequence[platforms.Platform], path: Path, report: Report
) -> tuple[Fmu, list[str]]:
    """Returns the FMU as it is cached, and the platforms whose binaries were added to it."""
    fmu = build(model, compiler, report)
    _check_starts(model, fmu)
    with zipfile.ZipFile(fmu.archive) as built:
        files = {name: built.read(name) for name in built.namelist() if not name.endswith("/")}
    present = {name.split("/")[1] for name in files if name.startswith("binaries/")}
    added = [platform for platform in others if platform.folder not in present]
    for platform in added:
        report(f"Compiling {model.name} for {platform.folder}")
        with tempfile.TemporaryDirectory(prefix="pyhess-") as work:
            binary = platforms.cross_compile(files["sources/model.c"].decode(), model.identifier, platform, Path(work))
        files[f"binaries/{platform.folder}/{model.identifier}{platform.suffix}"] = binary
    not_run = [platform.folder for platform in added]
    files["documentation/index.html"] = documentation.page(model, fmu, sorted(present), not_run).encode()
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".writing-", dir=path.parent) as staging:
            with zipfile.ZipFile(Path(staging, path.name), "w", zipfile.ZIP_DEFLATED) as archive:
                for name, data in files.items():
                    archive.writestr(name, data)
            Path(staging, path.name).replace(path)
    except OSError as error:
        raise InputError(f"Cannot write to {path.parent}: {error.strerror}.") from error
    return fmu, not_run


def _check_starts(model: Model, fmu: Fmu) -> None:
    starts = {variable.name: variable.start for variable in describe(fmu).modelVariables}
    for name, value in model.starts:
        if starts.get(name) is None or abs(float(starts[name]) - value) > 1e-12 * abs(value):
            raise BuildError(f"{model.name} did not take {value:g} as the start value of {name}.")
