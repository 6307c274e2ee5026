"""What the two SEAREV studies share: a supercapacitor and the linear rule, under a flicker limit."""

import math
from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from pyhess.control import linear_rule
from pyhess.errors import InputError
from pyhess.plants import AnyPlant
from pyhess.scenario.changes import with_limits
from pyhess.scenario.design import Design, StoreDesign, rounded
from pyhess.scenario.grid import Grid
from pyhess.scenario.limits import Limits
from pyhess.scenario.schema import Scenario
from pyhess.simulation.runner import assessment_of
from pyhess.studies.search.proof import CLEARANCE, Proof, converters_for, missed, prove
from pyhess.studies.size.common import Solution
from pyhess.studies.size.rule_model import LONGEST_TAU_S, RuleModel

_ROUNDS = 12
_MISSES = 8
_FAR = 1.05  # of the limit
_FLICKER = ("grid_plt", "farm_plt")

Outcome = TypeVar("Outcome")


def check(scenario: Scenario) -> linear_rule.Settings:
    if not isinstance(scenario.controller, linear_rule.Settings) or list(scenario.stores) != ["supercapacitor"]:
        raise InputError(
            "This sizing is for a supercapacitor alone under controller.kind = linear_rule. "
            "For any other plant or controller, set sizing.kind=joint."
        )
    if scenario.prices.supercapacitor_per_kwh is None:
        raise InputError("Sizing for the lowest cost needs prices.supercapacitor_per_kwh.")
    return scenario.controller


def flicker_limit(limits: Limits, grid: Grid) -> float:
    """The tighter of the limit on one unit and its share of the farm's."""
    shares = limits.grid_plt, None if limits.farm_plt is None else limits.farm_plt / math.sqrt(grid.farm_units)
    if not (given := [share for share in shares if share is not None]):
        raise InputError("This sizing needs limits.grid_plt or limits.farm_plt.")
    return min(given)


def unlimited(plant: AnyPlant, store: StoreDesign) -> dict[str, Any]:
    """The metrics of one pass with this supercapacitor, without the costly ones that only limits need."""
    scenario = with_limits(Design({"supercapacitor": store}).applied_to(plant.scenario), Limits())
    return assessment_of(plant.changed(scenario), goes_on=False).metrics


def end_health(plant: AnyPlant) -> float:
    """The share of its capacitance that the supercapacitor has at its end of life."""
    law = plant.banks["supercapacitor"].law
    return law.end_capacitance if law and plant.scenario.supercapacitor.aging != "none" else 1.0


class OverratedError(InputError):
    """The cells cannot stand the duty, so a larger store may."""


def confirmed(plant: AnyPlant, limit: float) -> tuple[AnyPlant, Proof]:
    """With the rule tightened until the FMU meets the limit, new and worn out, and as the duty goes on."""
    before = math.inf
    for tried in range(_ROUNDS):
        settings, proof = check(plant.scenario), prove(plant)
        closest = f"The closest design, {proof.new.metrics['supercapacitor_rated_kwh']:.3g} kWh,"
        if faults := _overratings(plant.scenario.limits, proof):
            raise OverratedError(f"No size was found that is feasible. {closest} is not. {faults[0]}")
        share = _flicker_share(plant.scenario.limits, proof)
        if (excess := share / (1 - CLEARANCE)) <= 1:
            return plant, proof
        if excess > max(before, _FAR):  # the converter or the cells hold it back, and not the rule
            break
        before = excess
        is_free = plant.scenario.sizing is not None and plant.scenario.sizing.kind == "flicker_rule"
        factor = excess * (1 + 0.001 * 2**tried)  # a rule that hardly smooths answers only to longer strides
        alpha = min(1 - (1 - settings.alpha) / factor, 1.0) if is_free else settings.alpha
        plant = plant.changed(Design(tuning={"alpha": rounded(alpha), "tau_s": rounded(settings.tau_s * factor)}))
    raise InputError(
        f"The real plant misses the limit. {closest} gives Plt {share * limit:.3g}. "
        "Check the converter's rating and the cells' current limits."
    )


def holds(found: Solution) -> bool:
    """Whether it passes as `confirmed` demands."""
    limits = found.plant.scenario.limits
    return not _overratings(limits, found.proof) and _flicker_share(limits, found.proof) <= 1 - CLEARANCE


def _overratings(limits: Limits, proof: Proof) -> list[str]:
    return [told for run in (proof.new, proof.worn) for told in missed(proof.ratings(limits, run)).values()]


def _flicker_share(limits: Limits, proof: Proof) -> float:
    """Of the limit, in the worst state."""
    return max(c.worst / c.limit for c in proof.limits(limits) if c.metric in _FLICKER and c.worst is not None)


def first_confirmed(attempt: Callable[[float], Outcome], sizes: Sequence[float]) -> Outcome:
    """A store that only just holds the rule's window may run too low to give its power, or too hot."""
    misses = 0
    for size in sizes[:-1]:
        try:
            return attempt(size)
        except OverratedError:
            continue
        except InputError:
            if (misses := misses + 1) == _MISSES:
                raise
    return attempt(sizes[-1])


def with_converter(plant: AnyPlant) -> AnyPlant:
    """With the one that its peak needs."""
    return plant.changed(converters_for(plant.scenario.stores, unlimited(plant, StoreDesign(aging_passes=1))))


def unreachable(model: RuleModel, alpha: float, limit: float, swing_w: float) -> InputError:
    return InputError(
        f"No size meets Plt {limit:.3g}. The closest design, alpha {alpha:g} and tau {LONGEST_TAU_S:g} s with at least "
        f"{alpha * LONGEST_TAU_S * swing_w / 3.6e6:.3g} kWh, gives {model.plt(alpha, LONGEST_TAU_S):.3g}."
    )
