"""What this machine offers pyhess."""

import platform
import shlex
import tempfile
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from pyhess import __version__, paths
from pyhess.errors import PyhessError
from pyhess.fmu import embedded, openmodelica
from pyhess.fmu.build import choose_compiler
from pyhess.fmu.embedded import toolchain


class Finding(NamedTuple):
    subject: str
    text: str
    works: bool
    needed: bool  # by a run with the default compiler


def examine() -> Iterator[Finding]:
    auto = choose_compiler("auto")
    yield Finding("pyhess", f"{__version__} on Python {platform.python_version()}, {platform.system()}", True, True)
    yield _try("Modelica library", lambda: str(paths.library()), True)
    yield _try("Cache", _cache, True)
    yield _try("OpenModelica", lambda: f"{openmodelica.version()} ({openmodelica.find_omc()})", auto == "openmodelica")
    yield _try("Embedded compiler", _embedded, auto == "embedded")
    yield Finding("--compiler auto", f"picks {auto}", True, True)


def _try(subject: str, probe: Callable[[], str], needed: bool) -> Finding:
    try:
        return Finding(subject, probe(), True, needed)
    except (PyhessError, OSError, ImportError) as error:
        return Finding(subject, str(error), False, needed)


def _cache() -> str:
    paths.cache().mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryFile(dir=paths.cache()):
        return f"{paths.cache()} (FMUs: {len(list(paths.cache().glob('*/*.fmu')))}; safe to delete)"


def _embedded() -> str:
    with tempfile.TemporaryDirectory() as folder:
        toolchain.compile_library('#include "model.h"\n#include "fmi2Functions.h"\n', "probe", Path(folder))
    return f"{embedded.version()}, C compiler {shlex.join(toolchain.find_c_compiler())}"
