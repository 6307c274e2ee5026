"""What a linear programme with foresight buys for a measured hour under a ramp rule, beside what `size` buys.

The programme's stores have no losses, and it may use every jump that the rule allows. Its second row must
ramp at a steady rate, as a controller plans to. What is left of the gap is losses, whole cells and margins.
"""

import tempfile
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.optimize import linprog
from sizing_jobs import BRIEF, hope_hour

import pyhess

WINDOW_S, CHANGE_KW, PER_KW = 60, 100.0, 100.0


class Store(NamedTuple):
    per_kwh: float
    usable: float  # of its rated energy
    charge_c: float
    discharge_c: float


BATTERY, SUPERCAPACITOR = Store(400.0, 0.8, 1.0, 3.0), Store(15e3, 0.75, 1e4, 1e4)


def cheapest(source_kw: Any, stores: list[Store], is_steady: bool = False) -> float:
    """Each store has its energy at the edges of the steps, its rated energy and its converter's rating."""
    steps = source_kw.size
    lag, allowed_kw = (1, CHANGE_KW / WINDOW_S) if is_steady else (WINDOW_S, CHANGE_KW)
    change = sparse.eye(steps - lag, steps, lag) - sparse.eye(steps - lag, steps)
    held = sparse.eye(steps + 1, steps + 3)
    power = 3600 * (sparse.eye(steps, steps + 3) - sparse.eye(steps, steps + 3, 1))

    def rated(rows: int, per_kwh: float, per_kw: float) -> Any:
        return sparse.hstack([sparse.csr_matrix((rows, steps + 1)), np.tile([per_kwh, per_kw], (rows, 1))])

    def own_rows(store: Store) -> Any:
        rows = [held - rated(steps + 1, store.usable, 0), power - rated(steps, 0, 1), -power - rated(steps, 0, 1)]
        rows += [power - rated(steps, store.discharge_c, 0), -power - rated(steps, store.charge_c, 0)]
        return sparse.vstack(rows)

    limits = sparse.block_diag([own_rows(each) for each in stores])
    of_grid = change @ sparse.hstack([power] * len(stores))
    ceilings = [np.zeros(limits.shape[0]), allowed_kw - change @ source_kw, allowed_kw + change @ source_kw]
    prices = np.concatenate([[*np.zeros(steps + 1), each.per_kwh, PER_KW] for each in stores])
    return float(linprog(prices, sparse.vstack([limits, of_grid, -of_grid]), np.concatenate(ceilings)).fun)


def site(forecast: Path) -> dict[str, Any]:
    """Without wear, and with the hour as a single event."""
    alike = {"aging": "none", "ambient_min_c": 20.0, "ambient_max_c": 20.0, "enabled": False}
    return {
        "simulation": {"step_s": 1.0},
        "grid": {"ramp": {"window_s": float(WINDOW_S), "max_kw": CHANGE_KW}},
        "battery": alike,
        "supercapacitor": alike,
        "controller": {"kind": "ramp_limit", "forecast": {"path": str(forecast)}},
        "prices": {
            "battery_per_kwh": BATTERY.per_kwh,
            "supercapacitor_per_kwh": SUPERCAPACITOR.per_kwh,
            "converter_per_kw": PER_KW,
        },
        "project": {"hours_per_year": 1.0},
    }


def main() -> None:
    source_w = hope_hour(1e6, "2")
    print(f"{'':<34} {'battery':>8} {'hybrid':>8}")
    for title, keys in (("The programme", {}), ("  at a steady rate", {"is_steady": True})):
        costs = (cheapest(source_w / 1e3, stores, **keys) for stores in ([BATTERY], [BATTERY, SUPERCAPACITOR]))
        print(f"{title:<34}", *(f"{cost:8.0f}" for cost in costs), flush=True)
    with tempfile.TemporaryDirectory() as folder:
        pd.DataFrame({"power_w": source_w}).to_csv(forecast := Path(folder, "forecast.csv"), index_label="time_s")
        design = pyhess.size(pyhess.load(site(forecast), BRIEF), source_w, jobs=1).design
    costs = {row["layout"]: row["cost"] for row in design["layouts"]}
    print(f"{'pyhess, with a perfect forecast':<34} {costs['battery_only']:8.0f} {costs['hybrid']:8.0f}")


if __name__ == "__main__":
    main()
