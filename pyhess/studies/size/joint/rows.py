"""What `sizing.json` and the findings say of a joint sizing's designs."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

from pyhess.analysis.limits import Check, is_minimum
from pyhess.scenario.criteria import Criteria
from pyhess.scenario.limits import Limits
from pyhess.simulation.inputs import Duty
from pyhess.studies.size.common import CLEAR_SAVING, UnmetError
from pyhess.studies.size.joint.judging import Candidate, Case
from pyhess.studies.size.joint.space import Layout, name_of
from pyhess.studies.size.proof import Proof, missed
from pyhess.studies.size.strings import Strings

Row = dict[str, Any]


def row_of(candidate: Candidate, strings: Mapping[str, Strings]) -> Row:
    order = candidate.order
    sizes = {f"{name}_kwh": strings[name].rated_kwh(order) if order[name].enabled else 0.0 for name in order.stores}
    outcome = {
        "layout": name_of(candidate.layout),
        "met": candidate.miss == 0,
        "cost": candidate.cost,
        "score": candidate.score,
    }
    return outcome | sizes | {"settings": order.overrides()}


def quality_of(limits: Limits) -> str | None:
    """The limit that the front trades against cost: the first on the grid's power, or else the first."""
    keys = list(limits.given)
    return next((key for key in keys if key.startswith(("grid_", "farm_"))), next(iter(keys), None))


def front_of(candidates: Sequence[Candidate], quality: str, strings: Mapping[str, Strings]) -> list[Row]:
    """For each layout, the proven designs that meet the other demands and that no cheaper one matches."""
    sign, found, best = -1 if is_minimum(quality) else 1, [], dict[Layout, float]()
    for each in sorted((each for each in candidates if each.is_proven), key=lambda each: each.cost):
        values = [sign * c.worst for c in each.checks if c.metric == quality and c.worst is not None]
        others_hold = all(key.startswith(quality) for key in missed(each.margins))
        if values and others_hold and max(values) < best.get(each.layout, math.inf):
            best[each.layout] = max(values)
            found.append(row_of(each, strings) | {quality: sign * max(values)})
    return found


def near_ties(winner: Candidate, bests: list[Candidate]) -> list[str]:
    """Against each design with fewer stores."""
    found = []
    for other in bests:
        saving = 1 - math.exp(winner.score - other.score)
        if 0 < len(other.layout) < len(winner.layout) and other.miss == 0 and saving < CLEAR_SAVING:
            found.append(
                f"The hybrid saves only {saving:.1%} against {name_of(other.layout).replace('_', ' ')}, "
                "which is less than prices and lives are known to. It is not shown to pay."
            )
    return found


def impossible(closest: Candidate, bests: list[Candidate], strings: Mapping[str, Strings], advice: str) -> UnmetError:
    sizes = " and ".join(f"{strings[name].rated_kwh(closest.order):.3g} kWh of {name}" for name in closest.layout)
    return UnmetError(
        f"No design was found that is feasible and meets the limits. The closest has {sizes or 'no storage'}. "
        f"{' '.join(missed(closest.margins).values())} {advice}",
        [row_of(best, strings) for best in bests],
    )


def outcome_on(candidate: Candidate, number: int, cases: Sequence[Case], criteria: Criteria) -> Row:
    case = cases[number]
    proof = case.shift.applied(candidate.proofs[number])
    return _outcome(case.name, proof, case.goal.cost(proof, criteria) + case.shift.money, criteria.limits)


def outcomes_in_duties(winner: Candidate, duties: Sequence[Duty], limits: Limits) -> list[Row]:
    """Each has the cost of the whole year."""
    (proof,), rows = winner.proofs, []
    for duty, *metrics in zip(duties, proof.new.duties, proof.worn.duties, strict=True):
        new, worn = (replace(proof.new, metrics=each) for each in metrics)
        rows.append(_outcome(duty.name, Proof(proof.banks, new, worn), winner.cost, limits))
    return rows


def _outcome(name: str, proof: Proof, cost: float, limits: Limits) -> Row:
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
