"""The speed and the quality of a joint sizing. Name some of the PARTS to run only those.

Times are CPU times in one process. A simses-day is what simses takes for one battery through a day at 1 s.
`jobs` needs a clone with its history: it also sizes with the last commit that has the search of 0.2.0.
"""

import json
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import sizing_jobs
from sizing_jobs import JOBS, PRICES, sized
from step import DAY, simses_loop

import pyhess

EARLIER = "f6f4438"
EMBEDDED = {"simulation.compiler": "embedded"}
SEEDS = range(1, 6)
AT_HAND = [name for name, job in JOBS.items() if not job.needs_data or os.environ.get("PYHESS_REFERENCE_DATA")]


def cpu_s(work: Callable[[], Any]) -> tuple[float, Any]:
    started = time.process_time()
    outcome = work()
    return time.process_time() - started, outcome


def timed(name: str, changes: dict[str, Any]) -> tuple[float, dict[str, Any]]:
    return cpu_s(lambda: pyhess.size(pyhess.load(name, EMBEDDED | changes), jobs=1).design)


def jobs() -> None:
    root = Path(__file__).parents[1]
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", EARLIER], cwd=root, capture_output=True, check=True).stdout
        subprocess.run(["tar", "-x", "-C", folder], input=archive, check=True)
        command, environment = [sys.executable, sizing_jobs.__file__, *AT_HAND], os.environ | {"PYTHONPATH": folder}
        with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as earlier:
            now = [sized(name, {}) for name in AT_HAND]
            before = [json.loads(line) for line in earlier.communicate()[0].splitlines()]
    print(f"{'job':<12} {'cost':>10} {'against 0.2.0':>14} {'CPU':>7} {'0.2.0':>7}")
    for own, old in zip(now, before, strict=True):
        change = own["cost"] / old["cost"] - 1
        print(f"{own['job']:<12} {own['cost']:10.0f} {change:+14.1%} {own['cpu_s']:5.0f} s {old['cpu_s']:5.0f} s")


def choice() -> None:
    requests_w = pyhess.run(pyhess.load("pv-smoothing", EMBEDDED)).timeseries["battery_request_w"].tolist()
    four_days = partial(simses_loop, 2, requests_w * 4)
    before_s, found, after_s = cpu_s(four_days)[0], sized("choice", {}), cpu_s(four_days)[0]
    days = found["cpu_s"] / ((before_s + after_s) / 8)
    print(f"One record, with the choice of controller: {found['cpu_s']:.0f} s, or {days:.0f} simses-days")
    for row in found["controllers"]:
        print(f"  {row['controller']:<20} {row['cost']:6.0f}", flush=True)


def seeds() -> None:
    for name in (name for name in ("pv", "swell", "logger") if name in AT_HAND):
        costs = [sized(name, {"simulation.seed": seed})["cost"] for seed in SEEDS]
        print(f"{name}: five seeds give {min(costs):.0f} to {max(costs):.0f}, {max(costs) / min(costs) - 1:.1%} apart")


def looser() -> None:
    limits = 300.0, 303.0, 310.0
    costs = [sized("swell", {"limits.grid_ramp_mean_w_per_s": limit})["cost"] for limit in limits]
    print("; ".join(f"{cost:.0f} under {limit:g} W/s" for limit, cost in zip(limits, costs, strict=True)), flush=True)


def bundled() -> None:
    taken_s, design = timed("pv-smoothing", {})
    passed = sum(row["met"] for row in design["unseen"]["tests"])
    print(f"pv-smoothing as bundled: {design['cost']:.0f} in {taken_s:.0f} s, passing on {passed} of 10 fresh seeds")


def ship() -> None:
    taken_s, design = timed("ship-propulsion-step", {"prices": PRICES})
    print(f"The dynamic ship: {design['cells_cost'] + design['converters_cost']:.0f} in {taken_s:.0f} s", flush=True)


def year() -> None:
    changes = {"simulation.duration_s": 365.0 * DAY}
    run_s, _ = cpu_s(lambda: pyhess.run(pyhess.load("pv-smoothing", EMBEDDED | changes)).metrics)
    taken_s, design = timed("pv-smoothing", changes)
    print(f"A year at 1 s: {design['cost']:.0f} in {taken_s:.0f} s, where one run takes {run_s:.0f} s")


PARTS = jobs, choice, seeds, looser, bundled, ship, year

if __name__ == "__main__":
    for part in PARTS:
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
