"""CPU time of the studies, what OpenModelica adds to it, and a sweep on one worker and on two.

Arguments choose the jobs whose names contain one of them. Each job first runs once untimed, which builds its FMUs.
"""

import os
import sys
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

import pyhess
from pyhess.fmu.openmodelica import find_omc

Study = Callable[[str], object]  # takes the compiler

AUTONOMY = {"sizing.kind": "autonomy", "supercapacitor.enabled": False, "simulation.step_s": 3600}
FLUCTUATION = {"sizing.kind": "fluctuation", "battery.enabled": False, "limits": None}
SWEEP = "sweep of 120 cases"


def on(name: str, study: Callable[[pyhess.Scenario], object], keys: dict[str, Any] | None = None) -> Study:
    return lambda compiler: study(pyhess.load(name, (keys or {}) | {"simulation.compiler": compiler}))


def fitting(*arguments: Any, **options: Any) -> Study:
    return lambda compiler: pyhess.fit(*arguments, compiler=compiler, **options)


def studies() -> dict[str, Study]:
    fortnight, morning = (
        {"simulation.duration_s": 14 * 86400},
        {"simulation.start_h": 10, "simulation.duration_s": 7200},
    )
    found = {
        "size joint": on("pv-smoothing", partial(pyhess.size, jobs=1)),
        "size flicker_rule": on("searev-flicker", pyhess.size),
        "size sea states": on("searev-sea-states", pyhess.size),
        "size aging": on("searev-aging", pyhess.size),
        "size ramp_indices": on("wave-spsa", pyhess.size),
        "size autonomy": on("pv-river-prosumer", pyhess.size, AUTONOMY | fortnight),
        "size fluctuation": on("pv-river-prosumer", pyhess.size, FLUCTUATION | morning),
        "compare --tune": on("pv-smoothing", partial(pyhess.compare, tune=True, kinds=["frequency_split", "spsa"])),
        "run trained": on("pv-smoothing", pyhess.run, {"controller.kind": "trained"}),
    }
    if folder := os.environ.get("PYHESS_REFERENCE_DATA"):
        discharge = Path(folder, "supercap/C_A4_DUT1_V1_Maxwell_25F_cut.csv")
        curves = [Path(folder, f"battery/LFP_25degC_{rate}.csv") for rate in ("Co20", "Co2", "2C")]
        found["fit supercapacitor"] = fitting("supercapacitor", discharge, current=3.0, min_voltage=0.3)
        found["fit battery"] = fitting("battery", curves, model="shepherd")
    return found


def seconds(work: Callable[[], object], clock: Callable[[], float] = time.process_time) -> float:
    started = clock()
    work()
    return clock() - started


def main(chosen: list[str]) -> None:
    compilers = ["embedded", "auto"] if find_omc() else ["embedded"]
    for name, study in studies().items():
        if any(part in name for part in chosen):
            taken = [seconds(partial(study, compiler)) for compiler in 2 * compilers]
            alone, *beside = taken[len(compilers) :]
            added = "".join(f", {each:6.2f} s with omc: {each / alone:.2f} times" for each in beside)
            print(f"{name:<20} {alone:6.2f} s embedded{added}", flush=True)

    if any(part in SWEEP for part in chosen):
        pyhess.run(scenario := pyhess.load("searev-flicker", {"simulation.compiler": "embedded"}))
        sweep = partial(pyhess.sweep, scenario, {"simulation.seed": range(120)})
        one, two = (seconds(partial(sweep, jobs=jobs), time.perf_counter) for jobs in (1, 2))
        print(f"{SWEEP}: {one:.1f} s of wall time on one worker, {two:.1f} s on two, {one / two:.2f} times as fast")


if __name__ == "__main__":
    main(sys.argv[1:] or [""])
