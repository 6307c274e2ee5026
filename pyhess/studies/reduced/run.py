"""One design on the reduced plant, which goes on from one pass of a record to the next."""

import inspect
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import Any

import numpy as np

from pyhess.compilable import compiled
from pyhess.control.interface import Controller
from pyhess.plants.grid.figures import OF_INPUTS, GridFigures
from pyhess.simulation.bank import Bank
from pyhess.simulation.loop import variant_of
from pyhess.simulation.profile import Profile
from pyhess.simulation.skipping import Start
from pyhess.simulation.stores import StoreTally
from pyhess.studies.reduced import stepping
from pyhess.studies.reduced.cells import ABSENT
from pyhess.studies.reduced.stepping import (
    CELL_J,
    CONVERTER_J,
    HIGHEST_V,
    LOAD,
    LOWEST_V,
    RECORDED,
    RISE_K,
    SOC,
    WEAR,
    Site,
    Store,
)
from pyhess.units import KELVIN_AT_0_C, Floats

# The columns that it gives, and how those of each store end.
COLUMNS = (*OF_INPUTS, "load_w", "grid_w", "grid_voltage_pu", "curtailed_w", "unserved_w", "is_saturated")
STORE_COLUMNS = ("_w", "_soc", "_temperature_c")

Taker = Callable[[Mapping[str, Floats], Profile], None]  # of a block's columns, and of its stretch of the profile


class ReducedPass:
    def __init__(self, banks: Mapping[str, Bank], profile: Profile, figures: GridFigures) -> None:
        self.stores = {name: StoreTally(name, bank, profile.step_s, profile.steps) for name, bank in banks.items()}
        self.figures = figures

    @cached_property
    def metrics(self) -> dict[str, Any]:
        found = self.figures.metrics(self.stores.values())
        for tally in self.stores.values():
            found |= tally.metrics()
        return found


class ReducedRun:
    """`listed` names the stores as the controller has them. `healths` are the shares left of their capacity."""

    def __init__(
        self,
        controller: Controller,
        site: Site,
        stores: Mapping[str, Store],
        listed: list[str | None],
        healths: Mapping[str, float],
    ) -> None:
        self.controller, self.site, self.stores, self.listed, self.healths = controller, site, stores, listed, healths
        self.steps = 0  # so far
        variant, file = f"reduced_{len(listed)}_{variant_of(controller)}", inspect.getfile(type(controller))
        self.loop: Any = compiled(stepping.advance, variant, file, stepping.__file__, estimates=True)

    def restart(self, starts: Mapping[str, Start]) -> None:
        for name, start in starts.items():
            self.stores[name].state[[SOC, RISE_K, LOAD]] = start

    def play(self, profile: Profile, size: int, done: ReducedPass, also: Taker | None = None) -> ReducedPass:
        """In blocks of that size."""
        for first in range(0, profile.steps, size):
            block = profile if profile.steps <= size else profile.between(first, first + size)
            columns = self._advance(block, done)
            done.figures.add(columns, block)
            if also:
                also(columns, block)
        return done

    def _advance(self, block: Profile, done: ReducedPass) -> dict[str, Floats]:
        stores, before = {}, {}
        for name, store in self.stores.items():
            stores[name] = store._replace(record=np.empty((len(RECORDED), block.steps + 1)))
            stores[name].record[:, 0] = store.state[list(RECORDED)]
            store.state[[LOWEST_V, HIGHEST_V]] = np.inf, -np.inf
            before[name] = store.state.copy()
        series = np.empty((stepping.SERIES, block.steps))
        load_w = np.zeros(block.steps) if block.load_w is None else block.load_w
        powers_w = (np.require(each, np.float64, ["C", "W"]) for each in (block.source_w, load_w))
        listed = tuple(stores[name] if name else ABSENT for name in self.listed)
        self.loop(self.controller, self.site, listed, *powers_w, self.steps, series)
        self.steps += block.steps

        columns = self._of_site(series, block)
        for name, store in stores.items():
            columns |= self._of_store(store, before[name], done.stores[name])
        return columns

    def _of_site(self, series: Floats, block: Profile) -> dict[str, Floats]:
        grid_w, given_up_w, missed = series
        columns = {"grid_w": grid_w, "is_saturated": missed}
        if self.site.gives_up_export:
            columns["curtailed_w"] = np.maximum(given_up_w, 0)
        if self.site.import_limit_w < np.inf:
            columns["unserved_w"] = np.maximum(-given_up_w, 0)
        if block.load_w is not None:
            columns["load_w"] = block.load_w - columns["unserved_w"] if "unserved_w" in columns else block.load_w
        return columns

    def _of_store(self, store: Store, before: Floats, tally: StoreTally) -> dict[str, Floats]:
        """Feeds its tally with the meters that the FMU would give."""
        (soc, power_w, rise_k, load), name = store.record, tally.name
        ends, health = np.array([before, store.state]).T, self.healths[name]
        meters = {
            "soc": soc,
            "T": rise_k + tally.bank.ambient_k,
            "load": load,
            "EStored": ends[SOC] * (health * store.capacity_j),
            "ECellLoss": ends[CELL_J],
            "EConverterLoss": ends[CONVERTER_J],
            "wear": ends[WEAR],
            "v": store.state[[LOWEST_V, HIGHEST_V]],
        }
        if health < 1 and tally.bank.is_battery:  # a life is that of new cells, which would swing less
            start = tally.first.get("soc", soc[0])
            meters["soc_when_new"] = start + health * (soc - start)
        tally.add(power_w[1:], meters)
        return {
            f"{name}_w": power_w[1:],
            f"{name}_soc": soc[:-1],
            f"{name}_temperature_c": meters["T"][:-1] - KELVIN_AT_0_C,
        }
