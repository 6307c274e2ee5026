"""How designs do on data that they were not sized on, and the design with the margin that this calls for."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from pyhess.analysis.flicker import SETTLING_S, WINDOW_S
from pyhess.analysis.limits import FLICKER_METRICS
from pyhess.analysis.wording import label, quantity
from pyhess.findings import Finding, info, warning
from pyhess.simulation.assessment import is_transient
from pyhess.simulation.inputs import joined
from pyhess.studies.reduced.fidelity import EXACT
from pyhess.studies.search.bisection import fewest
from pyhess.studies.search.excerpts import is_long
from pyhess.studies.search.goal import PURCHASE, Goal
from pyhess.studies.search.model import Model
from pyhess.studies.search.outcome import Case, Outcome
from pyhess.studies.search.runners import Estimate, new_and_worn
from pyhess.studies.search.strings import Strings
from pyhess.studies.size.joint.cases import stronger
from pyhess.studies.size.joint.rows import Row, outcome_on, row_of
from pyhess.studies.size.joint.selection import Selection
from pyhess.studies.size.joint.site import Site

_LEFT_OUT = 3  # duties, one at a time
_LEAST_WINDOWS, _LEAST_STEPS = 4, 10  # of a ramp rule, and in all, in a half of a record
_STRIDE = 0.4  # in factors of e: about how far the design for a part lies from that for the whole
_STRONGER, _MOST_STRONGER = 1.02, 64  # a factor on a record, and how often it may be taken
_MAY_FAIL = 0.1  # of the fresh seeds


def on_fresh_weather(selection: Selection, weathers: Sequence[Case]) -> tuple[Row, Finding]:
    winner = selection.best[selection.leader]
    tests = [_test(_judged(selection, case, winner), "its own", case) for case in weathers]
    failed = [row for row in tests if not row["met"]]
    told = (
        f"The design is sized for {len(selection.site.weathers) + 1} seeds of this weather. "
        f"It passes on {len(tests) - len(failed)} of {len(tests)} others."
    )
    unseen = {"tests": tests, "cost_margin": None if failed else 0.0, "cover": None}
    if len(failed) > _MAY_FAIL * len(tests):
        return unseen, warning("unseen_failed", f"{told} {_worst(failed)}")
    return unseen, info("unseen_passed", told)


def on_parts(selection: Selection, strings: Mapping[str, Strings]) -> tuple[Row | None, Finding]:
    """A design for each part of the data runs on the rest. The margin covers data as much stronger as that rest was."""
    whole, tests, strengths = selection.site.whole, [], []
    for seen, unseen in _parts(whole):
        selection.report(f"Sizing on {seen.name}")
        if (design := _sized_on(selection, seen)).is_met:
            tests.append(_test(_judged(selection, unseen, design), seen.name, unseen))
            strengths += [] if tests[-1]["met"] else [_strength(selection, unseen, design)]
    if not tests:
        return None, info("unseen_not_tried", "The record is too short to try a design on a part that it has not seen.")
    lead = "Designs for a part of the data were run on the rest"
    if not strengths:
        found = {"tests": tests, "cost_margin": 0.0, "cover": None}
        return found, info("unseen_passed", f"{lead}, and passed on all {len(tests)}.")

    told = f"{lead}, and failed on {len(strengths)} of {len(tests)}. {_worst([r for r in tests if not r['met']])}"
    selection.report("Sizing with a margin")
    strong = _sized_on(selection, stronger(whole, max(strengths)))
    cover = _judged(selection, whole, strong)
    if not strong.is_met or not cover.is_met:
        found = {"tests": tests, "cost_margin": None, "cover": None}
        return found, warning("unseen_failed", f"{told} No design of this kind was found that has a margin for that.")
    found = {"tests": tests, "strength": max(strengths), "cover": row_of(cover, strings)}
    told += f" The design with a margin passes on a record that is {100 * (max(strengths) - 1):.0f} % stronger."
    return found | _margins(selection.best[selection.leader], cover, whole), warning("unseen_failed", told)


def _parts(whole: Case) -> list[tuple[Case, Case]]:
    """Each half of a record is left out in turn, or each of the duties whose power swings most."""
    duties, hours, inputs = whole.inputs.duties, whole.inputs.hours_per_year, whole.inputs
    if len(duties) > 1:
        pairs = []
        for own in sorted(duties, key=lambda duty: -np.std(duty.inputs.net_w))[:_LEFT_OUT]:
            others = [replace(each, share=each.share / (1 - own.share)) for each in duties if each is not own]
            seen = replace(whole, name=f"all but {own.name}", inputs=joined(others, hours))
            pairs.append((seen, replace(whole, name=own.name, inputs=joined([replace(own, share=1.0)], hours))))
        return pairs
    half, ramp = inputs.steps // 2, whole.scenario.grid.ramp
    least_s = _LEAST_WINDOWS * ramp.window_s if ramp else 0.0
    least_s = SETTLING_S + WINDOW_S if whole.scenario.limits.given.keys() & FLICKER_METRICS else least_s
    if half < _LEAST_STEPS or is_transient(half * inputs.step_s) or half * inputs.step_s < least_s:
        return []
    first = replace(whole, name="the first half", inputs=inputs.between(0, half))
    second = replace(whole, name="the second half", inputs=inputs.between(half, inputs.steps))
    return [(first, second), (second, first)]


def _sized_on(selection: Selection, case: Case) -> Outcome:
    """With the winner's layout and kind of controller."""
    site, leader = Site.of(case, selection.site.goal, selection.site.is_estimated), selection.leader
    search = site.on_all_data(site.proving(selection.space(leader)))
    return search.confirmed(selection.best[leader].design, _STRIDE)


