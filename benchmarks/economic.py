"""What `economic` saves on a bill, beside foresight, `optimal` and SAM's own dispatch on the same inputs.

Each contender gives a grid power in quarters of an hour, which this file bills. Wear is free.
Give the path of a CSV file with a year of hourly prices per kWh in its last column to use them as the market's.
The household needs PYHESS_REFERENCE_DATA, and SAM needs NREL-PySAM.
"""

import os
import sys
import tempfile
import time
from importlib.util import find_spec
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import signal, sparse
from scipy.optimize import linprog

import pyhess

STEP_H, YEAR = 0.25, 35_040
USABLE, EFFICIENCY = 0.8, 0.97  # of the rated energy, and one way: about those of the LF280K behind its converter
TIME_OF_USE = np.repeat([0.08, 0.15, 0.45, 0.15, 0.08], [7, 9, 5, 2, 1])


class Case(NamedTuple):
    first_day: str
    source_kw: Any
    load_kw: Any
    buying: Any
    selling: Any
    kwh: float
    kw: float
    per_kw_month: float = 0.0  # only for a case of one month


def bill(case: Case, grid_kw: Any) -> float:
    energy = np.maximum(-grid_kw, 0) @ case.buying - np.maximum(grid_kw, 0) @ case.selling
    return float(energy * STEP_H + case.per_kw_month * max(-grid_kw.min(), 0))


def foresight_kw(case: Case) -> Any:
    """By a linear programme in the charge, the discharge, the import, the export, the energy and the peak."""
    size = case.load_kw.size
    one, peak = sparse.eye(size), np.ones((size, 1))
    stored = one - sparse.eye(size, k=-1)
    balance = [-one, one, one, -one, None, 0 * peak]
    energy = [-STEP_H * EFFICIENCY * one, STEP_H / EFFICIENCY * one, None, None, stored, None]
    rows = sparse.bmat([balance, energy, [None, None, one, None, None, -peak]], "csr")
    given = np.r_[case.load_kw - case.source_kw, USABLE * case.kwh / 2, np.zeros(size - 1)]
    prices = np.r_[np.zeros(2 * size), STEP_H * case.buying, -STEP_H * case.selling, np.zeros(size), case.per_kw_month]
    most = np.r_[np.repeat([case.kw, case.kw, np.inf, np.inf, USABLE * case.kwh], size), np.inf]
    found = linprog(prices, rows[2 * size :], np.zeros(size), rows[: 2 * size], given, np.c_[0 * prices, most]).x
    return found[3 * size : 4 * size] - found[2 * size : 3 * size]


def pyhess_kw(case: Case, controller: dict[str, Any]) -> Any:
    """The prices come from a record, so `economic` learns each day's at 13:00 on the day before."""
    table = {"source_kw": case.source_kw, "load_kw": case.load_kw, "buying": case.buying, "selling": case.selling}
    times = pd.date_range(case.first_day, periods=case.load_kw.size, freq="15min", name="time")
    with tempfile.TemporaryDirectory() as folder:
        pd.DataFrame(table, times).to_csv(path := str(Path(folder, "site.csv")))
        prices = {
            f"{way}_per_kwh": {"path": path, "column": column, "unit": "EUR/kWh"}
            for way, column in (("import", "buying"), ("export", "selling"))
        }
        site = {
            "objective": "bill",
            "simulation": {"step_s": 3600 * STEP_H, "compiler": "embedded"},
            "source": {"kind": "record", "path": path, "column": "source_kw"},
            "load": {"kind": "record", "path": path, "column": "load_kw"},
            "battery": {"cell": "LF280K", "energy_kwh": case.kwh, "converter_kw": case.kw},
            "controller": controller,
            "prices": prices | {"demand_per_kw_month": case.per_kw_month},
        }
        return pyhess.run(site).timeseries["grid_w"].to_numpy() / 1e3


