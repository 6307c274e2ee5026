"""Load an FMU's binary: once for all instances, or afresh for each if it keeps its state in static memory."""

import functools
import shutil
import tempfile
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import fmpy

from pyhess.errors import InputError
from pyhess.fmu import bindings
from pyhess.fmu.build import Fmu
from pyhess.fmu.variables import describe

_in_use: Counter[str] = Counter()  # the libraries that came with the private copies now loaded


@contextmanager
def loaded(fmu: Fmu) -> Iterator[Any]:
    """FMPy's binding of a binary that a new instance may use."""
    description = describe(fmu)
    interface = description.modelExchange if fmu.driver else description.coSimulation
    if not interface.canBeInstantiatedOnlyOncePerProcess:
        yield _shared(fmu)
        return
    # The system loads a file of another path as another library, but finds what that needs by name alone.
    here = fmpy.platform_tuple if bindings.is_fmi_3(description) else fmpy.platform
    own = interface.modelIdentifier + fmpy.sharedLibraryExtension
    files = (fmu.folder / "binaries" / here).iterdir()
    companions = Counter(
        path.name for path in files if fmpy.sharedLibraryExtension in path.suffixes and path.name != own
    )
    if shared := companions & _in_use:
        raise InputError(
            f"{fmu.archive.name} can be instantiated only once in a process, and two instances would share "
            f"{', '.join(shared)}. Use it for one part of the scenario only."
        )
    # In the cache, since the system's temporary folder may forbid running code.
    with tempfile.TemporaryDirectory(prefix="copy-", dir=fmu.folder.parents[1], ignore_cleanup_errors=True) as folder:
        shutil.copytree(fmu.folder, copy := Path(folder, "extracted"))
        binding = bindings.load(description, str(copy), fmu.driver is not None)
        _in_use.update(companions)
        try:
            yield binding
        finally:
            _in_use.subtract(companions)
            binding.freeLibrary()


@functools.cache
def _shared(fmu: Fmu) -> Any:
    return bindings.load(describe(fmu), str(fmu.folder), fmu.driver is not None)
