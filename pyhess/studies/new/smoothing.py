"""A first guess for a source: stores that cut its mean ramp rate to a quarter."""

from typing import Any

import numpy as np

from pyhess.analysis.power import ramps
from pyhess.simulation.profile import Profile
from pyhess.studies.new.stores import ROOM, cheapest, round_up, smoothed
from pyhess.units import Floats

_RAMP_LEFT = 0.25
_RECOVERY = 20  # of that time constant, which adds a twentieth to the ramp
_SPLITS = (0.2, 0.5, 1, 2, 5, 10)  # of the smoothing's time constant


def guess(power_w: Floats, step_s: float) -> dict[str, Any]:
    """The values of the scenario's template."""
    raw, tau_s = float(ramps(power_w, step_s).mean()), max(step_s, 1.0)
    while (ramp := _ramp(power_w, step_s, tau_s)) > _RAMP_LEFT * raw and tau_s < power_w.size * step_s / 10:
        tau_s = round_up(tau_s * 1.2)
    twice_w = np.append(power_w, Profile(step_s, power_w).repeated.net_w)  # since the verdict counts the duty going on
    stored_w = smoothed(twice_w, step_s, tau_s, power_w[0]) - twice_w
    limit = round_up(ROOM * max(ramp, _ramp(twice_w, step_s, tau_s)))
    design = cheapest(stored_w, step_s, (share * tau_s for share in _SPLITS))
    return design | {
        "tau_s": tau_s,
        "recovery_s": round_up(_RECOVERY * tau_s),
        "limit": limit,
        "share": round(100 * limit / raw),
    }


def _ramp(power_w: Floats, step_s: float, tau_s: float) -> float:
    return float(ramps(smoothed(power_w, step_s, tau_s, power_w[0]), step_s).mean())
