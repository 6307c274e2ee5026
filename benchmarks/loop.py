"""The cost of a co-simulation step, against a plain FMPy loop on the same FMU in the same run."""

import platform
import time
from collections.abc import Callable
from functools import partial

import fmpy
import numpy as np

import pyhess
from pyhess.control.design import Site, StoreRating
from pyhess.fmu.build import Fmu, build
from pyhess.fmu.instance import Instance, describe
from pyhess.fmu.openmodelica import find_omc
from pyhess.simulation import plant
from pyhess.simulation.loop import simulate
from pyhess.sources import searev_speed

STEP_S = 0.1
SOURCE_W = searev_speed.Settings().power(3600, seed=1).values
SCENARIO = pyhess.load(
    "searev-flicker", {"controller.kind": "frequency_split", "battery.energy_kwh": 300, "supercapacitor.energy_kwh": 4}
)


def set_up(fmu: Fmu) -> tuple[Site, dict[str, float]]:
    """What both loops need, worked out before the clock starts."""
    banks = plant.size_banks(SCENARIO, fmu)
    stores = {
        name: StoreRating(banks[name].capacity_j, s.soc_min, s.soc_max, 0.5) for name, s in SCENARIO.stores.items()
    }
    site = Site(STEP_S, SOURCE_W.size, SOURCE_W[0], SOURCE_W.min(), SOURCE_W.max(), stores)
    return site, plant.parameters(SCENARIO, fmu, banks, dict.fromkeys(stores, 0.5))


def pyhess_loop(fmu: Fmu, site: Site, parameters: dict[str, float], compiled: bool) -> dict[str, np.ndarray]:
    with Instance(fmu, parameters) as instance:
        controller = SCENARIO.controller.design(site).controller
        return simulate(instance, controller, SOURCE_W, STEP_S, site.stores, compiled, lambda done: None).requests_w


def fmpy_loop(fmu: Fmu, parameters: dict[str, float], requests_w: dict[str, np.ndarray]) -> None:
    """Replays the requests and reads the outputs, so it pays for no controller."""
    description = describe(fmu)
    references = {variable.name: variable.valueReference for variable in description.modelVariables}
    inputs = [references[name] for name in ("PSource", "PBatteryRequest", "PSupercapacitorRequest")]
    outputs = [variable.valueReference for variable in description.modelVariables if variable.causality == "output"]
    instance = fmpy.instantiate_fmu(str(fmu.folder), description, "CoSimulation")
    instance.setupExperiment(startTime=0.0)
    for name, value in parameters.items():
        instance.setReal([references[name]], [value])
    instance.enterInitializationMode()
    instance.exitInitializationMode()
    for k, values in enumerate(np.column_stack([SOURCE_W, *requests_w.values()]).tolist()):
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
    return min(times) / SOURCE_W.size * 1e6


def main() -> None:
    lines = [f"Hybrid plant, {SOURCE_W.size} steps; {platform.machine()}, Python {platform.python_version()}"]
    for compiler in ["embedded", *(["openmodelica"] if find_omc() else [])]:
        fmu = build(plant.plant_model(SCENARIO), compiler)
        site, parameters = set_up(fmu)
        requests_w = pyhess_loop(fmu, site, parameters, True)
        plain = microseconds_per_step(partial(fmpy_loop, fmu, parameters, requests_w))
        lines.append(f"{compiler:<13} plain FMPy     {plain:8.2f} us")
        for label, compiled in (("compiled loop", True), ("Python loop", False)):
            ours = microseconds_per_step(partial(pyhess_loop, fmu, site, parameters, compiled))
            lines.append(f"{compiler:<13} {label:<14} {ours:8.2f} us  {plain / ours:5.1f} times as fast as plain FMPy")
    print("\n".join(lines))


if __name__ == "__main__":
    main()
