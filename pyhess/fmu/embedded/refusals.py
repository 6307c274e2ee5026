"""How the embedded compiler says no."""

from pyhess.errors import BuildError


class StrayRedeclarationError(BuildError):
    """A redeclaration names an element that its class does not have."""


def refusal(place: str, construct: str) -> BuildError:
    """For Modelica that may well be legal, and is outside the subset."""
    return BuildError(
        f"{place}: the embedded compiler cannot translate {construct}. "
        "OpenModelica takes all of Modelica: install it and use --compiler openmodelica."
    )
