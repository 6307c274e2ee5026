"""The version of pyhess, and where the Modelica library, the bundled scenarios and the cache are."""

import functools
import os
from pathlib import Path

from platformdirs import user_cache_path

from pyhess.errors import InputError

VERSION = "0.2.0"

_PACKAGE = Path(__file__).resolve().parent


@functools.cache
def _bundled(name: str) -> Path:
    """A folder that is inside the package in a wheel, and beside it in a checkout."""
    inside = _PACKAGE / "_bundled" / name
    return inside if inside.is_dir() else _PACKAGE.parent / name


def library() -> Path:
    """The folder of the Modelica package HESS: `PYHESS_LIBRARY`, or else the bundled one."""
    chosen = os.environ.get("PYHESS_LIBRARY")
    if not chosen:
        return _bundled("modelica") / "HESS"
    folder = Path(chosen).expanduser().resolve()
    if not (folder / "package.mo").is_file():
        raise InputError(f"PYHESS_LIBRARY is {folder}, which has no package.mo. Point it at your HESS folder.")
    return folder


def scenarios() -> Path:
    """The folder of the bundled scenarios."""
    return _bundled("scenarios")


def cache() -> Path:
    """The folder for compiled FMUs: `PYHESS_CACHE`, or else the user's cache folder."""
    return Path(os.environ.get("PYHESS_CACHE") or user_cache_path("pyhess")).expanduser().resolve()