def sam_kw(case: Case, has_foresight: bool) -> Any:
    """Its dispatch by retail rates, on a perfect forecast or on the day before. It takes a year, so a month repeats."""
    from PySAM import Battery, BatteryTools

    first = 96 * (pd.Timestamp(case.first_day).day_of_year - 1)

    def year(values: Any) -> list[float]:
        return values[(np.arange(YEAR) - first) % values.size].tolist()

    model = Battery.default("CustomGenerationBatteryResidential")
    model.Lifetime.assign({"system_use_lifetime_output": 0, "analysis_period": 1})
    model.SystemOutput.gen = year(case.source_kw)
    model.Load.assign({"load": year(case.load_kw), "crit_load": [0.0] * YEAR, "grid_outage": [0.0] * YEAR})
    model.GridLimits.grid_curtailment = [1e38] * YEAR
    BatteryTools.battery_model_sizing(model, case.kw, case.kwh, 48.0, size_by_ac_not_dc=False)
    model.BatteryCell.assign({"batt_minimum_SOC": 10.0, "batt_maximum_SOC": 90.0})
    efficiencies = dict.fromkeys(("batt_ac_dc_efficiency", "batt_dc_ac_efficiency"), 100 * EFFICIENCY + 1)
    model.BatterySystem.assign(efficiencies | {"batt_replacement_option": 0})
    dispatch = {
        "choice": 4,
        "auto_can_gridcharge": 1,
        "charge_only_system_exceeds_load": 0,
        "load_forecast_choice": int(not has_foresight),
        "wf_forecast_choice": int(not has_foresight),
    }
    model.BatteryDispatch.assign({f"batt_dispatch_{key}": value for key, value in dispatch.items()})
    model.BatteryDispatch.assign({"batt_cycle_cost_choice": 1, "batt_cycle_cost": [0.0]})
    rates = {"en_ts_buy_rate": 1, "ts_buy_rate": year(case.buying), "en_ts_sell_rate": 1}
    rates |= {"ts_sell_rate": year(case.selling), "metering_option": 2, "dc_enable": int(case.per_kw_month > 0)}
    rates["dc_flat_mat"] = [[month, 1, 1e38, case.per_kw_month] for month in range(12)]
    model.ElectricityRates.assign({f"ur_{key}": value for key, value in rates.items()})
    model.execute()
    return case.source_kw - case.load_kw + np.array(model.Outputs.batt_power)[first : first + case.load_kw.size]


def market(path: str | None) -> Case:
    """Generated prices have two daily peaks, a dip at noon of any depth, and noise that lasts for hours."""
    hours, random = np.arange(YEAR // 4), np.random.default_rng(0)
    noon = np.exp(-(((hours % 24 - 13) / 3) ** 2)) * np.repeat(random.exponential(0.04, 365), 24)
    noise = signal.lfilter([0.012], [1, -0.93], random.standard_normal(hours.size))
    hourly = 0.1 + 0.02 * np.cos(2 * np.pi * (hours - 7.5) / 12) - noon + noise
    prices = np.repeat(pd.read_csv(path).iloc[: hours.size, -1].to_numpy() if path else hourly, 4)
    load_kw = 200 - 100 * np.cos(2 * np.pi * np.arange(YEAR) / 96)  # SAM charges only below the load's own peaks
    return Case("2026-01-01", np.zeros(YEAR), load_kw, prices, prices, 200.0, 100.0)


def households(data: Path) -> dict[str, Case]:
    """A measured February near Paris, with 4 kW of generated PV."""
    minutes = pd.read_csv(data / "load/uci_household_2007-02.csv")["global_active_power"].ffill().to_numpy()
    load_kw = minutes.reshape(-1, 15).mean(axis=1)
    pv = {"kind": "pv", "peak_kw": 4.0, "latitude_deg": 48.8, "day_of_year": 32}
    days = {"step_s": 900.0, "duration_s": 900.0 * load_kw.size, "compiler": "embedded"}
    source_kw = pyhess.run({"source": pv, "simulation": days}).timeseries["source_w"].to_numpy() / 1e3
    flat, by_hour = np.full(load_kw.size, 0.25), np.resize(np.repeat(TIME_OF_USE, 4), load_kw.size)
    home = Case("2026-02-01", source_kw, load_kw, flat, 0.2 * flat, 10.0, 5.0)
    return {
        "Household, time of use": home._replace(buying=by_hour),
        "Household, demand charge": home._replace(per_kw_month=15.0),
        "Household, both": home._replace(buying=by_hour, per_kw_month=15.0),
    }


def main() -> None:
    cases, data = {"Market prices": market(next(iter(sys.argv[1:]), None))}, os.environ.get("PYHESS_REFERENCE_DATA")
    cases |= households(Path(data)) if data else {}
    print(f"{'Share of the saving':<26} {'economic':>9} {'optimal':>9} {'SAM, past':>10} {'SAM, ahead':>11}")
    for name, case in cases.items():
        grids_kw = [pyhess_kw(case, {"kind": kind}) for kind in ("economic", "optimal")]
        grids_kw += [sam_kw(case, has_foresight) for has_foresight in (False, True) if find_spec("PySAM")]
        bare = bill(case, case.source_kw - case.load_kw)
        most = bare - bill(case, foresight_kw(case))
        shares = (f"{(bare - bill(case, each)) / most:9.1%} " for each in grids_kw)
        print(f"{name:<26}", *shares, f"of {most:.0f}", flush=True)
    started = time.process_time()
    pyhess_kw(cases["Market prices"]._replace(per_kw_month=15.0), {"kind": "economic"})
    print(f"A year with a demand charge takes {time.process_time() - started:.1f} s")


if __name__ == "__main__":
    main()
