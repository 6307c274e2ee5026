"""Wall time of the sizings, of a sweep on one worker and on two, and what OpenModelica adds. FMUs are built first."""

import os
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import pyhess
from pyhess.fmu.openmodelica import find_omc

EMBEDDED = {"simulation.compiler": "embedded"}


def seconds(work: Callable[[], object]) -> float:
    started = time.perf_counter()
    work()
    return time.perf_counter() - started


def with_openmodelica() -> None:
    """CPU time under `auto` over that with the embedded compiler, in one process. The first round builds the FMUs."""
    studies: dict[str, tuple[str, Callable[[pyhess.Scenario], object]]] = {
        "size pv-smoothing": ("pv-smoothing", partial(pyhess.size, jobs=1)),
        "size searev-flicker": ("searev-flicker", pyhess.size),
        "size searev-aging": ("searev-aging", pyhess.size),
        "compare --tune": ("pv-smoothing", partial(pyhess.compare, tune=True, kinds=["frequency_split", "spsa"])),
    }
    for label, (name, study) in studies.items():
        taken = {}
        for compiler in ("embedded", "auto") * 2:
            started = time.process_time()
            study(pyhess.load(name, {"simulation.compiler": compiler}))
            taken[compiler] = time.process_time() - started
        alone, beside = taken.values()
        print(f"{label:<20} {alone:5.1f} s embedded, {beside:5.1f} s with omc: {beside / alone:.2f} times", flush=True)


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
    if find_omc():
        with_openmodelica()


if __name__ == "__main__":
    main()
