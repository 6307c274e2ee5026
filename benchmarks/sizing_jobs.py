"""A fixed set of sizing jobs. As a program, it sizes those that are named and prints a line of JSON for each.

It uses only the public interface, so that it also runs on an earlier commit's package.
"""

import json
import os
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

import pyhess

BRIEF = {"sizing": {"kind": "joint", "sensitivity": False, "unseen": False}, "simulation.compiler": "embedded"}
PRICES = {"battery_per_kwh": 400.0, "supercapacitor_per_kwh": 15e3, "converter_per_kw": 100.0, "lost_per_kwh": 0.1}


class Job(NamedTuple):
    scenario: Any
    changes: dict[str, Any]
    source: Callable[[], Any] = lambda: None
    needs_data: bool = False


def pv_day() -> Any:
    return pyhess.run(pyhess.load("pv-smoothing", BRIEF)).timeseries["source_w"].to_numpy()


def hope_hour(peak_w: float, sensor: str = "7") -> Any:
    """A measured hour of irradiance, as the power of an array of that rating."""
    path = Path(os.environ["PYHESS_REFERENCE_DATA"]) / "solar/hope_melpitz_1s_ghi.csv"
    return peak_w / 1000 * pd.read_csv(path)[sensor].to_numpy()


def swell() -> Any:
    time_s = np.arange(1200.0)
    return 3e4 + 1e4 * np.sin(2 * np.pi * time_s / 47) + 6e3 * np.sin(2 * np.pi * time_s / 290)


def site(kind: str, **limits: float) -> dict[str, Any]:
    return {"simulation": {"step_s": 1.0}, "controller": {"kind": kind}, "limits": limits, "prices": PRICES}


JOBS = {
    "pv": Job("pv-smoothing", {}, pv_day),
    "swell": Job(site("frequency_split", grid_ramp_mean_w_per_s=300.0), {}, swell),
    "logger": Job(site("ramp_limit", grid_ramp_max_w_per_s=500.0), {}, lambda: hope_hour(60e3), needs_data=True),
    "waves": Job("searev-flicker", {"simulation.duration_s": 620.0, "prices.converter_per_kw": 100.0}),
    "grid-code": Job("pv-grid-code", {}),
    "data-centre": Job("data-centre", {}),
    "island": Job("island", {"sizing.runs_per_key": 30}),
    "choice": Job("pv-smoothing", {"controller.provisional": True}, pv_day),
}


def scenario_of(job: Job, changes: dict[str, Any]) -> Any:
    """At one ambient temperature, which is all that earlier searches sized for."""
    scenario = pyhess.load(pyhess.load(job.scenario, BRIEF), job.changes | changes)
    if hasattr(scenario.battery, "ambient_min_c"):
        for name in ("battery", "supercapacitor"):
            store = getattr(scenario, name)
            keys = {"ambient_min_c": store.ambient_c, "ambient_max_c": store.ambient_c, "enabled": store.enabled}
            scenario = pyhess.load(scenario, {f"{name}.{key}": value for key, value in keys.items()})
    return scenario


def sized(name: str, changes: dict[str, Any]) -> dict[str, Any]:
    job = JOBS[name]
    scenario, source = scenario_of(job, changes), job.source()
    started = time.process_time()
    design = pyhess.size(scenario, source, jobs=1).design
    figures = {"job": name, "cost": design[design["minimised"]], "cpu_s": time.process_time() - started}
    return figures | {key: design.get(key) for key in ("layouts", "controllers")}


if __name__ == "__main__":
    for named in sys.argv[1:]:
        print(json.dumps(sized(named, {})), flush=True)
