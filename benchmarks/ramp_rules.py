"""The storage that `ramp_limit` and EPRI's controller need for one compliance, on measured PV records.

Both get the same search, with as many runs for each key, on a store that is only an energy and an efficiency. Each
answer is then sized again on the FMU, and that size is printed: usable energy, in minutes of the plant's rating.
"""

import math
import os
import sys
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Any, NamedTuple

import numba
import numpy as np
import pandas as pd
from epri import wanted_output
from scipy.optimize import differential_evolution

import pyhess
from pyhess.analysis.ramp_rule import Compliance
from pyhess.compilable import compilable
from pyhess.control import ramp_limit
from pyhess.control.interface import Command, Observation, StoreState
from pyhess.control.setup import ControllerSetup, Forecast, PlantOutline, StoreRating
from pyhess.plants.grid.plant import GridPlant
from pyhess.simulation.loop import whole_run
from pyhess.simulation.profile import Profile

RATED_W, SHARE, EFFICIENCY, RUNS_PER_KEY = 1e6, 0.1, 0.97, 100
SOC_MIN = 0.25
Keys = dict[str, float]

compilable(wanted_output)


class Case(NamedTuple):
    name: str
    power_w: Any
    step_s: float
    window_s: float
    target: float
    curtails: bool = False
    foresees: bool = False  # with the record itself as its forecast

    def plant(self, minutes: float) -> GridPlant:
        cell = {"resistance_ohm": 0, "max_charge_a": 1e7, "max_discharge_a": 1e7}
        store = {"energy_kwh": minutes / 60 * RATED_W / 1e3 / (1 - SOC_MIN), "converter_kw": 2e3, "cell": cell}
        scenario = {
            "simulation": {"step_s": self.step_s, "compiler": "embedded"},
            "grid": {"ramp": {"window_s": self.window_s, "max_share": SHARE, "rated_kw": RATED_W / 1e3}},
            "supercapacitor": store | {"converter_efficiency": EFFICIENCY, "aging": "none"},
            "controller": {"kind": "ramp_limit", "curtail": self.curtails},
        }
        forecast_w = self.power_w if self.foresees else None
        return GridPlant(pyhess.load(scenario), Profile(self.step_s, self.power_w, forecast_w=forecast_w))


class Epri(NamedTuple):
    gains: tuple[float, float, float]
    rest: float
    ramp: float  # in a step
    curtails: bool
    horizon_h: float
    ahead: Any

    def step(self, seen: Observation) -> Command:
        store, last = seen.supercapacitor, seen.grid_w / RATED_W
        surplus_h = (store.soc - SOC_MIN - self.rest * (1 - SOC_MIN)) * store.capacity_j / RATED_W / 3600
        ahead, pv = self.ahead[round(seen.time_s / seen.step_s)], seen.source_w / RATED_W
        output = wanted_output(pv, last, surplus_h, ahead, seen.step_s / 3600, self.horizon_h, self.gains, self.ramp)
        cap_w = (last + self.ramp) * RATED_W if self.curtails else math.inf
        return Command(0.0, output * RATED_W - seen.source_w, 0.0, cap_w)


def epri(case: Case, outline: PlantOutline, keys: Keys) -> ControllerSetup:
    """At a step shorter than the window it acts in each step, with that step's share of the ramp."""
    steps = max(round(keys.get("windows", 1) * case.window_s / case.step_s), 1)
    sums = np.cumsum(np.r_[0, np.pad(case.power_w, (0, steps), "edge")]) / RATED_W
    gains, ramp = (keys["kp"], keys["ki"], keys.get("kf", 0.0)), 0.999 * SHARE * case.step_s / case.window_s
    ahead = (sums[steps:] - sums[:-steps]) / steps
    controller = Epri(gains, keys["rest"], ramp, case.curtails, steps * case.step_s / 3600, ahead)
    return ControllerSetup(controller, {"supercapacitor": SOC_MIN + keys["rest"] * (1 - SOC_MIN)}, users_class="Epri")


