"""What a worker needs and may not have: FMUs, users' files, and data that all its tasks share."""

import io
import threading
import zipfile
from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pyhess.errors import PyhessError
from pyhess.fmu.build import Fmu, ModelKey, build, provided
from pyhess.progress import Report
from pyhess.records.textfile import standing_in
from pyhess.scenario.loading import files_of
from pyhess.scenario.schema import Scenario

Task = Callable[[Any, Any], Any]  # a module's function of the shipment's `shared` and of one item
_ONE_AT_A_TIME = threading.Lock()  # a Dask worker may have threads, and OpenModelica's FMUs must not


@dataclass(frozen=True)
class Failure:
    message: str


@dataclass(frozen=True)
class Shipment:
    fmus: dict[ModelKey, Fmu]
    files: dict[str, Path]  # where each file that a scenario names can be read
    shared: Any = None

    def pack(self) -> bytes:
        """Everything on disk that it refers to, as a zip archive."""
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
            for fmu in self.fmus.values():
                entry = fmu.folder.parent
                for path in entry.rglob("*"):
                    if path.is_file() and path != fmu.archive:
                        archive.write(path, path.relative_to(entry.parent).as_posix())
            for number, path in enumerate(self.files.values()):
                archive.write(path, f"file-{number}")
        return buffer.getvalue()

    def unpacked(self, packed: bytes, folder: Path) -> "Shipment":
        """The same shipment, referring to copies in `folder`."""
        zipfile.ZipFile(io.BytesIO(packed)).extractall(folder)
        fmus = {key: fmu.moved_to(folder) for key, fmu in self.fmus.items()}
        return replace(self, fmus=fmus, files={name: folder / f"file-{k}" for k, name in enumerate(self.files)})


def shipment_of(
    needs: Iterable[ModelKey], scenarios: Iterable[Scenario], report: Report, shared: Any = None
) -> Shipment:
    """Builds what is needed. A file that is absent is left out, and fails the cases that need it."""
    fmus = {need: build(*need, report) for need in dict.fromkeys(needs)}
    files = {name: Path(name) for scenario in scenarios for name in files_of(scenario) if Path(name).is_file()}
    return Shipment(fmus, files, shared)


def perform(shipment: Shipment, task: Task, item: Any) -> Any | Failure:
    try:
        with _ONE_AT_A_TIME, provided(shipment.fmus), standing_in(shipment.files):
            return task(shipment.shared, item)
    except Exception as error:  # one case must not cost the others
        return Failure(str(error) if isinstance(error, PyhessError) else f"{type(error).__name__}: {error}")