def _judged(selection: Selection, case: Case, sized: Outcome) -> Outcome:
    """On the FMU, unless the record is long."""
    site, space = selection.site, selection.leader.space
    run = Estimate(space.base, site.goal, EXACT) if site.is_estimated and is_long(case) else new_and_worn
    return Model(space, site.goal, run, [case]).judged(sized.order)


def _test(outcome: Outcome, sized_on: str, case: Case) -> Row:
    if not outcome.proofs:
        unknown = dict.fromkeys(("cost", "metric", "value", "limit", "margin"))
        return {"sized_on": sized_on, "record": case.name, "met": False} | unknown
    return {"sized_on": sized_on} | outcome_on(case.name, outcome.proof, outcome.value, case.scenario.limits)


def _strength(selection: Selection, unseen: Case, design: Outcome) -> float:
    """The factor by which that data is stronger than what the design would just have passed."""

    def passes(count: int) -> bool:
        return bool(_test(_judged(selection, stronger(unseen, _STRONGER**-count), design), "", unseen)["met"])

    return _STRONGER ** (fewest(passes, _MOST_STRONGER) or _MOST_STRONGER)


def _margins(winner: Outcome, cover: Outcome, whole: Case) -> Row:
    """By what shares the cover is dearer and larger. It may save in running what it costs to buy."""
    own, its = winner.proof, cover.proof
    sizes = {
        f"{name}_{key}_margin": getattr(its.banks[name], field) / getattr(own.banks[name], field) - 1
        for name in own.banks
        for key, field in (("energy", "capacity_j"), ("converter", "converter_w"))
    }
    costs = [
        [Goal(metric).value(proof, whole.scenario) or 1e-9 for proof in (its, own)] for metric in ("cost", PURCHASE)
    ]
    return {"cost_margin": max(0.0, *(dearer / cheaper - 1 for dearer, cheaper in costs)), **sizes}


def _worst(failed: Sequence[Row]) -> str:
    worst = min(failed, key=lambda row: row["margin"] or 0.0)
    if not worst["metric"] or worst["margin"] >= 0:
        return f"On {worst['record']}, it is not feasible."
    value, limit = (quantity(worst["metric"], worst[key], 4) for key in ("value", "limit"))
    return f'On {worst["record"]}, "{label(worst["metric"])}" is {value} against {limit}.'
