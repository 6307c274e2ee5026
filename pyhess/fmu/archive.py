"""Unpack an FMU, which may come from anywhere, and check that it can run here."""

import stat
import zipfile
import zlib
from pathlib import Path, PureWindowsPath
from typing import Any

from pyhess.errors import InputError

MAX_BYTES = 4_000_000_000  # unpacked
MAX_FILES = 100_000


def extract(archive: Path, folder: Path) -> None:
    """All but its C sources, which a run does not need."""
    try:
        with zipfile.ZipFile(archive) as contents:
            members = contents.infolist()
            if len(members) > MAX_FILES or sum(member.file_size for member in members) > MAX_BYTES:
                raise InputError(f"{archive} unpacks to over {MAX_BYTES / 1e9:g} GB or {MAX_FILES:,} files.")
            for member in members:
                path = PureWindowsPath(member.filename)  # which knows both kinds of slash, and drives
                if path.anchor or ".." in path.parts or stat.S_ISLNK(member.external_attr >> 16):
                    raise InputError(f"{archive} is unsafe: {member.filename!r} could reach outside the FMU's folder.")
                member.filename = member.filename.replace("\\", "/")
            contents.extractall(folder, [member for member in members if not member.filename.startswith("sources/")])
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, RuntimeError) as error:
        raise InputError(f"{archive} is not an FMU, or is damaged: {error}.") from error


def read_description(archive: Path, folder: Path) -> Any:
    """FMPy's reading of the extracted `archive`."""
    import fmpy

    if not (folder / "modelDescription.xml").is_file():
        raise InputError(f"{archive} is not an FMU: it has no modelDescription.xml at its top.")
    try:
        description = fmpy.read_model_description(folder, validate=False)
    except Exception as error:  # FMPy raises the base class, and lxml its own
        raise InputError(f"{archive} has a model description that cannot be read: {error}") from error
    if description.fmiVersion.startswith("1"):
        raise InputError(f"{archive} is for FMI {description.fmiVersion}. Export it again as FMI 2 or 3.")
    return description


def is_exchanged(archive: Path, description: Any, folder: Path, asked: str | None) -> bool:
    """Whether to run it as Model Exchange. Refuses an FMU without that interface, or without a binary for here."""
    import fmpy

    offered = {"co_simulation": description.coSimulation, "model_exchange": description.modelExchange}
    offered = {name: interface for name, interface in offered.items() if interface}
    if not offered or (asked and asked not in offered):
        raise InputError(f"{archive} offers no {asked or ' and no '.join(('co_simulation', 'model_exchange'))}.")
    # See openmodelica.STEPS_ITSELF.
    usual = list(offered)[-1 if "OpenModelica" in (description.generationTool or "") else 0]
    identifier = offered[asked or usual].modelIdentifier or ""
    if not identifier.replace("-", "_").replace(".", "_").isidentifier():
        raise InputError(f"{archive} is unsafe: its model identifier {identifier!r} is no plain name.")
    here = fmpy.platform if description.fmiVersion.startswith("2") else fmpy.platform_tuple
    if not (folder / "binaries" / here / f"{identifier}{fmpy.sharedLibraryExtension}").is_file():
        others = sorted({path.parent.name for path in folder.glob("binaries/*/*")} - {here})
        raise InputError(
            f"{archive} has no binary {identifier}{fmpy.sharedLibraryExtension} for this machine, {here}. "
            + (f"It has them for {', '.join(others)}. " if others else "")
            + "Export it again for this platform."
        )
    if (asked or usual) == "co_simulation":
        return False
    for each in description.modelVariables:
        if each.type == "Clock" and each.causality == "input" and each.intervalVariability != "triggered":
            raise InputError(f"{archive} needs its clock {each.name} to be ticked. pyhess does not: use Co-Simulation.")
    return True
