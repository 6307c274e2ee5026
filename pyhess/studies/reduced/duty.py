"""The reduced plant in one duty: its passes until the duty has settled, and their figures."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from pydantic import ValidationError

from pyhess.analysis.battery_fade import Duty
from pyhess.analysis.limits import worst_in
from pyhess.control.setup import ControllerSetup, StoreRating, places_of
from pyhess.errors import InputError
from pyhess.findings import error
from pyhess.plants.grid.billing import billing_of
from pyhess.plants.grid.plant import GridPlant
from pyhess.scenario.design import Design
from pyhess.scenario.stores import Store
from pyhess.simulation import repeating
from pyhess.simulation.assessment import Assessment
from pyhess.simulation.bank import Bank
from pyhess.simulation.profile import Profile
from pyhess.simulation.stress import Stress
from pyhess.studies.reduced.cells import Cell, Shares, banks_of
from pyhess.studies.reduced.lives import Strain
from pyhess.studies.reduced.passes import SOC_ROWS, Pass, Player, Taker
from pyhess.studies.reduced.stepping import CELL_J, CONVERTER_J, HIGHEST_LOAD, HOTTEST_K, PEAK_W, SOC, WEAR, Site
from pyhess.studies.reduced.tallies import Tally
from pyhess.units import JOULES_PER_KWH, KELVIN_AT_0_C, Floats

_OVERHEAD_STEPS = 3000  # what a pass costs besides its steps
_OVERLOADED = error("connection_overloaded", "Storage takes the grid past a limit of the connection.")


class ReducedDuty:
    """It takes what `ReducedPlant` does, for a plant without duties."""

    def __init__(
        self,
        plant: GridPlant,
        cells: Mapping[str, Cell],
        wanted: Collection[str],
        block: int,
        is_long: bool,
        factor: int,
    ) -> None:
        self.scenario, self.profile, self.rule, self.outline = plant.scenario, plant.inputs, plant.rule, plant.outline
        self.cells, self.wanted, self.keys = cells, wanted, plant.scenario.controller.model_dump(exclude_none=True)
        self.block = block  # the steps that are played at a time
        self.is_long = is_long or repeating.is_long(self.profile)  # such a record is not played again without cause
        self.factor = factor  # how many of the record's steps make one of the plant's
        self.work = 0  # so far, in steps
        self._again: dict[bool, Profile] = {}

    def assess(
        self, design: Design, is_worn: bool, shares: Shares, goes_on: bool, is_patient: bool, also: Taker | None
    ) -> tuple[Assessment, dict[str, Strain]]:
        """Each wanted metric is the worst of the run and its settled duty."""
        banks = banks_of(self.scenario, self.cells, design)
        player, setup = self._player(design, banks, is_worn, shares)
        run = _Run(self, player, banks, is_worn)
        first = last = run.play(self.profile, *([also] if also else []))
        counted, left_s = [metrics := run.metrics(first)], self.profile.duty_s - first.duration_s
        is_quiet = self.is_long or (self._ends_as_it_starts and player.is_at_rest(first))
        if goes_on and banks and left_s > 0 and (not is_quiet or run.drifts(first, left_s)):
            again = self._repeated(is_patient and (setup.is_erratic or run.bounces(first)))
            for last, counts in player.settling(first, lambda: run.play(again), left_s):
                counted += [run.metrics(last)] if counts else []
        for key in (*self.wanted, "unserved_share", "grid_demand_w"):
            if key != "bill" and (worst := worst_in(key, counted)) is not None:
                metrics[key] = worst
        metrics |= self._of_profile | run.store_metrics(first)
        stress = {name: run.stress(name, last) for name in banks}
        metrics |= {f"{name}_temperature_max_c": each.hottest_k - KELVIN_AT_0_C for name, each in stress.items()}
        found = Assessment(metrics | {"feasible": not run.overloads}, (_OVERLOADED,) * run.overloads, stress)
        return found, {name: run.strain(name, first.courses[name].start, last) for name in banks}

    def _player(
        self, design: Design, banks: Mapping[str, Bank], is_worn: bool, shares: Shares
    ) -> tuple[Player, ControllerSetup]:
        keys: dict[str, Store] = {
            name: getattr(self.scenario, name).model_copy(update=design[name].given) for name in banks
        }
        ratings = {
            n: StoreRating(banks[n].capacity_j, s.soc_min, s.soc_max, s.start_soc, n == "battery")
            for n, s in keys.items()
        }
        setup, step_s = self._setup(design, ratings), self.profile.step_s
        stores = {}
        for name, store in keys.items():
            socs = store.soc_min, store.soc_max
            stores[name] = self.cells[name].store(banks[name], store, socs, is_worn, step_s, shares)
            rests = store.initial_soc is None and self.scenario.objective != "bill"
            stores[name].state[SOC] = setup.resting_soc.get(name, store.start_soc) if rests else store.start_soc
        import_w, export_w = map(float, self.scenario.grid.limits_w)
        site = Site(step_s, import_w, export_w, np.array([self.outline.net_first_w]), places_of(ratings))
        return Player(setup.controller, site, stores), setup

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

    def _repeated(self, is_erratic: bool) -> Profile:
        if is_erratic not in self._again:
            self._again[is_erratic] = repeating.repeated(self.profile, is_erratic)
        return self._again[is_erratic]

    @cached_property
    def _ends_as_it_starts(self) -> bool:
        first_w, lowest_w, highest_w = self.profile.net_extremes_w
        last_w = self.profile.between(self.profile.steps - 1, self.profile.steps).net_w[0]
        return bool(abs(last_w - first_w) <= 1e-3 * (highest_w - lowest_w))

    @cached_property
    def _of_profile(self) -> dict[str, float]:
        made_kwh = float(self.profile.source_w.sum()) * self.profile.step_s / JOULES_PER_KWH
        billing = billing_of(self.scenario, self.profile)
        prices = billing.mean_prices() if billing else {}  # by which lost energy is valued
        return {"duration_s": self.profile.duration_s, "source_energy_kwh": made_kwh, **prices}


class _Run:
    """The tallies of one design's passes."""

    def __init__(self, plant: ReducedDuty, player: Player, banks: Mapping[str, Bank], is_worn: bool) -> None:
        self.plant, self.player, self.banks, self.is_worn = plant, player, banks, is_worn
        self.tally: Tally | None = None
        self.overloads, self.peaks_w, self.loads = False, dict.fromkeys(banks, 0.0), dict.fromkeys(banks, 0.0)
        self.battery_soc: list[Floats] = []  # of the latest pass

    def play(self, profile: Profile, *takers: Taker) -> Pass:
        plant, self.battery_soc = self.plant, []
        plant.work += profile.steps + _OVERHEAD_STEPS
        self.tally = Tally(plant.scenario, profile, plant.wanted, plant.rule, self.tally)
        return self.player.play(profile, plant.block, self.tally.add, self._keep, *takers)

    def _keep(self, series: Floats, block: Profile) -> None:
        if "battery" in self.banks:
            self.battery_soc.append(series[SOC_ROWS["battery"]].copy())

    def metrics(self, done: Pass) -> dict[str, Any]:
        """Of the latest pass, which then counts."""
        assert self.tally is not None
        self.overloads |= self.tally.overloads
        for name, state in done.ends.items():
            self.peaks_w[name] = max(self.peaks_w[name], float(state[PEAK_W]))
            self.loads[name] = max(self.loads[name], float(state[HIGHEST_LOAD]))
        return self.tally.metrics(done.lost_j())

    def bounces(self, done: Pass) -> bool:
        spans = {name: store.soc_max - store.soc_min for name, store in self.player.stores.items()}
        return any(course.highest - course.lowest > 0.98 * spans[name] for name, course in done.courses.items())

    def drifts(self, done: Pass, left_s: float) -> bool:
        """Whether a store comes to an end of its range within `left_s`, or has come to one."""
        for name, store in self.player.stores.items():
            course, near = done.courses[name], 0.02 * (store.soc_max - store.soc_min)
            is_at_end = not store.soc_min + near < course.end < store.soc_max - near
            way = course.end - store.soc_min if course.drift < 0 else store.soc_max - course.end
            is_soon = way * done.duration_s < 2 * abs(course.drift) * left_s
            if abs(course.drift) > 1e-4 and is_soon and (done.trends(name) or (is_at_end and abs(course.drift) > near)):
                return True
        return False

    def stress(self, name: str, last: Pass) -> Stress:
        ambient_k, peak_w = self.banks[name].ambient_k, self.peaks_w[name]
        hottest_k = ambient_k + float(last.ends[name][HOTTEST_K])
        return Stress(hottest_k, ambient_k, self.loads[name], 0.0, np.nan, np.nan, np.nan, np.nan, peak_w, 0.0)

    def store_metrics(self, first: Pass) -> dict[str, Any]:
        found = dict[str, Any]()
        for name, bank in self.banks.items():
            rated_kwh, state = bank.capacity_j / JOULES_PER_KWH, first.ends[name]
            values = {
                "rated_kwh": rated_kwh,
                "converter_w": bank.converter_w,
                "peak_w": float(state[PEAK_W]),
                "cell_loss_kwh": float(state[CELL_J]) / JOULES_PER_KWH,
                "converter_loss_kwh": float(state[CONVERTER_J]) / JOULES_PER_KWH,
                "stored_change_kwh": first.courses[name].drift * rated_kwh * self._health(name),
            }
            found |= {f"{name}_{key}": value for key, value in values.items()}
        return found

    def _health(self, name: str) -> float:
        cell = self.plant.cells[name]
        return cell.worn.health / cell.new.health if self.is_worn else 1.0

    def strain(self, name: str, start_soc: float, last: Pass) -> Strain:
        bank = self.banks[name]
        cell_w, wear_per_s = (float(last.ends[name][each]) / last.duration_s for each in (CELL_J, WEAR))
        if name == "supercapacitor":
            return Strain(bank, start_soc, cell_w, wear_per_s)
        cycles, course = Duty(self.plant.profile.step_s, bank.needs_windows), last.courses[name]
        before, middle, health = course.start, (course.lowest + course.highest) / 2, self._health(name)
        for soc in self.battery_soc:  # a new cell would swing less
            cycles.add(middle + health * (np.append(before, soc) - middle), np.full(soc.size + 1, bank.ambient_k))
            before = soc[-1]
        return Strain(bank, start_soc, cell_w * health, cycles=cycles)
