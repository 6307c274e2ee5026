"""The co-simulation loop of every plant: Numba compiles it for built-in controllers, Python runs it for others."""

import inspect
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack
from functools import partial
from typing import Any, Self

import numpy as np

from pyhess.compilable import Chunker, borrowed, compilable_method, compiled
from pyhess.control.setup import ControllerSetup
from pyhess.errors import InputError, SimulationError
from pyhess.fmu.instance import Value
from pyhess.fmu.stepping import AnyPort, Port, check_readings, exchange, start
from pyhess.scenario.schema import MAX_ROWS
from pyhess.simulation.inputs import Inputs
from pyhess.simulation.plant import Control, Plant
from pyhess.simulation.skipping import Start
from pyhess.simulation.trace import Trace
from pyhess.units import BLOCK, Floats

_TILE = 64  # rows

compilable_method(Control.command)


class CoSimulation:
    """A plant under one controller. Its instances last as long as the `with` block."""

    def __init__(self, plant: Plant[Any], setup: ControllerSetup) -> None:
        self.plant, self.setup, self.stack, self.chunker = plant, setup, ExitStack(), Chunker()
        self.earlier = self.taken = 0  # steps, with earlier instances and with this one
        # The readings that a block starts from: later the last two rows, since a controller sees the step before.
        self.known = np.zeros((0, 0))

    def __enter__(self) -> Self:
        self._connect(self.plant.parameters(self.plant.resting(self.setup)))
        return self

    def __exit__(self, *error: object) -> None:
        self.stack.close()

    @property
    def can_restart(self) -> bool:
        """A user's model may not let its states be set."""
        banks = self.plant.banks
        return all(bank.ratings and self.instance.has(f"{name}.bank.heating.riseStart") for name, bank in banks.items())

    def restart(self, starts: Mapping[str, Start]) -> None:
        """Puts a plant with these states in the place of the one whose last step the controller sees."""
        values = self.plant.parameters({name: state.soc for name, state in starts.items()})
        for name, state in starts.items():
            values[f"{name}.bank.heating.riseStart"] = state.rise_k
            values[f"{name}.protection.loadStart"] = state.load
            if self.instance.has(f"{name}.bank.aging.squareStart"):  # or its cells would seem rested
                values[f"{name}.bank.aging.squareStart"] = max(self.instance.get(f"{name}.bank.aging.square"), 0.0)
        self.stack.close()
        self._connect(values)

    def _connect(self, values: Mapping[str, Value]) -> None:
        with ExitStack() as stack:
            self.instance = stack.enter_context(self.plant.instance(values))
            self.signals = signals = self.plant.signals(self.instance, self.setup, stack)
            first = start(signals.running, signals.port, len(signals.outputs))
            self.stack = stack.pop_all()
        self.known = np.array([first - self.known[-1] + self.known[-2], first] if self.known.size else [first])
        self.earlier, self.taken = self.earlier + self.taken, 0

    def blocks(
        self, inputs: Inputs, on_progress: Callable[[float], None] = lambda done: None, size: int | None = None
    ) -> Iterator[Trace]:
        """Goes on through the inputs. Each block counts its steps from their start."""
        control, port, names, count, outputs, running = self.signals
        loop, step_s, size = _advance, inputs.step_s, size or BLOCK
        if isinstance(port, Port) and not self.setup.users_class:
            loop = compiled(_advance, variant_of(control), inspect.getfile(type(control)))
        memory = np.empty((min(size, inputs.steps) + 2, len(outputs)))  # for every block's readings
        for first in range(0, inputs.steps, size):
            part, row = inputs.between(first, first + size), len(self.known) - 1
            stop, given, offset = row + part.steps, part.columns(), self.taken - row
            table, readings = np.zeros((stop, len(names))), memory[: stop + 1]
            readings[: row + 1] = self.known
            for name, values in given.items():
                table[row:, names.index(name)] = values
            advance = partial(loop, control, port, count, table, readings, offset, self.earlier, step_s)
            for done, has_failed in self.chunker.chunks(advance, row, stop):
                if has_failed:
                    time_s = (self.earlier + offset + done) * step_s
                    if np.isnan(table[done, 0]):
                        raise SimulationError(f"At t = {time_s:g} s the controller asked for what no store can give.")
                    raise running.failure(f"failed in the step from t = {time_s:g} s")
                on_progress((first + done - row) / inputs.steps)
            columns = np.empty((len(outputs), part.steps + 1))
            if not compiled(_transpose, "transpose")(readings[row:], columns):
                check_readings(running, readings[row:], outputs, self.earlier + self.taken, step_s)
            self.known, self.taken = readings[-2:].copy(), self.taken + part.steps
            commands = {name: table[row:, column].copy() for column, name in enumerate(names) if name not in given}
            yield Trace(step_s, dict(zip(outputs, columns, strict=True)), commands, first)
            del columns  # so that the next block can have its memory


def whole_run(plant: Plant[Any], setup: ControllerSetup | None = None, inputs: Inputs | None = None) -> Trace:
    """In one block. By default under the scenario's controller, on the plant's own inputs."""
    inputs = inputs or plant.inputs
    check_fits_memory(inputs)
    with CoSimulation(plant, setup or plant.controller()) as simulation:
        (trace,) = simulation.blocks(inputs, size=inputs.steps)
    return trace


def check_fits_memory(inputs: Inputs) -> None:
    """For what needs every step of a run at once."""
    if inputs.steps > MAX_ROWS:
        raise InputError(
            f"The run has {inputs.steps:,} steps. Searches and `optimal` take up to {MAX_ROWS:,}. "
            "Change simulation.step_s or simulation.duration_s."
        )


def variant_of(control: object) -> str:
    """The names of a control's class and of the classes of its parts."""
    parts = control if isinstance(control, tuple) else ()
    name = f"of{len(parts)}" if type(control) is tuple else type(control).__name__
    return "_".join([name, *dict.fromkeys(variant_of(p) for p in parts if isinstance(p, tuple))])


def _transpose(rows: Floats, columns: Floats) -> bool:
    """False if a value is not finite.

    It takes a few rows at a time, which stay in the processor's nearest cache. It moves two values in a turn, since a
    plain loop is compiled to instructions that gather, and those are slower.
    """
    rows, columns = borrowed((rows, columns))
    is_finite, one = True, np.uintp(1)
    for first in range(0, len(rows), _TILE):
        tile = rows[first : first + _TILE]
        values = tile.ravel()
        for k in range(values.size):
            is_finite &= abs(values[k]) < np.inf
        for column in range(rows.shape[1]):
            target = columns[column, first : first + _TILE]
            for pair in range(0, len(tile) - 1, 2):
                at = np.uintp(pair)
                target[at], target[at + one] = tile[at, column], tile[at + one, column]
            target[-1] = tile[-1, column]
    return is_finite


def _advance(
    control: Control,
    port: AnyPort,
    count: int,
    inputs: Floats,
    readings: Floats,
    offset: int,
    earlier: int,
    step_s: float,
    first: int,
    stop: int,
) -> int:
    """Takes the rows from `first` up to `stop`. Returns `stop`, or the row that failed.

    Row 0 is the instance's step `offset`, and the controller took `earlier` steps with other instances.
    """
    control, port, inputs, readings = borrowed((control, port, inputs, readings))
    for k in range(first, stop):
        if not control.command(k, (earlier + offset + k) * step_s, step_s, inputs, readings):
            inputs[k, 0] = np.nan  # which tells it from a failure of the plant
            return k
        if not exchange(port, inputs[k, :count], (offset + k) * step_s, step_s, readings[k + 1]):
            return k
    return stop
