"""Under `auto`, a search runs on the embedded compiler's FMU, and OpenModelica's confirms what it finds."""

import math
from collections.abc import Callable
from typing import TypeVar

from pyhess.errors import PyhessError
from pyhess.findings import Finding, info, warning
from pyhess.fmu.advice import mention_faster_compiler
from pyhess.fmu.build import choose_compiler
from pyhess.fmu.embedded.refusals import RefusalError
from pyhess.plants import AnyPlant
from pyhess.progress import Report, silent
from pyhess.scenario.changes import with_compiler
from pyhess.scenario.schema import Scenario

_SLOWER = "The search ran on OpenModelica's FMU, which is slower"
UNCONFIRMED = warning(
    "search_on_openmodelica", f"{_SLOWER}, because it did not confirm what the embedded compiler's found."
)

Found = TypeVar("Found")


def stand_in(plant: AnyPlant, report: Report = silent) -> tuple[AnyPlant, list[Finding]]:
    """The plant to search on, which may be that one. What the search finds must be run on that one's FMUs."""

    def built(compiler: str) -> AnyPlant:
        return type(plant)(with_compiler(plant.scenario, compiler), plant.inputs, report)

    expect_steps(plant.scenario)
    twin, findings = quicker_twin(plant.scenario.simulation.compiler, built)
    return twin or plant, findings


def quicker_twin(given: str, built: Callable[[str], Found]) -> tuple[Found | None, list[Finding]]:
    """None if the user named a compiler, if there is no other, or if the embedded one does not take the model."""
    if given != "auto" or choose_compiler(given) == "embedded":
        return None, []
    try:
        twin = built("embedded")
    except PyhessError as error:
        reason = error.reason if isinstance(error, RefusalError) else error
        return None, [info("search_on_openmodelica", f"{_SLOWER}, because the embedded compiler has none. {reason}")]
    told = "The search ran on the embedded compiler's FMU. What it found was then run on OpenModelica's."
    return twin, [info("search_on_embedded", told)]


def confirmed_search(
    plant: AnyPlant, search: Callable[[AnyPlant], Found], holds: Callable[[Found], bool], report: Report = silent
) -> tuple[Found, list[Finding]]:
    """Searches on the stand-in, and again on the plant itself if that does not bear the answer out.

    Args:
        plant: With every store that the search may use.
        search: Searches on the plant that it is given, and returns the answer on the FMUs of `plant`.
        holds: Whether such an answer passes.
        report: Is told of a build.
    """
    searched, findings = stand_in(plant, report)
    found = search(searched)
    if searched is plant or holds(found):
        return found, findings
    return search(plant), [UNCONFIRMED]


def built_like(plant: AnyPlant, scenario: Scenario) -> Scenario:
    return with_compiler(scenario, plant.fmus[0].compiler)


def as_built(scenario: Scenario) -> Scenario:
    """With `auto` resolved here, since a worker might choose otherwise."""
    return with_compiler(scenario, choose_compiler(scenario.simulation.compiler))


def expect_steps(scenario: Scenario, steps: float = math.inf) -> None:
    """Before a job of so many steps, or a search."""
    mention_faster_compiler(scenario.simulation.compiler, steps)


def on_fmus_of(plant: AnyPlant, found: AnyPlant) -> AnyPlant:
    """The design that was found, on its own inputs."""
    if found.fmus[0].compiler == plant.fmus[0].compiler:
        return found
    return type(found)(built_like(plant, found.scenario), found.inputs, silent)
