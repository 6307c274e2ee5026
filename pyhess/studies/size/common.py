"""What the searches share."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from pyhess.errors import InputError
from pyhess.findings import Finding, info
from pyhess.plants import AnyPlant
from pyhess.results.result import Result
from pyhess.scenario.changes import with_limits
from pyhess.scenario.limits import Limits
from pyhess.simulation.assessment import is_transient

CLEAR_SAVING = 0.05  # a smaller one is within what prices and lives are known to


@dataclass(frozen=True)
class Solution:
    plant: AnyPlant  # with the design
    details: dict[str, Any]  # for sizing.json
    findings: list[Finding] = field(default_factory=list)
    score: float = 0.0  # of a joint sizing: see `Goal.score`
    result: Result | None = None  # the plant's run, if the search has confirmed its design
    proof: Any = None  # and then its `Proof`
    worst: Any = None  # the same, with the worst of every ambient and weather that it was sized for as its worn run


class UnmetError(InputError):
    """No design meets the demands. `layouts` has the closest of each."""

    def __init__(self, message: str, layouts: Sequence[dict[str, Any]] = ()) -> None:
        super().__init__(message)
        self.layouts = layouts


def without_storage(plant: AnyPlant) -> Solution:
    return Solution(plant, {}, [info("no_storage_needed", "The limits are met without storage.")])


def need_duty(duration_s: float) -> None:
    if is_transient(duration_s):
        raise InputError(
            f"{duration_s:g} s is too short to give a life and a life-cycle cost. Give a record of 60 s or more, "
            "such as several cycles of the duty."
        )


def without_idle_limits(plant: AnyPlant) -> AnyPlant:
    """A limit on a store that the design leaves out could never be judged, and would hold the verdict back."""
    scenario = plant.scenario
    return plant.changed(with_limits(scenario, Limits.model_validate(scenario.applicable_limits)))
