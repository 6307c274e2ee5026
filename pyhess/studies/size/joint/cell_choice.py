"""A joint sizing that also chooses among cells, each at its own price."""

from collections.abc import Callable
from dataclasses import replace
from itertools import product
from typing import Any, NamedTuple

from pyhess.errors import InputError
from pyhess.findings import warning
from pyhess.progress import Report, labelled
from pyhess.scenario.cell_file import store_of
from pyhess.scenario.changes import with_cell
from pyhess.scenario.schema import Scenario
from pyhess.scenario.sizing import Joint
from pyhess.studies.size.common import CLEAR_SAVING, Solution, UnmetError

Search = Callable[[Scenario, Joint, Report], Solution]


class _Pairing(NamedTuple):
    """A cell for each store that has offers, and the scenario with them."""

    names: dict[str, str]
    scenario: Scenario


def search(scenario: Scenario, settings: Joint, joint: Search, report: Report) -> Solution:
    """Each battery cell is sized with each supercapacitor cell, and both alone."""
    brief, rows, found, refusals = (
        settings.model_copy(update={"sensitivity": False, "unseen": False}),
        dict[Any, Any](),
        [],
        [],
    )
    for pairing in _pairings(scenario, settings):
        try:
            solution = joint(pairing.scenario, brief, labelled(report, " and ".join(pairing.names.values())))
        except UnmetError as error:
            refusals.append(error)
            layouts = error.layouts
        else:
            if "layouts" not in solution.details:  # the limits are met without storage
                return solution
            found.append((solution.score, pairing, solution))
            layouts = solution.details["layouts"]
        for row in layouts:
            _keep_if_better(rows, row, pairing)
    if not found:
        raise refusals[0]
    _, pairing, winner = min(found, key=lambda each: each[0])
    if settings.sensitivity or settings.unseen:
        winner = joint(pairing.scenario, settings, report)
        for row in winner.details["layouts"]:
            _keep_if_better(rows, row, pairing)
    ranked = sorted(rows.values(), key=lambda row: (not row["met"], row["score"]))
    findings = [
        warning("cells_near_tie", f"{row['choice']} comes within 5 % of the winner, so a quote may decide.")
        for row in ranked[1:2]
        if row["met"] and row["score"] - ranked[0]["score"] < CLEAR_SAVING
    ]
    return replace(winner, details=winner.details | {"cells": ranked}, findings=[*winner.findings, *findings])


def _pairings(scenario: Scenario, settings: Joint) -> list[_Pairing]:
    offers: dict[str, list[tuple[str, str, float]]] = {}
    for name, offer in (settings.cells or {}).items():
        cell = offer.cell or name
        offers.setdefault(store_of(cell, f"sizing.cells.{name}"), []).append((name, cell, offer.price_per_kwh))
    for store in offers:
        if getattr(scenario, store).external or scenario.plant:
            raise InputError(f"sizing.cells cannot replace the cells of your own model of the {store}.")
    pairings = []
    for chosen in product(*offers.values()):
        changed = scenario
        for store, (_, cell, price) in zip(offers, chosen, strict=True):
            changed = with_cell(changed, store, cell, price)
        pairings.append(_Pairing({store: each[0] for store, each in zip(offers, chosen, strict=True)}, changed))
    return pairings


def _keep_if_better(rows: dict[Any, Any], row: dict[str, Any], pairing: _Pairing) -> None:
    """A store alone comes up once for each cell of the other."""
    stores = pairing.scenario.every_store
    cells = {store: pairing.names.get(store, f"the scenario's {store}") for store in stores if row[f"{store}_kwh"]}
    choice = " with ".join(cells.values()) + (" alone" if len(cells) == 1 else "") or "No storage"
    own = {key: value for key, value in row.items() if key != "settings"}
    new = {"choice": choice, **{f"{store}_cell": cells.get(store) for store in stores}, **own}
    rows[choice] = min(rows.get(choice, new), new, key=lambda each: (not each["met"], each["score"]))
