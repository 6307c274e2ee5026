"""The calls that differ between FMI 2 and FMI 3, over FMPy's bindings."""

import copy
import ctypes
import functools
import os
from collections.abc import Iterator
from contextlib import chdir, contextmanager, suppress
from typing import Any

import fmpy
from fmpy import fmi2
from fmpy.fmi1 import FMICallException

_CATEGORIES = ("logStatusDiscard", "logStatusError", "logStatusFatal")
_DISCARD = 2
messages: list[str] = []  # FMPy's logger proxy serves one callback per process


def is_fmi_3(description: Any) -> bool:
    return bool(description.fmiVersion.startswith("3"))


def load(description: Any, folder: str, is_exchanged: bool) -> Any:
    """FMPy's binding of the binary, for instances to copy. Making one takes longer than a short run."""
    from fmpy import fmi3

    kinds = (fmi3.FMU3Slave, fmi3.FMU3Model) if is_fmi_3(description) else (fmi2.FMU2Slave, fmi2.FMU2Model)
    interface = description.modelExchange if is_exchanged else description.coSimulation
    with chdir("."):  # FMPy stays in the binary's folder if it cannot load it
        return kinds[is_exchanged](
            guid=description.guid,
            unzipDirectory=folder,
            modelIdentifier=interface.modelIdentifier,
            instanceName="pyhess",
        )


def instantiate(loaded: Any, description: Any) -> Any:
    binding = copy.copy(loaded)
    messages.clear()
    with _thread_key_returned(binding.dll):
        if is_fmi_3(description):
            binding.instantiate(logMessage=lambda environment, status, category, message: _log(status, message))
        else:
            binding.instantiate(callbacks=_callbacks())
    return binding


@contextmanager
def _thread_key_returned(library: ctypes.CDLL) -> Iterator[None]:
    """OpenModelica's FMUs take a new thread-local key for each instance, and forget the one before.

    A process has about a thousand. Once they are gone, the next FMU that is loaded overwrites Python's, and crashes.
    """
    key = ctypes.c_uint(0)
    if os.name == "posix":
        with suppress(ValueError):  # another exporter's
            key = ctypes.c_uint.in_dll(library, "mmc_thread_data_key")
    earlier = key.value  # 0 before the first instance
    try:
        yield
    finally:
        if earlier not in (0, key.value):
            ctypes.CDLL(None).pthread_key_delete(ctypes.c_ulong(earlier))


def set_up(binding: Any, description: Any, tolerance: float) -> None:
    # OpenModelica's FMUs log no errors unless asked.
    if categories := [category.name for category in description.logCategories if category.name in _CATEGORIES]:
        binding.setDebugLogging(True, categories)
    if not is_fmi_3(description):
        binding.setupExperiment(tolerance=tolerance, startTime=0.0)


@contextmanager
def configuration(binding: Any) -> Iterator[None]:
    """The mode of FMI 3 in which structural parameters are set."""
    binding.enterConfigurationMode()
    yield
    binding.exitConfigurationMode()


@contextmanager
def initialisation(binding: Any, description: Any, tolerance: float) -> Iterator[None]:
    binding.enterInitializationMode(**({"tolerance": tolerance} if is_fmi_3(description) else {}))
    yield
    binding.exitInitializationMode()


def has_terminated(binding: Any) -> bool:
    """Whether a Co-Simulation of FMI 2 has discarded its last step because it wants to end."""
    answer = fmi2.fmi2Boolean(0)
    with suppress(FMICallException):
        binding.fmi2GetBooleanStatus(binding.component, fmi2.fmi2Terminated, ctypes.byref(answer))
    return bool(answer.value)


def free(binding: Any, description: Any) -> None:
    """FMPy's own method would also unload the library, which other instances share."""
    (binding.fmi3FreeInstance if is_fmi_3(description) else binding.fmi2FreeInstance)(binding.component)


def accessor(binding: Any, description: Any, verb: str, variable: Any) -> Any:
    """`get` or `set` for the variable's type."""
    enumeration = "Int64" if is_fmi_3(description) else "Integer"
    return getattr(binding, verb + (enumeration if variable.type == "Enumeration" else variable.type))


def _log(status: int, message: bytes | None) -> None:
    if message and status >= _DISCARD and len(messages) < 3:  # the first ones name the cause
        messages.append(message.decode(errors="replace").strip())


@functools.cache
def _callbacks() -> Any:
    from fmpy.logging import addLoggerProxy  # formats the variadic arguments, which ctypes cannot

    callbacks = fmi2.fmi2CallbackFunctions()
    callbacks.logger = fmi2.fmi2CallbackLoggerTYPE(lambda environment, name, status, kind, text: _log(status, text))
    callbacks.allocateMemory = fmi2.fmi2CallbackAllocateMemoryTYPE(fmpy.calloc)
    callbacks.freeMemory = fmi2.fmi2CallbackFreeMemoryTYPE(fmpy.free)
    addLoggerProxy(ctypes.byref(callbacks))
    return callbacks
