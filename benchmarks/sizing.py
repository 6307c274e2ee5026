"""The work of a joint sizing, in CPU time. Name `day`, `choice` or `year` to run only that part."""

import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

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


def year() -> None:
    changes = {"simulation.duration_s": 365.0 * DAY}
    run_s, _ = cpu_s(lambda: pyhess.run(pyhess.load(SCENARIO, EMBEDDED | changes)).metrics)
    taken_s, design = sized(changes)
    print(
        f"A year at 1 s: {design['cost']:.0f} in {taken_s:.0f} s, which is {taken_s / run_s:.1f} runs of {run_s:.0f} s"
    )


if __name__ == "__main__":
    for part in (day, choice, year):
        if part.__name__ in sys.argv[1:] or not sys.argv[1:]:
            part()
