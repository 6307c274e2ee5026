"""What `sizing.json` and the findings say of a joint sizing's designs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from pyhess.analysis.limits import Check
from pyhess.analysis.wording import quantity
from pyhess.control import ECONOMIC
from pyhess.findings import Finding, info, warning
from pyhess.scenario.limits import Limits
from pyhess.simulation.inputs import Duty
from pyhess.studies.search.outcome import Outcome
from pyhess.studies.search.proof import Proof, missed
from pyhess.studies.search.space import Space
from pyhess.studies.search.strings import Strings
from pyhess.studies.size.common import CLEAR_SAVING, UnmetError
from pyhess.studies.size.joint.entrants import name_of

Row = dict[str, Any]

_AT_END = 0.98  # of a range


def row_of(outcome: Outcome, strings: Mapping[str, Strings]) -> Row:
    order = outcome.order
    sizes = {f"{name}_kwh": strings[name].rated_kwh(order) if order[name].enabled else 0.0 for name in order.stores}
    figures = {"layout": name_of(outcome.layout), "met": outcome.is_met, "cost": outcome.value, "score": outcome.score}
    return figures | sizes | {"settings": order.overrides()}


def near_ties(winner: Outcome, others: Sequence[Outcome]) -> list[Finding]:
    """For each design with more stores that is cheaper, but by too little to be chosen."""
    return [
        info(
            "hybrid_near_tie",
            f"The layout {name_of(other.layout)} would save {1 - math.exp(other.score - winner.score):.1%}. "
            "That is within the search's scatter, so the design with fewer stores is named.",
        )
        for other in others
        if other.is_met and other.score < winner.score
    ]


def against_economic(named: str, bests: Mapping[str, Outcome]) -> list[Finding]:
    """`bests` has the best design of each kind of controller, from the winning one on."""
    if named == ECONOMIC or ECONOMIC not in bests or not bests[ECONOMIC].is_met:
        return []
    lead = f"`{named}` reads no price"
    if next(iter(bests)) != named:
        told = f"{lead}, and has no use for storage here. So the design is for controller.kind={ECONOMIC}, which does."
        return [warning("prices_ignored", told)]
    saving = bests[named].value - bests[ECONOMIC].value
    told = f"{lead}. Sized for controller.kind={ECONOMIC}, the total cost is {quantity('cost', saving)} lower."
    return [warning("prices_ignored", told)] * (bests[named].score - bests[ECONOMIC].score > CLEAR_SAVING)


def unbounded(winner: Outcome, space: Space) -> list[Finding]:
    """For a store that earns more the larger it is, as far as the search goes."""
    largest = {key[0] for key in space.sizes if winner.design.value(*key) > _AT_END * space.ranges[key][1]}
    told = "is as large as the search goes, and a larger one would earn more. Set the limits of [grid] that bound it."
    return [warning("size_unbounded", f"The {name} {told}", store=name) for name in sorted(largest)]


def impossible(closest: Outcome, layouts: Sequence[Outcome], strings: Mapping[str, Strings], advice: str) -> UnmetError:
    sizes = " and ".join(f"{strings[name].rated_kwh(closest.order):.3g} kWh of {name}" for name in closest.layout)
    first = next(iter(closest.by_case))
    faults = [
        told
        if closest.by_case[first].get(key, closest.margins[key]).size < 0
        else f"At {closest.narrowest_case(key)}: {told}"
        for key, told in missed(closest.margins).items()
    ]
    return UnmetError(
        f"No design was found that is feasible and meets the limits. The closest has {sizes or 'no storage'}. "
        f"{' '.join(faults)} {advice}",
        [row_of(each, strings) for each in layouts],
    )


def outcomes_in_duties(winner: Outcome, duties: Sequence[Duty], limits: Limits) -> list[Row]:
    """Each has the cost of the whole year."""
    proof, rows = winner.proof, []
    for duty, *metrics in zip(duties, proof.new.duties, proof.worn.duties, strict=True):
        new, worn = (replace(proof.new, metrics=each) for each in metrics)
        rows.append(outcome_on(duty.name, Proof(proof.banks, new, worn), winner.value, limits))
    return rows


def outcome_on(name: str, proof: Proof, cost: float, limits: Limits) -> Row:
    """With the limit that it comes nearest to or passes furthest. Clearances do not count here."""
    is_feasible, every = all(run.metrics["feasible"] for run in proof.runs), proof.limits(limits)
    checks = [each for each in every if each.worst is not None]
    row = {"record": name, "met": is_feasible and all(each.met for each in every), "cost": cost}
    if not checks:
        return row | dict.fromkeys(("metric", "value", "limit", "margin"))
    nearest = min(checks, key=_margin)
    return row | {"metric": nearest.metric, "value": nearest.worst, "limit": nearest.limit, "margin": _margin(nearest)}


def _margin(check: Check) -> float:
    """As a share of the limit, where that is not zero."""
    assert check.worst is not None
    gap = check.worst - check.limit if check.is_minimum else check.limit - check.worst
    return (max(gap, 0.0) if check.met else gap) / (abs(check.limit) or 1.0)
