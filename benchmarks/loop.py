"""The cost of a co-simulation step, against a plain FMPy loop on the same FMU in the same run."""

import platform
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import fmpy
import numpy as np

import pyhess
from pyhess.fmu.instance import describe
from pyhess.fmu.openmodelica import find_omc
from pyhess.progress import silent
from pyhess.simulation import plant
from pyhess.simulation.profile import prepare
from pyhess.simulation.rig import Rig

STEP_S = 0.1
STEPS = 36_000
HYBRID = {
    "controller.kind": "frequency_split",
    "battery.energy_kwh": 300,
    "supercapacitor.energy_kwh": 4,
    "simulation.duration_s": STEPS * STEP_S,
}


def pyhess_loop(rig: Rig, compiled: bool) -> dict[str, np.ndarray]:
    design = rig.scenario.controller.design(rig.site)
    return rig.run(design if compiled else replace(design, users_class="uncompiled")).requests_w


def fmpy_loop(rig: Rig, requests_w: dict[str, np.ndarray]) -> None:
    """Replays the requests and reads the outputs, so it pays for no controller."""
    fmu, description = rig.fmu, describe(rig.fmu)
    starts = {name: store.start_soc for name, store in rig.site.stores.items()}
    parameters = plant.parameters(rig.scenario, fmu, rig.banks, starts)
    references = {variable.name: variable.valueReference for variable in description.modelVariables}
    inputs = [references[name] for name in ("PSource", "PBatteryRequest", "PSupercapacitorRequest")]
    outputs = [variable.valueReference for variable in description.modelVariables if variable.causality == "output"]
    instance = fmpy.instantiate_fmu(str(fmu.folder), description, "CoSimulation")
    instance.setupExperiment(startTime=0.0)
    for name, value in parameters.items():
        instance.setReal([references[name]], [value])
    instance.enterInitializationMode()
    instance.exitInitializationMode()
    for k, values in enumerate(np.column_stack([rig.net_w, *requests_w.values()]).tolist()):
        instance.setReal(inputs, values)
        instance.doStep(k * STEP_S, STEP_S)
        instance.getReal(outputs)
    instance.freeInstance()


def microseconds_per_step(work: Callable[[], object]) -> float:
    """The best of three."""
    times = []
    for _ in range(3):
        started = time.perf_counter()
        work()
        times.append(time.perf_counter() - started)
    return min(times) / STEPS * 1e6


def main() -> None:
    lines = [f"Hybrid plant, {STEPS} steps; {platform.machine()}, Python {platform.python_version()}"]
    for compiler in ["embedded", *(["openmodelica"] if find_omc() else [])]:
        rig = Rig(*prepare(pyhess.load("searev-flicker", HYBRID | {"simulation.compiler": compiler}), None, silent))
        plain = microseconds_per_step(partial(fmpy_loop, rig, pyhess_loop(rig, True)))
        lines.append(f"{compiler:<13} plain FMPy     {plain:8.2f} us")
        for label, compiled in (("compiled loop", True), ("Python loop", False)):
            ours = microseconds_per_step(partial(pyhess_loop, rig, compiled))
            lines.append(f"{compiler:<13} {label:<14} {ours:8.2f} us  {plain / ours:5.1f} times as fast as plain FMPy")
    print("\n".join(lines))


if __name__ == "__main__":
    main()
