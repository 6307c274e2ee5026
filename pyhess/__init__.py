"""Hybrid battery and supercapacitor storage: Modelica plants, FMUs and Python controllers.

The names in `__all__` are the public interface. Submodules are internal and may change.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from pyhess.errors import BuildError, InputError, PyhessError, SimulationError

if TYPE_CHECKING:
    from pyhess.analysis.flicker import flickermeter
    from pyhess.control.interface import Command, Controller, Observation
    from pyhess.findings import Finding
    from pyhess.result import Comparison, Result, Sizing, Sweep
    from pyhess.running import run
    from pyhess.scenario.loading import load
    from pyhess.scenario.schema import Scenario
    from pyhess.sizing.main import size
    from pyhess.stored import load_result
    from pyhess.studies.comparison import compare
    from pyhess.studies.sweeping import sweep

__version__ = "0.1.0"

__all__ = [
    "BuildError",
    "Command",
    "Comparison",
    "Controller",
    "Finding",
    "InputError",
    "Observation",
    "PyhessError",
    "Result",
    "Scenario",
    "SimulationError",
    "Sizing",
    "Sweep",
    "compare",
    "flickermeter",
    "load",
    "load_result",
    "run",
    "size",
    "sweep",
]

# Loaded on first use, so that `pyhess --help` does not wait for NumPy, pandas and Numba.
_HOMES = {
    "Command": "control.interface",
    "Comparison": "result",
    "Controller": "control.interface",
    "Finding": "findings",
    "Observation": "control.interface",
    "Result": "result",
    "Scenario": "scenario.schema",
    "Sizing": "result",
    "Sweep": "result",
    "compare": "studies.comparison",
    "flickermeter": "analysis.flicker",
    "load": "scenario.loading",
    "load_result": "stored",
    "run": "running",
    "size": "sizing.main",
    "sweep": "studies.sweeping",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'pyhess' has no attribute '{name}'")
    return getattr(import_module(f"pyhess.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
