"""The stores that give a power, split between them by a filter, without losses or limits."""

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from pyhess.analysis.filters import filter_in_place
from pyhess.control.sharing import low_pass_gain
from pyhess.scenario.cells import default_cell
from pyhess.scenario.stores import Battery, Supercapacitor
from pyhess.units import JOULES_PER_KWH, Floats

ROOM = 1.3  # over what the filters ask, for losses, wear and the recovery of charge
_RECOVERY, _LOST = 10, 0.04  # of the split's time constant, and of the power through a store
PRICES = {"battery": 400.0, "supercapacitor": 15000.0}  # per kWh


def cheapest(stored_w: Floats, step_s: float, splits_s: Iterable[float]) -> dict[str, Any]:
    """The sizes and the split, as the scenario's template takes them."""
    designs = [_design(stored_w, step_s, round_up(max(split_s, step_s))) for split_s in splits_s]
    return min(designs, key=lambda each: sum(price * each[name]["energy_kwh"] for name, price in PRICES.items()))


def _design(stored_w: Floats, step_s: float, split_s: float) -> dict[str, Any]:
    slow_w = smoothed(stored_w, step_s, split_s, 0.0)
    fast_w, recovery_s = stored_w - slow_w, round_up(_RECOVERY * split_s)
    loss_w = _LOST * float(np.abs(fast_w).mean())  # which the battery makes up for, once the charge has sagged
    stores = {
        "supercapacitor": _supercapacitor(fast_w, step_s, loss_w * recovery_s),
        "battery": _battery(slow_w, step_s),
    }
    return stores | {"split_s": split_s, "split_recovery_s": recovery_s}


def smoothed(power_w: Floats, step_s: float, tau_s: float, start_w: float) -> Floats:
    gain = low_pass_gain(step_s, tau_s)
    return filter_in_place(np.array([[gain, 0, 0, gain - 1, 0]]), power_w - start_w) + start_w


def _needs(power_w: Floats, step_s: float) -> tuple[float, float]:
    """The energy of a window whose middle the store starts at, and the peak power."""
    return 2 * ROOM * float(np.abs(np.cumsum(power_w)).max()) * step_s, ROOM * float(np.abs(power_w).max())


def _supercapacitor(power_w: Floats, step_s: float, sag_j: float) -> dict[str, float]:
    (window_j, peak_w), cell, store = _needs(power_w, step_s), default_cell("rc"), Supercapacitor(enabled=False)
    cell_j = cell["capacitance_f"] * cell["nominal_v"] ** 2 / 2
    by_power_j = peak_w / (cell["max_charge_a"] * cell["nominal_v"] * math.sqrt(store.soc_min)) * cell_j
    by_heat_j = _for_heat(power_w, cell["nominal_v"] * math.sqrt(0.5), cell["resistance_ohm"], cell) * cell_j
    return _sizes(max((window_j + 2 * sag_j) / (store.soc_max - store.soc_min), by_power_j, by_heat_j), peak_w)


def _battery(power_w: Floats, step_s: float) -> dict[str, float]:
    (window_j, peak_w), cell, store = _needs(power_w, step_s), default_cell("table"), Battery(enabled=False)
    by_power_j = peak_w * 3600 * cell["capacity_ah"] / cell["max_charge_a"]
    return _sizes(max(window_j / (store.soc_max - store.soc_min), by_power_j), peak_w)


def _for_heat(power_w: Floats, voltage_v: float, resistance_ohm: float, cell: dict[str, float]) -> float:
    """How many cells it takes for them to warm by 10 K."""
    current_a = math.sqrt(10 / cell["thermal_resistance_k_per_w"] / resistance_ohm)
    return float(np.sqrt(np.mean(power_w**2))) / (voltage_v * current_a)


def _sizes(energy_j: float, peak_w: float) -> dict[str, float]:
    return {"energy_kwh": round_up(energy_j / JOULES_PER_KWH), "converter_kw": round_up(peak_w / 1e3)}


def round_up(value: float) -> float:
    """To two digits."""
    unit = 10.0 ** (math.floor(math.log10(value)) - 1)
    return float(f"{math.ceil(value / unit - 1e-9) * unit:.2g}")
