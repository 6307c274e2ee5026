"""How the answer of a joint sizing moves with prices, with its limit and with the conditions."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from itertools import product
from typing import NamedTuple

from pyhess.analysis.limits import is_minimum
from pyhess.analysis.metrics import limit_of
from pyhess.scenario.design import Design
from pyhess.scenario.limits import Limits
from pyhess.scenario.loading import load
from pyhess.scenario.money import price_key
from pyhess.studies.search.correcting import Search
from pyhess.studies.search.outcome import Case, Outcome
from pyhess.studies.search.strings import Strings
from pyhess.studies.size.joint.cases import at_ambient
from pyhess.studies.size.joint.rows import Row, row_of
from pyhess.studies.size.joint.selection import SCATTER, Job, Selection, rank_of
from pyhess.studies.size.joint.site import Site

_WARMER_K = 10.0
_RUNNING_PRICES = {"fuel_per_kg": "fuel price", "demand_per_kw_month": "demand charge"}
_FACTORS = 0.5, 2.0
_FRONT = 0.5, 0.7, 1.4, 2.0  # factors on the limit
_STRIDE = 0.4  # in factors of e: about what such a change moves a key by
_ROUNDS = {True: 4, False: 1}  # of correction, on the reduced plant and on the FMU


class _Change(NamedTuple):
    title: str
    site: Site
    limit: float | None = None
    store: str | None = None  # whose price it is
    is_of_conditions: bool = False
    is_shown: bool = True  # or else it is only a point of the front


def quality_of(limits: Limits) -> str | None:
    """The limit that the front trades against cost: the first on the grid's power, or else the first."""
    keys = list(limits.given)
    return next((key for key in keys if key.startswith(("grid_", "farm_"))), next(iter(keys), None))


def moved(
    selection: Selection, in_full: bool, weathers: Sequence[Case], strings: Mapping[str, Strings]
) -> dict[str, list[Row]]:
    """The sensitivities if `in_full`, and the front. Both are under the winner's kind of controller."""
    site, winner = selection.site, selection.best[selection.leader]
    quality = quality_of(site.own.scenario.limits)
    changes = [*_of_prices(site), *_of_limit(site, quality), *_of_conditions(site, weathers)]
    changes = [each for each in changes if in_full or (each.limit is not None and winner.layout and site.is_estimated)]
    jobs = [_job(selection, each) for each in changes]
    rows, front = (
        [],
        [(site.own.scenario.limits.given.get(quality or ""), selection.best[each]) for each in selection.layouts],
    )
    for change, best in zip(changes, selection.done(jobs, "Sizing again under changes"), strict=True):
        row = {"change": change.title, "limit": change.limit} | row_of(best, strings)
        if change.is_of_conditions:
            row["winner_still_meets"] = change.site.exact(selection.leader.space).judged(winner.order).is_met
        rows += [row] * (in_full and change.is_shown)
        front.append((change.limit, best))
    return {"sensitivity": rows, "front": _front(front, quality, strings) if quality else []}


def _job(selection: Selection, change: _Change) -> Job:
    """A store's price does not move a layout that lacks that store."""
    searches, unmoved = [], []
    for entrant in (each for each in selection.layouts if selection.best[each].is_met):
        if change.store in (None, *entrant.layout):
            search = change.site.estimating(entrant.space_for(change.site.own.scenario))
            searches.append((search, selection.best[entrant].design))
        else:
            unmoved.append(selection.best[entrant])
    return partial(_followed, searches, unmoved, _ROUNDS[change.site.is_estimated])


def _followed(searches: Sequence[tuple[Search, Design]], unmoved: Sequence[Outcome], rounds: int) -> Outcome:
    """From the designs that would cost least after the change, as they are."""
    scores = [rank_of(search.model.judged(design))[1] for search, design in searches]
    reach = min([*scores, *(rank_of(each)[1] for each in unmoved)]) + 2 * SCATTER
    near = [pair for pair, score in zip(searches, scores, strict=True) if score <= reach]
    return min([*unmoved, *(search.confirmed(design, _STRIDE, rounds) for search, design in near)], key=rank_of)


def _front(sized: Sequence[tuple[float | None, Outcome]], quality: str, strings: Mapping[str, Strings]) -> list[Row]:
    """The designs for each value of the limit, without those that a cheaper one of their layout outdoes."""
    sign, found, tightest = -1 if is_minimum(quality) else 1, [], dict[tuple[str, ...], float]()
    for limit, outcome in sorted(sized, key=lambda each: each[1].value):
        if limit is not None and outcome.is_met and sign * limit < tightest.get(outcome.layout, float("inf")):
            tightest[outcome.layout] = sign * limit
            found.append(row_of(outcome, strings) | {quality: limit})
    return found


def _with(site: Site, key: str, value: float) -> Site:
    return site.changed(lambda scenario: load(scenario, {key: value}))


def _of_prices(site: Site) -> list[_Change]:
    scenario = site.own.scenario
    stores = {price_key(name): name for name in scenario.cell_prices}
    prices = {key: (f"{name} price", scenario.cell_prices[name]) for key, name in stores.items()}
    for key, title in _RUNNING_PRICES.items() if site.goal.metric == "total_cost" else ():
        prices[f"prices.{key}"] = title, getattr(scenario.prices, key)
    return [
        _Change(f"{title} x {factor:g}", _with(site, key, factor * price), store=stores.get(key))
        for (key, (title, price)), factor in product(prices.items(), _FACTORS)
        if price
    ]


def _of_limit(site: Site, quality: str | None) -> list[_Change]:
    """None for a limit that no factor moves."""
    if not quality or (limit := site.own.scenario.limits.given[quality]) in (0, ideal := limit_of(quality).ideal):
        return []
    found = []
    for factor in _FRONT:
        value = max(ideal + (limit - ideal) * factor, 0.0)
        value = min(value, 1.0) if quality.endswith("_share") else value
        title = f"limit at {value:.{5 if ideal else 3}g}"
        found.append(_Change(title, _with(site, f"limits.{quality}", value), value, is_shown=factor in _FACTORS))
    return found


def _of_conditions(site: Site, weathers: Sequence[Case]) -> list[_Change]:
    warmer = site.changed(lambda scenario: at_ambient(scenario, lambda _, ambient_c: ambient_c + _WARMER_K))
    found = [_Change(f"{_WARMER_K:g} K warmer", warmer, is_of_conditions=True)]
    for weather in weathers[:1]:
        other = replace(site, own=replace(site.own, inputs=weather.inputs))
        found.append(_Change("another random weather", other, is_of_conditions=True))
    return found
