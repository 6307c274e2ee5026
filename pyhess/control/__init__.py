"""Supervisory controllers. Each built-in one is a file with its `Settings` and its step."""

from typing import Annotated

from pydantic import Field

from pyhess.control import frequency_split, linear_rule, moving_average

ControllerSettings = Annotated[
    frequency_split.Settings | linear_rule.Settings | moving_average.Settings,
    Field(discriminator="kind"),
]
