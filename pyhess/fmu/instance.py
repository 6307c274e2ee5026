"""One running instance of an FMU."""

import functools
from collections.abc import Mapping
from contextlib import suppress
from types import TracebackType
from typing import Any, Self

import fmpy
from fmpy.fmi1 import FMICallException

from pyhess.errors import InputError, PyhessError, SimulationError, suggest
from pyhess.fmu import bindings
from pyhess.fmu.build import Fmu
from pyhess.fmu.driver import Driver, address_of

Value = float | bool | str

_REALS = ("Real", "Float64", "Float32")


class Instance:
    """An initialised instance at time 0. Use it in a `with` block.

    Args:
        fmu: What to instantiate.
        values: Parameters and inputs to set before initialisation, by Modelica name.
        tolerance: Relative tolerance of the integrator.
    """

    def __init__(self, fmu: Fmu, values: Mapping[str, Value], tolerance: float = 1e-6) -> None:
        self.fmu, self._description = fmu, describe(fmu)
        self.is_fmi_3 = bindings.is_fmi_3(self._description)
        settings = [(variable(fmu, name), _fitted(fmu, name, value)) for name, value in values.items()]
        try:
            self._binding = bindings.instantiate(_loaded(fmu), self._description)
        except Exception as error:  # FMPy raises the base class
            raise SimulationError(" ".join([f"Could not load {fmu.archive}: {error}", *bindings.messages])) from error
        self.component: int = self._binding.component
        try:
            self._initialise(settings, tolerance)
        except BaseException:
            bindings.free(self._binding, self._description)
            raise

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: object, traceback: TracebackType | None) -> None:
        if self.fmu.is_users and error is None:  # it may have files to close
            with suppress(FMICallException):
                self._binding.terminate()
        bindings.free(self._binding, self._description)

    def address(self, function: str) -> int:
        return address_of(getattr(self._binding.dll, function))

    def stepper(self) -> tuple[int, int]:
        """The address of a function like fmi2DoStep, and its first argument."""
        return self._driver.stepper() if self._driver else (self.address("fmi2DoStep"), self.component)

    def reference(self, name: str) -> int:
        found = variable(self.fmu, name)
        if found.type not in _REALS:
            raise refusal(self.fmu, f"{name} must be a Real in {self._description.modelName}.")
        return int(found.valueReference)

    def has(self, name: str) -> bool:
        return name in variables(self.fmu)

    def get(self, name: str) -> float:
        found = variable(self.fmu, name)
        return float(bindings.accessor(self._binding, self._description, "get", found)([found.valueReference])[0])

    def set(self, found: Any, value: Value) -> None:
        bindings.accessor(self._binding, self._description, "set", found)([found.valueReference], [value])

    def step_fmi_3(self, time_s: float, step_s: float) -> bool:
        if self._driver:
            return self._driver.step(time_s, step_s)
        if self._binding.doStep(time_s, step_s)[1]:
            bindings.messages.append("It asked to end the simulation.")
            return False
        return True

    def failure(self, what: str) -> SimulationError:
        """An error that carries what the FMU logged."""
        logged = " ".join(dict.fromkeys(bindings.messages)) or "It logged no cause, but may have printed one above."
        return SimulationError(f"{self._description.modelName} {what}. {logged}")

    def _initialise(self, settings: list[tuple[Any, Value]], tolerance: float) -> None:
        try:
            bindings.set_up(self._binding, self._description, tolerance)
            for found, value in settings:
                self.set(found, value)
            bindings.initialise(self._binding, self._description, tolerance)
            folder = self.fmu.driver
            self._driver = Driver(folder, self.component, self.address, tolerance, self.is_fmi_3) if folder else None
        except FMICallException as error:
            raise self.failure("could not be initialised") from error


@functools.lru_cache(maxsize=32)
def describe(fmu: Fmu) -> Any:
    """FMPy's reading of the model description."""
    return fmpy.read_model_description(fmu.folder, validate=False)


@functools.lru_cache(maxsize=32)
def variables(fmu: Fmu) -> dict[str, Any]:
    listed = describe(fmu).modelVariables
    return {alias.name: each for each in listed for alias in (each, *(each.aliases or ()))}


def variable(fmu: Fmu, name: str) -> Any:
    if name not in variables(fmu):
        raise refusal(fmu, f"{describe(fmu).modelName} has no variable {name}. {suggest(name, variables(fmu))}".strip())
    if variables(fmu)[name].dimensions:
        raise refusal(fmu, f"{name} is an array in {describe(fmu).modelName}, and pyhess takes single values only.")
    return variables(fmu)[name]


def refusal(fmu: Fmu, message: str) -> PyhessError:
    """A variable that is amiss in a model that the scenario names is bad input."""
    return InputError(message) if fmu.is_users else SimulationError(message)


def _fitted(fmu: Fmu, name: str, value: Value) -> Value:
    """The value in the variable's type, if the variable can take it."""
    found, model = variable(fmu, name), describe(fmu).modelName
    # OpenModelica's FMUs would ignore it in silence.
    if found.causality not in {"parameter", "input"} and not (
        found.initial == "exact" and found.variability != "constant"
    ):
        raise refusal(
            fmu,
            f"{name} cannot be set in {model}: the model computes it or does not use it. "
            "Give it a plain value in the model's source.",
        )
    if found.type in ("Boolean", "String") or isinstance(value, bool | str):
        if not isinstance(value, {"Boolean": bool, "String": str}.get(found.type, ())):
            raise refusal(fmu, f"{name} is of the type {found.type} in {model}, and cannot be {value!r}.")
        return value
    if found.type not in _REALS and value != int(value):
        raise refusal(fmu, f"{name} is a whole number in {model}, and cannot be {value:g}.")
    lowest, highest = float(found.min or "-inf"), float(found.max or "inf")
    if fmu.is_users and not lowest <= value <= highest:
        raise refusal(fmu, f"{name} must be from {lowest:g} to {highest:g} in {model}, and cannot be {value:g}.")
    return value if found.type in _REALS else int(value)


@functools.cache
def _loaded(fmu: Fmu) -> Any:
    return bindings.load(describe(fmu), str(fmu.folder), fmu.driver is not None)
