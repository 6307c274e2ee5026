"""The reduced plant in one duty: a design's run, its settled duty, and their figures."""

import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cached_property

import numpy as np
from pydantic import ValidationError

from pyhess.control.setup import ControllerSetup, StoreRating, listed_stores, places_of
from pyhess.errors import InputError
from pyhess.plants.grid.billing import billing_of
from pyhess.plants.grid.figures import GridFigures
from pyhess.plants.grid.plant import GridPlant
from pyhess.scenario.design import Design
from pyhess.scenario.schema import Scenario
from pyhess.scenario.stores import Store
from pyhess.simulation.assessment import Assessment, settled_metrics
from pyhess.simulation.bank import Bank
from pyhess.simulation.life import Wear, wear_in
from pyhess.simulation.plant import rating_of
from pyhess.simulation.profile import Profile
from pyhess.simulation.repeating import Replay, steady_state
from pyhess.simulation.steady_state import as_run
from pyhess.studies.reduced.cells import banks_of, cell_of
from pyhess.studies.reduced.run import ReducedPass, ReducedRun, Taker
from pyhess.studies.reduced.stepping import SOC, Site
from pyhess.units import JOULES_PER_KWH

_ALWAYS = "curtailed_kwh", "unserved_kwh", "unserved_share"


class ReducedDuty:
    """It takes what `ReducedPlant` does, for a plant without duties. `share` is of the year."""

    def __init__(
        self,
        plant: GridPlant,
        wanted: Collection[str],
        block: int,
        factor: int,
        share: float,
    ) -> None:
        self.scenario, self.profile, self.rule, self.outline = plant.scenario, plant.inputs, plant.rule, plant.outline
        self.cells = {name: cell for name in plant.banks if (cell := cell_of(plant, name))}  # at this duty's ambient
        self.wanted, self.block, self.factor, self.share = wanted, block, factor, share
        self.keys = plant.scenario.controller.model_dump(exclude_none=True)

    def assess(
        self,
        design: Design,
        is_worn: bool,
        goes_on: bool,
        is_rough: bool,
        also: Taker | None,
    ) -> tuple[Assessment, dict[str, list[Wear]]]:
        banks = banks_of(self.scenario, self.cells, design)
        stores = {name: store_in(self.scenario, name, design, is_worn) for name in banks}
        ratings = {name: rating_of(stores[name], bank) for name, bank in banks.items()}
        setup = self._setup(design, ratings)
        run = self._run(stores, banks, ratings, setup, is_worn)
        overloads = []

        def play(profile: Profile, before: ReducedPass | None) -> ReducedPass:
            earlier = before.figures if before else None
            figures = GridFigures(self.scenario, profile, self.rule, (*self.wanted, *_ALWAYS), earlier, True)
            done = run.play(profile, self.block, ReducedPass(banks, profile, figures), None if before else also)
            overloads.extend(figures.overloads())
            return done

        first = play(self.profile, None)
        replay = Replay(stores, self.profile, setup, first, play, run.restart, is_rough)
        steady = steady_state(replay) if goes_on else as_run(first.stores)

        metrics = first.metrics | self._of_profile | {"feasible": not overloads}
        metrics |= settled_metrics(banks, [key for key in self.wanted if key != "bill"], metrics, steady)
        stress = {name: tally.stress().worse(steady.stress[name]) for name, tally in first.stores.items()}
        wear = {name: wear_in(self.share, stores[name], tally, steady) for name, tally in first.stores.items()}
        return Assessment(metrics, tuple(overloads[:1]), stress), wear

    def _run(
        self,
        keys: Mapping[str, Store],
        banks: Mapping[str, Bank],
        ratings: Mapping[str, StoreRating],
        setup: ControllerSetup,
        is_worn: bool,
    ) -> ReducedRun:
        step_s, stores, healths = self.profile.step_s, {}, {}
        for name, bank in banks.items():
            cell, store = self.cells[name], keys[name]
            stores[name] = cell.store(bank, store, is_worn, step_s)
            healths[name] = cell.worn.health / cell.new.health if is_worn else 1.0
            rests = store.initial_soc is None and self.scenario.objective != "bill"
            stores[name].state[SOC] = setup.resting_soc.get(name, store.start_soc) if rests else store.start_soc
        import_w, export_w = map(float, self.scenario.grid.limits_w)
        last_grid_w, curtails = np.array([self.outline.net_first_w]), export_w < math.inf or self.outline.can_curtail
        site = Site(step_s, import_w, export_w, last_grid_w, places_of(ratings), curtails)
        return ReducedRun(setup.controller, site, stores, listed_stores(ratings), healths)

    def _setup(self, design: Design, ratings: dict[str, StoreRating]) -> ControllerSetup:
        keys = dict(self.keys)
        for key, value in design.tuning.items():
            table, _, inner = key.partition(".")
            keys[table] = dict(keys.get(table, {})) | {inner: value} if inner else value
        try:
            settings = type(self.scenario.controller).model_validate(keys)
        except ValidationError as refusal:
            raise InputError(f"controller: {refusal.errors()[0]['msg']}") from None
        return settings.coarsened(self.factor).set_up(replace(self.outline, stores=ratings))

    @cached_property
    def _of_profile(self) -> dict[str, float]:
        made_kwh = float(self.profile.source_w.sum()) * self.profile.step_s / JOULES_PER_KWH
        billing = billing_of(self.scenario, self.profile)
        prices = billing.mean_prices() if billing else {}  # by which lost energy is valued
        return {"duration_s": self.profile.duration_s, "source_energy_kwh": made_kwh, **prices}


def store_in(scenario: Scenario, name: str, design: Design, is_worn: bool) -> Store:
    """A store's keys under a design, without the time that checking a whole scenario takes."""
    return scenario.every_store[name].model_copy(
        update=design[name].given | ({"state_of_aging": 1.0} if is_worn else {})
    )
