"""One communication step through the FMU's own function pointers, from Python and from Numba alike."""

import ctypes
import functools
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from llvmlite import ir
from numba import types
from numba.extending import intrinsic, overload
from numpy.typing import NDArray

from pyhess.compilable import Pace, compilable
from pyhess.fmu.instance import Instance
from pyhess.units import Floats

_WARNING = 1  # the worst FMI status after which a run may go on


class Port(NamedTuple):
    """An instance's inputs and outputs. Addresses are plain integers, which keeps compiled callers cacheable."""

    component: int
    set_real: int
    get_real: int
    do_step: int
    stepped: int  # the first argument of do_step
    input_references: NDArray[np.uint32]
    output_references: NDArray[np.uint32]


def open_port(instance: Instance, inputs: list[str], outputs: list[str]) -> Port:
    """A port that is valid as long as `instance` lives."""
    set_real, get_real = instance.address("fmi2SetReal"), instance.address("fmi2GetReal")
    references = [np.array([instance.reference(name) for name in names], np.uint32) for names in (inputs, outputs)]
    return Port(instance.component, set_real, get_real, *instance.stepper(), references[0], references[1])


@compilable
def read(port: Port, outputs: Floats) -> bool:
    """Fills the contiguous array `outputs`. False if the FMU failed."""
    references = port.output_references
    status = _transfer(port.get_real, port.component, references.ctypes.data, references.size, outputs.ctypes.data)
    return status <= _WARNING


@compilable
def exchange(port: Port, inputs: Floats, time_s: float, step_s: float, outputs: Floats) -> bool:
    """Sets the inputs, steps, and reads the outputs. False if the FMU failed."""
    references = port.input_references
    if _transfer(port.set_real, port.component, references.ctypes.data, references.size, inputs.ctypes.data) > _WARNING:
        return False
    if _do_step(port.do_step, port.stepped, time_s, step_s, 1) > _WARNING:
        return False
    return read(port, outputs)


def start(instance: Instance, port: Port) -> Floats:
    """The outputs before the first step."""
    outputs = np.empty(port.output_references.size)
    if not read(port, outputs):
        raise instance.failure("failed at the start")
    return outputs


def check_readings(instance: Instance, readings: Floats, names: list[str], first: int, step_s: float) -> None:
    """`readings` has a row for each step from `first` on."""
    if not np.isfinite(readings).all():
        row, column = np.argwhere(~np.isfinite(readings))[0]
        raise instance.failure(f"gave {readings[row, column]} for {names[column]} at t = {(first + row) * step_s:g} s")


def record(
    instance: Instance,
    port: Port,
    names: list[str],
    advance: Callable[[Floats, int, int], int],
    steps: int,
    step_s: float,
    on_progress: Callable[[float], None],
) -> dict[str, Floats]:
    """The port's outputs at the start of each step and at the end of the last.

    `advance(readings, first, stop)` takes those steps, and returns `stop` or the step that failed.
    """
    readings = np.empty((steps + 1, len(names)))
    readings[0] = start(instance, port)
    for done, has_failed in Pace().chunks(functools.partial(advance, readings), 0, steps):
        if has_failed:
            raise instance.failure(f"failed in the step from t = {done * step_s:g} s")
        on_progress(done / steps)
    check_readings(instance, readings, names, 0, step_s)
    return dict(zip(names, readings.T, strict=True))


def _foreign(*parameters: Any) -> Callable[..., int]:
    """`call(address, *arguments)` for C functions with these ctypes parameters that return an int."""
    at_address = functools.cache(ctypes.CFUNCTYPE(ctypes.c_int, *parameters))
    kinds = {
        ctypes.c_void_p: types.uintp,
        ctypes.c_size_t: types.uintp,
        ctypes.c_double: types.float64,
        ctypes.c_int: types.intc,
    }

    def call(address: int, a: float, b: float, c: float, d: float) -> int:
        return int(at_address(address)(a, b, c, d))

    def generate(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        address, *arguments = values
        pointer = ir.IntType(8).as_pointer()
        arguments = [
            builder.inttoptr(argument, pointer) if parameter is ctypes.c_void_p else argument
            for argument, parameter in zip(arguments, parameters, strict=True)
        ]
        function = ir.FunctionType(ir.IntType(32), [argument.type for argument in arguments])
        return builder.call(builder.inttoptr(address, function.as_pointer()), arguments)

    signature = types.intc(types.uintp, *(kinds[parameter] for parameter in parameters))
    native = intrinsic(lambda context, address, a, b, c, d: (signature, generate))
    overload(call, strict=False)(lambda address, a, b, c, d: lambda address, a, b, c, d: native(address, a, b, c, d))
    return call


_transfer = _foreign(ctypes.c_void_p, ctypes.c_void_p, ctypes.c_size_t, ctypes.c_void_p)  # fmi2SetReal, fmi2GetReal
_do_step = _foreign(ctypes.c_void_p, ctypes.c_double, ctypes.c_double, ctypes.c_int)
