"""Drive a source's Modelica model with its weather. The bus does not act back on it, so it runs before the plant."""

from collections.abc import Callable, Iterable, Mapping
from functools import partial

import numpy as np

from pyhess.compilable import compiled, in_chunks
from pyhess.fmu.build import build
from pyhess.fmu.instance import Instance
from pyhess.fmu.model import Model
from pyhess.fmu.stepping import Port, exchange, open_port, read
from pyhess.records.record import Record, evenly_spaced
from pyhess.sources.base import Request
from pyhess.units import Floats

_FINEST_S = 1.0
_COARSEST_S = 10.0


def respond(
    model: str,
    parameters: Mapping[str, float],
    inputs: Mapping[str, Floats],
    outputs: list[str],
    step_s: float,
    request: Request,
) -> dict[str, Floats]:
    """The outputs at the start of each step and at the end of the last. Each input is held over its step."""
    fmu = build(Model(model), request.compiler, request.report)
    held = np.column_stack(list(inputs.values())).astype(np.float64)
    readings = np.empty((len(held) + 1, len(outputs)))
    with Instance(fmu, {**parameters, **dict(zip(inputs, held[0], strict=True))}, request.tolerance) as instance:
        port = open_port(instance, list(inputs), outputs)
        if not read(port, readings[0]):
            raise instance.failure("failed at the start")
        advance: Callable[[int, int], int] = partial(compiled(_advance, "source"), port, held, step_s, readings)
        done = in_chunks(advance, len(held), partial(request.report, f"Simulating {model}"))
        if done < len(held) or not np.isfinite(readings).all():
            raise instance.failure(f"failed within the first {(done + 1) * step_s:g} s")
    return dict(zip(outputs, readings.T, strict=True))


def mean_power(meter_j: Floats, step_s: float) -> Record:
    """The record of a generator from the readings of its energy meter."""
    return evenly_spaced(np.maximum(np.diff(meter_j), 0) / step_s, step_s)  # the integrator may undershoot a zero


def weather_steps(request: Request, records: Iterable[Record | None] = ()) -> tuple[float, int]:
    """A step for sun, river and household, and how many: the run's, but 1 to 10 s unless a record is finer."""
    step_s = min(request.step_s, _COARSEST_S)
    step_s = max(step_s, min([_FINEST_S, *(record.step_s for record in records if record)]))
    return step_s, request.steps(step_s)


def _advance(port: Port, inputs: Floats, step_s: float, readings: Floats, first: int, stop: int) -> int:
    for k in range(first, stop):
        if not exchange(port, inputs[k], k * step_s, step_s, readings[k + 1]):
            return k
    return stop
