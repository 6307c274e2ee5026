"""The co-simulation loop, written once: Numba compiles it for built-in controllers, Python runs it for others."""

import functools
import hashlib
import math
import time
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from pathlib import Path
from types import FunctionType
from typing import Any, NamedTuple

import numba
import numpy as np
from numba.extending import overload_method

from pyhess.compilable import compilable
from pyhess.control.design import StoreRating
from pyhess.control.interface import Controller, Observation, StoreState
from pyhess.errors import SimulationError
from pyhess.fmu.instance import Instance
from pyhess.fmu.stepping import Port, exchange, open_port, read
from pyhess.units import Floats

_STORES = ("battery", "supercapacitor")
_GRID_METER = ("EExported", "riseIntegral")
_STORE_METER = ("soc", "PDischargeMax", "PChargeMax", "EDelivered", "ECellLoss", "EConverterLoss", "EStored", "T", "v")
_CHUNK_S = 0.1  # between two chances for the progress bar and for Ctrl-C


class _Slot(NamedTuple):
    """Where a store is in the inputs and the readings. An absent store has no capacity."""

    input: int = 0
    column: int = 0
    capacity_j: float = 0.0
    soc_min: float = 0.0
    soc_max: float = 0.0


@dataclass(frozen=True)
class Trace:
    """What a run recorded."""

    readings: dict[str, Floats]  # by Modelica name, at the start of each step and at the end of the last
    requests_w: dict[str, Floats]  # by store, one per step


def simulate(
    instance: Instance,
    controller: Controller,
    source_w: Floats,
    step_s: float,
    stores: Mapping[str, StoreRating],
    compiled: bool,
    on_progress: Callable[[float], None],
) -> Trace:
    inputs, outputs = ["PSource"], [f"gridMeter.{name}" for name in _GRID_METER]
    slots = dict.fromkeys(_STORES, _Slot())
    for name, store in stores.items():
        slots[name] = _Slot(len(inputs), len(outputs), store.capacity_j, store.soc_min, store.soc_max)
        inputs.append(f"P{name.capitalize()}Request")
        outputs += [f"{name}Meter.{reading}" for reading in _STORE_METER]
    port = open_port(instance, inputs, outputs)
    readings, requests = np.empty((source_w.size + 1, len(outputs))), np.zeros((source_w.size, len(_STORES)))
    if not read(port, readings[0]):
        raise instance.failure("failed at the start")

    advance: Callable[..., int] = _compiled(type(controller)) if compiled else _advance
    done, chunk = 0, 16
    while done < source_w.size:
        stop, started = min(done + chunk, source_w.size), time.perf_counter()
        done = advance(controller, port, *slots.values(), source_w, step_s, readings, requests, done, stop)
        if done < stop:
            raise _diagnosis(instance, dict(zip(_STORES, requests[done], strict=True)), stores, done * step_s)
        on_progress(done / source_w.size)
        chunk = chunk * 2 if time.perf_counter() - started < _CHUNK_S else max(chunk // 2, 1)
    for row, column in np.argwhere(~np.isfinite(readings))[:1]:
        raise instance.failure(f"gave {readings[row, column]} for {outputs[column]} at t = {row * step_s:g} s")
    return Trace(
        dict(zip(outputs, readings.T, strict=True)), {name: requests[:, _STORES.index(name)] for name in stores}
    )


def _advance(
    controller: Controller,
    port: Port,
    battery: _Slot,
    supercapacitor: _Slot,
    source_w: Floats,
    step_s: float,
    readings: Floats,
    requests: Floats,
    first: int,
    stop: int,
) -> int:
    """Takes the steps from `first` up to `stop`. Returns `stop`, or the step that failed."""
    inputs = np.zeros(port.input_references.size)
    for k in range(first, stop):
        grid_w = (readings[k, 0] - readings[k - 1, 0]) / step_s if k else source_w[0]
        states = _state(battery, readings, k, step_s), _state(supercapacitor, readings, k, step_s)
        command = controller.step(Observation(k * step_s, step_s, source_w[k], grid_w, states[0], states[1]))
        requests[k, 0], requests[k, 1] = command.battery_w, command.supercapacitor_w
        inputs[0] = source_w[k]
        if not (_request(battery, requests[k, 0], inputs) and _request(supercapacitor, requests[k, 1], inputs)):
            return k
        if not exchange(port, inputs, k * step_s, step_s, readings[k + 1]):
            return k
    return stop


@compilable
def _state(slot: _Slot, readings: Floats, k: int, step_s: float) -> StoreState:
    if slot.capacity_j == 0:
        return StoreState(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, 0.0)
    at = slot.column  # the first four of _STORE_METER
    soc, discharge_limit_w, charge_limit_w = readings[k, at], readings[k, at + 1], readings[k, at + 2]
    power_w = (readings[k, at + 3] - readings[k - 1, at + 3]) / step_s if k else 0.0
    return StoreState(slot.capacity_j, soc, slot.soc_min, slot.soc_max, discharge_limit_w, charge_limit_w, power_w)


@compilable
def _request(slot: _Slot, power_w: float, inputs: Floats) -> bool:
    """False for a request that the plant cannot take."""
    if slot.capacity_j == 0:
        return power_w == 0
    inputs[slot.input] = power_w
    return math.isfinite(power_w)


def _diagnosis(
    instance: Instance, requests_w: dict[str, float], stores: Mapping[str, StoreRating], time_s: float
) -> SimulationError:
    for name, power_w in requests_w.items():
        if not math.isfinite(power_w) or (power_w != 0 and name not in stores):
            absent = "" if name in stores else ", but the scenario has none"
            return SimulationError(f"At t = {time_s:g} s the controller asked the {name} for {power_w:g} W{absent}.")
    return instance.failure(f"failed in the step from t = {time_s:g} s")


def _step_of_named_tuple(self: Any, seen: Any) -> Any:
    """Lets compiled code call the `step` method of a controller that is a NamedTuple."""
    return getattr(self.instance_class, "step", None)


overload_method(numba.types.BaseNamedTuple, "step", strict=False)(_step_of_named_tuple)


@functools.cache
def _compiled(kind: type) -> Callable[..., int]:
    """The loop for one class of controller, kept in Numba's cache between processes.

    Numba only watches the file that a function is in, and processes that add to one function's cache can
    overwrite each other. So each controller gets a copy of the loop, named after all the code that goes into it.
    """
    package = Path(__file__).parents[1]
    sources = [*sorted((package / "control").glob("*.py")), package / "fmu" / "stepping.py", package / "compilable.py"]
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).hexdigest()[:12]
    copy = FunctionType(_advance.__code__, globals())
    copy.__qualname__ = f"{kind.__name__}_{digest}"
    try:
        loop: Callable[..., int] = numba.njit(cache=True)(copy)
    except RuntimeError:  # Numba found no folder to write to
        loop = numba.njit(copy)
    return loop
