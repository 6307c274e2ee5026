"""Where the fluctuating power comes from and goes to. Each kind is a file with its `Settings`."""

from typing import Annotated

from pydantic import Field

from pyhess.sources import household, mix, recorded

SourceSettings = Annotated[mix.SingleSettings | mix.Settings, Field(discriminator="kind")]
LoadSettings = Annotated[recorded.Settings | household.Settings, Field(discriminator="kind")]
