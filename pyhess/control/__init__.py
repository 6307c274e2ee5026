"""Supervisory controllers. Each built-in one is a file with its `Settings` and its step."""

from typing import Annotated, get_args

from pydantic import Field

from pyhess.control import (
    eles,
    exponential_average,
    frequency_split,
    linear_rule,
    moving_average,
    optimal,
    predictive,
    python,
    ramp_limit,
    self_consumption,
    spsa,
)

_BuiltIn = (
    linear_rule.Settings
    | frequency_split.Settings
    | moving_average.Settings
    | exponential_average.Settings
    | eles.Settings
    | ramp_limit.Settings
    | spsa.Settings
    | self_consumption.Settings
    | predictive.Settings
    | optimal.Settings
)
ControllerSettings = Annotated[_BuiltIn | python.Settings, Field(discriminator="kind")]

BUILT_IN: tuple[str, ...] = tuple(settings().kind for settings in get_args(_BuiltIn))
