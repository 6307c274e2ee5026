"""Drive a source's Modelica model with its weather. The bus does not act back on it, so it runs before the plant."""

from collections.abc import Iterable, Mapping
from functools import partial

import numpy as np

from pyhess.external.resolution import Within
from pyhess.fmu.build import build
from pyhess.fmu.instance import Instance, Value
from pyhess.fmu.model import Model, Origin
from pyhess.fmu.stepping import AnyPort, exchange, loop_for, open_port, record
from pyhess.records.record import Record, evenly_spaced
from pyhess.sources.base import Request
from pyhess.units import Floats, blocks

_FINEST_S = 1.0
_COARSEST_S = 10.0


def respond(
    model: str | Origin,
    parameters: Mapping[str, Value],
    inputs: Mapping[str, Floats],
    outputs: list[str],
    step_s: float,
    request: Request,
    steps: int | None = None,
    within: Within | None = None,
) -> dict[str, Floats]:
    """The outputs at the start of each step and at the end of the last. Each input is held over its step.

    A model without inputs needs the number of `steps`. With `within`, a step's outputs are a weighted sum of several.
    """
    origin = Model(model) if isinstance(model, str) else model
    fmu = build(origin, request.compiler, request.report)
    series = list(inputs.values())
    with Instance(
        fmu, {**parameters, **{name: each[0] for name, each in inputs.items()}}, request.tolerance
    ) as instance:
        port = open_port(instance, list(inputs), outputs)

        def advance(readings: Floats, first: int, stop: int) -> int:
            held = np.column_stack([np.zeros((stop - first, 0)), *(each[first:stop] for each in series)])
            if within:
                return int(loop_for(port, _advance_within, "within")(port, held, step_s, *within, readings, first))
            return int(loop_for(port, _advance, "source")(port, held, step_s, readings, first))

        on_progress = partial(request.report, f"Simulating {origin.name}")
        return record(instance, port, outputs, advance, steps or len(series[0]), step_s, on_progress)


def mean_power(meter_j: Floats, step_s: float) -> Record:
    """The record of a generator, in the memory that held the readings of its energy meter."""
    for rows in blocks(meter_j.size - 1):
        gained_j = np.diff(meter_j[rows.start : rows.stop + 1])
        meter_j[rows] = np.maximum(gained_j, 0) / step_s  # the integrator may undershoot a zero
    return evenly_spaced(meter_j[:-1], step_s)


def weather_steps(request: Request, records: Iterable[Record | None] = ()) -> tuple[float, int]:
    """A step for sun, river and household, and how many: the run's, but 1 to 10 s unless a record is finer."""
    step_s = min(request.step_s, _COARSEST_S)
    step_s = max(step_s, min([_FINEST_S, *(each.step_s for each in records if each)]))
    return step_s, request.steps(step_s)


def _advance(port: AnyPort, inputs: Floats, step_s: float, readings: Floats, first: int) -> int:
    for k in range(first, first + len(inputs)):
        if not exchange(port, inputs[k - first], k * step_s, step_s, readings[k + 1]):
            return k
    return first + len(inputs)


def _advance_within(
    port: AnyPort, inputs: Floats, step_s: float, shares: Floats, weights: Floats, readings: Floats, first: int
) -> int:
    outputs = np.empty(readings.shape[1])
    for k in range(first, first + len(inputs)):
        readings[k + 1], done = 0.0, 0.0
        for part in range(len(shares)):
            if not exchange(port, inputs[k - first], (k + done) * step_s, (shares[part] - done) * step_s, outputs):
                return k
            done = shares[part]
            for column in range(len(outputs)):
                readings[k + 1, column] += weights[part] * outputs[column]
    return first + len(inputs)
