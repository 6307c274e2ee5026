"""How the answer of a joint sizing moves with prices, with its limit and with the conditions."""

from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import product
from typing import NamedTuple

from pyhess.analysis.metrics import limit_of
from pyhess.scenario.changes import with_duties
from pyhess.scenario.criteria import Criteria
from pyhess.scenario.design import Design, StoreDesign
from pyhess.studies.size.joint.contest import Contest, Entry
from pyhess.studies.size.joint.judging import Candidate, Case, rejudged
from pyhess.studies.size.joint.problem import Problem
from pyhess.studies.size.joint.rows import Row, row_of
from pyhess.studies.size.strings import Strings

WARMER_K = 10.0
_RUNNING_PRICES = {"fuel_per_kg": "fuel price", "demand_per_kw_month": "demand charge"}
_IN_REACH = 0.04  # behind the best layout: a search under the change may take such a one past it
_WIDE_REACH = 0.4  # the same, for a change of the limit
_FACTORS = 0.5, 2
_FRONT = (0.7, 1.4, 0.5, 2.0)  # factors on the limit. The last two are among the sensitivities


class _Change(NamedTuple):
    title: str
    criteria: Criteria
    store: str | None = None  # whose price it is
    limit: float | None = None


def sensitivities(
    contest: Contest, quality: str | None, conditions: Mapping[str, tuple[Case, ...]], strings: Mapping[str, Strings]
) -> list[Row]:
    """Under the winner's kind of controller. `conditions` has other cases, by the title of their row."""
    entries, winner = contest.of_kind(contest.kind), contest.winner
    changes, problems = _changes(contest, quality), list[Problem]()
    for change in changes:
        for entry in _in_reach(contest, entries, change.criteria):
            if change.store in (None, *entry[1]):
                leader = contest.leader(entries, change.criteria)
                has_rival = leader != entry and change.limit is None
                rival = contest.best(leader, change.criteria).score if has_rival else None
                problems.append(replace(contest.problem(entry, "follow"), criteria=change.criteria, rival=rival))
    others = {title: contest.on(cases) for title, cases in conditions.items()}
    own = [(other, entry) for other in others.values() for entry in _in_reach(contest, entries, contest.criteria)]
    followed = [replace(other.problem(entry, "follow"), rival=None) for other, entry in own]
    answers = contest.solve([*problems, *followed], "Sizing again under changes")[len(problems) :]
    for (other, entry), answer in zip(own, answers, strict=True):
        other.add(entry, [answer.best])
    contest.solve(
        _overtaking(contest, [change.criteria for change in changes], problems), "Sizing other layouts under changes"
    )

    rows = []
    for title, criteria, _, limit in changes:
        bare = (rejudged(each, contest.cases, criteria) for each in contest.without_storage)
        best = min([contest.best(contest.leader(entries, criteria), criteria), *bare], key=lambda each: each.rank)
        rows.append({"change": title, "limit": limit} | row_of(best, strings))
    for title, other in others.items():
        (there,) = contest.solver.prove(other.cases, contest.criteria, [winner])
        best = min(there, other.winner, key=lambda each: each.rank)
        rows.append({"change": title, "limit": None} | row_of(best, strings) | {"winner_still_meets": there.miss == 0})
    return rows


def _overtaking(contest: Contest, changes: Iterable[Criteria], done: list[Problem]) -> list[Problem]:
    """Another limit moves each layout by its own measure, so one that was well behind may be best there."""
    entries, found = contest.of_kind(contest.kind), []
    for criteria in (each for each in changes if each.limits != contest.criteria.limits):
        best = contest.best(contest.leader(entries, criteria), criteria)
        rival = None if best.miss else best.score
        for entry in entries:
            is_done = any(each.criteria is criteria and each.space is contest.spaces[entry] for each in done)
            may_lead = rival is None or contest.best(entry).score < max(rival, contest.winner.score + _WIDE_REACH)
            if may_lead and not is_done and not contest.best(entry).is_token:
                found.append(replace(contest.problem(entry, "follow"), criteria=criteria, rival=rival))
    return found


def sketch_front(contest: Contest, quality: str, has_sensitivities: bool) -> None:
    """Adds designs of the winner's layout for other values of the limit."""
    problem = replace(contest.problem(contest.leader(), "sketch"), rival=None)
    limits = (_with_limit(contest.criteria, quality, factor) for factor in _FRONT[: 2 if has_sensitivities else None])
    contest.solve([replace(problem, criteria=each) for each in limits if each], "Trading cost against the limit")


def warmer(cases: tuple[Case, ...]) -> tuple[Case, ...]:
    def changed(case: Case) -> Case:
        stores = {
            name: StoreDesign(ambient_c=store.ambient_c + WARMER_K) for name, store in case.scenario.every_store.items()
        }
        duties = {
            name: {key: value + WARMER_K if key.endswith(".ambient_c") else value for key, value in duty.items()}
            for name, duty in case.scenario.duties.items()
        }
        return replace(case, scenario=with_duties(Design(stores).applied_to(case.scenario), duties))

    return tuple(map(changed, cases))


def _changes(contest: Contest, quality: str | None) -> list[_Change]:
    criteria, found = contest.criteria, []
    for (name, price), factor in product(criteria.cell_prices.items(), _FACTORS):
        repriced = replace(criteria, cell_prices={**criteria.cell_prices, name: factor * price})
        found.append(_Change(f"{name} price x {factor:g}", repriced, store=name))
    running = _RUNNING_PRICES if contest.cases[0].goal.metric == "total_cost" else {}
    for (key, title), factor in product(running.items(), _FACTORS):
        if price := getattr(criteria.prices, key):
            prices = criteria.prices.model_copy(update={key: factor * price})
            found.append(_Change(f"{title} x {factor:g}", replace(criteria, prices=prices)))
    for factor in _FACTORS:
        if quality and (changed := _with_limit(criteria, quality, factor)):
            limit = changed.limits.given[quality]
            found.append(_Change(f"limit at {limit:.{5 if limit_of(quality).ideal else 3}g}", changed, limit=limit))
    return found


def _with_limit(criteria: Criteria, quality: str, factor: float) -> Criteria | None:
    """None for a limit that no factor moves."""
    limit, ideal = criteria.limits.given[quality], limit_of(quality).ideal
    if limit in (0, ideal):
        return None
    changed = max(ideal + (limit - ideal) * factor, 0.0)
    held = {quality: min(changed, 1.0) if quality.endswith("_share") else changed}
    return replace(criteria, limits=criteria.limits.model_copy(update=held))


def _in_reach(contest: Contest, entries: list[Entry], criteria: Criteria) -> list[Entry]:
    """The layouts that may be best after a change, by what their present best designs would cost."""
    bests: dict[Entry, Candidate] = {each: contest.best(each) for each in entries}
    scores = {e: rejudged(best, contest.cases, criteria).score for e, best in bests.items() if best.miss == 0}
    return [entry for entry, score in scores.items() if score <= min(scores.values()) + _IN_REACH] or entries[:1]