def epri_ranges(case: Case, outline: PlantOutline) -> dict[str, tuple[float, float]]:
    per_h = 3600 / case.step_s
    ranges = {"kp": (1e-3, 2.0), "ki": (1e-6 * per_h, per_h), "rest": (0.05, 1.0)}
    return ranges | ({"kf": (1e-4 * per_h, 2 * per_h), "windows": (1.0, 10.0)} if case.foresees else {})


def our_settings(case: Case, keys: Keys) -> ramp_limit.Settings:
    return ramp_limit.Settings(curtail=case.curtails, forecast=Forecast(path="") if case.foresees else None, **keys)


def ours(case: Case, outline: PlantOutline, keys: Keys) -> ControllerSetup:
    return our_settings(case, keys).set_up(outline)


def our_ranges(case: Case, outline: PlantOutline) -> dict[str, tuple[float, float]]:
    return our_settings(case, {}).ranges(outline)


Maker = Callable[[Case, PlantOutline, Keys], ControllerSetup]


@numba.njit
def on_ideal_store(controller: Any, power_w: Any, step_s: float, capacity_j: float, soc: float) -> Any:
    grid_w, given_w = power_w.copy(), 0.0
    absent = StoreState(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    for k in range(power_w.size):
        store = StoreState(capacity_j, soc, SOC_MIN, 1.0, 2 * RATED_W, 2 * RATED_W, given_w)
        seen = Observation(
            k * step_s, step_s, power_w[k], grid_w[max(k - 1, 0)], absent, store, 0.0, np.inf, np.inf, (absent, store)
        )
        command, per_soc_w = controller.step(seen), capacity_j / step_s
        most_w, least_w = (soc - SOC_MIN) * per_soc_w * EFFICIENCY, (soc - 1) * per_soc_w / EFFICIENCY
        given_w = min(max(command.stores_w[1], least_w), most_w)
        soc -= given_w * (1 / EFFICIENCY if given_w > 0 else EFFICIENCY) / per_soc_w
        grid_w[k] = min(power_w[k] + given_w, max(command.export_cap_w, given_w))
    return grid_w


def reduced(case: Case, outline: PlantOutline, make: Maker, keys: Keys, minutes: float) -> bool:
    capacity_j = minutes * 60 * RATED_W / (1 - SOC_MIN)
    vars(outline)["stores"] = {"supercapacitor": StoreRating(capacity_j, SOC_MIN, 1.0, 0.5)}
    setup = make(case, outline, keys)
    soc = setup.resting_soc["supercapacitor"]
    return complies(case, outline, on_ideal_store(setup.controller, case.power_w, case.step_s, capacity_j, soc))


def complies(case: Case, outline: PlantOutline, grid_w: Any) -> bool:
    tally = Compliance(outline.rule)
    tally.add(grid_w, np.abs(case.power_w))
    return tally.share >= case.target


def limits(case: Case) -> tuple[float, float]:
    return case.window_s / 6000, case.window_s / 3


def tuned(case: Case, make: Maker, ranges_of: Callable[..., Any]) -> tuple[Keys, float]:
    outline = case.plant(1.0).outline
    ranges = ranges_of(case, outline)

    def keys_at(point: Any) -> Keys:
        return dict(zip(ranges, np.exp(point).tolist(), strict=True))

    def smallest(point: Any) -> float:
        low, high = limits(case)
        while high > 1.02 * low:
            middle = math.sqrt(low * high)
            low, high = (low, middle) if reduced(case, outline, make, keys_at(point), middle) else (middle, high)
        return high

    bounds = np.log(list(ranges.values()))
    found = differential_evolution(
        smallest, bounds, popsize=5, maxiter=RUNS_PER_KEY // 5 - 1, tol=0, seed=0, polish=False
    )
    return keys_at(found.x), found.fun


def confirmed(case: Case, make: Maker, keys: Keys, guess: float) -> tuple[float, float]:
    """The smallest size on the FMU, from a little below the guess, and the share of the energy that it curtails."""
    minutes = guess / 1.1
    while minutes < limits(case)[1]:
        plant = case.plant(minutes)
        trace = whole_run(plant, make(case, plant.outline, keys))
        if complies(case, plant.outline, trace.mean("gridMeter.EExported")):
            cut_w = trace.mean("grid.ECurtailed") if case.curtails else np.zeros(1)
            return minutes, cut_w.mean() / case.power_w.mean()
        minutes *= 1.03 if minutes < 1.3 * guess else 1.1
    return math.inf, 0.0


def marcos_minutes(case: Case) -> float:
    """Marcos et al. (2014): a fall of 90 % of the rating, here at once, and as much room again for a rise."""
    return 2 * 0.9**2 / (2 * SHARE) * case.window_s / 60


def played(power_w: Any, bridge: int = 0) -> Any:
    """Three times, so that no controller can live on the charge that it starts with."""
    return np.tile(np.append(power_w, np.linspace(power_w[-1], power_w[0], bridge)), 3)


def cases(data: Path) -> Iterator[Case]:
    """Irradiance stands for the power of a plant that is rated at 1000 W/m²."""
    midc = 1e3 * np.maximum(pd.read_csv(data / "solar/midc_20181014.txt").iloc[:, 2].to_numpy(), 0)
    serf = np.maximum(pd.read_csv(data / "solar/serf_east_1min_ac_power.csv").iloc[:2600, 1].to_numpy(), 0)
    serf, hope = serf * RATED_W / serf.max(), pd.read_csv(data / "solar/hope_melpitz_1s_ghi.csv")
    for keys in (
        {"target": 1.0},
        {"target": 0.985},
        {"target": 1.0, "curtails": True},
        {"target": 1.0, "foresees": True},
    ):
        for name, power_w in (("MIDC", midc), ("SERF", serf)):
            yield Case(f"{name}, 1 min", played(power_w), 60.0, 60.0, **keys)
            yield Case(f"{name}, 10 min", played(power_w.reshape(-1, 10).mean(axis=1)), 600.0, 600.0, **keys)
        for sensor in ("2", "18"):
            yield Case(f"HOPE {sensor}, 1 s", played(1e3 * hope[sensor].to_numpy(), 600), 1.0, 60.0, **keys)


def main(data: Path, only: str = "") -> None:
    print(
        f"{'Record and step':<16}{'Kept':>7}{'With':>10}{'EPRI':>8}{'Ours':>8}{'Ratio':>7}{'Untuned':>9}{'Marcos':>8}"
    )
    for case in (each for each in cases(data) if only in each.name):
        outline, extra = case.plant(1.0).outline, "curtail" if case.curtails else "forecast" if case.foresees else ""
        if complies(case, outline, case.power_w):
            print(f"{case.name:<16}{case.target:>7.1%}{extra:>10}  needs no storage")
            continue
        theirs, their_cut = confirmed(case, epri, *tuned(case, epri, epri_ranges))
        keys, guess = tuned(case, ours, our_ranges)
        own, own_cut = confirmed(case, ours, keys, guess)
        print(
            f"{case.name:<16}{case.target:>7.1%}{extra:>10}{theirs:>8.2f}{own:>8.2f}{own / theirs:>7.2f}"
            f"{confirmed(case, ours, {}, guess)[0]:>9.2f}{marcos_minutes(case):>8.1f}"
            + (f"  curtailed {their_cut:.1%} and {own_cut:.1%}" if case.curtails else ""),
            flush=True,
        )


if __name__ == "__main__":
    if folder := os.environ.get("PYHESS_REFERENCE_DATA"):
        main(Path(folder), *sys.argv[1:])
    else:
        print("Set PYHESS_REFERENCE_DATA to compare the controllers on the reference records.")
