"""How designs do on data that they were not sized on, and what it costs to cover those too."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from pyhess.analysis.wording import label, quantity
from pyhess.findings import Finding, info, warning
from pyhess.scenario.criteria import Criteria
from pyhess.studies.size.joint.contest import Contest
from pyhess.studies.size.joint.goal import PURCHASE, Goal
from pyhess.studies.size.joint.judging import Candidate, Case
from pyhess.studies.size.joint.rows import Row, outcome_on, row_of
from pyhess.studies.size.strings import Strings


class Fold(NamedTuple):
    title: str  # of the data that a design is sized on
    seen: tuple[Case, ...]
    unseen: tuple[Case, ...]


def tried(contest: Contest, folds: Sequence[Fold], strings: Mapping[str, Strings]) -> Row:
    """For `sizing.json`. Every design is of the winner's layout and kind of controller."""
    entry, winner, criteria = contest.leader(), contest.winner, contest.criteria

    def sized(groups: Sequence[tuple[Case, ...]], title: str) -> list[Candidate]:
        new = [cases for cases in dict.fromkeys(groups) if set(cases) != set(contest.cases)]
        problems = [replace(contest.on(cases).problem(entry, "follow"), rival=None) for cases in new]
        answers = dict(zip(new, contest.solver.solve(problems, title) if new else [], strict=True))
        return [answers[cases].best if cases in answers else winner for cases in groups]

    designs, rows, failing = sized([fold.seen for fold in folds], "Sizing on a part of the data"), [], []
    for fold, design in zip(folds, designs, strict=True):
        (there,) = contest.solver.prove(fold.unseen, criteria, [design]) if design.miss == 0 else (None,)
        if there and there.proofs:
            rows += [
                {"sized_on": fold.title} | outcome_on(there, k, fold.unseen, criteria) for k in range(len(fold.unseen))
            ]
            failing += [(fold, design)] * (not all(row["met"] for row in rows[-len(fold.unseen) :]))
    if not failing:
        return {"tests": rows, "cost_margin": 0.0 if rows else None, "cover": None}
    every = tuple(dict.fromkeys(case for fold, _ in failing for case in (*fold.seen, *fold.unseen)))
    (cover,) = sized([every], "Sizing to cover the unseen data")
    if cover.miss > 0:
        return {"tests": rows, "cost_margin": None, "cover": None}
    cases = contest.cases if cover is winner else every
    margins = [_margins(design, fold.seen, cover, cases, criteria) for fold, design in failing]
    return {"tests": rows, **max(margins, key=lambda each: each["cost_margin"]), "cover": row_of(cover, strings)}


def _margins(
    design: Candidate, seen: Sequence[Case], cover: Candidate, cases: Sequence[Case], criteria: Criteria
) -> Row:
    """By what shares the cover is dearer and larger, on the same data. It may save in running what it costs to buy."""
    case = seen[design.dearest]
    own, its = case.shift.applied(design.proofs[design.dearest]), case.shift.applied(cover.proofs[cases.index(case)])
    goals = Goal(PURCHASE if case.goal.metric == PURCHASE else "cost"), Goal(PURCHASE)
    sizes = {
        f"{name}_{key}_margin": getattr(its.banks[name], field) / getattr(own.banks[name], field) - 1
        for name in own.banks
        for key, field in (("energy", "capacity_j"), ("converter", "converter_w"))
    }
    dearer = max(goal.cost(its, criteria) / max(goal.cost(own, criteria), 1e-9) for goal in goals)
    return {"cost_margin": max(dearer - 1, 0.0), **sizes}


def finding_of(unseen: Row, stores: Sequence[str], is_own_design: bool) -> Finding:
    """`is_own_design` says whether it is the answer that was tried, or designs for parts of its data."""
    tests = unseen["tests"]
    if not tests:
        return info("unseen_not_tried", "No design was tried on unseen data, since a part of the data gave none.")
    failed = [row for row in tests if not row["met"]]
    lead = (
        "This design was run on other generated records"
        if is_own_design
        else "Designs for a part of the data were run on the rest"
    )
    if not failed:
        return info("unseen_passed", f"{lead}, and passed on all {len(tests)}.")
    worst = min(failed, key=lambda row: row["margin"] or 0.0)
    told = f"{lead}, and failed on {len(failed)} of {len(tests)}. On {worst['record']}, "
    if worst["metric"] and worst["margin"] < 0:
        value, limit = (quantity(worst["metric"], worst[key], 4) for key in ("value", "limit"))
        told += f'"{label(worst["metric"])}" is {value} against {limit}.'
    else:
        told += "it is not feasible."
    if unseen["cover"] is None:
        return warning("unseen_failed", f"{told} No design of this kind was found that covers them too.")
    sizes = [
        f"{100 * share:+.0f} % of the {name}'s {what}"
        for name in stores
        for what in ("energy", "converter")
        if abs(share := unseen.get(f"{name}_{what}_margin") or 0.0) >= 0.005
    ]
    told += f" Covering that takes a margin of {100 * unseen['cost_margin']:.0f} % in the cost of storage: "
    told += f"{', '.join([*sizes, 'the controller tuned again'])}."
    advice = (
        "That design is unseen.cover in sizing.json."
        if is_own_design
        else "Allow as much for data to come, or size on more records."
    )
    return warning("unseen_failed", f"{told} {advice}")
