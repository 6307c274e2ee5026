"""What the searches share."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pyhess.analysis.limits import Check, check_limits
from pyhess.analysis.metrics import limit_of
from pyhess.errors import InputError
from pyhess.findings import Finding, info
from pyhess.plants import AnyPlant
from pyhess.results.result import Result
from pyhess.scenario.changes import with_limits
from pyhess.scenario.design import Design, StoreDesign
from pyhess.scenario.limits import Limits
from pyhess.scenario.stores import Store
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


def worn_out(stores: Mapping[str, Store]) -> Design:
    """With every store that ages at its end of life."""
    worn = {}
    for name, store in stores.items():
        if store.aging != "none":
            worn[name] = StoreDesign(state_of_aging=1.0, aging_passes=None if store.is_battery else 1)
    return Design(worn)


def judge(given: Limits, stores: Collection[str], figures: Mapping[str, Any], is_worn: bool = False) -> list[Check]:
    """The limits that apply. A life is judged when new."""
    limits = {
        key: limit
        for key, limit in given.for_stores(stores).items()
        if not (limit_of(key).is_of_life and (is_worn or figures.get(key) is None))
    }
    return list(check_limits(limits, figures, ()))


def rounded(value: float, digits: int = 5) -> float:
    """Designs are tried with the very numbers that the user is told."""
    return float(f"{value:.{digits}g}")


def without_idle_limits(plant: AnyPlant) -> AnyPlant:
    """A limit on a store that the design leaves out could never be judged, and would hold the verdict back."""
    scenario = plant.scenario
    return plant.changed(with_limits(scenario, Limits.model_validate(scenario.applicable_limits)))
