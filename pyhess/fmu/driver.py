"""Step a Model Exchange FMU with the integrator of the embedded FMUs (see runtime/driver.c)."""

import ctypes
import math
from collections.abc import Callable
from pathlib import Path
from typing import Any

from pyhess.fmu import toolchain

_FUNCTIONS = (
    "SetTime",
    "SetContinuousStates",
    "GetContinuousStates",
    "GetDerivatives",
    "GetEventIndicators",
    "CompletedIntegratorStep",
    "EnterEventMode",
    "NewDiscreteStates",
    "EnterContinuousTimeMode",
)
_IN_FMI_3 = {"GetDerivatives": "GetContinuousStateDerivatives", "NewDiscreteStates": "UpdateDiscreteStates"}


def compile_for(extracted: Path, folder: Path) -> None:
    """Builds, in a new `folder`, a driver with the sizes of an extracted FMU."""
    import fmpy

    description = fmpy.read_model_description(extracted, validate=False)
    # From the description, because OpenModelica's fmi2GetNominalsOfContinuousStates always answers 1.
    nominals = [
        abs(float(unknown.variable.derivative.nominal or 1)) or 1.0
        for unknown in description.derivatives
        for _ in range(math.prod(unknown.variable.shape or ()))
    ]
    version = 3 if description.fmiVersion.startswith("3") else 2
    source = (
        f"#define FMI {version}\n"
        f"enum {{ N_STATES = {len(nominals)}, N_INDICATORS = {description.numberOfEventIndicators:d} }};\n"
        f"static const double NOMINALS[] = {{{', '.join(repr(min(each, 1e300)) for each in [*nominals, 1.0])}}};\n"
        '#include "driver.c"\n'
    )
    folder.mkdir()
    toolchain.compile_library(source, "driver", folder)


def address_of(function: Any) -> int:
    return ctypes.cast(function, ctypes.c_void_p).value or 0


class Driver:
    """Takes an instance from the end of initialisation to continuous time, and fails as FMPy's calls do.

    `address` finds a function of the FMU by its name.
    """

    def __init__(
        self, folder: Path, component: int, address: Callable[[str], int], tolerance: float, is_fmi_3: bool
    ) -> None:
        import fmpy
        from fmpy.fmi1 import FMICallException

        self._library = ctypes.CDLL(str(folder / f"driver{fmpy.sharedLibraryExtension}"))
        self._library.driver_size.restype = ctypes.c_size_t
        self._memory = (ctypes.c_double * (self._library.driver_size() // ctypes.sizeof(ctypes.c_double) + 1))()
        names = [f"fmi3{_IN_FMI_3.get(name, name)}" if is_fmi_3 else f"fmi2{name}" for name in _FUNCTIONS]
        functions = (ctypes.c_void_p * len(names))(*map(address, names))
        arguments = ctypes.c_void_p(component), functions, ctypes.c_double(tolerance)
        if status := self._library.driver_start(self._memory, *arguments):
            raise FMICallException("driver_start", status)

    def step(self, time_s: float, step_s: float) -> bool:
        return bool(self._library.driver_step(self._memory, ctypes.c_double(time_s), ctypes.c_double(step_s), 1) == 0)

    def stepper(self) -> tuple[int, int]:
        return address_of(self._library.driver_step), ctypes.addressof(self._memory)
