"""One running instance of an FMU."""

import copy
import ctypes
import functools
from collections.abc import Mapping
from types import TracebackType
from typing import Any, Self

import fmpy
from fmpy import fmi2
from fmpy.fmi1 import FMICallException

from pyhess.errors import SimulationError, suggest
from pyhess.fmu.build import Fmu
from pyhess.fmu.driver import Driver, address_of

_CATEGORIES = ("logStatusDiscard", "logStatusError", "logStatusFatal")
_messages: list[str] = []  # FMPy's logger proxy serves one callback per process


class Instance:
    """An initialised instance at time 0. Use it in a `with` block.

    Args:
        fmu: What to instantiate.
        values: Parameters and inputs to set before initialisation, by Modelica name.
        tolerance: Relative tolerance of the integrator.
    """

    def __init__(self, fmu: Fmu, values: Mapping[str, float], tolerance: float = 1e-6) -> None:
        self._description = describe(fmu)
        self._variables = _variables(fmu)
        try:
            self._fmu = copy.copy(_loaded(fmu))
            _messages.clear()
            self._fmu.instantiate(callbacks=_callbacks())
        except Exception as error:  # FMPy raises the base class
            raise SimulationError(f"Could not load {fmu.archive}: {error}") from error
        self.component: int = self._fmu.component
        try:
            self._initialise(fmu, values, tolerance)
        except BaseException:
            self._fmu.fmi2FreeInstance(self.component)
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: object, traceback: TracebackType | None) -> None:
        self._fmu.fmi2FreeInstance(self.component)

    def address(self, function: str) -> int:
        return address_of(getattr(self._fmu.dll, function))

    def stepper(self) -> tuple[int, int]:
        """The address of a function like fmi2DoStep, and its first argument."""
        return self._driver.stepper() if self._driver else (self.address("fmi2DoStep"), self.component)

    def reference(self, name: str) -> int:
        return int(self._variable(name).valueReference)

    def has(self, name: str) -> bool:
        return name in self._variables

    def get(self, name: str) -> float:
        return float(self._fmu.getReal([self.reference(name)])[0])

    def failure(self, what: str) -> SimulationError:
        """An error that carries what the FMU logged."""
        logged = " ".join(dict.fromkeys(_messages)) or "It logged no cause, but may have printed one above."
        return SimulationError(f"{self._description.modelName} {what}. {logged}")

    def _initialise(self, fmu: Fmu, values: Mapping[str, float], tolerance: float) -> None:
        try:
            # OpenModelica's FMUs log no errors unless asked.
            self._fmu.setDebugLogging(True, [c.name for c in self._description.logCategories if c.name in _CATEGORIES])
            self._fmu.setupExperiment(tolerance=tolerance, startTime=0.0)
            for name, value in values.items():
                self._set(name, value)
            self._fmu.enterInitializationMode()
            self._fmu.exitInitializationMode()
            self._driver = Driver(fmu.driver, self.component, self.address, tolerance) if fmu.driver else None
        except FMICallException as error:
            raise self.failure("could not be initialised") from error

    def _variable(self, name: str) -> Any:
        if name not in self._variables:
            model = self._description.modelName
            raise SimulationError(f"{model} has no variable {name}. {suggest(name, self._variables)}".strip())
        if self._variables[name].type != "Real":
            raise SimulationError(f"{name} must be a Real in {self._description.modelName}.")
        return self._variables[name]

    def _set(self, name: str, value: float) -> None:
        variable = self._variable(name)
        if variable.causality not in {"parameter", "input"}:  # OpenModelica's FMUs would ignore it in silence
            raise SimulationError(
                f"{name} cannot be set in {self._description.modelName}: the model computes it or does not use it. "
                "Give it a plain value in the Modelica source."
            )
        self._fmu.setReal([variable.valueReference], [value])


@functools.lru_cache(maxsize=32)
def describe(fmu: Fmu) -> Any:
    """FMPy's reading of the model description."""
    return fmpy.read_model_description(fmu.folder, validate=False)


@functools.lru_cache(maxsize=32)
def _variables(fmu: Fmu) -> dict[str, Any]:
    return {variable.name: variable for variable in describe(fmu).modelVariables}


@functools.cache
def _loaded(fmu: Fmu) -> Any:
    """FMPy's binding of the binary, for instances to copy. Making one takes longer than a short run."""
    description = describe(fmu)
    kind, interface = (fmi2.FMU2Model, "modelExchange") if fmu.driver else (fmi2.FMU2Slave, "coSimulation")
    identifier = getattr(description, interface).modelIdentifier
    return kind(
        guid=description.guid, unzipDirectory=str(fmu.folder), modelIdentifier=identifier, instanceName="pyhess"
    )


@functools.cache
def _callbacks() -> Any:
    def log(environment: object, instance: bytes, status: int, category: bytes, message: bytes) -> None:
        if status >= fmi2.fmi2Discard and len(_messages) < 3:  # the first ones name the cause
            _messages.append(message.decode(errors="replace").strip())

    from fmpy.logging import addLoggerProxy  # formats the variadic arguments, which ctypes cannot

    callbacks = fmi2.fmi2CallbackFunctions()
    callbacks.logger = fmi2.fmi2CallbackLoggerTYPE(log)
    callbacks.allocateMemory = fmi2.fmi2CallbackAllocateMemoryTYPE(fmpy.calloc)
    callbacks.freeMemory = fmi2.fmi2CallbackFreeMemoryTYPE(fmpy.free)
    addLoggerProxy(ctypes.byref(callbacks))
    return callbacks
