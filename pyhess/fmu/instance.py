"""One running instance of an FMU."""

from collections.abc import Iterable, Mapping
from contextlib import ExitStack, nullcontext, suppress
from types import TracebackType
from typing import Any, Self

from fmpy.fmi1 import FMICallException

from pyhess.errors import PyhessError, SimulationError
from pyhess.fmu import bindings, termination
from pyhess.fmu.build import Fmu
from pyhess.fmu.driver import Driver, address_of
from pyhess.fmu.loading import loaded
from pyhess.fmu.variables import Value, describe, fitted, variable, variables

__all__ = ["Instance", "Value", "describe", "variable", "variables"]

_ENDED = "It asked to end the simulation"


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
        self._driver: Driver | None = None
        self._ending = ""  # why a Co-Simulation takes no more steps
        settings = {name: fitted(fmu, name, value) for name, value in values.items()}
        with ExitStack() as stack:
            try:
                self._binding = bindings.instantiate(stack.enter_context(loaded(fmu)), self._description)
            except PyhessError:
                raise
            except Exception as error:  # FMPy raises the base class
                said = " ".join([f"Could not load {fmu.archive}: {error}", *bindings.messages])
                raise SimulationError(said) from error
            stack.callback(bindings.free, self._binding, self._description)
            self.component: int = self._binding.component
            is_heard = stack.enter_context(termination.heard(self._binding.dll, self._end))
            # Whether functions like FMI 2's tell all there is to know about a step.
            self.is_native = not self.is_fmi_3 and not (is_heard and not fmu.driver)
            try:
                self._initialise(settings, tolerance)
            except FMICallException as error:
                raise self._error("could not be initialised", self._driver.trouble() if self._driver else "") from error
            self._resources = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, kind: object, error: object, traceback: TracebackType | None) -> None:
        with self._resources:
            if self.fmu.is_users and error is None:  # it may have files to close
                with suppress(FMICallException):
                    self._binding.terminate()

    def address(self, function: str) -> int:
        return address_of(getattr(self._binding.dll, function))

    def stepper(self) -> tuple[int, int, int]:
        """The addresses of functions like fmi2SetReal and fmi2DoStep, and their first argument."""
        if self._driver:
            return self._driver.stepper()
        return self.address("fmi2SetReal"), self.address("fmi2DoStep"), self.component

    def has(self, name: str) -> bool:
        return name in variables(self.fmu)

    def get(self, name: str) -> float:
        found = variable(self.fmu, name)
        return float(bindings.accessor(self._binding, self._description, "get", found)([found.valueReference])[0])

    def set_inputs(self, values: Mapping[str, Value]) -> None:
        """Between two steps."""
        with self._driver.event() if self._driver else nullcontext():
            self._set(values.items())

    def step(self, time_s: float, step_s: float) -> bool:
        """False, or FMPy's exception, if the FMU has not taken the whole step."""
        if self._driver:
            self._driver.step(time_s, step_s)
        elif self._ending:
            return False
        elif not self.is_fmi_3:
            self._binding.doStep(time_s, step_s)
            return not self._ending
        else:
            _, is_ending, is_early, reached_s = self._binding.doStep(time_s, step_s)
            if is_ending or is_early:
                self._ending = f"{_ENDED if is_ending else 'It returned early'} at t = {reached_s:g} s."
                return bool(reached_s >= time_s + step_s * (1 - 1e-9))
        return True

    def failure(self, what: str) -> SimulationError:
        """An error that carries what the FMU logged, and why it was not stepped on."""
        if self._driver:
            return self._error(what, self._driver.trouble())
        logged = list(bindings.messages)
        has_ended = not self.is_fmi_3 and bindings.has_terminated(self._binding)
        bindings.messages[:] = logged  # it may complain about the question
        return self._error(what, f"{_ENDED}." if has_ended else self._ending)

    def _end(self) -> None:
        self._ending = f"{_ENDED}."
        if self._driver:
            self._driver.end()

    def _error(self, what: str, cause: str) -> SimulationError:
        said = " ".join(filter(None, dict.fromkeys([*bindings.messages, cause])))
        return SimulationError(
            f"{self._description.modelName} {what}. {said or 'It logged no cause, but may have printed one above.'}"
        )

    def _set(self, values: Iterable[tuple[str, Value]]) -> None:
        for name, value in values:
            found = variable(self.fmu, name)
            bindings.accessor(self._binding, self._description, "set", found)([found.valueReference], [value])

    def _initialise(self, settings: Mapping[str, Value], tolerance: float) -> None:
        kinds: dict[str, dict[str, Any]] = {"structuralParameter": {}, "input": {}, "parameter": {}}
        for name, value in settings.items():
            found = variable(self.fmu, name)
            kinds.get(found.causality, kinds["parameter"])[found.name] = value
        structure, inputs, parameters = kinds.values()
        bindings.set_up(self._binding, self._description, tolerance)
        if structure:
            with bindings.configuration(self._binding):
                self._set(structure.items())
        self._set(parameters.items())
        with bindings.initialisation(self._binding, self._description, tolerance):
            self._set(inputs.items())
        if self.fmu.driver:
            try:
                self._driver = Driver(self.fmu.driver, self._description, self.fmu.is_users, structure)
            except MemoryError:
                raise self._error("has too many states for this machine's memory", "Use its Co-Simulation.") from None
            self._driver.start(self.component, self.address, tolerance, bindings.messages.clear)
            if self._ending:
                self._driver.end()
