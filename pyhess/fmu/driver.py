"""Step a Model Exchange FMU with the integrator of the embedded FMUs (see runtime/driver/)."""

import ctypes
import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from pyhess.fmu import toolchain

_FUNCTIONS = (
    "SetTime",
    "SetContinuousStates",
    "GetContinuousStates",
    "GetNominalsOfContinuousStates",
    "GetDerivatives",
    "GetEventIndicators",
    "CompletedIntegratorStep",
    "EnterEventMode",
    "NewDiscreteStates",
    "EnterContinuousTimeMode",
    "SetReal",
)
_IN_FMI_3 = {
    "GetDerivatives": "GetContinuousStateDerivatives",
    "NewDiscreteStates": "UpdateDiscreteStates",
    "SetReal": "SetFloat64",
}
_TROUBLES = (
    "",
    "",
    "The integration is stuck at t = {:g} s: the model fails there, has no bound, or changes too fast.",
    "Its events follow each other without end at t = {:g} s. A switch may need a hysteresis.",
    "It asked to end the simulation at t = {:g} s.",
)
_LIBRARY_PROBE_EVERY = 16  # steps, until a probe finds that an edit has brought in a fast signal
_Forget = ctypes.CFUNCTYPE(None)


class _Settings(ctypes.Structure):
    _fields_ = (
        ("fmu", ctypes.c_void_p),
        ("states", ctypes.c_size_t),
        ("indicators", ctypes.c_size_t),
        ("inputs", ctypes.c_size_t),
        ("nominals", ctypes.POINTER(ctypes.c_double)),
        ("tolerance", ctypes.c_double),
        ("is_plain", ctypes.c_int),
        ("has_memory", ctypes.c_int),
        ("probe_every", ctypes.c_int),
        ("forget", _Forget),
    )


def compile_for(extracted: Path, folder: Path) -> None:
    """Builds, in a new `folder`, the driver for an extracted FMU's version of FMI."""
    import fmpy

    version = 3 if fmpy.read_model_description(extracted, validate=False).fmiVersion.startswith("3") else 2
    folder.mkdir()
    toolchain.compile_library(f'#define FMI {version}\n#include "driver/driver.c"\n', "driver", folder)


def address_of(function: Any) -> int:
    return ctypes.cast(function, ctypes.c_void_p).value or 0


class Driver:
    """Takes an instance from the end of initialisation to continuous time, and fails as FMPy's calls do.

    Args:
        folder: Where `compile_for` has built the driver.
        description: FMPy's reading of the model description.
        is_users: Whether the model is one that a scenario brings.
        structure: The structural parameters that were set, by name.
    """

    def __init__(self, folder: Path, description: Any, is_users: bool, structure: Mapping[str, Any]) -> None:
        import fmpy
        import numpy as np

        self._library = ctypes.CDLL(str(folder / f"driver{fmpy.sharedLibraryExtension}"))
        self._library.driver_size.restype = ctypes.c_size_t
        self._is_fmi_3 = description.fmiVersion.startswith("3")
        nominals = [
            _nominal(unknown.variable.derivative)
            for unknown in description.derivatives
            for _ in range(_size(unknown.variable, structure))
        ]
        indicators = description.numberOfEventIndicators
        if self._is_fmi_3:
            indicators = sum(_size(unknown.variable, structure) for unknown in description.eventIndicators)
        inputs = [variable for variable in description.modelVariables if variable.causality == "input"]
        # These tools give every event and every delay an indicator. Of another's FMU, nothing is known.
        is_known = (description.generationTool or "").startswith(("OpenModelica", "pyhess "))
        is_plain = is_known and not indicators and all(each.variability == "continuous" for each in inputs)
        self._settings = _Settings(
            states=len(nominals),
            indicators=indicators,
            inputs=len(inputs),
            nominals=(ctypes.c_double * len(nominals))(*nominals),
            is_plain=is_plain,
            has_memory=description.modelExchange.needsCompletedIntegratorStep,
            probe_every=_LIBRARY_PROBE_EVERY if is_plain and not is_users else 1,
        )
        # Pages of zeros cost nothing until they are used, and the matrices are only if the model is stiff.
        self._memory = np.zeros(self._library.driver_size(ctypes.byref(self._settings)) // 8 + 1)
        self._self = ctypes.c_void_p(self._memory.ctypes.data)

    def start(
        self, component: int, address: Callable[[str], int], tolerance: float, forget: Callable[[], None]
    ) -> None:
        """`address` finds a function of the FMU by its name. `forget` drops what it logged in trial steps."""
        self._settings.fmu, self._settings.tolerance, self._settings.forget = component, tolerance, _Forget(forget)
        names = [f"fmi3{_IN_FMI_3.get(name, name)}" if self._is_fmi_3 else f"fmi2{name}" for name in _FUNCTIONS]
        self._call("driver_start", ctypes.byref(self._settings), (ctypes.c_void_p * len(names))(*map(address, names)))

    @contextmanager
    def event(self) -> Iterator[None]:
        """Event mode, in which inputs may jump."""
        self._call("driver_enter_event")
        yield
        self._call("driver_leave_event")

    def step(self, time_s: float, step_s: float) -> None:
        self._call("driver_step", ctypes.c_double(time_s), ctypes.c_double(step_s), 1)

    def end(self) -> None:
        """As if the FMU had asked to terminate."""
        self._library.driver_end(self._self)

    def stepper(self) -> tuple[int, int, int]:
        return address_of(self._library.driver_set), address_of(self._library.driver_step), self._memory.ctypes.data

    def trouble(self) -> str:
        """Why the last call failed, unless the FMU refused one."""
        time_s = ctypes.c_double()
        return _TROUBLES[int(self._library.driver_trouble(self._self, ctypes.byref(time_s)))].format(time_s.value)

    def _call(self, name: str, *arguments: Any) -> None:
        if status := getattr(self._library, name)(self._self, *arguments):
            from fmpy.fmi1 import FMICallException

            raise FMICallException(name, status)


def _nominal(state: Any) -> float:
    """0 if the description states none."""
    return abs(float(state.nominal or getattr(state.declaredType, "nominal", None) or 0))


def _size(variable: Any, structure: Mapping[str, Any]) -> int:
    return math.prod(
        int(structure.get(each.variable.name, each.variable.start) if each.variable else each.start)
        for each in variable.dimensions or ()
    )
