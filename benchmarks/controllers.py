"""How `predictive` and `spsa` do on the reference records, against the best tuned classical controller."""

import os
from pathlib import Path

import pyhess

CLASSICAL = ["linear_rule", "frequency_split", "moving_average", "exponential_average", "eles", "ramp_limit"]


def searev(data: Path, name: str) -> dict[str, object]:
    record = {"kind": "record", "path": data / f"wave/{name}.txt", "column": "Omega * C", "step_s": 0.1}
    return {"source": record, "simulation.duration_s": None}


def cases(data: Path) -> dict[str, tuple[str, dict[str, object]]]:
    found: dict[str, tuple[str, dict[str, object]]] = {
        name: ("searev-flicker", searev(data, name)) for name in ("Em_1", "Em_3")
    }
    for sensor in (2, 7, 14, 16, 18):
        hope = {"path": data / "solar/hope_melpitz_1s_ghi.csv", "column": sensor, "unit": "W/m2"}
        found[f"HOPE {sensor}"] = "pv-smoothing", {"source.irradiance": hope}
        found[f"HOPE {sensor}, no battery"] = "pv-smoothing", {"source.irradiance": hope, "battery.enabled": False}
    serf = {"kind": "record", "path": data / "solar/serf_east_1min_ac_power.csv", "unit": "W"}
    found["SERF"] = "pv-smoothing", {"source": serf, "simulation.step_s": 10}
    found["MIDC"] = (
        "pv-smoothing",
        {"source.irradiance.path": data / "solar/midc_20181014.txt", "simulation.step_s": 10},
    )
    return found


def main(data: Path) -> None:
    print("Mean grid ramp in W/s on the second half, after tuning on the first")
    for name, (scenario, changes) in cases(data).items():
        loaded = pyhess.load(scenario, changes | {"simulation.compiler": "embedded"})
        table = pyhess.compare(loaded, tune=True, kinds=[*CLASSICAL, "spsa", "predictive", "optimal"]).table
        ramp = table.set_index("controller")["objective"]
        best = ramp[CLASSICAL].idxmin()
        print(
            f"{name:<20} {best:<20} {ramp[best]:9.4g}  spsa {ramp['spsa']:9.4g}  predictive {ramp['predictive']:9.4g}"
            f" ({ramp['predictive'] / ramp[best] - 1:+.0%})  bound {ramp['optimal']:9.4g}",
            flush=True,
        )

    print("\nSPSA on Em_1 with stores that do not saturate: ramps at the 80 % quantile in kW/s")
    ample = searev(data, "Em_1") | {"battery.energy_kwh": 2000, "supercapacitor.energy_kwh": 30}
    printed_order = {"grid_share": 0.28, "supercapacitor_share": 0.02}
    for keys in ({"iterations": 0}, {"iterations": 10}, {"iterations": 100}, printed_order):
        metrics = pyhess.run(pyhess.load("wave-spsa", ample | {"controller": keys})).metrics
        parts = ("source", "grid", "battery", "supercapacitor")
        print(keys, *(f"{part} {metrics[f'{part}_ramp_p80_w_per_s'] / 1e3:.3g}" for part in parts))

    print("\nStandard deviation in kW with a lossless 10 MJ store: tuned on Em_3, scored on Em_1")
    cell = {"resistance_ohm": 0, "max_charge_a": 1e5, "max_discharge_a": 1e5}
    ideal = {"objective": "grid_std_w", "supercapacitor": {"energy_kwh": 10 / 3.6, "initial_soc": 1 / 3, "cell": cell}}
    both = [pyhess.run(pyhess.load("searev-flicker", searev(data, n))).timeseries["source_w"] for n in ("Em_3", "Em_1")]
    joined = [*both[0], *both[1]]
    table = pyhess.compare(pyhess.load("searev-flicker", ideal), joined, tune=True).table
    print((table.set_index("controller")["objective"] / 1e3).round(1).to_string())


if __name__ == "__main__":
    if folder := os.environ.get("PYHESS_REFERENCE_DATA"):
        main(Path(folder))
    else:
        print("Set PYHESS_REFERENCE_DATA to compare the controllers on the reference records.")
