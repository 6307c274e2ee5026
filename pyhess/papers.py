"""`pyhess validate`: the papers' results that can be checked, computed again with no file from outside."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from pyhess.analysis.power import ramps
from pyhess.control.sharing import low_pass_gain
from pyhess.fmu.build import build
from pyhess.fmu.instance import Instance
from pyhess.fmu.model import Model
from pyhess.progress import silent
from pyhess.running import run
from pyhess.scenario.loading import load
from pyhess.scenario.schema import Scenario
from pyhess.simulation.foresight import Idle
from pyhess.simulation.profile import prepare
from pyhess.sizing.main import size
from pyhess.units import Floats


@dataclass(frozen=True)
class Finding:
    """`tolerance` is the share by which ours may differ before the reason no longer explains it."""

    what: str
    published: float
    ours: float
    tolerance: float
    reason: str

    @property
    def gap(self) -> float:
        return self.ours / self.published - 1

    @property
    def holds(self) -> bool:
        return bool(abs(self.gap) <= self.tolerance)


_ROUNDING = "Rounding"
_OTHER_SEA = "Their record is not public. Ours is a surrogate in the same sea state"
_SITE_MEAN_W, _SITE_RAMP_W_PER_S = 31e3, 2239.0  # of Pelosi et al. (2024); the ramp is the mean of five days
# Table 4 of Cano et al. (2022): Wh sold and bought in each hour, without a battery and with one.
_SOLD = [0] * 7 + [5.3, 3673, 5622, 6988, 5990, 1747, 1001, 3922, 3498, 1120] + [0] * 7
_BOUGHT = [2859, 2848, 2221, 1632, 2196, 2267, 7746, 2724, 2.17, 0.895, 135, 0]
_BOUGHT += [2856, 3487, 54.2, 73.2, 1377, 3468, 8827, 14720, 10450, 6438, 4587, 4712]
_SOLD_WITH_BATTERY = [1376, 1015.2]


def _bundled(name: str, compiler: str, changes: dict[str, Any] | None = None) -> Scenario:
    return load(name, {"simulation.compiler": compiler} | (changes or {}))


def _aging(compiler: str) -> Iterator[Finding]:
    for what, published, soc, celsius in (("2.7 V, 25 °C", 5.9, 1.0, 25), ("0 V, 70 °C", 3.7, 0.0, 70)):
        keys = {"soc_max": 1.0, "initial_soc": soc, "ambient_c": celsius, "aging_passes": 1}
        resting = _bundled("searev-aging", compiler, {"supercapacitor": keys})
        years = run(resting, np.zeros(10), controller=Idle()).metrics["supercapacitor_life_years"]
        reason = "The paper's own law gives 5.97" if soc else _ROUNDING
        yield Finding(f"Calendar life at {what}, years", published, years, 0.02, reason)
    sizing = size(_bundled("searev-aging", compiler))
    two_kwh = run(load(sizing.result.scenario, {"supercapacitor.energy_kwh": 2.0})).metrics
    steep = f"{_OTHER_SEA}. Life is exponential in the current"
    yield Finding("Replacements of 2 kWh in 13 years", 2.38, two_kwh["supercapacitor_replacements"], 0.5, steep)
    yield Finding("Cost of the optimum, k€", 90, sizing.design["cost"] / 1e3, 0.15, _OTHER_SEA)


def _flicker(compiler: str) -> Iterator[Finding]:
    sea = {"source": {"kind": "searev", "hs_m": 2.5, "tp_s": 8.0}, "simulation.duration_s": 3620.0}
    scenario = _bundled("searev-flicker", compiler, sea)
    for alpha, tau_s in ((0.75, 1.0), (0.53, 3.5)):
        metrics = run(load(scenario, {"controller.alpha": alpha, "controller.tau_s": tau_s})).metrics
        yield Finding(f"Plt at alpha {alpha}, tau {tau_s:g} s", 0.056, metrics["grid_plt"], 0.15, _OTHER_SEA)
    yield Finding("Mean power, kW", 190, metrics["source_mean_w"] / 1e3, 0.15, _OTHER_SEA)
    design, worn = size(scenario).design, f"{_OTHER_SEA}. We also meet the limit with worn cells"
    yield Finding("Size of the optimum, kWh", 1.5, design["supercapacitor_kwh"], 0.15, worn)
    yield Finding("Cost of the optimum, k€", 43, design["cost"] / 1e3, 0.15, worn)


def _sharing(compiler: str) -> Iterator[Finding]:
    """On our flap, scaled to the mean power of their site 1 and low-passed to its ramp (Tables 1 and 4)."""
    from scipy.optimize import brentq
    from scipy.signal import lfilter

    scenario, profile = prepare(_bundled("wave-spsa", compiler), None, silent)

    def source_w(tau_s: float) -> Floats:
        gain = low_pass_gain(profile.step_s, tau_s)
        smooth_w: Floats = lfilter([gain], [1, gain - 1], profile.source_w * _SITE_MEAN_W / profile.source_w.mean())
        return smooth_w

    tau_s = brentq(lambda tau_s: np.quantile(ramps(source_w(tau_s), 1.0), 0.8) - _SITE_RAMP_W_PER_S, 0.1, 1000.0)
    sizing = size(scenario, source_w(tau_s))
    metrics, aimed = sizing.result.metrics, "Both are sized to pass {} %, on different waves"
    reduction, share = (100 * metrics[key] for key in ("grid_ramp_reduction", "supercapacitor_ramp_share"))
    yield Finding("Grid ramp reduction at site 1, %", 71.6, reduction, 0.1, aimed.format(70))
    yield Finding("Supercapacitor's share at site 1, %", 26.3, share, 0.2, aimed.format(25))
    other = "Their flap and sites are not public. Ours is scaled to their mean power and low-passed to their ramp"
    yield Finding("Supercapacitor cells", 60, sizing.design["supercapacitor_cells"], 1.0, other)


def _tariff(compiler: str) -> Iterator[Finding]:
    def bill(sold_wh: list[float], bought_wh: list[float]) -> dict[str, Any]:
        """Each hour sells in its first half and buys in its second."""
        keys: dict[str, Any] = {
            "battery.enabled": False,
            "supercapacitor.enabled": False,
            "simulation.step_s": 1800.0,
            "load": None,
        }
        keys |= {"grid.import_limit_kw": None, "grid.export_limit_kw": None}
        net_w = 2 * np.column_stack([sold_wh, np.negative(bought_wh)]).ravel()
        return run(_bundled("pv-river-prosumer", compiler, keys), net_w).metrics

    without, with_battery = bill(_SOLD, _BOUGHT), bill(_SOLD_WITH_BATTERY, [0, 0])
    yield Finding("Earned with a battery, USD", 0.157, with_battery["export_revenue"], 0.005, _ROUNDING)
    yield Finding("Earned without, USD", 2.21, without["export_revenue"], 0.005, _ROUNDING)
    yield Finding("Paid without, USD", 8.14, without["import_cost"], 0.005, _ROUNDING)
    yield Finding("Net bill without, USD", 5.21, without["bill"], 0.15, "A misprint: 8.14 less 2.21 is 5.93")


def _ship(compiler: str) -> Iterator[Finding]:
    with Instance(build(Model("HESS.Components.RollingPV"), compiler), {}) as array:
        power_w, voltage_v, series, parallel = (array.get(f"array.{name}") for name in ("PRated", "vRated", "ns", "np"))
    yield Finding("Power of a module, W", 120.7, power_w / (series * parallel), 0.002, _ROUNDING)
    yield Finding("Power of the array, kW", 54.3, power_w / 1e3, 0.002, _ROUNDING)
    yield Finding("Its voltage, V", 255, voltage_v, 0.002, _ROUNDING)


PAPERS: dict[str, Callable[[str], Iterator[Finding]]] = {
    "Kovaltchouk 2015": _aging,
    "Kovaltchouk 2016": _flicker,
    "Pelosi 2024": _sharing,
    "Cano 2022": _tariff,
    "Mutarraf 2019": _ship,
}
