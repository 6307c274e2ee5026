"""Choose a compiler, and build FMUs on demand into a cache that is keyed by content."""

import hashlib
import json
import platform
import shutil
import tempfile
import zipfile
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, Protocol

from filelock import FileLock

from pyhess import paths
from pyhess.errors import BuildError, InputError, suggest
from pyhess.fmu import driver, embedded, openmodelica
from pyhess.fmu.model import Model

CompilerName = Literal["auto", "openmodelica", "embedded"]


class Compiler(Protocol):
    STEPS_ITSELF: bool  # whether pyhess should use its FMUs as Co-Simulation

    def version(self) -> str:
        """Names the tools and their versions, or raises BuildError when one is missing."""

    def compile_fmu(self, model: Model, folder: Path) -> Path:
        """Builds an FMU inside the empty `folder`, and returns its path."""


COMPILERS: dict[str, Compiler] = {"openmodelica": openmodelica, "embedded": embedded}


@dataclass(frozen=True)
class Fmu:
    """A built FMU in the cache."""

    archive: Path
    folder: Path  # the archive, extracted
    driver: Path | None  # holds the library that steps it as Model Exchange, where that is the better way
    compiler: str
    compiler_version: str
    digest: str  # of the sources and tools that it was built from

    def moved_to(self, cache: Path) -> "Fmu":
        """The same FMU, for a copy of its entry in another cache."""
        entry = cache / self.folder.parent.name
        driver = entry / self.driver.name if self.driver else None
        return replace(self, archive=entry / self.archive.name, folder=entry / self.folder.name, driver=driver)


ModelKey = tuple[str, tuple[tuple[str, str], ...], str]
_provided: ContextVar[Mapping[ModelKey, Fmu] | None] = ContextVar("provided", default=None)


def key_of(model: Model, compiler: str) -> ModelKey:
    return model.name, model.redeclare, compiler


@contextmanager
def provided(fmus: Mapping[ModelKey, Fmu]) -> Iterator[None]:
    """Makes `build` answer with these, so that a worker needs neither the sources nor a compiler."""
    token = _provided.set(fmus)
    try:
        yield
    finally:
        _provided.reset(token)


def is_provided() -> bool:
    """Whether this is a worker's task."""
    return _provided.get() is not None


def choose_compiler(name: str) -> str:
    """Resolves `auto` to OpenModelica where omc is installed, and to the embedded compiler elsewhere."""
    if name == "auto":
        return "openmodelica" if openmodelica.find_omc() else "embedded"
    if name not in COMPILERS:
        raise InputError(f"There is no compiler '{name}'. {suggest(name, ['auto', *COMPILERS])}")
    return name


def build(model: Model, compiler: str = "auto", on_compile: Callable[[str], None] | None = None) -> Fmu:
    """The model's FMU, from the cache if its sources are unchanged.

    Args:
        model: What to compile.
        compiler: `auto`, `openmodelica` or `embedded`.
        on_compile: Called with a description when a compiler has to run.
    """
    if ready := (_provided.get() or {}).get(key_of(model, compiler)):
        return ready
    name = choose_compiler(compiler)
    model.file()
    version = COMPILERS[name].version()
    digest = _digest(model, version)
    entry = paths.cache() / f"{name}-{digest}"
    driver_folder = None if COMPILERS[name].STEPS_ITSELF else entry / "driver"
    fmu = Fmu(entry / f"{model.identifier}.fmu", entry / "extracted", driver_folder, name, version, digest)
    if _is_intact(entry):
        return fmu
    try:
        entry.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(entry.with_suffix(".lock")):
            if not _is_intact(entry):  # another process may have built it while this one waited
                if on_compile:
                    on_compile(f"Compiling {model.name} ({name})")
                _compile_into(entry, model, COMPILERS[name])
    except OSError as error:
        raise BuildError(
            f"Could not build in the cache {entry.parent}: {error}. PYHESS_CACHE chooses another folder."
        ) from error
    return fmu


def _digest(model: Model, version: str) -> str:
    digest = hashlib.sha256(
        repr((model.name, model.redeclare, version, platform.system(), platform.machine())).encode()
    )
    recipe = sorted(path for path in Path(__file__).parent.rglob("*") if path.suffix in {".py", ".c", ".h"})
    for path in [*model.sources(), *recipe]:
        digest.update(f"\0{path.parent.name}/{path.name}\0".encode() + path.read_bytes())
    return digest.hexdigest()[:20]


def _compile_into(entry: Path, model: Model, compiler: Compiler) -> None:
    """Fills a cache entry, which appears whole or not at all."""
    # Compilers work in the system's temporary folder: omc's makefiles break on spaces, which home folders have.
    with (
        tempfile.TemporaryDirectory(prefix="pyhess-") as work,
        tempfile.TemporaryDirectory(prefix="staging-", dir=entry.parent) as staging,
    ):
        archive = compiler.compile_fmu(model, Path(work))
        new = Path(staging) / "entry"
        with zipfile.ZipFile(archive) as contents:
            contents.extractall(new / "extracted", [n for n in contents.namelist() if not n.startswith("sources/")])
        shutil.copyfile(archive, new / f"{model.identifier}.fmu")
        if not compiler.STEPS_ITSELF:
            driver.compile_for(new / "extracted", new / "driver")
        sizes = {path.relative_to(new).as_posix(): path.stat().st_size for path in new.rglob("*") if path.is_file()}
        (new / "sizes.json").write_text(json.dumps(sizes))
        shutil.rmtree(entry, ignore_errors=True)
        new.rename(entry)


def _is_intact(entry: Path) -> bool:
    """False for an entry that is absent, or whose files a cache cleaner or a full disk has cut."""
    try:
        sizes = json.loads((entry / "sizes.json").read_text())
        return all((entry / name).stat().st_size == size for name, size in sizes.items())
    except (OSError, ValueError):
        return False
