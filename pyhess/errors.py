"""The errors that pyhess raises on purpose. Each message is written for the user."""

from collections.abc import Iterable
from difflib import get_close_matches


class PyhessError(Exception):
    """Base of all errors whose message names a cause that the user can act on."""


class InputError(PyhessError, ValueError):
    """A scenario, record or argument is wrong. The command line exits with status 2."""


class BuildError(PyhessError):
    """A model could not be compiled. The command line exits with status 1."""


class SimulationError(PyhessError):
    """A run could not be completed. The command line exits with status 1."""


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or lists them when none is near."""
    names = list(known)
    lowered = {other.lower(): other for other in names}
    if name and 1 < len(begun := [other for key, other in lowered.items() if key.startswith(name.lower())]) <= 4:
        return f"Did you mean {' or '.join(map(repr, begun))}?"
    if near := get_close_matches(name.lower(), lowered, n=1):
        return f"Did you mean '{lowered[near[0]]}'?"
    return f"Choose from: {', '.join(names)}." if len(names) <= 30 else ""
