"""Where the fluctuating power comes from. Each kind is a file with its `Settings`, whose `power` gives a record."""

from typing import Annotated

from pydantic import Field

from pyhess.sources import recorded, searev_speed

SourceSettings = Annotated[recorded.Settings | searev_speed.Settings, Field(discriminator="kind")]
