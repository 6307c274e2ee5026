"""One running Co-Simulation instance of an FMU."""

import ctypes
import functools
import os
import sys
from collections import deque
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from types import TracebackType
from typing import Any, Self

import fmpy
from fmpy import fmi2
from fmpy.fmi1 import FMICallException

from pyhess.errors import SimulationError, suggest
from pyhess.fmu.build import Fmu

_messages: deque[str] = deque(maxlen=5)  # FMPy's logger proxy serves one callback per process


class Instance:
    """An initialised instance at time 0. Use it in a `with` block.

    Args:
        fmu: What to instantiate.
        values: Parameters and inputs to set before initialisation, by Modelica name.
        tolerance: Relative tolerance of the FMU's integrator.
    """

    def __init__(self, fmu: Fmu, values: Mapping[str, float], tolerance: float = 1e-6) -> None:
        self._description = describe(fmu)
        self._variables = {variable.name: variable for variable in self._description.modelVariables}
        try:
            self.slave = fmi2.FMU2Slave(
                guid=self._description.guid,
                unzipDirectory=str(fmu.folder),
                modelIdentifier=self._description.coSimulation.modelIdentifier,
                instanceName="pyhess",
            )
        except Exception as error:  # FMPy raises the base class
            raise SimulationError(f"Could not load {fmu.archive}: {error}") from error
        _messages.clear()
        with _silenced_stdout():
            self.slave.instantiate(callbacks=_callbacks())
            try:
                self.slave.setupExperiment(tolerance=tolerance, startTime=0.0)
                for name, value in values.items():
                    self._set(name, value)
                self.slave.enterInitializationMode()
                self.slave.exitInitializationMode()
            except BaseException as error:
                self.slave.freeInstance()
                if isinstance(error, FMICallException):
                    raise self.failure("could not be initialised") from error
                raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: object, traceback: TracebackType | None) -> None:
        self.slave.freeInstance()

    def reference(self, name: str) -> int:
        return int(self._variable(name).valueReference)

    def get(self, name: str) -> float:
        read = self.slave.getInteger if self._variable(name).type == "Integer" else self.slave.getReal
        return float(read([self.reference(name)])[0])

    def failure(self, what: str) -> SimulationError:
        """An error that carries what the FMU logged."""
        return SimulationError(" ".join([f"{self._description.modelName} {what}.", *dict.fromkeys(_messages)]))

    def _variable(self, name: str) -> Any:
        if name not in self._variables:
            model = self._description.modelName
            raise SimulationError(f"{model} has no variable {name}. {suggest(name, self._variables)}".strip())
        return self._variables[name]

    def _set(self, name: str, value: float) -> None:
        variable = self._variable(name)
        if variable.causality not in {"parameter", "input"}:  # OpenModelica's FMUs would ignore it in silence
            raise SimulationError(
                f"{name} cannot be set in {self._description.modelName}: the model computes it or does not use it. "
                "Give it a plain value in the Modelica source."
            )
        if variable.type == "Integer":
            self.slave.setInteger([variable.valueReference], [int(value)])
        else:
            self.slave.setReal([variable.valueReference], [value])


@functools.lru_cache(maxsize=32)
def describe(fmu: Fmu) -> Any:
    """FMPy's reading of the model description."""
    return fmpy.read_model_description(fmu.folder, validate=False)


@functools.cache
def _callbacks() -> Any:
    def log(environment: object, instance: bytes, status: int, category: bytes, message: bytes) -> None:
        if status >= fmi2.fmi2Discard:
            _messages.append(message.decode(errors="replace").strip())

    from fmpy.logging import addLoggerProxy  # formats the variadic arguments, which ctypes cannot

    callbacks = fmi2.fmi2CallbackFunctions()
    callbacks.logger = fmi2.fmi2CallbackLoggerTYPE(log)
    callbacks.allocateMemory = fmi2.fmi2CallbackAllocateMemoryTYPE(fmpy.calloc)
    callbacks.freeMemory = fmi2.fmi2CallbackFreeMemoryTYPE(fmpy.free)
    addLoggerProxy(ctypes.byref(callbacks))
    return callbacks


@contextmanager
def _silenced_stdout() -> Iterator[None]:
    """OpenModelica's FMUs print their solver's settings, past the logger, whenever they start."""
    sys.stdout.flush()
    original = os.dup(1)
    try:
        with open(os.devnull, "w") as nowhere:
            os.dup2(nowhere.fileno(), 1)
        yield
    finally:
        os.dup2(original, 1)
        os.close(original)
