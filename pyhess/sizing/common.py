"""What the searches share."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from pyhess.analysis.limits import Check, check_limits
from pyhess.errors import InputError
from pyhess.findings import Finding, info
from pyhess.scenario.schema import Scenario
from pyhess.simulation.assessment import is_transient
from pyhess.simulation.profile import Profile
from pyhess.simulation.rig import Rig


@dataclass(frozen=True)
class Found:
    rig: Rig  # with the design
    details: dict[str, Any]  # for sizing.json; they may replace the cost of the rig's run
    findings: list[Finding] = field(default_factory=list)
    others: Sequence[Any] = ()  # proofs of the same stores under other duties


def without_storage(rig: Rig) -> Found:
    return Found(rig, {}, [info("no_storage_needed", "The limits are met without storage.")])


def need_duty(profile: Profile) -> None:
    if is_transient(duration_s := profile.steps * profile.step_s):
        raise InputError(
            f"{duration_s:g} s is too short to give a life and a life-cycle cost. Give a record of 60 s or more, "
            "such as several cycles of the duty."
        )


def worn_out(scenario: Scenario) -> dict[str, Any]:
    """The overrides that put every store that ages at its end of life."""
    changes = {f"{name}.state_of_aging": 1.0 for name, store in scenario.stores.items() if store.aging != "none"}
    return changes | ({"supercapacitor.aging_passes": 1} if changes else {})


def judge(scenario: Scenario, figures: Mapping[str, Any], is_worn: bool = False) -> list[Check]:
    """The limits that apply. A life is judged when new."""
    limits = {
        key: limit
        for key, limit in scenario.applicable_limits.items()
        if not (key.endswith("_life_years") and (is_worn or figures.get(key) is None))
    }
    return list(check_limits(limits, figures, ()))


def need_prices(scenario: Scenario, *stores: str) -> None:
    for name in stores:
        if scenario.prices.of_cells(name) is None:
            raise InputError(f"Sizing for the lowest cost needs prices.{name}_per_kwh.")


def rounded(value: float, digits: int = 5) -> float:
    """Designs are tried with the very numbers that the user is told."""
    return float(f"{value:.{digits}g}")


def flicker_limit(scenario: Scenario) -> float:
    """The tighter of the limit on one unit and its share of the farm's."""
    limits = scenario.limits
    shares = [
        limits.grid_plt,
        None if limits.farm_plt is None else limits.farm_plt / math.sqrt(scenario.grid.farm_units),
    ]
    if not (given := [share for share in shares if share is not None]):
        raise InputError("This sizing needs limits.grid_plt or limits.farm_plt.")
    return min(given)
