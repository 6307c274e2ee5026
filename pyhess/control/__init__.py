"""Supervisory controllers. Each built-in one is a file with its `Settings` and its step, named after its kind."""

from typing import TYPE_CHECKING

from pyhess.control.setup import BaseSettings
from pyhess.settings import by_kind, registered

BUILT_IN = (
    "linear_rule",
    "frequency_split",
    "moving_average",
    "exponential_average",
    "eles",
    "ramp_limit",
    "peak_shaving",
    "spsa",
    "self_consumption",
    "predictive",
    "optimal",
)
FOR_SETS = ("load_following", "cycle_charging")  # only for plants with generating sets
ECONOMIC = "economic"  # only for plants that are billed
TRAINED = "trained"  # its numbers take a search, so a study includes it only when asked

if TYPE_CHECKING:
    ControllerSettings = BaseSettings
else:
    ControllerSettings = by_kind(registered(__name__, (*BUILT_IN, *FOR_SETS, ECONOMIC, TRAINED, "python"), "Settings"))
