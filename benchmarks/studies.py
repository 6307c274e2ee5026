"""Wall time of the sizings, and of a sweep on one worker and on two. The embedded compiler's FMUs are built first."""

import os
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pyhess

EMBEDDED = {"simulation.compiler": "embedded"}


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def main() -> None:
    cases = {name: pyhess.load(name, EMBEDDED) for name in ("searev-flicker", "searev-aging")}
    for scenario in cases.values():
        pyhess.run(scenario)
    if folder := os.environ.get("PYHESS_REFERENCE_DATA"):
        source = {"kind": "searev", "sea_states.path": Path(folder, "seastate/pacwave_cluster_32.csv")}
        cases["32 PacWave states"] = pyhess.load(cases["searev-flicker"], {"source": source, "project.years": 20})
    for name, scenario in cases.items():
        print(f"size {name:<18} {seconds(partial(pyhess.size, scenario)):6.1f} s", flush=True)

    sweep = partial(pyhess.sweep, cases["searev-flicker"], {"simulation.seed": range(120)})
    one, two = (seconds(partial(sweep, jobs=jobs)) for jobs in (1, 2))
    print(f"sweep of 120 cases: {one:.1f} s on one worker, {two:.1f} s on two, {one / two:.2f} times as fast")


if __name__ == "__main__":
    main()
