"""The reduced plant on one profile, which estimates what a run of any design would give."""

from collections.abc import Collection, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any

import numpy as np
from pydantic import ValidationError

from pyhess.analysis.battery_fade import Duty
from pyhess.analysis.limits import is_minimum
from pyhess.control.setup import ControllerSetup, StoreRating
from pyhess.errors import InputError
from pyhess.findings import error
from pyhess.plants.grid.plant import GridPlant
from pyhess.scenario.design import Design
from pyhess.scenario.stores import Store
from pyhess.settings import STORES
from pyhess.simulation import repeating
from pyhess.simulation.assessment import Assessment
from pyhess.simulation.bank import Bank
from pyhess.simulation.profile import Profile
from pyhess.simulation.stress import Stress
from pyhess.studies.reduced import lives
from pyhess.studies.reduced.cells import WHOLE, Cell, Shares
from pyhess.studies.reduced.passes import BLOCK, SOC_ROWS, Pass, Player, Taker
from pyhess.studies.reduced.stepping import CELL_J, CONVERTER_J, HIGHEST_LOAD, HOTTEST_K, PEAK_W, SOC, WEAR, Site
from pyhess.studies.reduced.tallies import Tally, mean_prices
from pyhess.units import JOULES_PER_KWH, KELVIN_AT_0_C, Floats

_OVERHEAD_STEPS = 3000  # what a pass costs besides its steps
_OVERLOADED = error("connection_overloaded", "Storage takes the grid past a limit of the connection.")


class ReducedPlant:
    """It has the inputs and the kind of controller of `plant`, and estimates the `wanted` of `tallies.KNOWN`."""

    def __init__(
        self,
        plant: GridPlant,
        cells: Mapping[str, Cell],
        wanted: Collection[str],
        block: int = BLOCK,
        is_long: bool = False,
        factor: int = 1,
    ) -> None:
        self.scenario, self.profile, self.rule, self.outline = plant.scenario, plant.inputs, plant.rule, plant.outline
        self.cells, self.wanted, self.keys = cells, wanted, plant.scenario.controller.model_dump(exclude_none=True)
        self.block = block  # the steps that are played at a time
        self.is_long = is_long or repeating.is_long(self.profile)  # such a record is not played again without cause
        self.factor = factor  # how many of the record's steps make one of the plant's
        self.work = 0  # so far, in steps
        self._again: dict[bool, Profile] = {}

    def banks(self, design: Design) -> dict[str, Bank]:
        stores = {name: getattr(self.scenario, name) for name in STORES}
        return {
            name: self.cells[name].bank(store, design[name])
            for name, store in stores.items()
            if (store.enabled if design[name].enabled is None else design[name].enabled)
        }

    def assess(
        self,
        design: Design,
        is_worn: bool = False,
        *,
        shares: Shares = WHOLE,
        goes_on: bool = True,
        is_patient: bool = False,
        also: Taker | None = None,
    ) -> Assessment:
        """Each wanted metric is the worst of the run and its settled duty. Lives are always those of new stores.

        Args:
            design: Its changes to the plant's stores and to the keys of its controller.
            is_worn: Whether the stores are at their end of life.
            shares: Of their energy and power, that the stores are taken to have.
            goes_on: Whether to play the record again until the duty has settled.
            is_patient: Whether those passes are as long as on the FMU, where one is not like the next.
            also: Gets the series of the first pass.

        Raises:
            InputError: If the controller does not take these settings.
        """
        banks = self.banks(design)
        player, setup = self._player(design, banks, is_worn, shares)
        run = _Run(self, player, banks, is_worn)
        first = last = run.play(self.profile, *([also] if also else []))
        counted, left_s = [metrics := run.metrics(first)], self.scenario.project.duty_s - first.duration_s
        is_quiet = self.is_long or (self._ends_as_it_starts and player.is_at_rest(first))
        if goes_on and banks and left_s > 0 and (not is_quiet or run.drifts(first, left_s)):
            again = self._repeated(is_patient and (setup.is_erratic or run.bounces(first)))
            for last, counts in player.settling(first, lambda: run.play(again), left_s):
                counted += [run.metrics(last)] if counts else []
        for key in (*self.wanted, "unserved_share", "grid_demand_w"):
            if key != "bill" and (values := [each[key] for each in counted if each.get(key) is not None]):
                metrics[key] = min(values) if is_minimum(key) else max(values)
        metrics |= self._of_profile | run.store_metrics(first, last)
        stress = {name: run.stress(name, last) for name in banks}
        metrics |= {f"{name}_temperature_max_c": each.hottest_k - KELVIN_AT_0_C for name, each in stress.items()}
        return Assessment(metrics | {"feasible": not run.overloads}, (_OVERLOADED,) * run.overloads, stress)

    def _player(
        self, design: Design, banks: Mapping[str, Bank], is_worn: bool, shares: Shares
    ) -> tuple[Player, ControllerSetup]:
        keys: dict[str, Store] = {
            name: getattr(self.scenario, name).model_copy(update=design[name].given) for name in banks
        }
        ratings = {n: StoreRating(banks[n].capacity_j, s.soc_min, s.soc_max, s.start_soc) for n, s in keys.items()}
        setup, step_s = self._setup(design, ratings), self.profile.step_s
        stores = {}
        for name, store in keys.items():
            socs = store.soc_min, store.soc_max
            stores[name] = self.cells[name].store(banks[name], store, socs, is_worn, step_s, shares)
            rests = store.initial_soc is None and self.scenario.objective != "bill"
            stores[name].state[SOC] = setup.resting_soc.get(name, store.start_soc) if rests else store.start_soc
        import_w, export_w = map(float, self.scenario.grid.limits_w)
        site = Site(step_s, import_w, export_w, np.array([self.outline.net_first_w]))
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
        return {"source_energy_kwh": made_kwh, **mean_prices(self.profile)}


class _Run:
    """The tallies of one design's passes."""

    def __init__(self, plant: ReducedPlant, player: Player, banks: Mapping[str, Bank], is_worn: bool) -> None:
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

    def store_metrics(self, first: Pass, last: Pass) -> dict[str, Any]:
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
                "life_years": self._years(name, first.courses[name].start, last),
            }
            found |= {f"{name}_{key}": value for key, value in values.items()}
        return found

    def _health(self, name: str) -> float:
        cell = self.plant.cells[name]
        return cell.worn.health / cell.new.health if self.is_worn else 1.0

    def _years(self, name: str, rest_soc: float, last: Pass) -> float | None:
        cell, bank, project = self.plant.cells[name], self.banks[name], self.plant.scenario.project
        cell_w, wear_per_s = (float(last.ends[name][each]) / last.duration_s for each in (CELL_J, WEAR))
        if name == "supercapacitor":
            resting_per_s = float(cell.new.wear_per_s[round(rest_soc * (cell.new.wear_per_s.size - 1))])
            years = lives.supercapacitor_years(bank, project, wear_per_s, cell_w, self.is_worn, resting_per_s)
            return years if cell.wear_s else None
        duty, course = Duty(self.plant.profile.step_s, bank.needs_windows), last.courses[name]
        before, middle, health = course.start, (course.lowest + course.highest) / 2, self._health(name)
        for soc in self.battery_soc:  # a new cell would swing less
            duty.add(middle + health * (np.append(before, soc) - middle), np.full(soc.size + 1, bank.ambient_k))
            before = soc[-1]
        return lives.battery_years(bank, project, duty, cell_w * health, rest_soc)
