"""From a run's trace to its table: states at each row's time, and mean powers over the step that starts there."""

from collections.abc import Collection

import numpy as np

from pyhess.simulation.dispatch import request_of
from pyhess.simulation.profile import Profile
from pyhess.simulation.trace import Trace
from pyhess.units import KELVIN_AT_0_C, Floats


def given_up(trace: Trace) -> dict[str, Floats]:
    """The columns of what was curtailed and of what was not served, where the plant can do either."""
    meters = {"curtailed_w": "grid.ECurtailed", "unserved_w": "grid.EShed"}
    return {column: np.maximum(trace.mean(meter), 0) for column, meter in meters.items() if meter in trace.readings}


def timeseries(trace: Trace, profile: Profile, stores: Collection[str]) -> dict[str, Floats]:
    """The columns of a block, whose stretch of the run `profile` is."""
    lost = given_up(trace)
    has_load = profile.load_w is not None or "unserved_w" in lost
    load_w = np.zeros(profile.steps) if profile.load_w is None else profile.load_w
    columns = {
        "time_s": trace.times_s,
        "source_w": profile.source_w,
        **({"load_w": load_w - lost.get("unserved_w", 0)} if has_load else {}),
        "grid_w": trace.mean("gridMeter.EExported"),
        **{f"{name}_w": trace.mean(f"{name}Meter.EDelivered") for name in stores},
        **lost,
        **{f"{name}_soc": trace.readings[f"{name}Meter.soc"][:-1] for name in stores},
        "grid_voltage_pu": 1 + trace.mean("gridMeter.riseIntegral"),
    }
    for name in stores:
        columns[f"{name}_request_w"] = trace.commands[request_of(name)]
        if f"{name}Meter.v" in trace.readings:
            columns[f"{name}_voltage_v"] = trace.readings[f"{name}Meter.v"][:-1]
        columns[f"{name}_temperature_c"] = trace.readings[f"{name}Meter.T"][:-1] - KELVIN_AT_0_C
    columns |= {f"source_{name}_w": part_w for name, part_w in profile.parts_w.items()}
    return columns | ({} if profile.measured_w is None else {"measured_w": profile.measured_w})
