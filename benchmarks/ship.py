"""Simulated time over wall time for the dynamic ship, from its weather to its metrics."""

import time

import pyhess
from pyhess.fmu.openmodelica import find_omc


def main() -> None:
    for compiler in ["embedded", *(["openmodelica"] if find_omc() else [])]:
        for name in ("ship-irradiance-step", "ship-propulsion-step", "ship-rolling"):
            scenario = pyhess.load(name, {"variants": None, "simulation.compiler": compiler})
            pyhess.run(pyhess.load(scenario, {"simulation.duration_s": 0.01}))  # compiles
            started = time.perf_counter()
            simulated_s = pyhess.run(scenario).metrics["duration_s"]
            print(f"{compiler:<13} {name:<21} {simulated_s / (time.perf_counter() - started):6.1f} times real time")


if __name__ == "__main__":
    main()
