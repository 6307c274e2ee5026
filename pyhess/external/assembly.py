"""A plant of several FMUs: the user's mapped ones, and behind them the library's plant with the grid.

The bus is ideal, so each FMU only adds its power to what the next one gets.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from pyhess.errors import SimulationError
from pyhess.external.resolution import Within, is_integrated, swings
from pyhess.external.signals import Signals
from pyhess.external.store import MappedStore
from pyhess.fmu.instance import Instance
from pyhess.fmu.stepping import exchange, open_port, read
from pyhess.units import Floats

_WITHIN = Within.mean_of(7)


class Part:
    """A running FMU of the user's. `stores` has each of its stores, with what its keys start with in the mapping."""

    def __init__(self, instance: Instance, signals: Signals, stores: Mapping[str, tuple[str, MappedStore]]) -> None:
        self.instance, self.stores = instance, stores
        self.inputs, self.outputs = signals.by_role["input"], signals.by_role["output"]
        names = ([signal.name for signal in each.values()] for each in (self.inputs, self.outputs))
        self.port, self.values = open_port(instance, *names), np.empty(len(self.outputs))
        self.last: dict[str, float] = {}
        unmetered = [(k, key) for k, key in enumerate(self.outputs) if _meter_of(key) not in (None, *self.outputs)]
        self.averaged = unmetered if is_integrated(instance.fmu) else []

    def start(self) -> bool:
        if is_read := read(self.port, self.values):
            self._take()
        return is_read

    def step(self, bus_w: float, requests_w: Mapping[str, float], time_s: float, step_s: float) -> float | None:
        """The power that goes on towards the grid, or None if the FMU failed."""
        given, before = {"source_w": bus_w}, self.last
        for name, (prefix, store) in self.stores.items():
            given[prefix + store.input] = store.ask(requests_w[name])
        inputs = np.array([signal.written(given.get(key, 0.0)) for key, signal in self.inputs.items()])
        if not self._exchange(inputs, time_s, step_s):
            return None
        stored_w = self._take()
        if "exported_j" in self.last:
            return (self.last["exported_j"] - before["exported_j"]) / step_s
        return self.last.get("grid_w", bus_w + stored_w)

    def _exchange(self, inputs: Floats, time_s: float, step_s: float) -> bool:
        """A power without a meter becomes the mean of readings within the step, where the FMU allows those."""
        if not self.averaged:
            return exchange(self.port, inputs, time_s, step_s, self.values)
        readings, done = np.empty((_WITHIN.shares.size, self.values.size)), 0.0
        for share, row in zip(_WITHIN.shares.tolist(), readings, strict=True):
            if not exchange(self.port, inputs, time_s + done * step_s, (share - done) * step_s, row):
                return False
            done = share
        self.values[:] = readings[-1]
        for position, key in self.averaged:
            self.values[position], signal = _WITHIN.weights @ readings[:, position], self.outputs[key]
            if swings(signal.read(readings[:, position])):
                raise SimulationError(
                    f"{signal.name} swings within the step from t = {time_s:g} s, so its mean is not known. "
                    f"Map an energy meter as {_meter_of(key)}, or shorten simulation.step_s."
                )
        return True

    def _take(self) -> float:
        """Returns the power of its stores."""
        self.last = {
            key: s.read(value) for (key, s), value in zip(self.outputs.items(), self.values.tolist(), strict=True)
        }
        for position in np.flatnonzero(~np.isfinite(self.values)):
            raise self.instance.failure(f"gave {self.values[position]} for {[*self.outputs.values()][position].name}")
        return sum(
            store.take({key.removeprefix(prefix): value for key, value in self.last.items() if key.startswith(prefix)})
            for prefix, store in self.stores.values()
        )


def _meter_of(key: str) -> str | None:
    """The key of the energy that a power adds up to."""
    if key.endswith("power_w"):
        return key.replace("power_w", "delivered_j")
    return "exported_j" if key == "grid_w" else None


class _Reading(NamedTuple):
    position: int
    store: MappedStore
    name: str


class Assembly:
    """Looks to the loop like a plant of the library that has all the stores."""

    def __init__(self, core: Instance, parts: Sequence[Part]) -> None:
        self.core, self.parts, self.failed = core, parts, core
        self.stores = {name: store for part in parts for name, (_, store) in part.stores.items()}

    def has(self, name: str) -> bool:
        store = self.stores.get(name.partition("Meter.")[0])
        return self.core.has(name) if store is None else "voltage_v" in store.mapped or not name.endswith(".v")

    def failure(self, what: str) -> SimulationError:
        return self.failed.failure(what)

    def open(self, inputs: list[str], outputs: list[str]) -> "Assembly":
        """The first input is the source."""
        self.requests = {name: inputs.index(f"P{name.capitalize()}Request") for name in self.stores}
        split = [name.partition("Meter.") for name in outputs]
        self.readings = [_Reading(k, self.stores[s], name) for k, (s, _, name) in enumerate(split) if s in self.stores]
        self.core_inputs = [k for k in range(len(inputs)) if k not in self.requests.values()]
        self.core_outputs = [k for k, (store, _, _) in enumerate(split) if store not in self.stores]
        self.port = open_port(self.core, [inputs[k] for k in self.core_inputs], [outputs[k] for k in self.core_outputs])
        self.values = np.empty(len(self.core_outputs))
        return self

    def read(self, outputs: Floats) -> bool:
        for part in self.parts:
            if not part.start():
                self.failed = part.instance
                return False
        return read(self.port, self.values) and self._gather(outputs)

    def exchange(self, inputs: Floats, time_s: float, step_s: float, outputs: Floats) -> bool:
        given, requests_w = inputs[self.core_inputs], {name: float(inputs[k]) for name, k in self.requests.items()}
        for part in self.parts:
            if (bus_w := part.step(float(given[0]), requests_w, time_s, step_s)) is None:
                self.failed = part.instance
                return False
            given[0] = bus_w
        return exchange(self.port, given, time_s, step_s, self.values) and self._gather(outputs)

    def _gather(self, outputs: Floats) -> bool:
        outputs[self.core_outputs] = self.values
        for position, store, name in self.readings:
            outputs[position] = store.meter[name]
        return True
