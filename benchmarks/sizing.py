"""The work of a joint sizing, in CPU time. Name `day`, `choice`, `logger` or `year` to run only that part."""

import os
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import pandas as pd
from step import DAY, simses_loop

import pyhess

SCENARIO = "pv-smoothing"
EMBEDDED = {"simulation.compiler": "embedded"}
SEEDS = range(1, 6)


def cpu_s(work: Callable[[], Any]) -> tuple[float, Any]:
    started = time.process_time()
    outcome = work()
    return time.process_time() - started, outcome


def sized(changes: dict[str, Any], source: Any = None) -> tuple[float, dict[str, Any]]:
    return cpu_s(lambda: pyhess.size(pyhess.load(SCENARIO, EMBEDDED | changes), source, jobs=1).design)


def day() -> None:
    run = pyhess.run(pyhess.load(SCENARIO, EMBEDDED))
    four_days = partial(simses_loop, 2, run.timeseries["battery_request_w"].tolist() * 4)
    sized({"simulation.duration_s": DAY / 2, "sizing.sensitivity": False})  # compiles what is not yet cached
    peer_s = [25 * cpu_s(four_days)[0]]
    taken_s, design = sized({})
    peer_s.append(25 * cpu_s(four_days)[0])
    print(f"As bundled: {design['cost']:.0f} in {taken_s:.0f} s, {2 * taken_s / sum(peer_s):.2f} of simses' time for")
    print(f"  100 days, which was {peer_s[0]:.0f} s before and {peer_s[1]:.0f} s after, scaled from four days")
    brief, source_w = {"sizing.sensitivity": False, "sizing.unseen": False}, run.timeseries["source_w"].to_numpy()
    costs = [sized(brief | {"simulation.seed": seed}, source_w)[1]["cost"] for seed in SEEDS]
    print(f"Five seeds on that weather: {min(costs):.0f} to {max(costs):.0f}", flush=True)


def choice() -> None:
    taken_s, design = sized({"controller.provisional": True})
    print(f"With the choice of controller: {taken_s:.0f} s")
    for row in design["controllers"]:
        print(f"  {row['controller']:<20} {row['cost']:6.0f}", flush=True)


def logger() -> None:
    """A measured hour under a limit on the highest ramp, whose cliffs make the hardest search."""
    if not (folder := os.environ.get("PYHESS_REFERENCE_DATA")):
        print("The logger's hour needs PYHESS_REFERENCE_DATA.")
        return
    source_w = 60.0 * pd.read_csv(Path(folder) / "solar/hope_melpitz_1s_ghi.csv")["7"].to_numpy()
    prices = {"battery_per_kwh": 400.0, "supercapacitor_per_kwh": 15e3, "converter_per_kw": 100.0, "lost_per_kwh": 0.1}
    site = {"simulation": {"step_s": 1.0}, "limits": {"grid_ramp_max_w_per_s": 500.0}, "prices": prices}

    def hour(changes: dict[str, Any]) -> tuple[float, dict[str, Any]]:
        return cpu_s(lambda: pyhess.size(pyhess.load(site, EMBEDDED | changes), source_w, jobs=1).design)

    taken_s, design = hour({})
    print(f"A logger's hour: {design['cost']:.0f} under {design['controller']['kind']} in {taken_s:.0f} s", flush=True)
    brief = {"controller.kind": design["controller"]["kind"], "sizing.sensitivity": False, "sizing.unseen": False}
    costs = [hour(brief | {"simulation.seed": seed})[1]["cost"] for seed in SEEDS]
    print(f"Five seeds under that controller: {min(costs):.0f} to {max(costs):.0f}", flush=True)


def year() -> None:
    changes = {"simulation.duration_s": 365.0 * DAY}
    run_s, _ = cpu_s(lambda: pyhess.run(pyhess.load(SCENARIO, EMBEDDED | changes)).metrics)
    taken_s, design = sized(changes)
    print(
        f"A year at 1 s: {design['cost']:.0f} in {taken_s:.0f} s, which is {taken_s / run_s:.1f} runs of {run_s:.0f} s"
    )


if __name__ == "__main__":
    for part in (day, choice, logger, year):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
