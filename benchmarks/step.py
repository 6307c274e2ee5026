"""CPU time of a whole step of both stores at 1 s, against simses and a plain FMPy loop in one run."""

import platform
import statistics
import time
from collections.abc import Callable
from functools import partial
from importlib.metadata import version

import fmpy
import numpy as np
from simses.battery import Battery
from simses.model.cell.sony_lfp import SonyLFP

import pyhess
from pyhess.fmu.instance import describe
from pyhess.fmu.openmodelica import find_omc
from pyhess.plants import read_inputs
from pyhess.plants.grid.plant import GridPlant
from pyhess.simulation.dispatch import request_of
from pyhess.simulation.loop import whole_run

DAY = 86_400
ROUNDS = 9
CASES = {
    "PV": ("pv-smoothing", {}),
    "waves": ("searev-flicker", {"battery.energy_kwh": 300, "supercapacitor.energy_kwh": 4}),
}

Work = tuple[Callable[[], object], int]  # and its number of steps


class Halves:
    """A user's controller."""

    def step(self, seen: pyhess.Observation) -> pyhess.Command:
        power_w = (seen.grid_w - seen.source_w) / 4
        return pyhess.Command(power_w, power_w)


def simses_loop(parallel: int, requests_w: list[float]) -> None:
    battery = Battery(SonyLFP(), (100, parallel), {"start_soc": 0.5, "start_T": 20.0}, degradation=True)
    for power_w in requests_w:
        battery.step(-power_w, 1.0)


def fmpy_loop(plant: GridPlant, inputs_w: list[list[float]]) -> None:
    """Replays the requests and reads the outputs, so it pays for no controller and no metrics."""
    fmu, description = plant.fmus[0], describe(plant.fmus[0])
    references = {variable.name: variable.valueReference for variable in description.modelVariables}
    inputs = [references[name] for name in ("PSource", "PBatteryRequest", "PSupercapacitorRequest")]
    outputs = [variable.valueReference for variable in description.modelVariables if variable.causality == "output"]
    instance = fmpy.instantiate_fmu(str(fmu.folder), description, "CoSimulation")
    instance.setupExperiment(startTime=0.0)
    for name, value in plant.parameters({}).items():
        instance.setReal([references[name]], [value])
    instance.enterInitializationMode()
    instance.exitInitializationMode()
    for k, values in enumerate(inputs_w):
        instance.setReal(inputs, values)
        instance.doStep(k, 1.0)
        instance.getReal(outputs)
    instance.freeInstance()


def contenders(case: str, compiler: str) -> dict[str, Work]:
    name, sizes = CASES[case]
    steps = 4 * DAY if compiler == "embedded" else DAY // 2
    keys = {"simulation.step_s": 1.0, "simulation.duration_s": 4.0 * DAY, "simulation.compiler": "embedded"}
    loaded, profile = read_inputs(pyhess.load(name, sizes | keys | {"controller.kind": "frequency_split"}))
    loaded, source_w = pyhess.load(loaded, {"simulation.compiler": compiler}), profile.source_w[:steps]
    noon = profile.between(DAY // 4, 3 * DAY // 4)
    plant = GridPlant(loaded, noon)
    requests_w = whole_run(plant).commands
    replayed = np.column_stack(
        [noon.source_w, *(requests_w[request_of(name)] for name in ("battery", "supercapacitor"))]
    )[::3].tolist()
    strings = round(plant.banks["battery"].cells / 100)
    return {
        "frequency_split": (partial(pyhess.run, loaded, source_w), steps),
        "simses, one battery": (partial(simses_loop, strings, requests_w[request_of("battery")].tolist()), noon.steps),
        "spsa": (partial(pyhess.run, pyhess.load(loaded, {"controller.kind": "spsa"}), source_w), steps),
        "plain FMPy": (partial(fmpy_loop, plant, replayed), len(replayed)),
        "a Python controller": (partial(pyhess.run, loaded, noon.source_w[::3], controller=Halves()), len(replayed)),
    }


def microseconds(work: Work) -> float:
    started = time.process_time()
    work[0]()
    return (time.process_time() - started) / work[1] * 1e6


def main() -> None:
    print(f"{platform.machine()}, Python {platform.python_version()}, simses {version('simses')}")
    print(f"Medians of {ROUNDS} rounds, in each of which all take their turn")
    for case, compiler in [*((case, "embedded") for case in CASES), *([("PV", "openmodelica")] if find_omc() else [])]:
        works = contenders(case, compiler)
        rounds = [{name: microseconds(work) for name, work in works.items()} for _ in range(ROUNDS + 1)][1:]
        for name in works:
            ratio = statistics.median(each[name] / each["frequency_split"] for each in rounds)
            taken = statistics.median(each[name] for each in rounds)
            print(f"{case:<6} {compiler:<13} {name:<20} {taken:7.2f} us a step  {ratio:6.2f} times", flush=True)


if __name__ == "__main__":
    main()
